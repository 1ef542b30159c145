//! Dicts, which keep their keys in the order of insertion.
//!
//! Inference decides where a dict is made whether it is a [`HashTable`] or a struct. The code here
//! reads that from the header, and so serves both. An entry is known by its number, which grows
//! with the order.

use super::{Fields, HashTable, Key, Layout, handle};
use crate::heap::Header;
use crate::{Outcome, Runtime, Tag, Value, View};

handle! {
    /// A dict: a hash table, or a struct.
    Dict -> Header
}

/// The two sorts of dict.
#[derive(Clone, Copy)]
enum Sort {
    Table(HashTable),
    Struct(Fields),
}

impl Dict {
    /// An empty hash table.
    pub fn new(rt: &mut Runtime) -> Outcome<Dict> {
        Ok(Dict(HashTable::new(rt)?.address() as *mut Header))
    }

    /// An empty hash table with room for so many keys.
    pub(crate) fn with_room(rt: &mut Runtime, keys: usize) -> Outcome<Dict> {
        Ok(Dict(HashTable::with_room(rt, keys)?.address() as *mut Header))
    }

    /// A dict to which a literal's entries are yet to be assigned.
    pub(crate) fn with_layout(rt: &mut Runtime, layout: Layout) -> Outcome<Dict> {
        let Some(shape) = layout.shape() else { return Dict::new(rt) };
        Ok(Dict(Fields::new(rt, Tag::Dict, shape)?.address() as *mut Header))
    }

    pub(crate) fn layout(self) -> Layout {
        if let Sort::Struct(fields) = self.sort() { Layout::of_records(fields.shape()) } else { Layout::default() }
    }

    #[inline(always)]
    fn sort(self) -> Sort {
        // SAFETY: the handle is that of a live dict, which is a hash table unless it has fields.
        unsafe { Fields::of(self.address()).map_or_else(|| Sort::Table(HashTable::at(self.address())), Sort::Struct) }
    }

    /// The dict as a hash table, which it is if the program can give it any key or remove one.
    #[inline(always)]
    pub(crate) fn table(self) -> HashTable {
        let Sort::Table(table) = self.sort() else { panic!("the dict is no struct") };
        table
    }

    pub(crate) fn header(&self) -> &Header {
        self.cell()
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        match self.sort() {
            Sort::Table(table) => table.len(),
            Sort::Struct(fields) => fields.len(),
        }
    }

    /// One more than the highest entry number.
    #[inline(always)]
    pub(crate) fn end(self) -> usize {
        match self.sort() {
            Sort::Table(table) => table.end(),
            Sort::Struct(fields) => fields.len(),
        }
    }

    /// A number that changes whenever a key is added or removed. A struct loses no keys.
    pub(crate) fn version(self) -> usize {
        match self.sort() {
            Sort::Table(table) => table.changes(),
            Sort::Struct(fields) => fields.len(),
        }
    }

    /// The number of the entry for `key`. In a hash table it is one that has this hash, and whose
    /// key `matches` accepts.
    #[inline(always)]
    pub(crate) fn find(self, key: Key, hash: u32, matches: impl FnMut(Key) -> Outcome<bool>) -> Outcome<Option<usize>> {
        match (self.sort(), key) {
            (Sort::Table(table), _) => table.find(hash, matches),
            (Sort::Struct(fields), Key::Value(key)) if let View::Str(text) = key.view() => Ok(fields.find(text)),
            (Sort::Struct(_), _) => Ok(None),
        }
    }

    #[inline(always)]
    pub(crate) fn key(self, number: usize) -> Key {
        match self.sort() {
            Sort::Table(table) => table.key(number),
            Sort::Struct(fields) => Key::Value(fields.key(number).into()),
        }
    }

    #[inline(always)]
    pub(crate) fn value(self, number: usize) -> Value {
        match self.sort() {
            Sort::Table(table) => table.value(number),
            Sort::Struct(fields) => fields.get(number),
        }
    }

    pub(crate) fn hash(self, number: usize) -> u32 {
        match self.sort() {
            Sort::Table(table) => table.hash(number),
            Sort::Struct(fields) => fields.key(number).hash(),
        }
    }

    #[inline(always)]
    pub(crate) fn set_value(self, rt: &mut Runtime, number: usize, value: Value) {
        match self.sort() {
            Sort::Table(table) => table.set_value(rt, number, value),
            Sort::Struct(fields) => fields.set(rt, number, value),
        }
    }

    /// Adds a key that is not there.
    #[inline(always)]
    pub(crate) fn add(self, rt: &mut Runtime, hash: u32, key: Key, value: Value) -> Outcome<()> {
        match (self.sort(), key) {
            (Sort::Struct(fields), Key::Value(key)) if let View::Str(text) = key.view() => fields.add(rt, text, value),
            _ => self.table().add(rt, hash, key, value)?,
        }
        Ok(())
    }

    /// The number of the first entry from `number` on.
    #[inline(always)]
    pub(crate) fn seek(self, number: usize) -> Option<usize> {
        match self.sort() {
            Sort::Table(table) => table.seek(number),
            Sort::Struct(fields) => (number < fields.len()).then_some(number),
        }
    }

    /// The numbers of the entries, in order.
    pub(crate) fn numbers(self) -> impl Iterator<Item = usize> {
        std::iter::successors(self.seek(0), move |number| self.seek(number + 1))
    }

    /// The keys and values, in order. The keys are the dict's own, and must not be changed.
    pub fn entries(self) -> impl Iterator<Item = (Key, Value)> {
        self.numbers().map(move |number| (self.key(number), self.value(number)))
    }

    /// A new dict with the same entries. Nothing can change a stored key, so the two share those.
    pub(crate) fn copy(self, rt: &mut Runtime) -> Outcome<Dict> {
        let address = match self.sort() {
            Sort::Table(table) => table.copy(rt)?.address(),
            Sort::Struct(fields) => fields.copy(rt)?.address(),
        };
        Ok(Dict(address as *mut Header))
    }
}
