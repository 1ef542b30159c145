//! Memory for the cells that are never collected: constants, and the names of types.

use crate::Long;
use crate::heap::WORD;

/// Owns cells outside the heap. Like those inside, they last no longer than their machine.
#[derive(Default)]
pub struct Immortals {
    cells: Vec<Vec<usize>>,
    longs: Vec<Long>,
}

impl Immortals {
    /// The address of `size` cleared bytes, aligned as a cell is.
    pub(super) fn allocate(&mut self, size: usize) -> usize {
        self.cells.push_mut(vec![0; size.div_ceil(WORD)]).as_mut_ptr() as usize
    }

    /// Releases what `long` owns when the cells go.
    ///
    /// # Safety
    /// The Long lies in memory from [`Immortals::allocate`] of this value.
    pub(super) unsafe fn adopt(&mut self, long: Long) {
        self.longs.push(long);
    }
}

impl Drop for Immortals {
    fn drop(&mut self) {
        // SAFETY: the cells are still there, and no handle is used once its machine has let go of them.
        self.longs.drain(..).for_each(|long| unsafe { long.release() });
    }
}
