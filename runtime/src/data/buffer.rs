//! The storage behind lists, dicts and growing strings.
//!
//! A buffer describes itself, so its items stay alive when compiled code has kept only the pointer
//! to them and has dropped the list.

use super::handle;
use crate::heap::{Header, Heap, IMMORTAL, LARGE};
use crate::{Fault, Outcome, Tag};

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Contents {
    Plain,
    Pointers,
    Values,
    Entries,
}

handle! {
    /// A header with the capacity, followed by the items.
    Buffer -> Header
}

/// Shared by everything empty. Nothing writes to it: it has no room, and is never watched.
static mut EMPTY: Header = Header { mark: IMMORTAL, ..Header::new(Tag::Buffer, 0, 0) };

impl Buffer {
    pub fn empty() -> Buffer {
        Buffer(&raw mut EMPTY)
    }

    /// Room for `capacity` items. It is cleared, unless the collector ignores its contents.
    #[inline]
    pub fn new(heap: &mut Heap, contents: Contents, capacity: usize, width: usize) -> Outcome<Self> {
        if capacity == 0 {
            return Ok(Buffer::empty());
        }
        let count = u32::try_from(capacity).map_err(|_| Fault::out_of_memory())?;
        let header = Header::new(Tag::Buffer, contents as u8, count);
        let buffer = Buffer::at(heap.allocate(size_of::<Header>() + capacity * width, header)?);
        if contents != Contents::Plain {
            // SAFETY: the cell has that many bytes after its header.
            unsafe { buffer.items::<u8>().write_bytes(0, capacity * width) };
        }
        Ok(buffer)
    }

    /// Call it once the items have moved elsewhere. A stray word on the stack may still point here,
    /// and must not keep alive what was in the buffer.
    pub fn retire(self) {
        if self.capacity() > 0 {
            self.cell().storage = self.cell().storage & LARGE | Contents::Plain as u8;
        }
    }

    #[inline(always)]
    pub fn holding<T>(items: *mut T) -> Buffer {
        Buffer::at(items as usize - size_of::<Header>())
    }

    #[inline(always)]
    pub fn items<T>(self) -> *mut T {
        (self.address() + size_of::<Header>()) as *mut T
    }

    #[inline(always)]
    pub fn capacity(self) -> usize {
        self.cell().extra as usize
    }

    #[inline(always)]
    pub fn contents(self) -> Contents {
        // SAFETY: a buffer's header is made from a `Contents`.
        unsafe { std::mem::transmute::<u8, Contents>(self.cell().storage & !LARGE) }
    }
}
