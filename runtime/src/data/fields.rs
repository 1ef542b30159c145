//! Tuples and structs: the lists and dicts that compiled code keeps as records.
//!
//! Where inference shows that some lists always have one length, or that some dicts only ever get
//! constant keys, each of them is a single cell with a field for each position or key. Compiled
//! code reaches the fields by their offsets. The cell points to a [`Schema`], through which it is a
//! list or a dict like any other to the builtins.
//!
//! A struct whose keys may be missing, or come in several orders, is *open*. It ends with a byte
//! that counts its keys, and a *rank* for each field: zero if the key is missing, and otherwise its
//! place in the order of insertion, from one.

use super::{Storage, handle};
use crate::heap::Header;
use crate::{Outcome, Runtime, Str, Tag, Value, image};
use std::cell::Cell;

/// Where the fields of a tuple or a struct lie.
pub struct Schema {
    members: Vec<Member>,
    /// The offset of the count and the ranks, or zero if every field is there, in order.
    ranks: usize,
    size: usize,
}

/// One item of a tuple, or one entry of a struct.
struct Member {
    key: Str,
    offset: usize,
    storage: Storage,
}

impl Schema {
    pub fn new(rt: &mut Runtime, shape: &image::Shape) -> Schema {
        let member = |image::Member { key, offset, storage }: &image::Member| Member {
            key: Str::immortal(rt, key.as_bytes(), key.chars().count()),
            offset: *offset as usize,
            storage: Storage::ALL[usize::from(*storage)],
        };
        let members = shape.members.iter().map(member).collect();
        Schema { members, ranks: shape.ranks as usize, size: shape.size as usize }
    }
}

#[repr(C)]
struct FieldsCell {
    header: Header,
    schema: *const Schema,
}

handle! {
    /// A tuple or a struct. Its fields follow the address of its schema.
    Fields -> FieldsCell
}

impl Fields {
    /// The offset of the first field.
    pub(crate) const START: usize = size_of::<FieldsCell>();
    pub(crate) const SCHEMA_OFFSET: usize = std::mem::offset_of!(FieldsCell, schema);

    /// The cell at `address`, if its header says that it has fields.
    ///
    /// # Safety
    /// The address is that of a live list or dict.
    #[inline(always)]
    pub(super) unsafe fn of(address: usize) -> Option<Fields> {
        // SAFETY: the caller vouches for the cell.
        unsafe { (Header::of(address).detail.get() & Header::HAS_FIELDS != 0).then(|| Fields::at(address)) }
    }

    /// A tuple or a struct of a shape, whose fields are all zero or NULL until they are set.
    pub(super) fn new(rt: &mut Runtime, tag: Tag, shape: u32) -> Outcome<Fields> {
        let schema = &raw const rt.schemas[shape as usize];
        // SAFETY: the cell has the schema's size, and zeros point to nothing.
        unsafe {
            assert!(!(*schema).members.is_empty(), "the shape is that of a tuple or a struct");
            let cell = rt.heap.allocate((*schema).size, Header::new(tag, Header::HAS_FIELDS, shape))?;
            ((cell + Fields::START) as *mut u8).write_bytes(0, (*schema).size - Fields::START);
            (*(cell as *mut FieldsCell)).schema = schema;
            let tagged = (*schema).members.iter().filter(|member| member.storage == Storage::Values);
            tagged.for_each(|member| ((cell + member.offset) as *mut Value).write(Value::NULL));
            Ok(Fields::at(cell))
        }
    }

    /// A new cell with the same fields.
    pub(super) fn copy(self, rt: &mut Runtime) -> Outcome<Fields> {
        let (size, rest) = (self.schema().size, size_of::<Header>());
        let header = Header::new(self.cell().header.tag, Header::HAS_FIELDS, self.shape());
        // SAFETY: both cells have the schema's size, and the new one is filled at once.
        unsafe {
            let cell = rt.heap.allocate(size, header)?;
            ((self.address() + rest) as *const u8).copy_to_nonoverlapping((cell + rest) as *mut u8, size - rest);
            Ok(Fields::at(cell))
        }
    }

    pub(super) fn shape(self) -> u32 {
        self.cell().header.extra.get()
    }

    #[inline(always)]
    fn schema(&self) -> &Schema {
        // SAFETY: the runtime keeps its schemas for as long as its heap.
        unsafe { &*self.cell().schema }
    }

    /// The count and the ranks, if this is an open struct.
    #[inline(always)]
    fn ranks(&self) -> Option<(&Cell<u8>, &[Cell<u8>])> {
        let Schema { members, ranks, .. } = self.schema();
        let start = (self.address() + ranks) as *const Cell<u8>;
        // SAFETY: an open struct has those bytes at that offset.
        (*ranks != 0).then(|| unsafe { (&*start, std::slice::from_raw_parts(start.add(1), members.len())) })
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.ranks().map_or(self.schema().members.len(), |(count, _)| count.get().into())
    }

    /// The member that is at `position` in the order of items or entries.
    #[inline(always)]
    fn member(&self, position: usize) -> &Member {
        let index = match self.ranks() {
            None => position,
            Some((_, ranks)) => ranks.iter().take_while(|rank| usize::from(rank.get()) != position + 1).count(),
        };
        self.schema().members.get(index).expect("the index is in range")
    }

    pub(super) fn key(self, position: usize) -> Str {
        self.member(position).key
    }

    /// The length of a tuple, which has no ranks.
    #[inline(always)]
    pub(super) fn item_count(self) -> usize {
        self.schema().members.len()
    }

    /// The arguments with which [`Storage::read`] gives an item of a tuple.
    #[inline(always)]
    pub(super) fn locate_item(self, index: usize) -> (Storage, *const u8, usize) {
        let member = self.schema().members.get(index).expect("the index is in range");
        (member.storage, (self.address() + member.offset) as *const u8, 0)
    }

    #[inline(never)]
    pub(super) fn get(self, position: usize) -> Value {
        let Member { offset, storage, .. } = *self.member(position);
        // SAFETY: the schema describes the cell.
        unsafe { storage.read((self.address() + offset) as *const u8, 0) }
    }

    pub(super) fn set(self, rt: &mut Runtime, position: usize, value: Value) {
        let Member { offset, storage, .. } = *self.member(position);
        // SAFETY: the schema describes the cell.
        unsafe { storage.write((self.address() + offset) as *mut u8, 0, value) };
        rt.heap.note_store(&self.cell().header);
    }

    fn index_of(self, key: Str) -> Option<usize> {
        self.schema().members.iter().position(|member| member.key.equals(key))
    }

    /// The position of a key, if the struct has it.
    pub(super) fn find(self, key: Str) -> Option<usize> {
        let index = self.index_of(key)?;
        self.ranks().map_or(Some(index), |(_, ranks)| usize::from(ranks[index].get()).checked_sub(1))
    }

    /// Adds a missing key. Panics unless the struct has a field for it, as inference has promised.
    pub(super) fn add(self, rt: &mut Runtime, key: Str, value: Value) {
        let (index, (count, ranks)) = self.index_of(key).zip(self.ranks()).expect("the struct has room for the key");
        count.update(|count| count + 1);
        ranks[index].set(count.get());
        self.set(rt, self.len() - 1, value);
    }
}
