//! The first word of every cell.

use crate::Tag;
use std::cell::Cell;

/// How far the collector has got with a cell.
///
/// A cell is marked if it has the heap's current colour. A full collection switches to the other
/// colour, which unmarks every cell without visiting any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Mark {
    /// No collection has reached the cell yet.
    Young,
    Red,
    Blue,
    /// The cell is a constant, which lies outside the heap and points to nothing in it.
    Immortal,
}

impl Mark {
    pub(super) fn other_colour(self) -> Mark {
        if self == Mark::Red { Mark::Blue } else { Mark::Red }
    }
}

/// What a cell is, and its state in the collector. Many handles share a header, so the parts that
/// change are in [`Cell`]s.
#[repr(C, align(8))]
pub struct Header {
    pub tag: Tag,
    pub(super) mark: Cell<Mark>,
    /// Set on an old cell until the write barrier has remembered it.
    pub(super) watched: Cell<bool>,
    /// A list's storage, a buffer's contents or a string's flags, and the flags below.
    pub detail: Cell<u8>,
    /// A record's shape, a buffer's capacity, a string's hash, an array's head, or the number of
    /// holes that a hash table starts with.
    pub extra: Cell<u32>,
}

impl Header {
    /// The flag in `detail` of a cell that is not in a block.
    pub const LARGE: u8 = 0x80;
    /// The flag of a list, dict or object that is being printed, by which one inside itself is noticed.
    pub const PRINTING: u8 = 0x40;
    /// The flag of a list or dict that is a tuple or a struct.
    pub const HAS_FIELDS: u8 = 0x20;
    /// The flag of an array that only one global or field knows.
    pub const OWNED: u8 = 0x10;
    pub const WATCHED_OFFSET: usize = std::mem::offset_of!(Header, watched);

    pub const fn new(tag: Tag, detail: u8, extra: u32) -> Header {
        let (mark, watched) = (Cell::new(Mark::Young), Cell::new(false));
        Header { tag, mark, watched, detail: Cell::new(detail), extra: Cell::new(extra) }
    }

    /// The same header for a cell outside the heap.
    pub const fn immortal(self) -> Header {
        Header { mark: Cell::new(Mark::Immortal), ..self }
    }

    pub fn is_immortal(&self) -> bool {
        self.mark.get() == Mark::Immortal
    }

    pub fn into_bits(self) -> u64 {
        // SAFETY: a header is eight bytes without padding.
        unsafe { std::mem::transmute::<Header, u64>(self) }
    }

    /// # Safety
    /// The bits came from [`Header::into_bits`].
    pub unsafe fn from_bits(bits: u64) -> Header {
        // SAFETY: the caller vouches for the bits.
        unsafe { std::mem::transmute::<u64, Header>(bits) }
    }

    /// # Safety
    /// `cell` is the address of a cell that is not freed or reused during `'a`.
    #[inline(always)]
    pub unsafe fn of<'a>(cell: usize) -> &'a Header {
        // SAFETY: the caller vouches for the cell.
        unsafe { &*(cell as *const Header) }
    }
}
