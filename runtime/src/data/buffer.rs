//! The storage behind lists, dicts and growing strings.
//!
//! A buffer describes itself, so its items stay alive when compiled code has kept only the pointer
//! to them and has dropped the list.

use super::{handle, hash_table};
use crate::heap::{Header, Heap, WORD};
use crate::{Fault, Outcome, Tag, Value};

/// What the collector finds in a buffer.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Contents {
    /// Bytes that point to nothing.
    Plain,
    /// Addresses of cells, or zero.
    Pointers,
    /// Tagged values.
    Values,
    /// The entries of a dict.
    Entries,
}

impl Contents {
    /// The size in which the collector reads the items, if it reads them at all.
    #[inline(always)]
    const fn traced_width(self) -> Option<usize> {
        match self {
            Contents::Plain => None,
            Contents::Pointers => Some(WORD),
            Contents::Values => Some(size_of::<Value>()),
            Contents::Entries => Some(hash_table::ENTRY_SIZE),
        }
    }

    #[inline(always)]
    pub const fn is_traced(self) -> bool {
        self.traced_width().is_some()
    }
}

handle! {
    /// A header with the capacity, followed by the items.
    Buffer -> Header
}

#[repr(C)]
struct EmptyBuffer {
    header: Header,
    /// A dict without entries reads this as its one free slot.
    zero: u64,
}

/// Shared by everything empty, on all threads. Nothing writes to it, because it has no room and
/// is never marked or watched.
static mut EMPTY: EmptyBuffer =
    EmptyBuffer { header: Header::new(Tag::Buffer, Contents::Plain as u8, 0).immortal(), zero: 0 };

impl Buffer {
    pub fn empty() -> Buffer {
        Buffer((&raw mut EMPTY).cast())
    }

    /// Room for `capacity` items of `width` bytes. It is cleared, unless the contents are plain.
    #[inline(always)]
    pub fn new(heap: &mut Heap, contents: Contents, capacity: usize, width: u8) -> Outcome<Self> {
        assert!(contents.traced_width().is_none_or(|traced| traced == width.into()), "the width fits the contents");
        if capacity == 0 {
            return Ok(Buffer::empty());
        }
        let count = u32::try_from(capacity).map_err(|_| Fault::out_of_memory())?;
        let (header, size) = (Header::new(Tag::Buffer, contents as u8, count), capacity * usize::from(width));
        // SAFETY: the cell has `size` bytes after its header. They are cleared if the collector
        // will read them, and zeros point to nothing.
        unsafe {
            let buffer = Buffer::at(heap.allocate(size_of::<Header>() + size, header)?);
            if contents.is_traced() {
                buffer.items::<u8>().write_bytes(0, size);
            }
            Ok(buffer)
        }
    }

    /// Hides the items from the collector. A stray word on the stack may still point to a buffer
    /// whose items have moved elsewhere, and must not keep alive what was in it.
    ///
    /// # Safety
    /// The items are not read after the next allocation.
    pub unsafe fn retire(self) {
        if self.capacity() > 0 {
            self.cell().detail.update(|detail| detail & Header::LARGE | Contents::Plain as u8);
        }
    }

    /// # Safety
    /// `items` came from [`Buffer::items`] of a live buffer.
    #[inline(always)]
    pub unsafe fn holding<T>(items: *mut T) -> Buffer {
        Buffer((items as usize - size_of::<Header>()) as *mut Header)
    }

    #[inline(always)]
    pub fn items<T>(self) -> *mut T {
        (self.address() + size_of::<Header>()) as *mut T
    }

    #[inline(always)]
    pub fn capacity(self) -> usize {
        self.cell().extra.get() as usize
    }

    #[inline(always)]
    pub fn contents(self) -> Contents {
        // SAFETY: a buffer's header is made from a `Contents`.
        unsafe { std::mem::transmute::<u8, Contents>(self.cell().detail.get() & !Header::LARGE) }
    }

    /// The write barrier. Call it when a pointer is stored among the items.
    #[inline(always)]
    pub fn note_store(self, heap: &mut Heap) {
        heap.note_store(self.cell());
    }
}
