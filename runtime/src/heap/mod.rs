//! A generational collector that never moves anything.
//!
//! Small cells come from [`block`]s of one size class, by bumping a pointer through a run of free
//! cells; compiled code does that inline. Marks are *sticky* (Demers et al., "Combining
//! generational and conservative garbage collection", 1990): a minor collection leaves the marks
//! of the last one in place, so it traces only young cells, starting from the roots and from the
//! old cells that the write barrier remembered. A full collection starts with no marks.
//!
//! Roots are scanned conservatively and may point into the middle of a cell, so compiled code
//! keeps no stack maps. Cells are traced precisely. Nothing is swept: an unmarked cell is free.

mod block;
mod collect;
mod large;

use crate::ops::text::Bookmark;
use crate::platform::{self, Mapping};
use crate::{Fault, Long, Outcome, Tag};
use block::{BLOCK_SIZE, Block};
use large::LargeSpace;
use std::ops::Range;

/// The first word of every cell.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct Header {
    pub tag: Tag,
    /// Zero while young, then the colour of the collection that reached it.
    pub mark: u8,
    /// Set on an old cell until the write barrier has remembered it.
    pub watched: bool,
    /// What a list or buffer stores, and the [`LARGE`] flag.
    pub storage: u8,
    /// A record's shape, a buffer's capacity or a string's hash.
    pub extra: u32,
}

/// The mark of constants, which live outside the heap and point to nothing in it.
pub const IMMORTAL: u8 = u8::MAX;

/// Flags a cell that is not in a block.
pub const LARGE: u8 = 0x80;

impl Header {
    pub const fn new(tag: Tag, storage: u8, extra: u32) -> Header {
        Header { tag, mark: 0, watched: false, storage, extra }
    }

    pub fn to_bits(self) -> u64 {
        // SAFETY: a header is eight bytes without padding.
        unsafe { std::mem::transmute::<Header, u64>(self) }
    }

    pub(crate) fn from_bits(bits: u64) -> Header {
        // SAFETY: compiled code passes only what `to_bits` gave.
        unsafe { std::mem::transmute::<u64, Header>(bits) }
    }

    /// # Safety
    /// `cell` is the address of a live cell, and no other reference to its header is in use.
    #[inline(always)]
    pub unsafe fn of<'a>(cell: usize) -> &'a mut Header {
        // SAFETY: the caller vouches for the cell.
        unsafe { &mut *(cell as *mut Header) }
    }
}

/// Every multiple of 8 up to 64, then four steps for each doubling: at most a fifth is wasted.
pub const CELL_SIZES: [usize; 31] = [
    16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 640, 768, 896, 1024, 1280,
    1536, 1792, 2048, 2560, 3072, 3584, 4096,
];
const LARGEST_CELL: usize = CELL_SIZES[CELL_SIZES.len() - 1];

const CLASS_BY_WORDS: [u8; LARGEST_CELL / 8 + 1] = {
    let mut classes = [0; LARGEST_CELL / 8 + 1];
    let (mut words, mut class) = (0, 0);
    while words < classes.len() {
        if CELL_SIZES[class] < words * 8 {
            class += 1;
        }
        classes[words] = class as u8;
        words += 1;
    }
    classes
};

#[inline(always)]
pub fn size_class(size: usize) -> Option<usize> {
    CLASS_BY_WORDS.get(size.div_ceil(8)).map(|&class| class.into())
}

/// The free cells that a size class is bumping through. It is used up when the two are equal.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Run {
    pub cursor: usize,
    pub limit: usize,
}

#[derive(Default)]
struct SizeClass {
    current: Option<Block>,
    /// Blocks with survivors and enough room between them.
    reusable: Vec<Block>,
}

/// The least that is allocated between collections. Larger leaves the cache; smaller promotes more.
const SMALLEST_NURSERY: usize = 2 << 20;
/// The old generation may reach this size before the first full collection.
const SMALLEST_OLD_LIMIT: usize = 8 << 20;

#[derive(Default)]
#[repr(C)]
pub struct Heap {
    pub runs: [Run; CELL_SIZES.len()],
    classes: [SizeClass; CELL_SIZES.len()],
    /// Sorted by address, each with the part that has been made into blocks.
    chunks: Vec<(Range<usize>, Mapping)>,
    uncarved: Range<usize>,
    empty: Vec<Block>,
    /// The blocks allocated from since the last collection.
    young: Vec<Block>,
    large: LargeSpace,
    /// Longs that own memory outside the heap, oldest first, and how many of them are old.
    owners: Vec<Long>,
    old_owners: usize,
    remembered: Vec<usize>,
    gray: Vec<usize>,
    /// For each shape, how many pointers and how many tagged values its records start with.
    pub layouts: Vec<(u32, u32)>,
    /// Where the program's machine stack starts; zero while no program runs.
    pub stack_base: usize,
    /// Further memory to scan: the globals, and the interpreter's registers.
    pub roots: [Range<usize>; 2],
    pub bookmark: Bookmark,
    colour: u8,
    allocated: usize,
    nursery: usize,
    old_bytes: usize,
    old_limit: usize,
    max_bytes: usize,
    /// Under stress, how many collections there have been.
    stress: Option<usize>,
}

impl Heap {
    pub fn new(max_bytes: Option<usize>, stress: bool) -> Heap {
        let mut heap = Heap::default();
        // Past this the kernel would kill the process rather than refuse it memory.
        let available = platform::physical_memory();
        heap.max_bytes = max_bytes.unwrap_or(available / 8 * 7);
        heap.stress = stress.then_some(0);
        heap.nursery = if stress { 0 } else { SMALLEST_NURSERY };
        heap.old_limit = SMALLEST_OLD_LIMIT;
        heap.colour = 1;
        heap
    }

    /// Call it once the stacks are mapped. The rest of the address space is for memory outside the
    /// heap, where a refusal would abort the process.
    pub fn fit_address_space(&mut self) {
        self.max_bytes = self.max_bytes.min(platform::address_space_left() / 3 * 2);
    }

    /// A cell with only its header filled in. The caller completes it before allocating again.
    #[inline(always)]
    pub fn allocate(&mut self, size: usize, mut header: Header) -> Outcome<usize> {
        if size > LARGEST_CELL {
            header.storage |= LARGE;
        }
        let cell = match size_class(size) {
            Some(class) if self.runs[class].cursor != self.runs[class].limit => self.bump(class),
            _ => self.allocate_slowly(size)?,
        };
        // SAFETY: the cell is fresh, and at least a header long.
        unsafe { (cell as *mut Header).write(header) };
        Ok(cell)
    }

    #[inline(always)]
    fn bump(&mut self, class: usize) -> usize {
        let cell = self.runs[class].cursor;
        self.runs[class].cursor += CELL_SIZES[class];
        cell
    }

    #[inline(never)]
    pub fn allocate_slowly(&mut self, size: usize) -> Outcome<usize> {
        self.make_room(size)?;
        let attempt = |heap: &mut Heap| match size_class(size) {
            Some(class) => heap.refill(class).map(|()| heap.bump(class)),
            None => heap.large.allocate(size).inspect(|_| heap.allocated += size),
        };
        let cell = attempt(self).or_else(|| {
            self.collect(true);
            attempt(self)
        });
        cell.ok_or_else(Fault::out_of_memory)
    }

    /// Collects if it is time to, and fails if `size` more bytes would pass the heap's limit.
    pub fn make_room(&mut self, size: usize) -> Outcome<()> {
        let fits = |heap: &Heap| (heap.old_bytes + heap.allocated).saturating_add(size);
        if fits(self) > self.max_bytes {
            self.collect(true);
            // Without some slack, a full heap would collect on nearly every allocation.
            if fits(self) > self.max_bytes - self.max_bytes / 32 {
                return Err(Fault::out_of_memory());
            }
        } else if self.allocated >= self.nursery {
            self.collect(self.old_bytes > self.old_limit);
        }
        Ok(())
    }

    /// Fails if a temporary of `size` bytes outside the heap would be more than the heap may hold.
    pub fn admit(&self, size: usize) -> Outcome<()> {
        if size > self.max_bytes { Err(Fault::out_of_memory()) } else { Ok(()) }
    }

    pub fn max_bytes(&self) -> usize {
        self.max_bytes
    }

    /// Finds the next run of free cells.
    fn refill(&mut self, class: usize) -> Option<()> {
        let size = CELL_SIZES[class];
        let longest = if self.stress.is_some() { size } else { BLOCK_SIZE };
        loop {
            if let Some(run) = self.classes[class].current.and_then(|b| b.next_run(longest)) {
                self.allocated += run.len();
                self.runs[class] = Run { cursor: run.start, limit: run.end };
                return Some(());
            }
            let block = match self.classes[class].reusable.pop() {
                Some(block) => block,
                None => Block::format(self.empty_block()?, class),
            };
            self.young.push(block);
            self.classes[class].current = Some(block);
        }
    }

    fn empty_block(&mut self) -> Option<usize> {
        if let Some(block) = self.empty.pop() {
            return Some(block.address());
        }
        if self.uncarved.is_empty() {
            self.map_chunk()?;
        }
        let address = self.uncarved.start;
        self.uncarved.start += BLOCK_SIZE;
        let chunk = self.chunks.partition_point(|chunk| chunk.0.start <= address) - 1;
        self.chunks[chunk].0.end = self.uncarved.start;
        Some(address)
    }

    /// The first chunk is small and has small pages, so that a short program starts quickly.
    fn map_chunk(&mut self) -> Option<()> {
        let is_first = self.chunks.is_empty();
        let (size, alignment) = if is_first { (1 << 20, BLOCK_SIZE) } else { (16 << 20, platform::HUGE_PAGE) };
        let mapping = Mapping::new(size + alignment)?;
        let start = mapping.range().start.next_multiple_of(alignment);
        self.uncarved = start..start + size;
        if !is_first {
            platform::prefer_huge_pages(self.uncarved.clone());
        }
        let position = self.chunks.partition_point(|chunk| chunk.0.start < start);
        self.chunks.insert(position, (start..start, mapping));
        Some(())
    }

    /// Has the collector release what `long` owns when it dies.
    pub fn adopt(&mut self, long: Long) {
        self.allocated += long.owned_bytes();
        self.owners.push(long);
    }

    /// The write barrier: call it when a pointer is stored in `cell`.
    #[inline(always)]
    pub fn note_store(&mut self, cell: usize) {
        // SAFETY: the caller has just written to this cell, so it is live.
        let header = unsafe { Header::of(cell) };
        if header.watched {
            header.watched = false;
            self.remembered.push(cell);
        }
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.owners.drain(..).for_each(Long::release);
    }
}
