//! The indexes by which parts of a program refer to each other.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use std::hash::Hash;

macro_rules! entities {
    ($($(#[$doc:meta])* $name:ident $prefix:literal)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

entities! {
    /// An instruction or block parameter, and the value that it gives.
    Val "v"
    /// A basic block of one function.
    Block "b"
    /// A variable of one function that is not in SSA form.
    Slot "slot"
    /// A function of the program.
    FuncId "fn"
    /// A variable of the whole program.
    Global "global"
    /// The layout and methods that some records share.
    ShapeId "shape"
    /// A method's name and number of arguments.
    Selector "selector"
    /// The signature of some C functions.
    SignatureId "signature"
    /// A constant that lives in memory.
    ConstId "const"
    /// A place in the source, and the calls that it was inlined through.
    Site "site"
    /// Lists, or dicts, that may be aliases of each other, and so share a layout.
    Group "group"
}

impl Block {
    pub const ENTRY: Block = Block(0);
}

impl Site {
    /// The site of code that the user did not write. Call chains leave it out.
    pub const HIDDEN: Site = Site(0);
}

/// Gives equal things one index.
#[derive(Clone)]
pub struct Interner<K: EntityRef, V> {
    items: PrimaryMap<K, V>,
    indexes: FxHashMap<V, K>,
}

impl<K: EntityRef, V> Default for Interner<K, V> {
    fn default() -> Self {
        Interner { items: PrimaryMap::new(), indexes: FxHashMap::default() }
    }
}

impl<K: EntityRef, V: Clone + Eq + Hash> Interner<K, V> {
    pub fn intern(&mut self, item: V) -> K {
        *self.indexes.entry(item).or_insert_with_key(|item| self.items.push(item.clone()))
    }
}

impl<K: EntityRef, V> std::ops::Deref for Interner<K, V> {
    type Target = PrimaryMap<K, V>;

    fn deref(&self) -> &PrimaryMap<K, V> {
        &self.items
    }
}

/// A map that holds the default for so many keys. One that only has the capacity takes a slow path at each new key.
pub fn dense_map<K: EntityRef, V: Clone + Default>(len: usize) -> SecondaryMap<K, V> {
    let mut map = SecondaryMap::new();
    map.resize(len);
    map
}
