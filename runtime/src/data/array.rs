//! Arrays: the lists that can grow, and whose items all have one storage.
//!
//! The items need not start at the front of their buffer. Removing or inserting near the start of
//! a long array moves its *head*, so that it serves as a queue at either end. Nothing else moves
//! the head from zero, and compiled code reads it only where inference has seen such a builtin.
//!
//! In compiled code an array keeps its storage. The interpreter has no inference and makes arrays of
//! tagged values, so there an array that is filled with bytes is *narrowed* to them, and is *widened*
//! again when it is given anything else.

use super::{Buffer, Storage, handle};
use crate::heap::{Header, Heap};
use crate::{Outcome, Runtime, Tag, Value, platform};
use std::cell::Cell;
use std::mem::offset_of;
use std::ops::Range;

/// The header holds the storage and the head.
#[repr(C)]
struct ArrayCell {
    header: Header,
    len: Cell<usize>,
    /// The slots of a buffer, of which `len` from the head on are initialised.
    slots: Cell<*mut u8>,
}

handle! {
    /// A list that can grow.
    Array -> ArrayCell
}

/// Growing leaves a buffer half full, so an array with less than one part in this many has shrunk.
const OVERSIZED_RATIO: usize = 3;
/// Less spare room than this is not worth taking back.
const LEAST_OVERSIZED_BYTES: usize = 128;
/// An array with less spare room than this grows again cheaply, so it may as well shrink.
const LEAST_SEALED_BYTES: usize = 4096;
/// Repeating copies about this many items at a time, which stay in the cache.
const REPEAT_BATCH: usize = 8192;
/// Shifting fewer items than this to insert one is quicker than making room in front of them.
const FEWEST_FOR_FRONT_ROOM: usize = 32;

impl Array {
    pub(crate) const CELL_SIZE: usize = size_of::<ArrayCell>();
    pub(crate) const LEN_OFFSET: usize = offset_of!(ArrayCell, len);
    pub(crate) const SLOTS_OFFSET: usize = offset_of!(ArrayCell, slots);
    /// The first buffer of an array that grows takes about this many bytes.
    pub(crate) const FIRST_BUFFER: usize = 56;
    /// Removing an item moves the others back to the front once the head is this far past their
    /// number. That takes amortised constant time, and lets the collector shrink a drained queue.
    pub const HEAD_SLACK: usize = 64;

    /// An empty array with room for `capacity` items.
    #[inline]
    pub fn new(rt: &mut Runtime, storage: Storage, capacity: usize) -> Outcome<Array> {
        let buffer = storage.new_buffer(&mut rt.heap, capacity)?;
        let header = || Header::new(Tag::List, storage as u8, 0);
        // SAFETY: the cell has the size of an array, and is written whole.
        unsafe {
            let cell = rt.heap.allocate(Array::CELL_SIZE, header())? as *mut ArrayCell;
            cell.write(ArrayCell { header: header(), len: Cell::new(0), slots: Cell::new(buffer.items()) });
            Ok(Array(cell))
        }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.cell().len.get()
    }

    #[inline(always)]
    pub(crate) fn storage(self) -> Storage {
        // SAFETY: an array's header is made from a `Storage`, and its cell is never large.
        unsafe {
            std::mem::transmute::<u8, Storage>(self.cell().header.detail.get() & !(Header::PRINTING | Header::OWNED))
        }
    }

    /// How many slots lie before the first item.
    #[inline(always)]
    fn head(self) -> usize {
        self.cell().header.extra.get() as usize
    }

    #[inline(always)]
    fn set_head(self, head: usize) {
        self.cell().header.extra.set(head as u32);
    }

    #[inline(always)]
    pub(crate) fn buffer(self) -> Buffer {
        // SAFETY: the slots are always those of a buffer, which the array keeps alive.
        unsafe { Buffer::holding(self.cell().slots.get()) }
    }

    /// The first byte of a slot, counted from the front of the buffer.
    #[inline(always)]
    fn slot(self, number: usize) -> *mut u8 {
        self.cell().slots.get().wrapping_add(number * self.storage().width())
    }

    /// How many items fit behind the last one.
    #[inline(always)]
    fn room(self) -> usize {
        self.buffer().capacity() - self.head() - self.len()
    }

    #[inline(always)]
    pub(crate) fn get(self, index: usize) -> Value {
        let (storage, items, index) = self.locate(index);
        // SAFETY: an item is there.
        unsafe { storage.read(items, index) }
    }

    /// The arguments with which [`Storage::read`] gives an item.
    #[inline(always)]
    pub(super) fn locate(self, index: usize) -> (Storage, *const u8, usize) {
        assert!(index < self.len(), "the index is in range");
        (self.storage(), self.cell().slots.get(), self.head() + index)
    }

    #[inline(always)]
    pub(crate) fn set(self, rt: &mut Runtime, index: usize, value: Value) {
        assert!(index < self.len(), "the index is in range");
        // SAFETY: the items are within the capacity.
        unsafe { self.write(&mut rt.heap, index, value) };
    }

    /// Stores an item, or panics and changes nothing if it does not fit the storage.
    ///
    /// # Safety
    /// The buffer has a slot for the index.
    #[inline(always)]
    unsafe fn write(self, heap: &mut Heap, index: usize, value: Value) {
        // SAFETY: the caller vouches for the index.
        unsafe { self.storage().write(self.cell().slots.get(), self.head() + index, value) };
        if value.is_pointer() {
            self.buffer().note_store(heap);
        }
    }

    /// The items as a slice.
    ///
    /// # Safety
    /// `T` has the width of the storage and admits its items, and only such items are stored
    /// through the slice. The array is used in no other way while the slice is.
    unsafe fn as_slice<'a, T>(self) -> &'a mut [T] {
        // SAFETY: the caller vouches for `T`, and that many items are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.slot(self.head()).cast(), self.len()) }
    }

    /// Lends the items to `task`, if they are stored as Ints. It has no runtime to change them with.
    #[inline(always)]
    pub(crate) fn with_ints<R>(self, task: impl FnOnce(&mut [i64]) -> R) -> Option<R> {
        // SAFETY: the storage is Ints, and the slice does not outlast the call.
        (self.storage() == Storage::Ints).then(|| task(unsafe { self.as_slice() }))
    }

    /// The same for items that are stored as Floats.
    #[inline(always)]
    pub(crate) fn with_floats<R>(self, task: impl FnOnce(&mut [f64]) -> R) -> Option<R> {
        // SAFETY: the storage is Floats, and the slice does not outlast the call.
        (self.storage() == Storage::Floats).then(|| task(unsafe { self.as_slice() }))
    }

    /// The same for items that are stored as bytes.
    #[inline(always)]
    pub(crate) fn with_bytes<R>(self, task: impl FnOnce(&mut [u8]) -> R) -> Option<R> {
        // SAFETY: the storage is Bytes, and the slice does not outlast the call.
        (self.storage() == Storage::Bytes).then(|| task(unsafe { self.as_slice() }))
    }

    /// Whether two arrays that are both stored as Ints have the same items.
    #[inline(always)]
    pub(crate) fn equal_ints(self, other: Array) -> Option<bool> {
        let are_ints = self.storage() == Storage::Ints && other.storage() == Storage::Ints;
        let items = |array: Array| std::ptr::slice_from_raw_parts(array.slot(array.head()).cast::<i64>(), array.len());
        // SAFETY: the storage is Ints, and the slices are only read, here.
        are_ints.then(|| unsafe { *items(self) == *items(other) })
    }

    /// Makes room for `extra` more items, in amortised constant time for each.
    #[inline(always)]
    pub(crate) fn reserve(self, heap: &mut Heap, extra: usize) -> Outcome<()> {
        if extra <= self.room() { Ok(()) } else { self.grow(heap, extra) }
    }

    #[inline(never)]
    fn grow(self, heap: &mut Heap, extra: usize) -> Outcome<()> {
        if self.head() >= extra.max(self.len() / 2) {
            self.move_to_front();
            return Ok(());
        }
        let doubling = (self.len() + 1).max(Array::FIRST_BUFFER / self.storage().width());
        self.move_items(heap, 0, extra.max(doubling.min(u32::MAX as usize - self.len())))
    }

    pub(crate) fn reserve_exactly(self, heap: &mut Heap, extra: usize) -> Outcome<()> {
        if extra <= self.room() { Ok(()) } else { self.move_items(heap, 0, extra) }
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

    /// The size of the room behind the last item.
    #[inline(always)]
    pub(crate) fn spare_bytes(self) -> usize {
        self.room() * self.storage().width()
    }

    /// Whether the array has lost so many items that a smaller buffer is worth the copying.
    #[inline(always)]
    pub(crate) fn is_oversized(self) -> bool {
        // SAFETY: a buffer with that much room has a last word, though perhaps nothing has written it.
        let is_sealed = || unsafe { platform::peek(self.last_word() as usize) } == Buffer::empty().address();
        self.head() + self.len() < self.buffer().capacity() / OVERSIZED_RATIO
            && self.spare_bytes() >= LEAST_OVERSIZED_BYTES
            && !is_sealed()
    }

    /// Gives up the spare room. The head stays, since compiled code may have it in a register.
    pub(crate) fn shrink(self, heap: &mut Heap) -> Outcome<()> {
        self.move_items(heap, self.head(), 0)
    }

    /// Moves the items to a new buffer, with so many free slots before them and behind them.
    #[inline(never)]
    fn move_items(self, heap: &mut Heap, head: usize, room: usize) -> Outcome<()> {
        let (storage, len) = (self.storage(), self.len());
        let buffer = storage.new_buffer(heap, (head + len).saturating_add(room))?;
        // SAFETY: the new buffer is separate, has room for the old items, and takes their place.
        unsafe {
            let first = buffer.items::<u8>().add(head * storage.width());
            self.slot(self.head()).copy_to_nonoverlapping(first, len * storage.width());
            self.buffer().retire();
        }
        self.cell().slots.set(buffer.items());
        self.set_head(head);
        heap.note_store(&self.cell().header);
        Ok(())
    }

    /// Moves a range of slots so that it starts at `to`, and clears those that it leaves. The
    /// collector reads the whole buffer, so a copy left there would keep its item alive.
    ///
    /// # Safety
    /// Both ranges lie within the buffer.
    unsafe fn shift(self, from: Range<usize>, to: usize) {
        let width = self.storage().width();
        let left =
            if to < from.start { from.start.max(to + from.len())..from.end } else { from.start..from.end.min(to) };
        // SAFETY: the caller vouches for the ranges.
        unsafe {
            self.slot(from.start).copy_to(self.slot(to), from.len() * width);
            self.slot(left.start).write_bytes(0, left.len() * width);
        }
    }

    fn move_to_front(self) {
        // SAFETY: the items move towards the start of their buffer.
        unsafe { self.shift(self.head()..self.head() + self.len(), 0) };
        self.set_head(0);
    }

    #[inline(always)]
    pub(crate) fn push(self, rt: &mut Runtime, value: Value) -> Outcome<()> {
        self.admit(rt, value)?;
        self.reserve(&mut rt.heap, 1)?;
        let len = self.len();
        // SAFETY: there is room for one more item.
        unsafe { self.write(&mut rt.heap, len, value) };
        self.cell().len.set(len + 1);
        Ok(())
    }

    /// Appends a range of the items of `source`, which may be this array.
    pub(crate) fn extend(self, rt: &mut Runtime, source: Array, range: Range<usize>) -> Outcome<()> {
        assert!(range.start <= range.end && range.end <= source.len(), "the range is in the list");
        if self.storage() != source.storage() {
            assert!(rt.is_interpreted, "lists that share items share a storage");
            return range.map(|index| source.get(index)).try_for_each(|item| self.push(rt, item));
        }
        self.reserve(&mut rt.heap, range.len())?;
        let (from, to) = (source.slot(source.head() + range.start), self.slot(self.head() + self.len()));
        // SAFETY: both ranges are in bounds and of one storage; the target is past every item.
        unsafe { from.copy_to_nonoverlapping(to, range.len() * self.storage().width()) };
        self.cell().len.set(self.len() + range.len());
        self.buffer().note_store(&mut rt.heap);
        Ok(())
    }

    /// Makes an empty array store bytes, if its storage may change.
    pub(crate) fn narrow_to_bytes(self, rt: &Runtime) {
        if rt.is_interpreted && self.buffer().capacity() == 0 {
            self.set_storage(Storage::Bytes);
        }
    }

    fn set_storage(self, storage: Storage) {
        self.cell().header.detail.update(|detail| detail & (Header::PRINTING | Header::OWNED) | storage as u8);
    }

    /// Prepares the array to hold `value`.
    #[inline(always)]
    pub(super) fn admit(self, rt: &mut Runtime, value: Value) -> Outcome<()> {
        if self.storage() == Storage::Bytes && !Storage::Bytes.fits(value) { self.widen(rt) } else { Ok(()) }
    }

    #[cold]
    fn widen(self, rt: &mut Runtime) -> Outcome<()> {
        if rt.is_interpreted {
            let wide = Array::new(rt, Storage::Values, self.len())?;
            wide.extend(rt, self, 0..self.len())?;
            wide.clear();
            self.cell().slots.set(wide.cell().slots.replace(Buffer::empty().items()));
            self.set_head(0);
            self.set_storage(Storage::Values);
            rt.heap.note_store(&self.cell().header);
        }
        Ok(())
    }

    /// Appends an Int for each byte.
    pub(crate) fn extend_with_bytes(self, rt: &mut Runtime, bytes: &[u8]) -> Outcome<()> {
        self.reserve(&mut rt.heap, bytes.len())?;
        if self.storage() != Storage::Bytes {
            return bytes.iter().try_for_each(|&byte| self.push(rt, i64::from(byte).into()));
        }
        // SAFETY: there is room for the bytes behind the last item.
        unsafe { bytes.as_ptr().copy_to_nonoverlapping(self.slot(self.head() + self.len()), bytes.len()) };
        self.cell().len.set(self.len() + bytes.len());
        Ok(())
    }

    /// A new array with a range of the items.
    pub(crate) fn slice(self, rt: &mut Runtime, range: Range<usize>) -> Outcome<Array> {
        let part = Array::new(rt, self.storage(), range.len())?;
        part.extend(rt, self, range)?;
        Ok(part)
    }

    /// Appends `value` so many times.
    pub(crate) fn fill(self, rt: &mut Runtime, count: usize, value: Value) -> Outcome<()> {
        self.storage().assert_fits(value);
        self.reserve_exactly(&mut rt.heap, count)?;
        let start = self.len();
        self.cell().len.set(start + count);
        // SAFETY: there is room for the new items, and each type has the width of its storage.
        unsafe {
            let first = self.slot(self.head() + start);
            match self.storage() {
                Storage::Bools | Storage::Bytes => first.write_bytes(value.bits() as u8, count),
                Storage::Values => (0..count).for_each(|index| first.cast::<Value>().add(index).write(value)),
                Storage::Ints | Storage::Floats | Storage::Pointers => {
                    (0..count).for_each(|index| first.cast::<u64>().add(index).write(value.bits()));
                }
            }
        }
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

    /// Inserts an item, and shifts the shorter side to make way.
    pub(crate) fn insert(self, rt: &mut Runtime, index: usize, value: Value) -> Outcome<()> {
        let len = self.len();
        assert!(index <= len, "the index is in range");
        self.admit(rt, value)?;
        self.storage().assert_fits(value);
        let is_near_front = index < len / 2;
        if is_near_front && self.head() == 0 && len >= FEWEST_FOR_FRONT_ROOM {
            // The room behind is kept, or adding at both ends in turn would move the items each time.
            self.move_items(&mut rt.heap, len / 2, self.room().min(len))?;
        }
        if is_near_front && self.head() > 0 {
            self.set_head(self.head() - 1);
            // SAFETY: there is a slot before the first item.
            unsafe { self.shift(self.head() + 1..self.head() + 1 + index, self.head()) };
        } else {
            self.reserve(&mut rt.heap, 1)?;
            // SAFETY: there is a slot behind the last item.
            unsafe { self.shift(self.head() + index..self.head() + len, self.head() + index + 1) };
        }
        self.cell().len.set(len + 1);
        self.set(rt, index, value);
        Ok(())
    }

    /// Removes an item, and shifts the shorter side to close the gap.
    pub(crate) fn remove(self, index: usize) -> Value {
        let (item, head, last) = (self.get(index), self.head(), self.len() - 1);
        // SAFETY: `get` has checked the index, so all these slots lie among the items.
        unsafe {
            self.slot(head + index).write_bytes(0, self.storage().width());
            if index < last - index {
                self.shift(head..head + index, head + 1);
                self.set_head(head + 1);
            } else if index < last {
                self.shift(head + index + 1..head + last + 1, head + index);
            }
        }
        self.cell().len.set(last);
        if self.head() > last + Array::HEAD_SLACK {
            self.move_to_front();
        }
        item
    }

    /// Empties the array for refilling. The old items stay alive until they are overwritten.
    pub(crate) fn clear(self) {
        self.cell().len.set(0);
    }

    pub(crate) fn reverse(self) {
        // SAFETY: each type has the width of its storage, and the items only change places.
        unsafe {
            match self.storage() {
                Storage::Bools | Storage::Bytes => self.as_slice::<u8>().reverse(),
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
            let (list, item) = (Array::new(rt, Storage::Ints, 8).unwrap(), Value::from(7i64));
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
                (Storage::Bytes, 255i64.into(), 256i64.into()),
                (Storage::Floats, 0.5.into(), 7i64.into()),
                (Storage::Pointers, text, 7i64.into()),
                (Storage::Pointers, Value::NULL, Value::UNSET),
            ];
            for (storage, fitting, misfit) in cases {
                let list = Array::new(rt, storage, 0).unwrap();
                list.push(rt, fitting).unwrap();
                let refusals = [
                    panic_message(|| list.set(rt, 0, misfit)),
                    panic_message(|| list.push(rt, misfit)),
                    panic_message(|| list.insert(rt, 0, misfit)),
                ];
                assert_eq!(refusals, ["the value fits the storage"; 3]);
                assert!(list.len() == 1 && list.get(0).is(fitting));
            }
        });
    }

    #[test]
    #[should_panic(expected = "share a storage")]
    fn items_are_not_copied_between_storages() {
        with_runtime(|rt| {
            let [ints, pointers] =
                [Storage::Ints, Storage::Pointers].map(|storage| Array::new(rt, storage, 1).unwrap());
            ints.push(rt, 7i64.into()).unwrap();
            pointers.extend(rt, ints, 0..1).unwrap();
        });
    }
}
