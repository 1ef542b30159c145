//! Objects, closures and captured variables: a shape and its fields.

use super::{Storage, handle};
use crate::heap::Header;
use crate::{Outcome, Runtime, Tag, Value};

handle! {
    /// An object, a closure or a captured variable. Its fields follow its header.
    Record -> Header
}

impl Record {
    /// A record whose fields are all tagged values, as the interpreter lays them out.
    ///
    /// # Safety
    /// The shape has `fields.len()` tagged fields and no others, and `fields` gives exactly that many.
    #[inline]
    pub unsafe fn new(rt: &mut Runtime, shape: u32, fields: impl ExactSizeIterator<Item = Value>) -> Outcome<Record> {
        let size = size_of::<Header>() + fields.len() * size_of::<Value>();
        // SAFETY: the cell has room for every field, and all are written here.
        unsafe {
            let record = Record(rt.heap.allocate(size, rt.record_header(shape))? as *mut Header);
            fields.enumerate().for_each(|(index, value)| record.slot(index).write(value));
            Ok(record)
        }
    }

    /// A record without fields that is never collected.
    pub(crate) fn immortal(rt: &mut Runtime, shape: u32) -> Record {
        let cell = rt.immortals.allocate(size_of::<Header>()) as *mut Header;
        // SAFETY: the memory has room for a header.
        unsafe { cell.write(rt.record_header(shape).immortal()) };
        Record(cell)
    }

    #[inline(always)]
    pub fn shape(self) -> u32 {
        self.cell().extra.get()
    }

    #[inline(always)]
    pub(crate) fn tag(self) -> Tag {
        self.cell().tag
    }

    pub(crate) fn header(&self) -> &Header {
        self.cell()
    }

    /// The name and value of each field of an object, however the engine has laid them out.
    pub fn members(self, rt: &Runtime) -> impl Iterator<Item = (&str, Value)> {
        rt.image.shapes[self.shape() as usize].members.iter().map(move |member| {
            let field = (self.address() + member.offset as usize) as *const u8;
            // SAFETY: the image describes the record, and every field has a value before a program can pass it on.
            (member.key.as_str(), unsafe { Storage::ALL[usize::from(member.storage)].read(field, 0) })
        })
    }

    #[inline(always)]
    fn slot(self, index: usize) -> *mut Value {
        (self.address() + size_of::<Header>() + index * size_of::<Value>()) as *mut Value
    }

    /// # Safety
    /// The record was made by [`Record::new`] with more than `index` fields.
    #[inline(always)]
    pub unsafe fn field(self, index: usize) -> Value {
        // SAFETY: the caller vouches for the index.
        unsafe { self.slot(index).read() }
    }

    /// # Safety
    /// As for [`Record::field`].
    #[inline(always)]
    pub unsafe fn set_field(self, rt: &mut Runtime, index: usize, value: Value) {
        // SAFETY: the caller vouches for the index.
        unsafe { self.slot(index).write(value) };
        rt.heap.note_store(self.cell());
    }
}
