//! One collection: find the roots, mark what they reach, and make the rest available again.

use super::block::BLOCK_SIZE;
use super::marker::Marker;
use super::{Header, Heap, Roots, Run, SMALLEST_NURSERY, SMALLEST_OLD_LIMIT, WORD};
use crate::platform;
use std::ops::Range;

/// The next full collection is due when the old generation has grown by this many percent.
const OLD_GROWTH_PERCENT: usize = 75;
/// A block with more marked bytes than this has too few holes to be worth a slow allocation each.
const FULLEST_REUSED_BLOCK: usize = BLOCK_SIZE * 3 / 4;

/// The nursery is this many times what last survived, which gives data more time to die.
const NURSERY_PER_SURVIVOR: usize = 4;
/// A nursery that grows because much survives stops here, to bound the memory it wastes.
const LARGEST_SURVIVOR_NURSERY: usize = 16 << 20;
/// The nursery shrinks by at most one part in this many at a time, so that it does not oscillate.
const NURSERY_DECAY: usize = 8;
/// The nursery is this many times the roots and remembered cells. Each collection scans those
/// again, so growing with them keeps the total work linear.
const NURSERY_PER_RESCANNED: usize = 2;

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
    /// Collects garbage. It does nothing while no program runs, since the roots are unknown then.
    #[inline(never)]
    pub(super) fn collect(&mut self, wanted: Scope) {
        let Some(Roots { stack_base, ref globals }) = self.roots else { return };
        let globals = globals.clone();
        self.collections += 1;
        let stress_period = STRESS_FULL_PERIOD.max(self.old_bytes / STRESS_OLD_BYTES_PER_PERIOD);
        let is_forced_full = self.is_stressed && self.collections.is_multiple_of(stress_period);
        let scope = if is_forced_full { Scope::Full } else { wanted };

        self.return_unused_runs();
        // Roots are told from stray words by the old marks, so they are found before those go.
        let (roots, mut rescanned) = self.find_roots(stack_base, globals);
        if scope == Scope::Full {
            self.forget_marks();
        }
        let old_before = self.old_bytes;
        let mut marker = Marker::new(self.colour, &self.layouts, &mut self.gray);
        // SAFETY: each root was checked to be a cell in use.
        roots.into_iter().for_each(|cell| unsafe { marker.reach(cell) });
        for cell in self.remembered.drain(..) {
            // SAFETY: a remembered cell is old, and only a full collection, which forgets it, frees those.
            rescanned += unsafe { marker.scan(cell) };
        }
        self.old_bytes += marker.finish();
        // SAFETY: marking is complete.
        unsafe { self.reclaim(scope) };

        let survivors = match scope {
            Scope::Minor => self.old_bytes - old_before,
            Scope::Full => {
                self.old_limit = SMALLEST_OLD_LIMIT.max(self.old_bytes + self.old_bytes * OLD_GROWTH_PERCENT / 100);
                0
            }
        };
        self.young_bytes = 0;
        self.nursery_size = self.next_nursery_size(survivors, rescanned);
    }

    /// Gives the unused cells of each run back to their block, so that none passes for a root.
    fn return_unused_runs(&mut self) {
        for (run, class) in self.runs.iter_mut().zip(&mut self.classes) {
            if let Some(block) = class.current.take().filter(|_| run.cursor != run.limit) {
                block.retreat_to(run.cursor);
            }
            *run = Run::default();
        }
    }

    /// The cells that the stack, the registers and the root ranges may point into, and the number
    /// of bytes scanned.
    #[inline(always)]
    fn find_roots(&self, stack_base: usize, globals: Range<usize>) -> (Vec<usize>, usize) {
        let (registers, stack_pointer) = platform::registers_and_stack_pointer();
        let ranges = [stack_pointer..stack_base, globals, self.register_roots.clone()];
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
        words.chain(registers).filter_map(find).for_each(|cell| roots.push(cell));
        (roots, scanned)
    }

    /// Makes every cell young again.
    fn forget_marks(&mut self) {
        self.colour = self.colour.other_colour();
        self.remembered.clear();
        self.empty_blocks.clear();
        self.classes.iter_mut().for_each(|class| class.reusable.clear());
        self.young_blocks = self.chunks.blocks().collect();
        self.young_blocks.iter().for_each(|block| block.clear_marks());
        (self.old_bytes, self.old_owners) = (0, 0);
    }

    /// Frees the unmarked cells, and counts the marked ones outside blocks as old.
    ///
    /// # Safety
    /// Marking is complete, so nothing reaches an unmarked cell.
    unsafe fn reclaim(&mut self, scope: Scope) {
        for long in self.owners.split_off(self.old_owners) {
            // SAFETY: a dead cell keeps its contents until it is poisoned or reused, below.
            if unsafe { Header::of(long.address()) }.mark.get() == self.colour {
                self.old_bytes += long.owned_bytes();
                self.owners.push(long);
            } else {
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
                0 => self.empty_blocks.push(block),
                1..FULLEST_REUSED_BLOCK => self.classes[block.class()].reusable.push(block),
                _ => {}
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
