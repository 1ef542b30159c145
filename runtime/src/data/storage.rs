//! The ways in which a list holds its items, and a tuple or struct its fields.

use super::{Buffer, Contents};
use crate::heap::{Header, Heap};
use crate::{Outcome, Tag, Value};

/// How values are represented in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Storage {
    /// A byte for each.
    Bools,
    Ints,
    Floats,
    /// The addresses of heap values, and zero for NULL.
    Pointers,
    /// Tagged values of any kind.
    Values,
    /// Ints from 0 to 255, a byte for each. Only an array has this storage.
    Bytes,
}

impl Storage {
    /// In the order of their numbers.
    pub(crate) const ALL: [Storage; 6] =
        [Storage::Bools, Storage::Ints, Storage::Floats, Storage::Pointers, Storage::Values, Storage::Bytes];

    /// The size of an item in bytes.
    #[inline(always)]
    pub const fn width(self) -> usize {
        match self {
            Storage::Bools | Storage::Bytes => size_of::<u8>(),
            Storage::Ints | Storage::Floats | Storage::Pointers => size_of::<u64>(),
            Storage::Values => size_of::<Value>(),
        }
    }

    #[inline(always)]
    pub(crate) const fn contents(self) -> Contents {
        match self {
            Storage::Bools | Storage::Bytes | Storage::Ints | Storage::Floats => Contents::Plain,
            Storage::Pointers => Contents::Pointers,
            Storage::Values => Contents::Values,
        }
    }

    #[inline(always)]
    pub(super) fn new_buffer(self, heap: &mut Heap, capacity: usize) -> Outcome<Buffer> {
        Buffer::new(heap, self.contents(), capacity, self.width() as u8)
    }

    #[inline(always)]
    pub(super) fn fits(self, value: Value) -> bool {
        match self {
            Storage::Bools => value.tag() == Tag::Bool,
            Storage::Ints => value.tag() == Tag::Int,
            Storage::Floats => value.tag() == Tag::Float,
            Storage::Pointers => value.is_pointer() || value.tag() == Tag::Null,
            Storage::Values => true,
            Storage::Bytes => value.tag() == Tag::Int && u8::try_from(value.bits()).is_ok(),
        }
    }

    #[inline(always)]
    pub(super) fn assert_fits(self, value: Value) {
        assert!(self.fits(value), "the value fits the storage");
    }

    /// # Safety
    /// `items` holds an initialised item of this storage at `index`.
    #[inline(always)]
    pub(super) unsafe fn read(self, items: *const u8, index: usize) -> Value {
        // SAFETY: the caller vouches for the item, which was checked to fit when it was written.
        unsafe {
            let word = || items.cast::<u64>().add(index).read();
            match self {
                Storage::Values => items.cast::<Value>().add(index).read(),
                Storage::Bools => (items.add(index).read() != 0).into(),
                Storage::Bytes => i64::from(items.add(index).read()).into(),
                Storage::Ints => Value::from_parts(Tag::Int, word()),
                Storage::Floats => Value::from_parts(Tag::Float, word()),
                Storage::Pointers if word() == 0 => Value::NULL,
                Storage::Pointers => Value::from_parts(Header::of(word() as usize).tag, word()),
            }
        }
    }

    /// Stores an item, or panics and changes nothing if it does not fit.
    ///
    /// # Safety
    /// `items` has room for an item of this storage at `index`. The caller applies the write barrier.
    #[inline(always)]
    pub(super) unsafe fn write(self, items: *mut u8, index: usize, value: Value) {
        self.assert_fits(value);
        // SAFETY: the caller vouches for the room, and each type has the width of its storage.
        unsafe {
            match self {
                Storage::Values => items.cast::<Value>().add(index).write(value),
                Storage::Bools | Storage::Bytes => items.add(index).write(value.bits() as u8),
                Storage::Ints | Storage::Floats | Storage::Pointers => {
                    items.cast::<u64>().add(index).write(value.bits());
                }
            }
        }
    }
}
