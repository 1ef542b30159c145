//! The strings that `type` gives, each made once.

use super::Str;
use super::string::StrCell;

#[derive(Default)]
pub struct TypeNames(Vec<Option<(Str, Box<[u64]>)>>);

impl TypeNames {
    pub fn get(&self, key: usize) -> Option<Str> {
        self.0.get(key)?.as_ref().map(|entry| entry.0)
    }

    /// The name has more than one byte, since shorter strings are shared already.
    pub fn insert(&mut self, key: usize, name: &str) -> Str {
        self.0.resize_with(self.0.len().max(key + 1), || None);
        let memory = vec![0; (size_of::<StrCell>() + name.len()).div_ceil(8)].into();
        let entry = self.0[key].insert((Str::at(0), memory));
        entry.0 = Str::immortal_in(&mut entry.1, name.as_bytes(), name.chars().count());
        entry.0
    }
}
