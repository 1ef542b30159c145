//! Aligned blocks of equal cells, with their mark bits in front.

use super::{CELL_SIZES, WORD};
use std::cell::Cell;
use std::hint::select_unpredictable;
use std::ops::Range;

pub const BLOCK_SIZE: usize = 32 << 10;
const CACHE_LINE: usize = 64;
/// The offset of a block's first cell.
const FIRST_CELL: usize = size_of::<Metadata>().next_multiple_of(CACHE_LINE);
/// How many bytes of a block one element of its bitmap describes.
const BYTES_PER_GROUP: usize = u64::BITS as usize * WORD;
/// Fills dead cells under stress. Repeated, it is neither a tag nor a mapped address.
const POISON: u8 = 0xdb;

#[repr(C)]
struct Metadata {
    class: usize,
    cell_size: usize,
    /// The offset at which the last whole cell ends.
    end: usize,
    /// Each cell below this offset is marked, or was handed out since the last collection.
    frontier: Cell<usize>,
    marked_bytes: Cell<usize>,
    /// A bitmap with one bit for each word, set at the start of a marked cell.
    marks: [Cell<u64>; BLOCK_SIZE / BYTES_PER_GROUP],
}

/// The address of a formatted block.
#[derive(Clone, Copy)]
pub struct Block(usize);

impl Block {
    /// Makes an empty block of a size class.
    ///
    /// # Safety
    /// `address` is a multiple of [`BLOCK_SIZE`]. That many bytes from there hold no live cell, and
    /// stay mapped for as long as the block is used.
    pub unsafe fn format(address: usize, class: usize) -> Block {
        let cell_size = CELL_SIZES[class];
        let metadata = Metadata {
            class,
            cell_size,
            end: BLOCK_SIZE - (BLOCK_SIZE - FIRST_CELL) % cell_size,
            frontier: Cell::new(FIRST_CELL),
            marked_bytes: Cell::new(0),
            marks: [const { Cell::new(0) }; _],
        };
        // SAFETY: the caller vouches for the memory.
        unsafe { (address as *mut Metadata).write(metadata) };
        Block(address)
    }

    /// # Safety
    /// `address` lies in a block that has been formatted.
    #[inline(always)]
    pub unsafe fn containing(address: usize) -> Block {
        Block(address & !(BLOCK_SIZE - 1))
    }

    #[inline(always)]
    fn metadata(&self) -> &Metadata {
        // SAFETY: both constructors demand a mapped and formatted block.
        unsafe { &*(self.0 as *const Metadata) }
    }

    pub fn address(self) -> usize {
        self.0
    }

    pub fn class(self) -> usize {
        self.metadata().class
    }

    pub fn marked_bytes(self) -> usize {
        self.metadata().marked_bytes.get()
    }

    /// The size of the unmarked cells.
    pub fn free_bytes(self) -> usize {
        self.metadata().end - FIRST_CELL - self.marked_bytes()
    }

    /// Marks a cell that was unmarked, and gives its size.
    #[inline(always)]
    pub fn mark(self, cell: usize) -> usize {
        let (metadata, offset) = (self.metadata(), cell % BLOCK_SIZE);
        metadata.marks[offset / BYTES_PER_GROUP].update(|group| group | 1 << bit_of(offset));
        metadata.marked_bytes.update(|bytes| bytes + metadata.cell_size);
        metadata.cell_size
    }

    pub fn clear_marks(self) {
        self.metadata().marks.iter().for_each(|group| group.set(0));
        self.metadata().marked_bytes.set(0);
    }

    /// Makes every unmarked cell free.
    pub fn rewind(self) {
        self.metadata().frontier.set(FIRST_CELL);
    }

    /// The next run of unmarked cells that have not been handed out.
    pub fn next_run(self) -> Option<Range<usize>> {
        let metadata = self.metadata();
        let mut cells = (metadata.frontier.get()..metadata.end).step_by(metadata.cell_size);
        let start = cells.find(|&offset| !metadata.is_marked(offset))?;
        Some(self.0 + start..self.0 + metadata.next_mark(start))
    }

    /// Hands out the cells before `address`, or takes back the unused ones from there on.
    pub fn set_frontier(self, address: usize) {
        self.metadata().frontier.set(address - self.0);
    }

    /// Hands out the unmarked ones among `count` cells from `start` on, as a list in order of address.
    /// The first word of each cell is the address of the next, or zero.
    ///
    /// # Safety
    /// `start` is a cell of this block, and the unmarked cells from there on are free.
    pub unsafe fn link_free_cells(self, start: usize, count: usize) {
        let (metadata, start) = (self.metadata(), start - self.0);
        let (size, mut offset) = (metadata.cell_size, metadata.end.min(start + count * metadata.cell_size));
        metadata.frontier.set(offset);
        let (mut next, mut ignored) = (0, 0);
        while offset > start {
            offset -= size;
            // Survivors lie at random, so a branch here would often be mispredicted.
            let (cell, is_marked) = (self.0 + offset, metadata.is_marked(offset));
            // SAFETY: the caller vouches for an unmarked cell.
            unsafe { select_unpredictable(is_marked, &raw mut ignored, cell as *mut usize).write(next) };
            next = select_unpredictable(is_marked, next, cell);
        }
    }

    /// The cell that `address` points into, unless that cell is free.
    pub fn cell_at(self, address: usize) -> Option<usize> {
        let (metadata, offset) = (self.metadata(), address - self.0);
        if !(FIRST_CELL..metadata.end).contains(&offset) {
            return None;
        }
        // Dividing in 32 bits is quicker, and this runs for many words of the stack.
        let start = offset - ((offset - FIRST_CELL) as u32 % metadata.cell_size as u32) as usize;
        (metadata.is_marked(start) || start < metadata.frontier.get()).then_some(self.0 + start)
    }

    /// Overwrites the cells that have just died, so that using one goes visibly wrong.
    ///
    /// # Safety
    /// Marking is complete, so nothing reaches an unmarked cell.
    pub unsafe fn poison_dead_cells(self) {
        let metadata = self.metadata();
        for start in (FIRST_CELL..metadata.frontier.get()).step_by(metadata.cell_size) {
            if !metadata.is_marked(start) {
                // SAFETY: the cell lies in this block, and nothing reaches it.
                unsafe { ((self.0 + start) as *mut u8).write_bytes(POISON, metadata.cell_size) };
            }
        }
    }
}

/// Which bit of its group describes the word at `offset`.
#[inline(always)]
fn bit_of(offset: usize) -> usize {
    offset % BYTES_PER_GROUP / WORD
}

impl Metadata {
    fn is_marked(&self, offset: usize) -> bool {
        self.marks[offset / BYTES_PER_GROUP].get() >> bit_of(offset) & 1 != 0
    }

    /// The offset of the first marked cell from `offset` on, or the end.
    fn next_mark(&self, offset: usize) -> usize {
        let mut group = offset / BYTES_PER_GROUP;
        let mut bits = self.marks[group].get() & (u64::MAX << bit_of(offset));
        while bits == 0 {
            group += 1;
            let Some(next) = self.marks.get(group) else { return self.end };
            bits = next.get();
        }
        group * BYTES_PER_GROUP + bits.trailing_zeros() as usize * WORD
    }
}
