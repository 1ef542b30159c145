//! Hash tables that keep insertion order.
//!
//! Entries lie in one array in the order they were added; a removed one stays as a hole until the
//! array is rebuilt. A second array, probed linearly, maps hashes to entry numbers. The bits of a
//! slot that the number does not need hold more of the hash, so a wrong entry is rarely loaded.

use super::{Buffer, Contents, Layout, Packed, handle};
use crate::heap::Header;
use crate::{Outcome, Runtime, Tag, Value};
use std::cell::Cell;
use std::mem::offset_of;

/// A key as a dict holds it.
#[derive(Clone, Copy)]
pub enum Key {
    Value(Value),
    /// A list that has no cell.
    Packed(Packed),
}

/// A key and its value. Keeping the tags apart from the payloads saves a third of the size.
#[derive(Clone)]
#[repr(C)]
struct Entry {
    key: u64,
    value: Cell<u64>,
    hash: u32,
    /// `Unset` in a hole, and `Int` for a packed key.
    key_tag: Cell<Tag>,
    is_packed: bool,
    value_tag: Cell<Tag>,
}

pub(super) const ENTRY_SIZE: usize = size_of::<Entry>();

/// The offsets and sizes, in bytes, by which compiled code probes a hash table.
pub mod offsets {
    use super::{Entry, TableCell, offset_of};

    pub const CELL_SIZE: usize = size_of::<TableCell>();
    pub const ENTRIES: usize = offset_of!(TableCell, entries);
    pub const SLOTS: usize = offset_of!(TableCell, slots);
    /// These three have 32 bits.
    pub const LEN: usize = offset_of!(TableCell, len);
    pub const MASK: usize = offset_of!(TableCell, mask);
    pub const USED: usize = offset_of!(TableCell, used);
    pub const CHANGES: usize = offset_of!(TableCell, changes);

    pub const ENTRY_SIZE: usize = super::ENTRY_SIZE;
    pub const KEY: usize = offset_of!(Entry, key);
    pub const VALUE: usize = offset_of!(Entry, value);
    /// The byte after the key's tag is one if the key is packed.
    pub const KEY_TAG: usize = offset_of!(Entry, key_tag);
    pub const VALUE_TAG: usize = offset_of!(Entry, value_tag);
}

/// The header holds a number below which all entries are holes, so that a loop need not pass them.
#[repr(C)]
struct TableCell {
    header: Header,
    entries: Cell<*mut Entry>,
    /// A slot is [`FREE`], or holds the high bits of a hash and an entry's number plus one.
    slots: Cell<*mut u32>,
    /// The number of slots, which is a power of two, minus one.
    mask: Cell<u32>,
    /// How many entries there are, holes included.
    used: Cell<u32>,
    len: Cell<u32>,
    /// The layout of the lists that packed keys stand for. All the keys of a dict are in one group.
    key_layout: Cell<Layout>,
    /// Counts additions and removals, so that a loop can notice them.
    changes: Cell<usize>,
}

handle! {
    /// A hash table that keeps insertion order.
    HashTable -> TableCell
}

const FREE: u32 = 0;
const FEWEST_SLOTS: usize = 8;
/// The table is at most half full, which keeps the probes short.
const SLOTS_PER_ENTRY: usize = 2;
/// A rebuilt table has at least this many slots for each key, which is room for half as many again.
const SLOTS_PER_KEY: usize = 3;
/// A rebuilt table is over a third full, so it shrinks again only after losing most of its keys.
const OVERSIZED_RATIO: usize = 8;
/// A table with room for this many keys is too small to be worth shrinking.
const LARGEST_KEPT_CAPACITY: usize = 8;

impl Entry {
    #[inline(always)]
    fn key(&self) -> Key {
        if self.is_packed { Key::Packed(Packed(self.key)) } else { Key::Value(self.plain_key()) }
    }

    #[inline(always)]
    fn plain_key(&self) -> Value {
        // SAFETY: the two are the parts of one value, or the tag is that of no pointer.
        unsafe { Value::from_parts(self.key_tag.get(), self.key) }
    }

    #[inline(always)]
    fn value(&self) -> Value {
        // SAFETY: the two are the parts of one value, or the tag is `Unset`.
        unsafe { Value::from_parts(self.value_tag.get(), self.value.get()) }
    }

    #[inline(always)]
    fn is_hole(&self) -> bool {
        self.key_tag.get() == Tag::Unset
    }
}

impl HashTable {
    pub fn new(rt: &mut Runtime) -> Outcome<HashTable> {
        let header = || Header::new(Tag::Dict, 0, 0);
        // SAFETY: the cell has the size of a dict, and is written whole.
        unsafe {
            let cell = rt.heap.allocate(size_of::<TableCell>(), header())? as *mut TableCell;
            cell.write(TableCell {
                header: header(),
                len: Cell::new(0),
                key_layout: Cell::default(),
                entries: Cell::new(Buffer::empty().items()),
                slots: Cell::new(Buffer::empty().items()),
                mask: Cell::new(0),
                used: Cell::new(0),
                changes: Cell::new(0),
            });
            Ok(HashTable(cell))
        }
    }

    /// An empty table that need not grow before it has so many keys.
    pub(super) fn with_room(rt: &mut Runtime, keys: usize) -> Outcome<HashTable> {
        let table = HashTable::new(rt)?;
        table.rebuild_with_slots(rt, table, SLOTS_PER_ENTRY * keys)?;
        Ok(table)
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.cell().len.get() as usize
    }

    /// One more than the highest entry number.
    #[inline(always)]
    pub(crate) fn end(self) -> usize {
        self.cell().used.get() as usize
    }

    /// How many keys have been added or removed.
    pub(crate) fn changes(self) -> usize {
        self.cell().changes.get()
    }

    pub(crate) fn key_layout(&self) -> &Cell<Layout> {
        &self.cell().key_layout
    }

    fn leading_holes(&self) -> &Cell<u32> {
        &self.cell().header.extra
    }

    #[inline(always)]
    pub(super) fn entry_buffer(self) -> Buffer {
        // SAFETY: the entries are always those of a buffer, which the dict keeps alive.
        unsafe { Buffer::holding(self.cell().entries.get()) }
    }

    #[inline(always)]
    pub(super) fn slot_buffer(self) -> Buffer {
        // SAFETY: the slots are always those of a buffer, which the dict keeps alive.
        unsafe { Buffer::holding(self.cell().slots.get()) }
    }

    #[inline(always)]
    fn entries(&self) -> &[Entry] {
        // SAFETY: that many entries are initialised.
        unsafe { std::slice::from_raw_parts(self.cell().entries.get(), self.end()) }
    }

    /// The slot at `position`, which wraps around.
    #[inline(always)]
    fn slot(&self, position: u32) -> &Cell<u32> {
        let index = (position & self.cell().mask.get()) as usize;
        // SAFETY: there are `mask + 1` slots. A new dict has the free one of the empty buffer, and
        // gets its own before any is written.
        unsafe { &*self.cell().slots.get().add(index).cast() }
    }

    /// The number of the entry that a slot in use refers to.
    #[inline(always)]
    fn number_in(self, slot: u32) -> usize {
        (slot & self.cell().mask.get()) as usize - 1
    }

    /// The number of the entry with this hash whose key `matches` accepts.
    #[inline(always)]
    pub(crate) fn find(self, hash: u32, mut matches: impl FnMut(Key) -> Outcome<bool>) -> Outcome<Option<usize>> {
        let (mask, mut position) = (self.cell().mask.get(), hash);
        loop {
            let slot = self.slot(position).get();
            if slot == FREE {
                return Ok(None);
            }
            if (slot ^ hash) & !mask == 0 {
                let number = self.number_in(slot);
                let entry = &self.entries()[number];
                if entry.hash == hash && matches(entry.key())? {
                    return Ok(Some(number));
                }
            }
            position = position.wrapping_add(1);
        }
    }

    #[inline(always)]
    pub(crate) fn key(self, number: usize) -> Key {
        self.entries()[number].key()
    }

    #[inline(always)]
    pub(crate) fn value(self, number: usize) -> Value {
        self.entries()[number].value()
    }

    pub(crate) fn hash(self, number: usize) -> u32 {
        self.entries()[number].hash
    }

    #[inline(always)]
    pub(crate) fn set_value(self, rt: &mut Runtime, number: usize, value: Value) {
        let entry = &self.entries()[number];
        entry.value_tag.set(value.tag());
        entry.value.set(value.bits());
        if value.is_pointer() {
            self.entry_buffer().note_store(&mut rt.heap);
        }
    }

    /// Adds a key that is not there.
    #[inline]
    pub(crate) fn add(self, rt: &mut Runtime, hash: u32, key: Key, value: Value) -> Outcome<()> {
        let (key, is_packed) = match key {
            Key::Value(key) => (key, false),
            Key::Packed(packed) => (Value::from(packed.0 as i64), true),
        };
        assert!(key.tag() != Tag::Unset, "a key has a value");
        if self.end() == self.entry_buffer().capacity() {
            self.rebuild(rt, self)?;
        }
        let (key_tag, value_tag) = (Cell::new(key.tag()), Cell::new(value.tag()));
        let entry = Entry { key: key.bits(), value: Cell::new(value.bits()), hash, key_tag, is_packed, value_tag };
        // SAFETY: there is room, since a rebuilt table has more entries than keys.
        unsafe { self.append(entry) };
        self.cell().len.update(|len| len + 1);
        self.cell().changes.update(|changes| changes + 1);
        if key.is_pointer() || value.is_pointer() {
            self.entry_buffer().note_store(&mut rt.heap);
        }
        Ok(())
    }

    /// # Safety
    /// The buffer of entries has room for one more.
    #[inline(always)]
    unsafe fn append(self, entry: Entry) {
        let (cell, mut position) = (self.cell(), entry.hash);
        while self.slot(position).get() != FREE {
            position = position.wrapping_add(1);
        }
        let number = cell.used.get();
        self.slot(position).set(entry.hash & !cell.mask.get() | (number + 1));
        // SAFETY: the caller vouches for the room.
        unsafe { cell.entries.get().add(number as usize).write(entry) };
        cell.used.set(number + 1);
    }

    /// A new table with the same entries.
    pub(super) fn copy(self, rt: &mut Runtime) -> Outcome<HashTable> {
        let copy = HashTable::new(rt)?;
        copy.rebuild(rt, self)?;
        copy.cell().len.set(self.cell().len.get());
        copy.key_layout().set(self.key_layout().get());
        Ok(copy)
    }

    /// Gives the table new arrays with room to grow, and the entries of `source` without the holes.
    fn rebuild(self, rt: &mut Runtime, source: HashTable) -> Outcome<()> {
        self.rebuild_with_slots(rt, source, SLOTS_PER_KEY * source.len())
    }

    /// `wanted` is a number of slots that has room for all the entries of `source`.
    #[inline(never)]
    fn rebuild_with_slots(self, rt: &mut Runtime, source: HashTable, wanted: usize) -> Outcome<()> {
        let count = wanted.next_power_of_two().max(FEWEST_SLOTS);
        let slots = Buffer::new(&mut rt.heap, Contents::Plain, count, size_of::<u32>() as u8)?;
        let entries = Buffer::new(&mut rt.heap, Contents::Entries, count / SLOTS_PER_ENTRY, ENTRY_SIZE as u8)?;
        let (old, cell) = (source.entries(), self.cell());
        // SAFETY: the new buffers have `count` slots, and more entries than the dict has keys.
        // Nothing is allocated while the old entries are read.
        unsafe {
            slots.items::<u32>().write_bytes(0, count);
            self.entry_buffer().retire();
            cell.entries.set(entries.items());
            cell.slots.set(slots.items());
            cell.mask.set(count as u32 - 1);
            cell.used.set(0);
            self.leading_holes().set(0);
            old.iter().filter(|entry| !entry.is_hole()).for_each(|entry| self.append(entry.clone()));
        }
        rt.heap.note_store(&cell.header);
        Ok(())
    }

    /// Removes an entry and gives its value. Panics if it has been removed already.
    pub(crate) fn remove(self, number: usize) -> Value {
        let entry = &self.entries()[number];
        assert!(!entry.is_hole(), "the entry is there");
        let (value, mut position) = (entry.value(), entry.hash);
        while self.number_in(self.slot(position).get()) != number {
            position = position.wrapping_add(1);
        }
        self.free_slot(position);
        entry.key_tag.set(Tag::Unset);
        entry.value_tag.set(Tag::Unset);
        self.cell().len.update(|len| len - 1);
        self.cell().changes.update(|changes| changes + 1);
        value
    }

    /// Gives up the room of removed keys, once they are most of the table. That renumbers the entries.
    #[inline(always)]
    pub(crate) fn shrink_if_oversized(self, rt: &mut Runtime) {
        let is_oversized =
            self.len() * OVERSIZED_RATIO < self.entry_buffer().capacity().saturating_sub(LARGEST_KEPT_CAPACITY);
        // Without memory for a smaller table the present one still serves. Finding that out takes a
        // full collection, so there is only one attempt each time that the keys have halved.
        if is_oversized && (self.len() == 0 || self.len().is_power_of_two()) {
            let _ = self.rebuild(rt, self);
        }
    }

    /// Frees a slot in use by backward shift deletion. That leaves no tombstones, which adding and
    /// removing one key over and over would pile up.
    #[inline(always)]
    fn free_slot(self, mut gap: u32) {
        let (mask, mut next) = (self.cell().mask.get(), gap.wrapping_add(1));
        while self.slot(next).get() != FREE {
            let slot = self.slot(next).get();
            let home = self.hash(self.number_in(slot));
            // A slot may move back as far as where its probe starts.
            if next.wrapping_sub(home) & mask >= next.wrapping_sub(gap) & mask {
                self.slot(gap).set(slot);
                gap = next;
            }
            next = next.wrapping_add(1);
        }
        self.slot(gap).set(FREE);
    }

    /// The number of the first entry from `number` on that is not a hole.
    pub(crate) fn seek(self, number: usize) -> Option<usize> {
        let holes = self.leading_holes().get() as usize;
        let found = (number.max(holes)..self.end()).find(|&at| !self.entries()[at].is_hole());
        if number <= holes {
            self.leading_holes().set(found.unwrap_or(self.end()) as u32);
        }
        found
    }
}

/// Calls `visit` with each cell among the keys and values, and gives the number of bytes looked at.
///
/// # Safety
/// The buffer's contents are entries.
#[inline(always)]
pub(super) unsafe fn for_each_child(buffer: Buffer, mut visit: impl FnMut(usize)) -> usize {
    // SAFETY: a buffer of entries starts cleared, and zeros are a hole.
    let entries = unsafe { std::slice::from_raw_parts(buffer.items::<Entry>(), buffer.capacity()) };
    for entry in entries {
        for value in [entry.plain_key(), entry.value()] {
            if value.is_pointer() {
                visit(value.bits() as usize);
            }
        }
    }
    size_of_val(entries)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::{panic_message, with_runtime};

    #[test]
    fn a_missing_entry_cannot_be_used() {
        with_runtime(|rt| {
            let dict = HashTable::new(rt).unwrap();
            assert_eq!(dict.find(5, |_| Ok(true)).unwrap(), None);
            assert!(panic_message(|| dict.remove(0)).contains("out of bounds"));
            assert_eq!(panic_message(|| dict.add(rt, 5, Key::Value(Value::UNSET), Value::NULL)), "a key has a value");
            dict.add(rt, 5, Key::Value(true.into()), Value::NULL).unwrap();
            dict.remove(0);
            assert_eq!(panic_message(|| dict.remove(0)), "the entry is there");
            assert_eq!(dict.len(), 0);
        });
    }
}
