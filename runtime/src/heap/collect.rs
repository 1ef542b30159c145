//! One collection: find the roots, mark what they reach, and make the rest available again.

use super::marker::{Marked, Marker};
use super::{Header, Heap, Roots, SMALLEST_NURSERY, SMALLEST_OLD_LIMIT, Supply, WORD};
use crate::{List, platform};
use std::ops::Range;

/// The next full collection is due when the old generation has grown by this many percent.
const OLD_GROWTH_PERCENT: usize = 75;
/// Old cells can die without the old generation growing. So a full collection is also due when the
/// program has allocated this many times the size of the old generation.
pub const SHORTEST_PATIENCE: usize = 2;
/// Each such collection that frees less than half multiplies the patience by this, up to a longest
/// one at which their cost is negligible.
const PATIENCE_GROWTH: usize = 4;
const LONGEST_PATIENCE: usize = 32;
/// Freeing one part in this many of the heap is worth a special effort.
const WORTHWHILE_SAVING_SHARE: usize = 4;

/// The nursery is this many times what last survived, which gives data more time to die.
const NURSERY_PER_SURVIVOR: usize = 4;
/// A nursery that grows because much survives stops here, to bound the memory it wastes.
const LARGEST_SURVIVOR_NURSERY: usize = 16 << 20;
/// The nursery shrinks by at most one part in this many at a time, so that it does not oscillate.
const NURSERY_DECAY: usize = 8;
/// The nursery is this many times the roots and remembered cells. Each collection scans those
/// again, so growing with them keeps the total work linear.
const NURSERY_PER_RESCANNED: usize = 2;

/// A loop wipes dead pointers at only this many of its phases after each collection.
const WIPES_PER_COLLECTION: usize = 8;

/// Under stress, every so many collections are full ones, while the heap is small.
const STRESS_FULL_PERIOD: usize = 8;
/// In a larger heap the period is one collection for this many old bytes, to keep the time linear.
const STRESS_OLD_BYTES_PER_PERIOD: usize = 512;
/// Under stress, a collection that scans no more than this is followed by one at the next allocation.
const STRESS_FREE_SCAN: usize = 16 << 10;
/// Beyond that, scanning this many bytes earns a byte of allocation without a collection.
/// Otherwise a deep recursion or a long list would take quadratic time.
const STRESS_SCAN_PER_BYTE: usize = 256;

/// Which cells a collection may free.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Only those allocated since the last collection.
    Minor,
    Full,
}

impl Heap {
    /// Whether a dead pointer could now keep enough alive to pay for wiping it.
    #[inline(always)]
    pub fn is_worth_wiping(&mut self, is_in_loop: bool) -> bool {
        let is_large =
            self.old_bytes + self.young_bytes > SMALLEST_NURSERY.min(self.max_bytes / WORTHWHILE_SAVING_SHARE);
        let is_due = !is_in_loop || self.wipes_left > 0 || self.young_bytes >= self.nursery_size;
        self.wipes_left = self.wipes_left.saturating_sub(1);
        (is_large && is_due) || self.is_stressed
    }

    /// Collects garbage if enough has been allocated since the last time.
    #[inline(always)]
    pub(super) fn collect_if_due(&mut self) {
        if self.young_bytes >= self.nursery_size && self.roots.is_some() {
            self.collect_as_planned();
        }
    }

    #[inline(never)]
    fn collect_as_planned(&mut self) {
        let old_before = self.old_bytes;
        let stress_period = STRESS_FULL_PERIOD.max(old_before / STRESS_OLD_BYTES_PER_PERIOD);
        let is_forced = self.is_stressed && self.collections.is_multiple_of(stress_period);
        let is_overdue = old_before > SMALLEST_OLD_LIMIT && self.bytes_since_full / self.patience > old_before;
        if !(old_before > self.old_limit || is_overdue || is_forced) {
            self.collect(Scope::Minor);
            return;
        }
        self.collect_and_shrink(|saved, heap| saved > heap.old_bytes / WORTHWHILE_SAVING_SHARE);
        if self.old_bytes < old_before / 2 {
            self.patience = SHORTEST_PATIENCE;
        } else if is_overdue {
            self.patience = LONGEST_PATIENCE.min(PATIENCE_GROWTH * self.patience);
        }
        self.give_back_surplus();
    }

    /// Collects garbage, and gives the lists that [`super::shrink`] may work on. It does nothing
    /// while the roots are unknown.
    #[inline(never)]
    pub(super) fn collect(&mut self, scope: Scope) -> Vec<List> {
        let Some(Roots { stack_base, ref globals }) = self.roots else { return Vec::new() };
        let (registers, stack_pointer) = platform::registers_and_stack_pointer();
        let ranges = [stack_pointer..stack_base, globals.clone(), self.register_roots.clone()];
        // The work has frames of its own, which are not scanned and are wiped. The pointers that it
        // leaves in them would otherwise be roots of the next collection, and of each one after.
        let oversized = self.collect_from(scope, &registers, ranges);
        platform::wipe_dead_stack();
        oversized
    }

    #[inline(never)]
    fn collect_from(&mut self, scope: Scope, registers: &[usize], ranges: [Range<usize>; 3]) -> Vec<List> {
        self.collections += 1;
        self.wipes_left = WIPES_PER_COLLECTION;
        self.supplies.iter_mut().for_each(Supply::give_back);
        self.classes.iter_mut().for_each(|class| class.current = None);
        // Roots are told from stray words by the old marks, so they are found before those go.
        let (roots, mut rescanned) = self.find_roots(registers, ranges);
        if scope == Scope::Full {
            self.forget_marks();
        }
        let old_before = self.old_bytes;
        let mut marker = Marker::new(scope, self.colour, &self.layouts, &mut self.gray);
        // SAFETY: each root was checked to be a cell in use.
        roots.into_iter().for_each(|cell| unsafe { marker.reach(cell) });
        for cell in self.remembered.drain(..) {
            // SAFETY: a remembered cell is old, and only a full collection, which forgets it, frees those.
            rescanned += unsafe { marker.scan(cell) };
        }
        let Marked { bytes, oversized } = marker.finish();
        self.old_bytes += bytes;
        // SAFETY: marking is complete.
        unsafe { self.reclaim(scope) };

        let survivors = match scope {
            Scope::Minor => {
                self.bytes_since_full += self.young_bytes;
                self.old_bytes - old_before
            }
            Scope::Full => {
                self.bytes_since_full = 0;
                self.old_limit = SMALLEST_OLD_LIMIT.max(self.old_bytes + self.old_bytes * OLD_GROWTH_PERCENT / 100);
                0
            }
        };
        self.young_bytes = 0;
        self.nursery_size = self.next_nursery_size(survivors, rescanned);
        oversized
    }

    /// The cells that the registers and the words in the ranges may point into, and the number
    /// of bytes scanned.
    #[inline(always)]
    fn find_roots(&self, registers: &[usize], ranges: [Range<usize>; 3]) -> (Vec<usize>, usize) {
        let scanned = ranges.iter().map(Range::len).sum();
        let addresses = ranges.into_iter().flat_map(|range| range.step_by(WORD));
        // SAFETY: the callers of `start_collecting` and `set_register_roots` vouch that the ranges are mapped.
        let words = addresses.map(|address| unsafe { platform::peek(address) });
        let (small, large) = (self.chunks.bounds(), self.large.bounds());
        let find = |word: usize| {
            if small.contains(&word)
                && let Some(block) = self.chunks.block_at(word)
            {
                return block.cell_at(word);
            }
            large.contains(&word).then(|| self.large.cell_at(word)).flatten()
        };
        let mut roots = Vec::new();
        words.chain(registers.iter().copied()).filter_map(find).for_each(|cell| roots.push(cell));
        (roots, scanned)
    }

    /// Makes every cell young again.
    fn forget_marks(&mut self) {
        self.colour = self.colour.other_colour();
        self.remembered.clear();
        self.classes.fill_with(Default::default);
        self.young_blocks = self.chunks.blocks_in_use().collect();
        self.young_blocks.iter().for_each(|block| block.clear_marks());
        (self.old_bytes, self.old_owners) = (0, 0);
    }

    /// Frees the unmarked cells, and counts the marked ones outside blocks as old.
    ///
    /// # Safety
    /// Marking is complete, so nothing reaches an unmarked cell.
    unsafe fn reclaim(&mut self, scope: Scope) {
        self.outside_peak = self.outside_peak.max(self.outside_bytes());
        for long in self.owners.split_off(self.old_owners) {
            // SAFETY: a dead cell keeps its contents until it is poisoned or reused, below.
            if unsafe { Header::of(long.address()) }.mark.get() == self.colour {
                self.old_bytes += long.owned_bytes();
                self.owners.push(long);
            } else {
                self.owned_bytes -= long.owned_bytes();
                // SAFETY: nothing reaches the Long.
                unsafe { long.release() };
            }
        }
        self.old_owners = self.owners.len();
        // SAFETY: marking is complete, and `allocate` gave each large cell its header.
        self.old_bytes += unsafe { self.large.sweep(self.colour, scope) };
        for block in self.young_blocks.drain(..).rev() {
            if self.is_stressed {
                // SAFETY: marking is complete.
                unsafe { block.poison_dead_cells() };
            }
            block.rewind();
            match block.marked_bytes() {
                // SAFETY: the block has no marked cell, so nothing reaches any.
                0 => unsafe { self.chunks.put_back(block) },
                _ => self.classes[block.class()].offer(block),
            }
        }
    }

    /// How many bytes to allocate before the next collection.
    fn next_nursery_size(&self, survivors: usize, rescanned: usize) -> usize {
        if self.is_stressed {
            return rescanned.saturating_sub(STRESS_FREE_SCAN) / STRESS_SCAN_PER_BYTE;
        }
        (NURSERY_PER_SURVIVOR * survivors)
            .max(self.nursery_size - self.nursery_size / NURSERY_DECAY)
            .clamp(SMALLEST_NURSERY, LARGEST_SURVIVOR_NURSERY)
            .max(NURSERY_PER_RESCANNED * rescanned)
    }
}
