//! Cells too large for a block. Each is an allocation of the system's.

use super::Header;
use crate::platform;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct LargeSpace {
    sizes: BTreeMap<usize, usize>,
    young: Vec<usize>,
}

impl LargeSpace {
    pub fn allocate(&mut self, size: usize) -> Option<usize> {
        // SAFETY: `malloc` has no preconditions.
        let cell = unsafe { libc::malloc(size) } as usize;
        if cell == 0 {
            return None;
        }
        if size >= 2 * platform::HUGE_PAGE {
            platform::prefer_huge_pages(cell..cell + size);
        }
        self.sizes.insert(cell, size);
        self.young.push(cell);
        Some(cell)
    }

    /// The lowest and highest addresses in use, which rule out most words quickly.
    pub fn bounds(&self) -> std::ops::Range<usize> {
        let start = self.sizes.first_key_value().map_or(0, |(&cell, _)| cell);
        start..self.sizes.last_key_value().map_or(0, |(cell, size)| cell + size)
    }

    pub fn cell_at(&self, address: usize) -> Option<usize> {
        let (&cell, size) = self.sizes.range(..=address).next_back()?;
        (address < cell + size).then_some(cell)
    }

    /// Frees the young cells, or all cells, that lack `colour`. Gives the size of the survivors.
    pub fn sweep(&mut self, colour: u8, is_full: bool) -> usize {
        if is_full {
            self.young = self.sizes.keys().copied().collect();
        }
        let mut surviving = 0;
        for cell in self.young.drain(..) {
            // SAFETY: the cell came from `malloc` and has a header; if unmarked, nothing reaches it.
            unsafe {
                if Header::of(cell).mark == colour {
                    surviving += self.sizes[&cell];
                } else {
                    self.sizes.remove(&cell);
                    libc::free(cell as *mut _);
                }
            }
        }
        surviving
    }
}

impl Drop for LargeSpace {
    fn drop(&mut self) {
        // SAFETY: each cell came from `malloc`, and the heap is going away.
        self.sizes.keys().for_each(|&cell| unsafe { libc::free(cell as *mut _) });
    }
}
