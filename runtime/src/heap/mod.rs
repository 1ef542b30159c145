//! A generational collector that never moves anything.
//!
//! Small cells come from [`block`]s of one size class, by bumping a pointer through a run of free
//! cells; compiled code does that inline. Marks are *sticky* (Demers et al., "Combining
//! generational and conservative garbage collection", 1990): a minor collection leaves the marks
//! of the last one in place, so it traces only young cells, starting from the roots and from the
//! old cells that the write barrier remembered. A full collection starts with no marks.
//!
//! Roots are scanned conservatively and may point into the middle of a cell, so compiled code
//! keeps no stack maps. Cells are traced precisely, by `data::trace`. Blocks are never swept: an
//! unmarked cell is free.

// A wildcard would let a new kind of cell past the collector unnoticed.
#![deny(clippy::wildcard_enum_match_arm)]

mod block;
mod chunks;
mod classes;
mod collect;
mod header;
mod large;
mod marker;

pub use classes::{CELL_SIZES, size_class};
pub use header::Header;

use crate::data::trace::RecordLayout;
use crate::{Fault, Long, Outcome, platform};
use block::{BLOCK_SIZE, Block};
use chunks::Chunks;
use classes::LARGEST_CELL;
use collect::Scope;
use header::Mark;
use large::LargeSpace;
use std::ops::Range;

/// The size of a pointer, and the alignment of every cell.
pub const WORD: usize = size_of::<usize>();

/// The least that is allocated between collections. Larger leaves the cache; smaller promotes more.
const SMALLEST_NURSERY: usize = 2 << 20;
/// The old generation may reach this size before the first full collection.
const SMALLEST_OLD_LIMIT: usize = 8 << 20;
/// The heap is full when less than one part in this many is free. Without that slack, a nearly
/// full heap would collect on almost every allocation.
const LEAST_FREE_SHARE: usize = 32;

/// The free cells that a size class is bumping through. It is used up when the two are equal.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Run {
    cursor: usize,
    limit: usize,
}

/// The memory that the collector scans for roots while a program runs.
struct Roots {
    /// The highest address of the machine stack, which grows downwards.
    stack_base: usize,
    globals: Range<usize>,
}

#[derive(Default)]
struct SizeClass {
    /// The block that the class's run lies in.
    current: Option<Block>,
    /// Blocks with survivors and enough room between them.
    reusable: Vec<Block>,
}

/// The cells of one program, and the state of its collector.
#[repr(C)]
pub struct Heap {
    runs: [Run; CELL_SIZES.len()],
    classes: [SizeClass; CELL_SIZES.len()],
    chunks: Chunks,
    empty_blocks: Vec<Block>,
    /// The blocks allocated from since the last collection.
    young_blocks: Vec<Block>,
    large: LargeSpace,
    /// The Longs that own memory outside the heap, oldest first.
    owners: Vec<Long>,
    /// How many of the owners are old.
    old_owners: usize,
    /// The remembered set: old cells that have been given a pointer since the last collection.
    remembered: Vec<usize>,
    /// Room for the marker's stack.
    gray: Vec<usize>,
    /// Indexed by shape.
    layouts: Vec<RecordLayout>,
    roots: Option<Roots>,
    /// The registers of the interpreter's frames, which are roots too.
    register_roots: Range<usize>,
    /// The mark of the cells that are marked now.
    colour: Mark,
    young_bytes: usize,
    /// A collection is due when `young_bytes` reaches this.
    nursery_size: usize,
    old_bytes: usize,
    /// The next collection is a full one if `old_bytes` is over this.
    old_limit: usize,
    max_bytes: usize,
    collections: usize,
    is_stressed: bool,
}

impl Heap {
    pub const RUNS_OFFSET: usize = std::mem::offset_of!(Heap, runs);

    pub fn new(max_bytes: Option<usize>, is_stressed: bool) -> Heap {
        // Near the end of the machine's memory, the kernel would kill the process rather than refuse it.
        let most_of_memory = || platform::physical_memory() / 8 * 7;
        Heap {
            runs: Default::default(),
            classes: Default::default(),
            chunks: Chunks::default(),
            empty_blocks: Vec::new(),
            young_blocks: Vec::new(),
            large: LargeSpace::default(),
            owners: Vec::new(),
            old_owners: 0,
            remembered: Vec::new(),
            gray: Vec::new(),
            layouts: Vec::new(),
            roots: None,
            register_roots: 0..0,
            colour: Mark::Red,
            young_bytes: 0,
            nursery_size: if is_stressed { 0 } else { SMALLEST_NURSERY },
            old_bytes: 0,
            old_limit: SMALLEST_OLD_LIMIT,
            max_bytes: max_bytes.unwrap_or_else(most_of_memory),
            collections: 0,
            is_stressed,
        }
    }

    /// Lowers the limit to two thirds of the address space that is left. The rest is for memory
    /// outside the heap, where a refusal would abort the process. Call it once the stacks are mapped.
    pub fn fit_address_space(&mut self) {
        self.max_bytes = self.max_bytes.min(platform::address_space_left() / 3 * 2);
    }

    pub fn max_bytes(&self) -> usize {
        self.max_bytes
    }

    /// How many collections there have been. No address is reused while this stays the same.
    pub fn collections(&self) -> usize {
        self.collections
    }

    /// # Safety
    /// The layouts describe every record that is in the heap or will be.
    pub unsafe fn set_layouts(&mut self, layouts: Vec<RecordLayout>) {
        self.layouts = layouts;
    }

    /// Starts collecting garbage, with roots on the stack below `stack_base` and in `globals`.
    ///
    /// # Safety
    /// Until [`Heap::stop_collecting`], the globals stay mapped, and cells are allocated only by
    /// code that runs on that stack.
    pub unsafe fn start_collecting(&mut self, stack_base: usize, globals: Range<usize>) {
        self.roots = Some(Roots { stack_base, globals });
        self.register_roots = 0..0;
    }

    pub fn stop_collecting(&mut self) {
        self.roots = None;
    }

    /// # Safety
    /// The range stays mapped until it is replaced or collecting stops.
    #[inline(always)]
    pub unsafe fn set_register_roots(&mut self, range: Range<usize>) {
        self.register_roots = range;
    }

    /// A cell of `size` bytes, with only its header filled in.
    ///
    /// # Safety
    /// The cell has room for what the header describes, and the caller fills in every pointer and
    /// tagged value of it before allocating again. The collector may trace it from then on.
    #[inline(always)]
    pub unsafe fn allocate(&mut self, size: usize, header: Header) -> Outcome<usize> {
        if size > LARGEST_CELL {
            header.detail.update(|detail| detail | Header::LARGE);
        }
        let cell = match size_class(size) {
            Some(class) if self.runs[class].cursor != self.runs[class].limit => self.bump(class),
            _ => self.allocate_slowly(size)?,
        };
        // SAFETY: the cell is fresh, and at least a header long.
        unsafe { (cell as *mut Header).write(header) };
        Ok(cell)
    }

    /// Takes a cell from a run that is not used up.
    #[inline(always)]
    fn bump(&mut self, class: usize) -> usize {
        let cell = self.runs[class].cursor;
        self.runs[class].cursor += CELL_SIZES[class];
        cell
    }

    #[inline(never)]
    fn allocate_slowly(&mut self, size: usize) -> Outcome<usize> {
        self.make_room(size)?;
        let attempt = |heap: &mut Heap| match size_class(size) {
            Some(class) => heap.refill(class).map(|()| heap.bump(class)),
            None => heap.large.allocate(size).inspect(|_| heap.young_bytes += size),
        };
        let cell = attempt(self).or_else(|| {
            self.collect(Scope::Full);
            attempt(self)
        });
        cell.ok_or_else(Fault::out_of_memory)
    }

    /// Collects if it is time to, and fails if `size` more bytes would pass the heap's limit.
    pub fn make_room(&mut self, size: usize) -> Outcome<()> {
        let needed = |heap: &Heap| (heap.old_bytes + heap.young_bytes).saturating_add(size);
        if needed(self) > self.max_bytes {
            self.collect(Scope::Full);
            if needed(self) > self.max_bytes - self.max_bytes / LEAST_FREE_SHARE {
                return Err(Fault::out_of_memory());
            }
        } else if self.young_bytes >= self.nursery_size {
            self.collect(if self.old_bytes > self.old_limit { Scope::Full } else { Scope::Minor });
        }
        Ok(())
    }

    /// Fails if a temporary of `size` bytes outside the heap would be more than the heap may hold.
    pub fn admit(&self, size: usize) -> Outcome<()> {
        if size > self.max_bytes { Err(Fault::out_of_memory()) } else { Ok(()) }
    }

    /// Finds the next run of free cells, unless the system refuses the memory.
    fn refill(&mut self, class: usize) -> Option<()> {
        // Runs of one cell send every allocation down the slow path, where it can collect.
        let longest = if self.is_stressed { CELL_SIZES[class] } else { BLOCK_SIZE };
        loop {
            if let Some(run) = self.classes[class].current.and_then(|block| block.next_run(longest)) {
                self.young_bytes += run.len();
                self.runs[class] = Run { cursor: run.start, limit: run.end };
                return Some(());
            }
            let block = self.classes[class].reusable.pop().or_else(|| self.empty_block(class))?;
            self.young_blocks.push(block);
            self.classes[class].current = Some(block);
        }
    }

    fn empty_block(&mut self, class: usize) -> Option<Block> {
        match self.empty_blocks.pop() {
            // SAFETY: the last collection found no live cell in this block.
            Some(block) => Some(unsafe { Block::format(block.address(), class) }),
            None => self.chunks.carve(class),
        }
    }

    /// Has the collector release what `long` owns when it dies.
    ///
    /// # Safety
    /// The Long is a young cell of this heap.
    pub unsafe fn adopt(&mut self, long: Long) {
        self.young_bytes += long.owned_bytes();
        self.owners.push(long);
    }

    /// The write barrier. Call it when a pointer is stored in the cell that `header` starts.
    #[inline(always)]
    pub fn note_store(&mut self, header: &Header) {
        // Only the marker sets this flag, so a header that has it starts an old cell.
        if header.watched.get() {
            header.watched.set(false);
            self.remembered.push(std::ptr::from_ref(header) as usize);
        }
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        // SAFETY: the cells are still mapped, and no handle is used once its heap has gone.
        self.owners.drain(..).for_each(|long| unsafe { long.release() });
    }
}
