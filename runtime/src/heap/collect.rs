//! One collection: find the roots, mark what they reach, and make the rest available again.

use super::block::{BLOCK_SIZE, Block};
use super::{Header, Heap, IMMORTAL, LARGE, Run, SMALLEST_NURSERY, SMALLEST_OLD_LIMIT};
use crate::{data, platform};
use std::ops::Range;

/// A nursery that grows because much survives stops here, to bound the memory it wastes.
const LARGEST_SURVIVOR_NURSERY: usize = 16 << 20;
/// Under stress, every so many collections are full ones, while the heap is small.
const STRESS_FULL_PERIOD: usize = 8;
/// Under stress, a collection that scans this many bytes earns a byte of allocation without one.
/// Otherwise a deep recursion or a long list would take quadratic time.
const STRESS_SCAN_PER_BYTE: usize = 256;
/// The items of a long list are scanned in batches of this many, so that the gray stack stays small.
const LONGEST_BACKLOG: usize = 256;

impl Heap {
    #[inline(never)]
    pub(super) fn collect(&mut self, mut is_full: bool) {
        if self.stack_base == 0 {
            return;
        }
        self.bookmark = Default::default();
        if let Some(count) = &mut self.stress {
            *count += 1;
            is_full |= *count % STRESS_FULL_PERIOD.max(self.old_bytes / 512) == 0;
        }
        for (run, class) in self.runs.iter_mut().zip(&mut self.classes) {
            if let Some(block) = class.current.take().filter(|_| run.cursor != run.limit) {
                block.retreat_to(run.cursor);
            }
            *run = Run::default();
        }
        // Roots are told from stray words by the old marks, so they are found before those go.
        let (roots, mut rescanned) = self.find_roots();
        if is_full {
            self.forget_marks();
        }
        let old_before = self.old_bytes;
        let mut marker = Marker { colour: self.colour, gray: &mut self.gray, bytes: 0 };
        roots.into_iter().for_each(|cell| marker.reach(cell));
        for cell in self.remembered.drain(..) {
            rescanned += marker.scan(cell, &self.layouts);
        }
        while let Some(cell) = marker.gray.pop() {
            marker.scan(cell, &self.layouts);
        }
        self.old_bytes += marker.bytes;
        self.reclaim(is_full);

        let survivors = if is_full { 0 } else { self.old_bytes - old_before };
        if is_full {
            self.old_limit = SMALLEST_OLD_LIMIT.max(self.old_bytes + self.old_bytes * 3 / 4);
        }
        self.allocated = 0;
        // Growing with the work that each collection repeats keeps the total work linear.
        self.nursery = match self.stress {
            Some(_) => rescanned.saturating_sub(16 << 10) / STRESS_SCAN_PER_BYTE,
            None => (4 * survivors)
                .max(self.nursery - self.nursery / 8)
                .clamp(SMALLEST_NURSERY, LARGEST_SURVIVOR_NURSERY)
                .max(2 * rescanned),
        };
    }

    /// The cells that the stack, registers and statics may point into, and the bytes scanned.
    #[inline(always)]
    fn find_roots(&self) -> (Vec<usize>, usize) {
        let (registers, stack_pointer) = platform::registers_and_stack_pointer();
        let [statics, interpreter] = self.roots.clone();
        let ranges = [stack_pointer..self.stack_base, statics, interpreter];
        let scanned = ranges.iter().map(Range::len).sum();
        // SAFETY: the stack and the registered roots are mapped while a program runs.
        let words = ranges.into_iter().flat_map(|r| r.step_by(8)).map(|at| unsafe { platform::peek(at) });
        let small = match (self.chunks.first(), self.chunks.last()) {
            (Some(first), Some(last)) => first.0.start..last.0.end,
            _ => 0..0,
        };
        let large = self.large.bounds();
        let find = |word: usize| {
            if small.contains(&word) {
                let chunk = self.chunks.partition_point(|chunk| chunk.0.start <= word) - 1;
                if self.chunks[chunk].0.contains(&word) {
                    return Block::containing(word).cell_at(word);
                }
            }
            large.contains(&word).then(|| self.large.cell_at(word)).flatten()
        };
        let mut roots = Vec::new();
        words.chain(registers).filter_map(find).for_each(|cell| roots.push(cell));
        (roots, scanned)
    }

    /// Makes every cell young again.
    fn forget_marks(&mut self) {
        self.colour ^= 3;
        self.remembered.clear();
        self.empty.clear();
        self.classes.iter_mut().for_each(|class| class.reusable.clear());
        let addresses = self.chunks.iter().flat_map(|chunk| chunk.0.clone().step_by(BLOCK_SIZE));
        self.young = addresses.map(Block::containing).collect();
        self.young.iter().for_each(|block| block.clear_marks());
        (self.old_bytes, self.old_owners) = (0, 0);
    }

    fn reclaim(&mut self, is_full: bool) {
        for long in self.owners.split_off(self.old_owners) {
            // SAFETY: a dead cell keeps its contents until it is poisoned or reused, below.
            if unsafe { Header::of(long.address()) }.mark == self.colour {
                self.old_bytes += long.owned_bytes();
                self.owners.push(long);
            } else {
                long.release();
            }
        }
        self.old_owners = self.owners.len();
        self.old_bytes += self.large.sweep(self.colour, is_full);
        for block in self.young.drain(..).rev() {
            if self.stress.is_some() {
                block.poison_dead_cells();
            }
            block.rewind();
            match block.marked_bytes() {
                0 => self.empty.push(block),
                // The few holes in a fuller block are not worth a slow allocation each.
                bytes if bytes < BLOCK_SIZE * 3 / 4 => {
                    self.classes[block.class()].reusable.push(block);
                }
                _ => {}
            }
        }
    }
}

struct Marker<'a> {
    colour: u8,
    /// Cells that are marked but not scanned: an explicit stack, because data nests without limit.
    gray: &'a mut Vec<usize>,
    bytes: usize,
}

impl Marker<'_> {
    #[inline(always)]
    fn reach(&mut self, cell: usize) {
        // SAFETY: roots are checked to be cells, and live cells point only to live cells.
        let header = unsafe { Header::of(cell) };
        if header.mark == self.colour || header.mark == IMMORTAL {
            return;
        }
        header.mark = self.colour;
        if header.storage & LARGE == 0 {
            self.bytes += Block::containing(cell).mark(cell);
        }
        if data::has_children(cell) {
            self.gray.push(cell);
        }
    }

    /// Reaches the children of a marked cell, and gives the bytes looked at.
    #[inline(always)]
    fn scan(&mut self, cell: usize, layouts: &[(u32, u32)]) -> usize {
        let floor = self.gray.len();
        Marker::for_each_child(cell, layouts, |child| {
            self.reach(child);
            if self.gray.len() > floor + LONGEST_BACKLOG {
                self.drain_to(floor, layouts);
            }
        })
    }

    #[inline(never)]
    fn drain_to(&mut self, floor: usize, layouts: &[(u32, u32)]) {
        while self.gray.len() > floor
            && let Some(cell) = self.gray.pop()
        {
            Marker::for_each_child(cell, layouts, |child| self.reach(child));
        }
    }

    #[inline(always)]
    fn for_each_child(cell: usize, layouts: &[(u32, u32)], visit: impl FnMut(usize)) -> usize {
        // SAFETY: the cell is marked, so it is live.
        unsafe { Header::of(cell) }.watched = true;
        data::for_each_child(cell, layouts, visit)
    }
}
