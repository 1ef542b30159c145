//! Cells too large for a block. Each is an allocation of the system's.

use super::{Header, Mark, Scope};
use crate::platform::{self, PAGE};
use std::collections::BTreeMap;

/// The large cells of a heap.
#[derive(Default)]
pub struct LargeSpace {
    /// The size of each cell, by address.
    sizes: BTreeMap<usize, usize>,
    /// The cells allocated since the last collection.
    young: Vec<usize>,
    total_size: usize,
}

impl LargeSpace {
    pub fn allocate(&mut self, size: usize) -> Option<usize> {
        // SAFETY: `malloc` has no preconditions.
        let cell = unsafe { libc::malloc(size) } as usize;
        if cell == 0 {
            return None;
        }
        // A cell of this size covers a whole huge page, wherever it starts.
        if size >= 2 * platform::HUGE_PAGE {
            platform::prefer_huge_pages(cell..cell + size);
        }
        self.sizes.insert(cell, size);
        self.young.push(cell);
        self.total_size += size;
        Some(cell)
    }

    pub fn total_size(&self) -> usize {
        self.total_size
    }

    /// The size of the pages that the cells lie on.
    pub fn paged_size(&self) -> usize {
        let mut counted_to = 0;
        let new_pages = |(&cell, &size): (&usize, &usize)| {
            let start = counted_to.max(cell / PAGE);
            counted_to = (cell + size).div_ceil(PAGE);
            counted_to - start
        };
        self.sizes.iter().map(new_pages).sum::<usize>() * PAGE
    }

    /// The lowest and highest addresses in use, which rule out most words quickly.
    pub fn bounds(&self) -> std::ops::Range<usize> {
        let start = self.sizes.first_key_value().map_or(0, |(&cell, _)| cell);
        start..self.sizes.last_key_value().map_or(0, |(cell, size)| cell + size)
    }

    /// The cell that `address` points into, if any.
    pub fn cell_at(&self, address: usize) -> Option<usize> {
        let (&cell, size) = self.sizes.range(..=address).next_back()?;
        (address < cell + size).then_some(cell)
    }

    /// Frees the young cells, or all cells, that lack `colour`. Gives the size of the survivors.
    ///
    /// # Safety
    /// Every cell has a header, and marking is complete.
    pub unsafe fn sweep(&mut self, colour: Mark, scope: Scope) -> usize {
        if scope == Scope::Full {
            self.young = self.sizes.keys().copied().collect();
        }
        let mut surviving = 0;
        for cell in self.young.drain(..) {
            // SAFETY: the cell came from `malloc` and has a header; if unmarked, nothing reaches it.
            unsafe {
                if Header::of(cell).mark.get() == colour {
                    surviving += self.sizes[&cell];
                } else {
                    self.total_size -= self.sizes.remove(&cell).unwrap_or(0);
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
