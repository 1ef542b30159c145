//! A map for walks of the dominator tree: an entry lasts while its block dominates.

use rustc_hash::FxHashMap;
use std::hash::Hash;

/// A map whose entries are undone when the walk leaves the block that made them.
pub struct ScopedMap<K, V> {
    entries: FxHashMap<K, V>,
    /// What each insertion replaced.
    undo: Vec<(K, Option<V>)>,
    /// For each block from the root to here, how many insertions came before it.
    starts: Vec<usize>,
}

impl<K, V> Default for ScopedMap<K, V> {
    fn default() -> Self {
        ScopedMap { entries: FxHashMap::default(), undo: Vec::new(), starts: Vec::new() }
    }
}

impl<K: Clone + Eq + Hash, V> ScopedMap<K, V> {
    /// Moves on to the next block in preorder, which is at `depth`.
    pub fn enter(&mut self, depth: u32) {
        if let Some(&start) = self.starts.get(depth as usize) {
            for (key, replaced) in self.undo.drain(start..).rev() {
                match replaced {
                    Some(value) => self.entries.insert(key, value),
                    None => self.entries.remove(&key),
                };
            }
        }
        self.starts.truncate(depth as usize);
        self.starts.push(self.undo.len());
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        self.entries.get(key)
    }

    pub fn insert(&mut self, key: K, value: V) {
        let replaced = self.entries.insert(key.clone(), value);
        self.undo.push((key, replaced));
    }
}
