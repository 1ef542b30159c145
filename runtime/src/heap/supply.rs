//! The free cells from which a size class is allocating.

use super::block::Block;
use std::mem::offset_of;

/// A run of fewer free cells than this is not worth the slow allocation at its end.
const SHORTEST_BUMPED: usize = 64;
/// A list is made of this many neighbouring cells at most, since a long run may follow them.
const MOST_LINKED: usize = 256;

/// A long run of free cells is used by bumping a pointer. Scattered survivors leave short runs, and
/// those are linked into one list.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Supply {
    /// There is nothing to bump through when these two are equal.
    cursor: usize,
    limit: usize,
    /// The first cell of the list, or zero.
    free_list: usize,
}

impl Supply {
    pub const CURSOR_OFFSET: usize = offset_of!(Supply, cursor);
    pub const LIMIT_OFFSET: usize = offset_of!(Supply, limit);
    pub const FREE_LIST_OFFSET: usize = offset_of!(Supply, free_list);

    /// The next free cells of a block, unless it has no more. `size` is that of its cells.
    ///
    /// # Safety
    /// The unmarked cells that have not been handed out are free, and the block stays in use until
    /// the supply is given back.
    pub(super) unsafe fn next_in(block: Block, size: usize) -> Option<Supply> {
        let run = block.next_run()?;
        if run.len() >= SHORTEST_BUMPED * size {
            block.set_frontier(run.end);
            return Some(Supply { cursor: run.start, limit: run.end, free_list: 0 });
        }
        // SAFETY: the caller vouches for the cells.
        unsafe { block.link_free_cells(run.start, MOST_LINKED) };
        Some(Supply { free_list: run.start, ..Supply::default() })
    }

    /// The next cell. `size` is that of the block's cells.
    #[inline(always)]
    pub(super) fn take(&mut self, size: usize) -> Option<usize> {
        if self.cursor != self.limit {
            self.cursor += size;
            return Some(self.cursor - size);
        }
        let cell = Some(self.free_list).filter(|&cell| cell != 0)?;
        // SAFETY: a cell of the list holds the address of the next.
        self.free_list = unsafe { (cell as *const usize).read() };
        Some(cell)
    }

    /// Gives the unused cells back to their block, so that none passes for a root.
    pub(super) fn give_back(&mut self) {
        let first_unused = if self.cursor == self.limit { self.free_list } else { self.cursor };
        if first_unused != 0 {
            // SAFETY: the cell lies in the supply's block.
            unsafe { Block::containing(first_unused) }.set_frontier(first_unused);
        }
        *self = Supply::default();
    }
}
