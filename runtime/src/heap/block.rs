//! Aligned blocks of equal cells, with their mark bits in front.

use super::CELL_SIZES;
use std::ops::Range;

pub const BLOCK_SIZE: usize = 32 << 10;
const FIRST_CELL: usize = size_of::<Metadata>().next_multiple_of(64);

#[repr(C)]
struct Metadata {
    class: usize,
    cell_size: usize,
    /// The offset at which the last whole cell ends.
    end: usize,
    /// Each cell below this offset is marked, or was handed out since the last collection.
    frontier: usize,
    marked: usize,
    /// One bit for each word, set at the start of a marked cell.
    marks: [u64; BLOCK_SIZE / 8 / 64],
}

#[derive(Clone, Copy)]
pub struct Block(usize);

impl Block {
    /// Makes the unused block at `address` an empty one of a size class.
    pub fn format(address: usize, class: usize) -> Block {
        let cell_size = CELL_SIZES[class];
        let end = BLOCK_SIZE - (BLOCK_SIZE - FIRST_CELL) % cell_size;
        let block = Block(address);
        *block.metadata() = Metadata { class, cell_size, end, frontier: FIRST_CELL, marked: 0, marks: [0; _] };
        block
    }

    #[inline(always)]
    pub fn containing(address: usize) -> Block {
        Block(address & !(BLOCK_SIZE - 1))
    }

    #[inline(always)]
    fn metadata<'a>(self) -> &'a mut Metadata {
        // SAFETY: blocks are made only from mapped chunks, where any bits are valid metadata, and
        // no method holds the reference across a call of another.
        unsafe { &mut *(self.0 as *mut Metadata) }
    }

    pub fn address(self) -> usize {
        self.0
    }

    pub fn class(self) -> usize {
        self.metadata().class
    }

    pub fn marked_bytes(self) -> usize {
        self.metadata().marked
    }

    /// Marks a cell that was unmarked, and gives its size.
    #[inline(always)]
    pub fn mark(self, cell: usize) -> usize {
        let (metadata, word) = (self.metadata(), cell % BLOCK_SIZE / 8);
        metadata.marks[word / 64] |= 1 << (word % 64);
        metadata.marked += metadata.cell_size;
        metadata.cell_size
    }

    pub fn clear_marks(self) {
        let metadata = self.metadata();
        (metadata.marks, metadata.marked) = ([0; _], 0);
    }

    /// Says that the cells from `address` on have not been handed out.
    pub fn retreat_to(self, address: usize) {
        self.metadata().frontier = address - self.0;
    }

    pub fn rewind(self) {
        self.metadata().frontier = FIRST_CELL;
    }

    /// Hands out the next unmarked cells, up to `longest` bytes of them.
    pub fn next_run(self, longest: usize) -> Option<Range<usize>> {
        let metadata = self.metadata();
        while metadata.frontier < metadata.end {
            let start = metadata.frontier;
            let end = metadata.next_mark(start).min(start + longest);
            if end > start {
                metadata.frontier = end;
                return Some(self.0 + start..self.0 + end);
            }
            metadata.frontier += metadata.cell_size;
        }
        None
    }

    /// The cell that `address` points into, unless that cell is free.
    pub fn cell_at(self, address: usize) -> Option<usize> {
        let (metadata, offset) = (self.metadata(), address - self.0);
        if !(FIRST_CELL..metadata.end).contains(&offset) {
            return None;
        }
        let start = offset - ((offset - FIRST_CELL) as u32 % metadata.cell_size as u32) as usize;
        let is_marked = metadata.marks[start / 8 / 64] >> (start / 8 % 64) & 1 != 0;
        (is_marked || start < metadata.frontier).then_some(self.0 + start)
    }

    /// Overwrites the cells that have just died, so that using one goes visibly wrong.
    pub fn poison_dead_cells(self) {
        let metadata = self.metadata();
        for start in (FIRST_CELL..metadata.frontier).step_by(metadata.cell_size) {
            if metadata.marks[start / 8 / 64] >> (start / 8 % 64) & 1 == 0 {
                // SAFETY: the cell lies in this block, and nothing reaches it.
                unsafe { ((self.0 + start) as *mut u8).write_bytes(0xdb, metadata.cell_size) };
            }
        }
    }
}

impl Metadata {
    /// The offset of the first marked cell from `offset` on, or the end.
    fn next_mark(&self, offset: usize) -> usize {
        let mut index = offset / 8 / 64;
        let mut bits = self.marks[index] & (!0 << (offset / 8 % 64));
        while bits == 0 {
            index += 1;
            let Some(&next) = self.marks.get(index) else { return self.end };
            bits = next;
        }
        (index * 64 + bits.trailing_zeros() as usize) * 8
    }
}
