//! Hash tables that keep insertion order.
//!
//! Entries lie in one array in the order they were added; a removed one stays as a hole until the
//! array is rebuilt. A second array, probed linearly, maps hashes to entry numbers. The bits of a
//! slot that the number does not need hold more of the hash, so a wrong entry is rarely loaded.

use super::{Buffer, Contents, handle};
use crate::heap::Header;
use crate::{Outcome, Runtime, Tag, Value};

#[derive(Clone, Copy)]
#[repr(C)]
struct Entry {
    key: u64,
    value: u64,
    hash: u32,
    /// `Unset` in a hole.
    key_tag: Tag,
    value_tag: Tag,
}

#[repr(C)]
pub struct DictCell {
    header: Header,
    pub len: usize,
    entries: *mut Entry,
    /// Zero where free; otherwise the high bits of a hash, and an entry's number plus one.
    slots: *mut u32,
    mask: u32,
    /// How many entries there are, holes included.
    used: u32,
    /// Counts additions and removals, so that a loop can notice them.
    changes: usize,
}

handle! {
    Dict -> DictCell
}

const FEWEST_SLOTS: usize = 8;

impl Entry {
    #[inline(always)]
    fn key(&self) -> Value {
        Value::new(self.key_tag, self.key)
    }

    #[inline(always)]
    fn value(&self) -> Value {
        Value::new(self.value_tag, self.value)
    }
}

impl Dict {
    pub(crate) const LEN_OFFSET: usize = std::mem::offset_of!(DictCell, len);

    pub fn new(rt: &mut Runtime) -> Outcome<Dict> {
        let header = Header::new(Tag::Dict, 0, 0);
        let dict = Dict::at(rt.heap.allocate(size_of::<DictCell>(), header)?);
        let (entries, slots) = (Buffer::empty().items(), Buffer::empty().items());
        *dict.cell() = DictCell { header, len: 0, entries, slots, mask: 0, used: 0, changes: 0 };
        Ok(dict)
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.cell().len
    }

    /// One more than the highest entry number.
    pub(crate) fn end(self) -> usize {
        self.cell().used as usize
    }

    pub(crate) fn changes(self) -> usize {
        self.cell().changes
    }

    pub(crate) fn buffers(self) -> [Buffer; 2] {
        [Buffer::holding(self.cell().entries), Buffer::holding(self.cell().slots)]
    }

    #[inline(always)]
    fn entries<'a>(self) -> &'a mut [Entry] {
        // SAFETY: that many entries are initialised, and callers use the slice at once.
        unsafe { std::slice::from_raw_parts_mut(self.cell().entries, self.cell().used as usize) }
    }

    #[inline(always)]
    fn slot<'a>(self, position: u32) -> &'a mut u32 {
        // SAFETY: a dict that has had an entry has `mask + 1` slots.
        unsafe { &mut *self.cell().slots.add((position & self.cell().mask) as usize) }
    }

    /// The number of the entry with this hash whose key `matches` accepts.
    #[inline(always)]
    pub(crate) fn find(self, hash: u32, mut matches: impl FnMut(Value) -> Outcome<bool>) -> Outcome<Option<usize>> {
        let (mask, mut position) = (self.cell().mask, hash);
        while mask != 0 && *self.slot(position) != 0 {
            let slot = *self.slot(position);
            if (slot ^ hash) & !mask == 0 {
                let number = (slot & mask) as usize - 1;
                let entry = self.entries()[number];
                if entry.hash == hash && matches(entry.key())? {
                    return Ok(Some(number));
                }
            }
            position = position.wrapping_add(1);
        }
        Ok(None)
    }

    #[inline(always)]
    pub(crate) fn key(self, number: usize) -> Value {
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
        let entry = &mut self.entries()[number];
        (entry.value_tag, entry.value) = (value.tag(), value.bits());
        if value.is_pointer() {
            rt.heap.note_store(self.buffers()[0].address());
        }
    }

    /// Adds a key that is not there.
    #[inline]
    pub(crate) fn add(self, rt: &mut Runtime, hash: u32, key: Value, value: Value) -> Outcome<()> {
        if self.cell().used as usize == self.buffers()[0].capacity() {
            self.rebuild(rt)?;
        }
        let (key_tag, value_tag) = (key.tag(), value.tag());
        self.append(Entry { key: key.bits(), value: value.bits(), hash, key_tag, value_tag });
        self.cell().len += 1;
        self.cell().changes += 1;
        if key.is_pointer() || value.is_pointer() {
            rt.heap.note_store(self.buffers()[0].address());
        }
        Ok(())
    }

    #[inline(always)]
    fn append(self, entry: Entry) {
        let mut position = entry.hash;
        while *self.slot(position) != 0 {
            position = position.wrapping_add(1);
        }
        self.cell().used += 1;
        *self.slot(position) = entry.hash & !self.cell().mask | self.cell().used;
        self.entries()[self.cell().used as usize - 1] = entry;
    }

    /// Moves the entries, without the holes, to arrays with room for half as many again or more.
    #[inline(never)]
    fn rebuild(self, rt: &mut Runtime) -> Outcome<()> {
        let count = (3 * self.len()).next_power_of_two().max(FEWEST_SLOTS);
        let slots = Buffer::new(&mut rt.heap, Contents::Plain, count, size_of::<u32>())?;
        let entries = Buffer::new(&mut rt.heap, Contents::Entries, count / 2, size_of::<Entry>())?;
        // SAFETY: the buffer has `count` slots.
        unsafe { slots.items::<u32>().write_bytes(0, count) };
        let (old, cell) = (self.entries(), self.cell());
        Buffer::holding(cell.entries).retire();
        (cell.entries, cell.slots) = (entries.items(), slots.items());
        (cell.mask, cell.used) = (count as u32 - 1, 0);
        old.iter().filter(|entry| entry.key_tag != Tag::Unset).for_each(|entry| self.append(*entry));
        rt.heap.note_store(self.address());
        Ok(())
    }

    /// Removes an entry and gives its value.
    pub(crate) fn remove(self, number: usize) -> Value {
        let (entry, mask) = (self.entries()[number], self.cell().mask);
        let mut gap = entry.hash;
        while (*self.slot(gap) & mask) as usize != number + 1 {
            gap = gap.wrapping_add(1);
        }
        // Close the gap, so that adding and removing one key over and over leaves no trail.
        let mut next = gap.wrapping_add(1);
        while *self.slot(next) != 0 {
            let home = self.hash((*self.slot(next) & mask) as usize - 1);
            if next.wrapping_sub(home) & mask >= next.wrapping_sub(gap) & mask {
                *self.slot(gap) = *self.slot(next);
                gap = next;
            }
            next = next.wrapping_add(1);
        }
        *self.slot(gap) = 0;
        self.entries()[number] = Entry { key_tag: Tag::Unset, value_tag: Tag::Unset, ..entry };
        self.cell().len -= 1;
        self.cell().changes += 1;
        entry.value()
    }

    /// The number of the first entry from `number` on that is not a hole.
    pub(crate) fn seek(self, number: usize) -> Option<usize> {
        (number..self.entries().len()).find(|&at| self.entries()[at].key_tag != Tag::Unset)
    }

    /// The numbers of the entries, in order.
    pub(crate) fn numbers(self) -> impl Iterator<Item = usize> {
        std::iter::successors(self.seek(0), move |number| self.seek(number + 1))
    }
}

#[inline(always)]
pub(super) fn for_each_child(buffer: Buffer, mut visit: impl FnMut(usize)) -> usize {
    // SAFETY: a buffer of entries starts cleared, and zeros are a hole.
    let entries = unsafe { std::slice::from_raw_parts(buffer.items::<Entry>(), buffer.capacity()) };
    let values = entries.iter().flat_map(|entry| [entry.key(), entry.value()]);
    values.filter(|value| value.is_pointer()).for_each(|value| visit(value.bits() as usize));
    size_of_val(entries)
}
