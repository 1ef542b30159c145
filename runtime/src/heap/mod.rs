//! A generational collector that never moves a cell.
//!
//! Small cells come from [`block`]s of one size class, through a [`Supply`] that compiled code uses
//! inline. Marks are *sticky* (Demers et al., "Combining generational and conservative garbage
//! collection", 1990): a minor collection leaves the marks of the last one in place, so it traces
//! only young cells, starting from the roots and from the old cells that the write barrier
//! remembered. A full collection starts with no marks.
//!
//! Roots are scanned conservatively and may point into the middle of a cell, so compiled code
//! keeps no stack maps. Cells are traced precisely, by `data::trace`. A collection sweeps no block:
//! an unmarked cell is free.
//!
//! [`collect`] is one collection, and [`schedule`] says when the next is due. [`limit`] keeps resident
//! memory within bounds, and [`shrink`] takes back the room of lists that have emptied.

// A wildcard would let a new kind of cell past the collector unnoticed.
#![deny(clippy::wildcard_enum_match_arm)]

mod block;
mod chunks;
mod classes;
mod collect;
mod header;
mod large;
mod limit;
mod marker;
mod schedule;
mod shrink;
mod supply;

pub use classes::{CELL_SIZES, size_class};
pub use header::Header;
pub use supply::Supply;

use crate::data::trace::RecordLayout;
use crate::{Fault, Long, Outcome, platform};
use block::Block;
use chunks::Chunks;
use classes::{LARGEST_CELL, SizeClass};
use collect::Scope;
use header::Mark;
use large::LargeSpace;
use schedule::Schedule;
use std::ops::Range;

/// The size of a pointer, and the alignment of every cell.
pub const WORD: usize = size_of::<usize>();

/// The memory that the collector scans for roots while a program runs.
struct Roots {
    /// The highest address of the machine stack, which grows downwards.
    stack_base: usize,
    globals: Range<usize>,
}

/// The cells of one program, and the state of its collector.
#[repr(C)]
pub struct Heap {
    supplies: [Supply; CELL_SIZES.len()],
    classes: [SizeClass; CELL_SIZES.len()],
    chunks: Chunks,
    /// The blocks allocated from since the last collection.
    young_blocks: Vec<Block>,
    large: LargeSpace,
    /// The Longs that own memory outside the heap, oldest first.
    owners: Vec<Long>,
    /// How many of the owners are old.
    old_owners: usize,
    /// The size of what they all own.
    owned_bytes: usize,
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
    old_bytes: usize,
    schedule: Schedule,
    /// The limit on resident memory.
    max_bytes: usize,
    /// An upper bound on what `malloc` holds resident for large cells and Longs, dead ones included.
    outside_resident: usize,
    /// The most that the live ones have taken since `malloc` last gave its free pages back.
    outside_peak: usize,
    collections: usize,
    is_stressed: bool,
}

impl Heap {
    pub const SUPPLIES_OFFSET: usize = std::mem::offset_of!(Heap, supplies);

    pub fn new(max_bytes: Option<usize>, is_stressed: bool) -> Heap {
        // Near the end of the machine's memory, the kernel would kill the process rather than refuse it.
        let most_of_memory = || platform::physical_memory() / 8 * 7;
        Heap {
            supplies: Default::default(),
            classes: Default::default(),
            chunks: Chunks::default(),
            young_blocks: Vec::new(),
            large: LargeSpace::default(),
            owners: Vec::new(),
            old_owners: 0,
            owned_bytes: 0,
            remembered: Vec::new(),
            gray: Vec::new(),
            layouts: Vec::new(),
            roots: None,
            register_roots: 0..0,
            colour: Mark::Red,
            young_bytes: 0,
            old_bytes: 0,
            schedule: Schedule::new(is_stressed),
            max_bytes: max_bytes.unwrap_or_else(most_of_memory),
            outside_resident: 0,
            outside_peak: 0,
            collections: 0,
            is_stressed,
        }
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
        let cell = match size_class(size).and_then(|class| self.supplies[class].take(CELL_SIZES[class])) {
            Some(cell) => cell,
            None => self.allocate_slowly(size)?,
        };
        // SAFETY: the cell is fresh, and at least a header long.
        unsafe { (cell as *mut Header).write(header) };
        Ok(cell)
    }

    #[inline(never)]
    fn allocate_slowly(&mut self, size: usize) -> Outcome<usize> {
        let class = size_class(size);
        self.make_room(size, class)?;
        let attempt = |heap: &mut Heap| match class {
            Some(class) => heap.resupply(class),
            None => heap.large.allocate(size).inspect(|_| heap.count_outside(size, size + platform::PAGE)),
        };
        let cell = attempt(self).or_else(|| {
            self.free_all();
            attempt(self)
        });
        cell.ok_or_else(Fault::out_of_memory)
    }

    /// Takes a cell for a size class that has no supply, unless the system refuses the memory.
    fn resupply(&mut self, class: usize) -> Option<usize> {
        let size = CELL_SIZES[class];
        loop {
            // SAFETY: a block is current only between two collections, and only for its own class.
            let next = self.classes[class].current.and_then(|block| unsafe { Supply::next_in(block, size) });
            if let Some(mut supply) = next {
                let cell = supply.take(size);
                if self.is_stressed {
                    // Without a supply each allocation takes the slow path, where it can collect.
                    supply.give_back();
                    self.young_bytes += size;
                }
                self.supplies[class] = supply;
                return cell;
            }
            let block = self.classes[class].take().or_else(|| self.chunks.take(class))?;
            self.young_blocks.push(block);
            self.young_bytes += if self.is_stressed { 0 } else { block.free_bytes() };
            self.classes[class].current = Some(block);
        }
    }

    /// Has the collector release what `long` owns when it dies.
    ///
    /// # Safety
    /// The Long is a young cell of this heap.
    pub unsafe fn adopt(&mut self, long: Long) {
        self.count_outside(long.owned_bytes(), long.owned_bytes());
        self.owned_bytes += long.owned_bytes();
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
