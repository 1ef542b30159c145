//! Marking: finding every cell that some others can reach.

use super::block::Block;
use super::{Header, Mark, Scope};
use crate::data::trace::{self, RecordLayout};
use crate::{Array, List, Tag};

/// The items of a long list are scanned in batches of this many, so that the gray stack stays small.
const LONGEST_BACKLOG: usize = 256;

/// The state of one marking phase.
pub struct Marker<'a> {
    colour: Mark,
    layouts: &'a [RecordLayout],
    /// Live cells that are marked but not scanned. The stack is explicit because data nests
    /// without limit.
    gray: &'a mut Vec<usize>,
    marked_bytes: usize,
    /// The lists whose buffers are mostly unused and are not roots, if those are wanted.
    oversized: Option<Vec<Array>>,
}

/// What a marking phase has found.
pub struct Marked {
    /// The size of the small cells that it marked.
    pub bytes: usize,
    pub oversized: Vec<Array>,
}

impl<'a> Marker<'a> {
    /// `gray` is only room to work in, which the heap keeps from one collection to the next.
    pub fn new(scope: Scope, colour: Mark, layouts: &'a [RecordLayout], gray: &'a mut Vec<usize>) -> Self {
        gray.clear();
        Marker { colour, layouts, gray, marked_bytes: 0, oversized: (scope == Scope::Full).then(Vec::new) }
    }

    /// Marks a cell, and queues it for scanning if it was unmarked.
    ///
    /// # Safety
    /// `cell` is a live cell of the heap that the layouts describe, or an immortal one.
    #[inline(always)]
    pub unsafe fn reach(&mut self, cell: usize) {
        // SAFETY: the caller vouches for the cell.
        let header = unsafe { Header::of(cell) };
        if header.mark.get() == self.colour || header.mark.get() == Mark::Immortal {
            return;
        }
        header.mark.set(self.colour);
        if header.detail.get() & Header::LARGE == 0 {
            // SAFETY: a cell that is neither large nor immortal lies in a block.
            self.marked_bytes += unsafe { Block::containing(cell) }.mark(cell);
        }
        // SAFETY: the caller vouches for the cell.
        if unsafe { trace::has_children(cell) } {
            self.gray.push(cell);
        }
    }

    /// Reaches the children of a marked cell, and gives the number of bytes looked at.
    ///
    /// # Safety
    /// As for [`Marker::reach`].
    #[inline(always)]
    pub unsafe fn scan(&mut self, cell: usize) -> usize {
        let floor = self.gray.len();
        // SAFETY: the caller vouches for the cell.
        unsafe {
            self.reach_children(
                cell,
                #[inline(always)]
                |marker| {
                    if marker.gray.len() > floor + LONGEST_BACKLOG {
                        marker.drain_to(floor);
                    }
                },
            )
        }
    }

    /// Reaches each child of a cell, and then calls `after_each`. The write barrier watches the
    /// cell from now on.
    ///
    /// # Safety
    /// As for [`Marker::reach`].
    #[inline(always)]
    unsafe fn reach_children(&mut self, cell: usize, after_each: impl Fn(&mut Self)) -> usize {
        // SAFETY: the caller vouches for the cell, and live cells point only to live cells.
        unsafe {
            Header::of(cell).watched.set(true);
            if Header::of(cell).tag == Tag::List
                && let Some(array) = List::at(cell).as_array()
            {
                self.note_if_oversized(array);
            }
            trace::for_each_child(
                cell,
                self.layouts,
                #[inline(always)]
                |child| {
                    self.reach(child);
                    after_each(self);
                },
            )
        }
    }

    /// A buffer belongs to one list, and the roots are marked before any list is scanned. So a buffer
    /// that is marked before its list has been scanned is a root.
    #[inline(always)]
    fn note_if_oversized(&mut self, list: Array) {
        if let Some(oversized) = &mut self.oversized
            && list.is_oversized()
            // SAFETY: a list keeps its buffer alive.
            && unsafe { Header::of(list.buffer().address()) }.mark.get() != self.colour
        {
            oversized.push(list);
        }
    }

    /// Scans gray cells until only `floor` are left. Unlike [`Marker::scan`] it makes no batches,
    /// which would recurse as deep as the data nests.
    #[inline(never)]
    fn drain_to(&mut self, floor: usize) {
        while self.gray.len() > floor
            && let Some(cell) = self.gray.pop()
        {
            // SAFETY: gray cells are live.
            unsafe { self.reach_children(cell, |_| {}) };
        }
    }

    /// Scans all gray cells.
    #[inline(always)]
    pub fn finish(mut self) -> Marked {
        while let Some(cell) = self.gray.pop() {
            // SAFETY: gray cells are live.
            unsafe { self.scan(cell) };
        }
        Marked { bytes: self.marked_bytes, oversized: self.oversized.unwrap_or_default() }
    }
}
