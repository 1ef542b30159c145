//! One collection: find the roots, mark what they reach, and make the rest available again.

use super::marker::{Marked, Marker};
use super::{Header, Heap, Roots, Supply, WORD};
use crate::{Array, platform};
use std::ops::Range;

/// Which cells a collection may free.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Only those allocated since the last collection.
    Minor,
    Full,
}

impl Heap {
    /// Collects garbage, and gives the lists that [`super::shrink`] may work on. It does nothing
    /// while the roots are unknown.
    #[inline(never)]
    pub(super) fn collect(&mut self, scope: Scope) -> Vec<Array> {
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
    fn collect_from(&mut self, scope: Scope, registers: &[usize], ranges: [Range<usize>; 3]) -> Vec<Array> {
        self.collections += 1;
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

        self.plan_next(scope, self.old_bytes - old_before, rescanned);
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
}
