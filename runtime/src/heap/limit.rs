//! Keeping the heap's resident memory within its limit, and near to what the program needs.
//!
//! What counts is what the system sees: whole blocks, however few of their cells are in use, and
//! the pages that `malloc` holds for large cells and for the digits of Longs. A builtin that needs
//! much memory for a moment makes room for that too.

use super::block::BLOCK_SIZE;
use super::{CELL_SIZES, Heap};
use crate::{Fault, Outcome, platform};

/// The heap is full when less than one part in this many is free. Without that slack, a nearly
/// full heap would collect on almost every allocation.
const LEAST_FREE_SHARE: usize = 32;
/// One block for each size class comes on top of the limit, so that a small limit is still of use.
const ALLOWANCE: usize = CELL_SIZES.len() * BLOCK_SIZE;
/// Free memory goes back once there is this many times what the program is expected to need.
const SURPLUS_RATIO: usize = 2;

impl Heap {
    /// Lowers the limit to two thirds of the address space that is left. The rest is for memory
    /// outside the heap, where a refusal would abort the process. Call it once the stacks are mapped.
    pub fn fit_address_space(&mut self) {
        self.max_bytes = self.max_bytes.min(platform::address_space_left() / 3 * 2);
    }

    pub fn max_bytes(&self) -> usize {
        self.max_bytes
    }

    /// How much more may be resident without anything being freed.
    #[inline(always)]
    pub fn headroom(&self) -> usize {
        let resident = self.chunks.bytes_in_use() + self.chunks.empty_bytes() + self.outside_resident;
        self.max_bytes.saturating_add(ALLOWANCE).saturating_sub(resident)
    }

    /// Counts a new allocation of `malloc`'s, which touches at most `resident` bytes of pages.
    pub(super) fn count_outside(&mut self, size: usize, resident: usize) {
        self.young_bytes += size;
        self.outside_resident += resident;
    }

    /// The size of the large cells and the digits that have not been freed.
    pub(super) fn outside_bytes(&self) -> usize {
        self.large.total_size() + self.owned_bytes
    }

    /// Fails if `size` bytes outside the heap's blocks would pass its limit. It may collect garbage.
    #[inline]
    pub fn make_room_outside(&mut self, size: usize) -> Outcome<()> {
        self.make_room(size, None)
    }

    /// Collects if it is time to, and fails if `size` more bytes would pass the limit. Given a size
    /// class, they may go in the blocks that are resident already.
    #[inline]
    pub(super) fn make_room(&mut self, size: usize, class: Option<usize>) -> Outcome<()> {
        self.collect_if_due();
        if self.has_room(size, class) { Ok(()) } else { self.make_room_at_limit(size, class) }
    }

    #[inline(always)]
    fn has_room(&self, size: usize, class: Option<usize>) -> bool {
        let in_blocks = class.map_or(0, |class| self.classes[class].free_bytes() + self.chunks.empty_bytes());
        let cells = (self.old_bytes + self.young_bytes).saturating_add(size);
        cells <= self.max_bytes && size <= self.headroom().saturating_add(in_blocks)
    }

    #[cold]
    fn make_room_at_limit(&mut self, size: usize, class: Option<usize>) -> Outcome<()> {
        let wanted = size.saturating_add(self.max_bytes / LEAST_FREE_SHARE);
        let fits = |heap: &mut Heap| {
            heap.trim_outside();
            if !heap.has_room(wanted, class) {
                heap.chunks.give_back(0);
            }
            heap.has_room(wanted, class)
        };
        if fits(self) {
            return Ok(());
        }
        self.collect_all();
        if fits(self) { Ok(()) } else { Err(Fault::out_of_memory()) }
    }

    fn collect_all(&mut self) {
        self.collect_and_shrink(|saved, _| saved > 0);
    }

    /// Frees all that can be freed, and gives it back to the system.
    pub fn free_all(&mut self) {
        self.collect_all();
        self.trim_outside();
        self.chunks.give_back(0);
    }

    /// After a full collection, gives back the memory that will not be needed before the next.
    pub(super) fn give_back_surplus(&mut self) {
        let expected = self.expected_growth();
        if self.chunks.empty_bytes() > SURPLUS_RATIO * expected {
            self.chunks.give_back(expected);
            self.gray = Vec::new();
        }
        if self.outside_peak.saturating_sub(self.outside_bytes()) > SURPLUS_RATIO * expected {
            self.trim_outside();
        }
    }

    /// Has `malloc` give back its free pages, after which it is known how many it holds.
    fn trim_outside(&mut self) {
        platform::trim_allocator();
        self.outside_resident = self.large.paged_size() + self.owned_bytes;
        self.outside_peak = self.outside_bytes();
    }
}
