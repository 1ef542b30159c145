//! The free cells of one block, from which a size class is allocating.

use super::block::Block;
use std::mem::offset_of;

/// An empty block is used by bumping a pointer. In a block with survivors the free cells lie in
/// runs of a few, and the end of each would be a mispredicted branch, so they are a linked list.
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

    /// # Safety
    /// The block's unmarked cells are free, and it stays in use until the supply is given back.
    pub(super) unsafe fn of(block: Block) -> Supply {
        if block.marked_bytes() > 0 {
            // SAFETY: the caller vouches for the cells.
            return Supply { free_list: unsafe { block.take_free_list() }, ..Supply::default() };
        }
        let cells = block.take_whole();
        Supply { cursor: cells.start, limit: cells.end, free_list: 0 }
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
            unsafe { Block::containing(first_unused) }.retreat_to(first_unused);
        }
        *self = Supply::default();
    }
}
