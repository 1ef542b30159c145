//! Growable lists, stored as tightly as their items allow.
//!
//! Inference picks a list's [`Storage`] where the list is made, so that it fits everything the
//! program can ever put there. Compiled code therefore knows the storage and never tests it; the
//! code here reads it from the header, and so serves every list.
//!
//! The methods panic on an index that is out of range, and on a value that does not fit the
//! storage. The builtins check a program's indices first, so either is a fault in symjit.

use super::{Buffer, Contents, handle};
use crate::heap::{Header, Heap};
use crate::{Outcome, Runtime, Tag, Value, platform};
use std::cell::Cell;
use std::mem::offset_of;
use std::ops::Range;

/// How a list represents its items.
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
}

impl Storage {
    /// In the order of their numbers.
    pub(crate) const ALL: [Storage; 5] =
        [Storage::Bools, Storage::Ints, Storage::Floats, Storage::Pointers, Storage::Values];

    /// The size of an item in bytes.
    #[inline(always)]
    pub const fn width(self) -> usize {
        match self {
            Storage::Bools => size_of::<bool>(),
            Storage::Ints | Storage::Floats | Storage::Pointers => size_of::<u64>(),
            Storage::Values => size_of::<Value>(),
        }
    }

    #[inline(always)]
    pub(crate) const fn contents(self) -> Contents {
        match self {
            Storage::Bools | Storage::Ints | Storage::Floats => Contents::Plain,
            Storage::Pointers => Contents::Pointers,
            Storage::Values => Contents::Values,
        }
    }

    #[inline(always)]
    fn new_buffer(self, heap: &mut Heap, capacity: usize) -> Outcome<Buffer> {
        Buffer::new(heap, self.contents(), capacity, self.width() as u8)
    }

    #[inline(always)]
    fn assert_fits(self, value: Value) {
        let fits = match self {
            Storage::Bools => value.tag() == Tag::Bool,
            Storage::Ints => value.tag() == Tag::Int,
            Storage::Floats => value.tag() == Tag::Float,
            Storage::Pointers => value.is_pointer() || value.tag() == Tag::Null,
            Storage::Values => true,
        };
        assert!(fits, "the value fits the list's storage");
    }
}

#[repr(C)]
struct ListCell {
    header: Header,
    len: Cell<usize>,
    /// The items of a buffer, of which the first `len` are initialised.
    items: Cell<*mut u8>,
}

handle! {
    /// A growable list.
    List -> ListCell
}

/// A list's first buffer takes about this many bytes.
const FIRST_BUFFER: usize = 56;
/// Growing leaves a buffer half full, so a list with less than one part in this many has shrunk.
const OVERSIZED_RATIO: usize = 3;
/// Less spare room than this is not worth taking back.
const LEAST_OVERSIZED_BYTES: usize = 128;
/// A list with less spare room than this grows again cheaply, so it may as well shrink.
const LEAST_SEALED_BYTES: usize = 4096;
/// Repeating copies about this many items at a time, which stay in the cache.
const REPEAT_BATCH: usize = 8192;

impl List {
    pub(crate) const CELL_SIZE: usize = size_of::<ListCell>();
    pub(crate) const LEN_OFFSET: usize = offset_of!(ListCell, len);
    pub(crate) const ITEMS_OFFSET: usize = offset_of!(ListCell, items);

    /// An empty list with room for `capacity` items.
    #[inline]
    pub fn new(rt: &mut Runtime, storage: Storage, capacity: usize) -> Outcome<List> {
        let buffer = storage.new_buffer(&mut rt.heap, capacity)?;
        let header = || Header::new(Tag::List, storage as u8, 0);
        // SAFETY: the cell has the size of a list, and is written whole.
        unsafe {
            let cell = rt.heap.allocate(List::CELL_SIZE, header())? as *mut ListCell;
            cell.write(ListCell { header: header(), len: Cell::new(0), items: Cell::new(buffer.items()) });
            Ok(List(cell))
        }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.cell().len.get()
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn storage(self) -> Storage {
        // SAFETY: a list's header is made from a `Storage`, and a list cell is never large.
        unsafe { std::mem::transmute::<u8, Storage>(self.cell().header.detail.get()) }
    }

    /// A word that printing may use to notice a list inside itself. It starts as zero.
    pub(crate) fn printing_flag(&self) -> &Cell<u32> {
        &self.cell().header.extra
    }

    #[inline(always)]
    fn items<T>(self) -> *mut T {
        self.cell().items.get().cast()
    }

    #[inline(always)]
    pub(crate) fn buffer(self) -> Buffer {
        // SAFETY: the items are always those of a buffer, which the list keeps alive.
        unsafe { Buffer::holding(self.items::<u8>()) }
    }

    /// The first byte of an item.
    #[inline(always)]
    fn slot(self, index: usize) -> *mut u8 {
        self.items::<u8>().wrapping_add(index * self.storage().width())
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Value {
        assert!(index < self.len(), "the index is in range");
        // SAFETY: the index is in range, and each item was checked to fit the storage.
        unsafe {
            let word = || self.items::<u64>().add(index).read();
            match self.storage() {
                Storage::Values => self.items::<Value>().add(index).read(),
                Storage::Bools => (self.items::<u8>().add(index).read() != 0).into(),
                Storage::Ints => Value::from_parts(Tag::Int, word()),
                Storage::Floats => Value::from_parts(Tag::Float, word()),
                Storage::Pointers if word() == 0 => Value::NULL,
                Storage::Pointers => Value::from_parts(Header::of(word() as usize).tag, word()),
            }
        }
    }

    #[inline(always)]
    pub fn set(self, rt: &mut Runtime, index: usize, value: Value) {
        assert!(index < self.len(), "the index is in range");
        // SAFETY: the length is within the capacity.
        unsafe { self.write(&mut rt.heap, index, value) };
    }

    /// Stores an item, or panics and changes nothing if it does not fit the storage.
    ///
    /// # Safety
    /// The index is less than the buffer's capacity.
    #[inline(always)]
    unsafe fn write(self, heap: &mut Heap, index: usize, value: Value) {
        let storage = self.storage();
        storage.assert_fits(value);
        // SAFETY: the caller vouches for the index, and each type has the width of its storage.
        unsafe {
            match storage {
                Storage::Values => self.items::<Value>().add(index).write(value),
                Storage::Bools => self.items::<u8>().add(index).write(value.bits() as u8),
                Storage::Ints | Storage::Floats | Storage::Pointers => {
                    self.items::<u64>().add(index).write(value.bits());
                }
            }
        }
        if value.is_pointer() {
            self.buffer().note_store(heap);
        }
    }

    /// The items. It panics on reaching one that has been removed meanwhile.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value> + DoubleEndedIterator {
        (0..self.len()).map(move |index| self.get(index))
    }

    /// The items as a slice.
    ///
    /// # Safety
    /// `T` has the width of the storage and admits its items, and only such items are stored
    /// through the slice. The list is used in no other way while the slice is.
    pub(crate) unsafe fn as_slice<'a, T>(self) -> &'a mut [T] {
        // SAFETY: the caller vouches for `T`; the first `len` items are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.items(), self.len()) }
    }

    /// Makes room for `extra` more items. It at least doubles, so that pushing takes amortised
    /// constant time.
    #[inline(always)]
    pub(crate) fn reserve(self, heap: &mut Heap, extra: usize) -> Outcome<()> {
        if extra <= self.buffer().capacity() - self.len() {
            return Ok(());
        }
        let doubling = (self.len() + 1).max(FIRST_BUFFER / self.storage().width());
        self.reserve_exactly(heap, extra.max(doubling.min(u32::MAX as usize - self.len())))
    }

    /// Makes room for `extra` more items that are sure to come, though perhaps only after collections.
    /// A large buffer gets a seal in its last word, and is not shrunk until an item has broken that.
    pub(crate) fn expect(self, heap: &mut Heap, extra: usize) -> Outcome<()> {
        self.reserve_exactly(heap, extra)?;
        if self.spare_bytes() >= LEAST_SEALED_BYTES {
            // SAFETY: the word is spare room. To the collector it is the address of an immortal cell,
            // or the payload of an unset value.
            unsafe { self.last_word().write_unaligned(Buffer::empty().address()) };
        }
        Ok(())
    }

    fn last_word(self) -> *mut usize {
        self.slot(self.buffer().capacity()).cast::<usize>().wrapping_sub(1)
    }

    #[inline(never)]
    pub(crate) fn reserve_exactly(self, heap: &mut Heap, extra: usize) -> Outcome<()> {
        let capacity = self.len().saturating_add(extra);
        if capacity <= self.buffer().capacity() { Ok(()) } else { self.move_items(heap, capacity) }
    }

    /// The size of the room that holds no item.
    #[inline(always)]
    pub(crate) fn spare_bytes(self) -> usize {
        (self.buffer().capacity() - self.len()) * self.storage().width()
    }

    /// Whether the list has lost so many items that a smaller buffer is worth the copying.
    #[inline(always)]
    pub(crate) fn is_oversized(self) -> bool {
        // SAFETY: a buffer with that much room has a last word, though perhaps nothing has written it.
        let is_sealed = || unsafe { platform::peek(self.last_word() as usize) } == Buffer::empty().address();
        self.len() < self.buffer().capacity() / OVERSIZED_RATIO
            && self.spare_bytes() >= LEAST_OVERSIZED_BYTES
            && !is_sealed()
    }

    /// Gives up the spare room.
    pub(crate) fn shrink(self, heap: &mut Heap) -> Outcome<()> {
        self.move_items(heap, self.len())
    }

    /// Moves the items to a new buffer, whose capacity is at least their number.
    #[inline(always)]
    fn move_items(self, heap: &mut Heap, capacity: usize) -> Outcome<()> {
        let (storage, len) = (self.storage(), self.len());
        let buffer = storage.new_buffer(heap, capacity)?;
        // SAFETY: the new buffer is separate, has room for the old items, and takes their place.
        unsafe {
            self.items::<u8>().copy_to_nonoverlapping(buffer.items(), len * storage.width());
            self.buffer().retire();
        }
        self.cell().items.set(buffer.items());
        heap.note_store(&self.cell().header);
        Ok(())
    }

    #[inline(always)]
    pub fn push(self, rt: &mut Runtime, value: Value) -> Outcome<()> {
        self.reserve(&mut rt.heap, 1)?;
        let len = self.len();
        // SAFETY: there is room for one more item.
        unsafe { self.write(&mut rt.heap, len, value) };
        self.cell().len.set(len + 1);
        Ok(())
    }

    /// Appends a range of the items of `source`, which may be this list.
    pub(crate) fn extend(self, rt: &mut Runtime, source: List, range: Range<usize>) -> Outcome<()> {
        assert!(range.start <= range.end && range.end <= source.len(), "the range is in the list");
        assert!(self.storage() == source.storage(), "lists that share items share a storage");
        self.reserve(&mut rt.heap, range.len())?;
        let bytes = range.len() * self.storage().width();
        // SAFETY: both ranges are in bounds and of one storage; the target is past every item.
        unsafe { source.slot(range.start).copy_to_nonoverlapping(self.slot(self.len()), bytes) };
        self.cell().len.set(self.len() + range.len());
        self.buffer().note_store(&mut rt.heap);
        Ok(())
    }

    /// Repeats the items until there are `total` of them, doubling so that it runs at copy speed.
    pub(crate) fn repeat_to(self, rt: &mut Runtime, total: usize) -> Outcome<()> {
        // Each piece is a whole number of repeats from the front, so memory is read only once.
        let longest = self.len() * (1 + REPEAT_BATCH / self.len().max(1));
        while self.len() < total {
            self.extend(rt, self, 0..self.len().min(total - self.len()).min(longest))?;
        }
        Ok(())
    }

    pub(crate) fn insert(self, rt: &mut Runtime, index: usize, value: Value) -> Outcome<()> {
        assert!(index <= self.len(), "the index is in range");
        self.storage().assert_fits(value);
        self.reserve(&mut rt.heap, 1)?;
        let bytes = (self.len() - index) * self.storage().width();
        // SAFETY: there is room for one more item.
        unsafe {
            self.slot(index).copy_to(self.slot(index + 1), bytes);
            self.write(&mut rt.heap, index, value);
        }
        self.cell().len.set(self.len() + 1);
        Ok(())
    }

    pub(crate) fn remove(self, index: usize) -> Value {
        let (item, width) = (self.get(index), self.storage().width());
        let last = self.len() - 1;
        // SAFETY: `get` has checked the index, so both ranges lie among the items.
        unsafe {
            self.slot(index + 1).copy_to(self.slot(index), (last - index) * width);
            // The collector reads the whole buffer, so a copy left here would keep its item alive.
            self.slot(last).write_bytes(0, width);
        }
        self.cell().len.set(last);
        item
    }

    /// Empties the list for refilling. The old items stay alive until they are overwritten.
    pub(crate) fn clear(self) {
        self.cell().len.set(0);
    }

    pub(crate) fn reverse(self) {
        // SAFETY: each type has the width of its storage, and the items only change places.
        unsafe {
            match self.storage() {
                Storage::Bools => self.as_slice::<u8>().reverse(),
                Storage::Ints | Storage::Floats | Storage::Pointers => self.as_slice::<u64>().reverse(),
                Storage::Values => self.as_slice::<Value>().reverse(),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Str;
    use crate::machine::{panic_message, with_runtime};

    #[test]
    fn an_index_out_of_range_is_refused() {
        with_runtime(|rt| {
            let (list, item) = (List::new(rt, Storage::Ints, 8).unwrap(), Value::from(7i64));
            list.push(rt, item).unwrap();
            let refusals = [
                panic_message(|| list.get(1)),
                panic_message(|| list.set(rt, 1, item)),
                panic_message(|| list.remove(1)),
                panic_message(|| list.insert(rt, 2, item)),
            ];
            assert_eq!(refusals, ["the index is in range"; 4]);
            assert_eq!(panic_message(|| list.extend(rt, list, 0..2)), "the range is in the list");
            assert_eq!(list.len(), 1);
        });
    }

    #[test]
    fn a_value_that_does_not_fit_is_refused_and_changes_nothing() {
        with_runtime(|rt| {
            let text = Value::from(Str::new(rt, "text").unwrap());
            let cases = [
                (Storage::Bools, true.into(), 2i64.into()),
                (Storage::Ints, 7i64.into(), text),
                (Storage::Floats, 0.5.into(), 7i64.into()),
                (Storage::Pointers, text, 7i64.into()),
                (Storage::Pointers, Value::NULL, Value::UNSET),
            ];
            for (storage, fitting, misfit) in cases {
                let list = List::new(rt, storage, 0).unwrap();
                list.push(rt, fitting).unwrap();
                let refusals = [
                    panic_message(|| list.set(rt, 0, misfit)),
                    panic_message(|| list.push(rt, misfit)),
                    panic_message(|| list.insert(rt, 0, misfit)),
                ];
                assert_eq!(refusals, ["the value fits the list's storage"; 3]);
                assert!(list.len() == 1 && list.get(0).is(fitting));
            }
        });
    }

    #[test]
    #[should_panic(expected = "share a storage")]
    fn items_are_not_copied_between_storages() {
        with_runtime(|rt| {
            let [ints, pointers] = [Storage::Ints, Storage::Pointers].map(|storage| List::new(rt, storage, 1).unwrap());
            ints.push(rt, 7i64.into()).unwrap();
            pointers.extend(rt, ints, 0..1).unwrap();
        });
    }
}
