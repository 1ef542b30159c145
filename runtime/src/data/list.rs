//! Growable lists, stored as tightly as their items allow.
//!
//! Inference picks a list's [`Storage`] where the list is made, so that it fits everything the
//! program can ever put there. Compiled code therefore knows the storage and never tests it; the
//! code here reads it from the header, and so serves every list.

use super::{Buffer, Contents, handle};
use crate::heap::{Header, Heap};
use crate::{Outcome, Runtime, Tag, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Storage {
    Bools,
    Ints,
    Floats,
    /// Heap values, and zero for NULL.
    Pointers,
    Values,
}

impl Storage {
    #[inline(always)]
    pub const fn width(self) -> usize {
        match self {
            Storage::Bools => 1,
            Storage::Values => 16,
            _ => 8,
        }
    }

    pub(crate) const fn contents(self) -> Contents {
        match self {
            Storage::Pointers => Contents::Pointers,
            Storage::Values => Contents::Values,
            _ => Contents::Plain,
        }
    }
}

#[repr(C)]
pub struct ListCell {
    header: Header,
    pub len: usize,
    pub items: *mut u8,
}

handle! {
    List -> ListCell
}

/// A list's first buffer takes about this many bytes.
const FIRST_BUFFER: usize = 56;

impl List {
    #[inline]
    pub fn new(rt: &mut Runtime, storage: Storage, capacity: usize) -> Outcome<List> {
        let buffer = Buffer::new(&mut rt.heap, storage.contents(), capacity, storage.width())?;
        let header = Header::new(Tag::List, storage as u8, 0);
        let list = List::at(rt.heap.allocate(size_of::<ListCell>(), header)?);
        (list.cell().len, list.cell().items) = (0, buffer.items());
        Ok(list)
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.cell().len
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn storage(self) -> Storage {
        // SAFETY: a list's header is made from a `Storage`, and a list cell is never large.
        unsafe { std::mem::transmute::<u8, Storage>(self.cell().header.storage) }
    }

    #[inline(always)]
    pub(crate) fn buffer(self) -> Buffer {
        Buffer::holding(self.cell().items)
    }

    #[inline(always)]
    fn slot<T>(self, index: usize) -> *mut T {
        self.cell().items.wrapping_add(index * self.storage().width()).cast()
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Value {
        assert!(index < self.len());
        let items = self.cell().items;
        // SAFETY: the index is in range, and the items are of the list's storage.
        unsafe {
            let word = || items.cast::<u64>().add(index).read();
            match self.storage() {
                Storage::Values => items.cast::<Value>().add(index).read(),
                Storage::Bools => (items.add(index).read() != 0).into(),
                Storage::Ints => Value::new(Tag::Int, word()),
                Storage::Floats => Value::new(Tag::Float, word()),
                Storage::Pointers if word() == 0 => Value::NULL,
                Storage::Pointers => Value::new(Header::of(word() as usize).tag, word()),
            }
        }
    }

    #[inline(always)]
    pub fn set(self, rt: &mut Runtime, index: usize, value: Value) {
        assert!(index < self.len());
        debug_assert!(self.can_hold(value), "inference chose the wrong storage");
        let items = self.cell().items;
        // SAFETY: the index is in range, and the storage was chosen to fit the value.
        unsafe {
            match self.storage() {
                Storage::Values => items.cast::<Value>().add(index).write(value),
                Storage::Bools => items.add(index).write(value.bits() as u8),
                _ => items.cast::<u64>().add(index).write(value.bits()),
            }
        }
        if value.is_pointer() {
            rt.heap.note_store(self.buffer().address());
        }
    }

    fn can_hold(self, value: Value) -> bool {
        match self.storage() {
            Storage::Bools => value.tag() == Tag::Bool,
            Storage::Ints => value.tag() == Tag::Int,
            Storage::Floats => value.tag() == Tag::Float,
            Storage::Pointers => value.is_pointer() || value.tag() == Tag::Null,
            Storage::Values => true,
        }
    }

    /// The items, of which there must not be fewer by the time each is read.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value> + DoubleEndedIterator {
        (0..self.len()).map(move |index| self.get(index))
    }

    /// The items as `T`, to use before the list next changes.
    ///
    /// # Safety
    /// `T` has the width of the storage and admits its items, and no other view is in use.
    pub(crate) unsafe fn as_slice<'a, T>(self) -> &'a mut [T] {
        // SAFETY: the caller vouches for `T`; the first `len` items are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.cell().items.cast(), self.len()) }
    }

    #[inline(always)]
    pub(crate) fn reserve(self, heap: &mut Heap, extra: usize) -> Outcome<()> {
        if extra <= self.buffer().capacity() - self.len() {
            return Ok(());
        }
        let doubling = (self.len() + 1).max(FIRST_BUFFER / self.storage().width());
        self.reserve_exactly(heap, extra.max(doubling.min(u32::MAX as usize - self.len())))
    }

    #[inline(never)]
    pub(crate) fn reserve_exactly(self, heap: &mut Heap, extra: usize) -> Outcome<()> {
        let (storage, len) = (self.storage(), self.len());
        let capacity = len.saturating_add(extra);
        if capacity <= self.buffer().capacity() {
            return Ok(());
        }
        let buffer = Buffer::new(heap, storage.contents(), capacity, storage.width())?;
        // SAFETY: the new buffer is separate, and has room for the old items.
        unsafe { self.cell().items.copy_to_nonoverlapping(buffer.items(), len * storage.width()) };
        self.buffer().retire();
        self.cell().items = buffer.items();
        heap.note_store(self.address());
        Ok(())
    }

    #[inline(always)]
    pub fn push(self, rt: &mut Runtime, value: Value) -> Outcome<()> {
        self.reserve(&mut rt.heap, 1)?;
        self.cell().len += 1;
        self.set(rt, self.len() - 1, value);
        Ok(())
    }

    /// Appends a range of the items of `source`, which may be this list.
    pub(crate) fn extend(self, rt: &mut Runtime, source: List, range: std::ops::Range<usize>) -> Outcome<()> {
        assert!(range.start <= range.end && range.end <= source.len());
        assert!(self.storage() == source.storage(), "lists that share items share a storage");
        self.reserve(&mut rt.heap, range.len())?;
        let bytes = range.len() * self.storage().width();
        // SAFETY: both ranges are in bounds and of one storage; the target is past every item.
        unsafe { source.slot::<u8>(range.start).copy_to_nonoverlapping(self.slot(self.len()), bytes) };
        self.cell().len += range.len();
        rt.heap.note_store(self.buffer().address());
        Ok(())
    }

    /// Repeats the items until there are `total` of them, doubling so that it runs at copy speed.
    pub(crate) fn repeat_to(self, rt: &mut Runtime, total: usize) -> Outcome<()> {
        // Copying from the front, in pieces that stay in the cache, reads memory only once.
        let longest = self.len() * (1 + 8192 / self.len().max(1));
        while self.len() < total {
            self.extend(rt, self, 0..self.len().min(total - self.len()).min(longest))?;
        }
        Ok(())
    }

    pub(crate) fn insert(self, rt: &mut Runtime, index: usize, value: Value) -> Outcome<()> {
        assert!(index <= self.len());
        self.reserve(&mut rt.heap, 1)?;
        let bytes = (self.len() - index) * self.storage().width();
        // SAFETY: there is room for one more item.
        unsafe { self.slot::<u8>(index).copy_to(self.slot(index + 1), bytes) };
        self.cell().len += 1;
        self.set(rt, index, value);
        Ok(())
    }

    pub(crate) fn remove(self, index: usize) -> Value {
        let (item, width) = (self.get(index), self.storage().width());
        self.cell().len -= 1;
        // SAFETY: both ranges were in bounds. Clearing the last slot lets its item die.
        unsafe {
            self.slot::<u8>(index + 1).copy_to(self.slot(index), (self.len() - index) * width);
            self.slot::<u8>(self.len()).write_bytes(0, width);
        }
        item
    }

    pub(crate) fn clear(self) {
        self.cell().len = 0;
    }

    pub(crate) fn reverse(self) {
        // SAFETY: each type has the width of its storage and admits any bits.
        unsafe {
            match self.storage().width() {
                1 => self.as_slice::<u8>().reverse(),
                8 => self.as_slice::<u64>().reverse(),
                _ => self.as_slice::<[u64; 2]>().reverse(),
            }
        }
    }
}
