//! Values that stand for others, until [`super::canonicalise_with`] rewrites their uses.

use crate::Val;
use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;

/// A forest in which each replaced value points to its replacement.
#[derive(Default)]
pub struct Replacements(SecondaryMap<Val, PackedOption<Val>>);

impl Replacements {
    pub fn insert(&mut self, old: Val, new: Val) {
        self.0[old] = new.into();
    }

    /// The value that finally stands for `value`. It compresses the path, as union-find does.
    pub fn resolve(&mut self, value: Val) -> Val {
        let mut last = value;
        while let Some(next) = self.0[last].expand() {
            last = next;
        }
        let mut link = value;
        while link != last {
            link = std::mem::replace(&mut self.0[link], last.into()).unwrap();
        }
        last
    }
}
