//! The memory that blocks are made of. It is mapped in chunks, and given back block by block.

use super::block::{BLOCK_SIZE, Block};
use crate::platform::{self, HUGE_PAGE, Mapping};
use std::ops::Range;

/// The first chunk is small and has small pages, so that a short program starts quickly.
const FIRST_CHUNK_SIZE: usize = 1 << 20;
const CHUNK_SIZE: usize = 16 << 20;

/// What one block's worth of a chunk is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It takes no memory, having never been used or having been given back.
    Absent,
    /// It is resident, but holds no cell.
    Empty,
    /// It is a formatted block.
    InUse,
}

struct Chunk {
    /// The address of the first block.
    start: usize,
    states: Vec<State>,
    memory: Mapping,
}

impl Chunk {
    fn addresses(&self, wanted: State) -> impl DoubleEndedIterator<Item = usize> {
        let numbered = self.states.iter().enumerate().filter(move |&(_, &state)| state == wanted);
        numbered.map(|(number, _)| self.start + number * BLOCK_SIZE)
    }

    fn is_in_use(&self) -> bool {
        self.states.contains(&State::InUse)
    }

    /// Gives back up to `most` empty blocks, and says how many it was.
    fn give_back(&mut self, most: usize) -> usize {
        let (mut start, mut count) = (self.start, 0);
        for run in self.states.chunk_by_mut(|left, right| left == right) {
            let length = if run[0] == State::Empty { run.len().min(most - count) } else { 0 };
            if length > 0 {
                run[..length].fill(State::Absent);
                self.memory.discard(start..start + length * BLOCK_SIZE);
                count += length;
            }
            start += run.len() * BLOCK_SIZE;
        }
        if count > 0 {
            platform::refuse_huge_pages(self.memory.range());
        }
        count
    }
}

/// All the blocks of a heap.
#[derive(Default)]
pub struct Chunks {
    /// Sorted by address.
    chunks: Vec<Chunk>,
    /// The addresses of the blocks in these two states, with the next to be taken last.
    empty: Vec<usize>,
    absent: Vec<usize>,
    in_use: usize,
}

impl Chunks {
    pub fn bytes_in_use(&self) -> usize {
        self.in_use * BLOCK_SIZE
    }

    pub fn empty_bytes(&self) -> usize {
        self.empty.len() * BLOCK_SIZE
    }

    /// An empty block of a size class, unless the system refuses the memory.
    pub fn take(&mut self, class: usize) -> Option<Block> {
        if self.empty.is_empty() && self.absent.is_empty() {
            self.map_chunk()?;
        }
        let address = self.empty.pop().or_else(|| self.absent.pop())?;
        self.set_state(address, State::InUse);
        self.in_use += 1;
        // SAFETY: the memory is aligned and unused, and stays mapped while the block is in use.
        Some(unsafe { Block::format(address, class) })
    }

    /// Makes a block available to every size class.
    ///
    /// # Safety
    /// The block is in use, and none of its cells is used again.
    pub unsafe fn put_back(&mut self, block: Block) {
        self.set_state(block.address(), State::Empty);
        self.in_use -= 1;
        self.empty.push(block.address());
    }

    fn set_state(&mut self, address: usize, state: State) {
        let index = self.count_up_to(address) - 1;
        let chunk = &mut self.chunks[index];
        chunk.states[(address - chunk.start) / BLOCK_SIZE] = state;
    }

    /// Gives empty blocks back to the system, all but `kept_bytes` of them. Whole chunks go first,
    /// since a chunk with gaps loses its huge pages.
    pub fn give_back(&mut self, kept_bytes: usize) {
        let mut surplus = self.empty.len().saturating_sub(kept_bytes / BLOCK_SIZE);
        if surplus == 0 {
            return;
        }
        self.chunks.retain(|chunk| {
            let empty = chunk.addresses(State::Empty).count();
            let is_kept = chunk.is_in_use() || empty > surplus;
            surplus -= if is_kept { 0 } else { empty };
            is_kept
        });
        self.chunks.iter_mut().for_each(|chunk| surplus -= chunk.give_back(surplus));
        let all = |state| self.chunks.iter().flat_map(|chunk| chunk.addresses(state)).rev().collect();
        (self.empty, self.absent) = (all(State::Empty), all(State::Absent));
    }

    fn map_chunk(&mut self) -> Option<()> {
        let is_first = self.chunks.is_empty();
        let (size, alignment) = if is_first { (FIRST_CHUNK_SIZE, BLOCK_SIZE) } else { (CHUNK_SIZE, HUGE_PAGE) };
        let memory = Mapping::new(size + alignment)?;
        let start = memory.range().start.next_multiple_of(alignment);
        if !is_first {
            platform::prefer_huge_pages(start..start + size);
        }
        let chunk = Chunk { start, states: vec![State::Absent; size / BLOCK_SIZE], memory };
        self.absent.extend(chunk.addresses(State::Absent).rev());
        self.chunks.insert(self.count_up_to(start), chunk);
        Some(())
    }

    /// How many chunks start at or below `address`.
    #[inline(always)]
    fn count_up_to(&self, address: usize) -> usize {
        self.chunks.partition_point(|chunk| chunk.start <= address)
    }

    /// The lowest and highest addresses in use, which rule out most words quickly.
    pub fn bounds(&self) -> Range<usize> {
        let start = self.chunks.first().map_or(0, |chunk| chunk.start);
        start..self.chunks.last().map_or(0, |chunk| chunk.memory.range().end)
    }

    /// The block in use that `address` points into, if any.
    #[inline(always)]
    pub fn block_at(&self, address: usize) -> Option<Block> {
        let chunk = &self.chunks[self.count_up_to(address).checked_sub(1)?];
        let is_in_use = chunk.states.get((address - chunk.start) / BLOCK_SIZE) == Some(&State::InUse);
        // SAFETY: a block in use has been formatted.
        is_in_use.then(|| unsafe { Block::containing(address) })
    }

    pub fn blocks_in_use(&self) -> impl Iterator<Item = Block> {
        let addresses = self.chunks.iter().flat_map(|chunk| chunk.addresses(State::InUse));
        // SAFETY: a block in use has been formatted.
        addresses.map(|address| unsafe { Block::containing(address) })
    }
}
