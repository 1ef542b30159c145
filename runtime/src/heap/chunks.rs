//! The memory that blocks are carved from. It is mapped in chunks, and never given back.

use super::block::{BLOCK_SIZE, Block};
use crate::platform::{self, HUGE_PAGE, Mapping};
use std::ops::Range;

/// The first chunk is small and has small pages, so that a short program starts quickly.
const FIRST_CHUNK_SIZE: usize = 1 << 20;
const CHUNK_SIZE: usize = 16 << 20;

struct Chunk {
    /// The part that has been made into blocks.
    carved: Range<usize>,
    _memory: Mapping,
}

/// All the blocks of a heap.
#[derive(Default)]
pub struct Chunks {
    /// Sorted by address.
    chunks: Vec<Chunk>,
    /// What is left of the newest chunk.
    uncarved: Range<usize>,
}

impl Chunks {
    /// A new block of a size class, unless the system refuses the memory.
    pub fn carve(&mut self, class: usize) -> Option<Block> {
        if self.uncarved.is_empty() {
            self.map_chunk()?;
        }
        let address = self.uncarved.start;
        self.uncarved.start += BLOCK_SIZE;
        let chunk = self.count_up_to(address) - 1;
        self.chunks[chunk].carved.end = self.uncarved.start;
        // SAFETY: the memory is aligned and unused, and stays mapped as long as the heap does.
        Some(unsafe { Block::format(address, class) })
    }

    fn map_chunk(&mut self) -> Option<()> {
        let is_first = self.chunks.is_empty();
        let (size, alignment) = if is_first { (FIRST_CHUNK_SIZE, BLOCK_SIZE) } else { (CHUNK_SIZE, HUGE_PAGE) };
        let memory = Mapping::new(size + alignment)?;
        let start = memory.range().start.next_multiple_of(alignment);
        self.uncarved = start..start + size;
        if !is_first {
            platform::prefer_huge_pages(self.uncarved.clone());
        }
        self.chunks.insert(self.count_up_to(start), Chunk { carved: start..start, _memory: memory });
        Some(())
    }

    /// How many chunks start at or below `address`.
    #[inline(always)]
    fn count_up_to(&self, address: usize) -> usize {
        self.chunks.partition_point(|chunk| chunk.carved.start <= address)
    }

    /// The lowest and highest addresses in use, which rule out most words quickly.
    pub fn bounds(&self) -> Range<usize> {
        let start = self.chunks.first().map_or(0, |chunk| chunk.carved.start);
        start..self.chunks.last().map_or(0, |chunk| chunk.carved.end)
    }

    /// The block that `address` points into, if any.
    #[inline(always)]
    pub fn block_at(&self, address: usize) -> Option<Block> {
        let chunk = &self.chunks[self.count_up_to(address).checked_sub(1)?];
        // SAFETY: every carved block has been formatted.
        chunk.carved.contains(&address).then(|| unsafe { Block::containing(address) })
    }

    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        let addresses = self.chunks.iter().flat_map(|chunk| chunk.carved.clone().step_by(BLOCK_SIZE));
        // SAFETY: every carved block has been formatted.
        addresses.map(|address| unsafe { Block::containing(address) })
    }
}
