//! Lists, stored as tightly as their items allow.
//!
//! Inference picks a list's [`Layout`] where the list is made, so that it fits everything the
//! program can ever do to it. Compiled code therefore knows the layout and never tests it; the code
//! here reads it from the header, and so serves every list.
//!
//! The methods panic on an index that is out of range, on a value that does not fit the storage,
//! and on a change to a tuple's length. The builtins check a program's indices first, so each of
//! those is a fault in symjit.

use super::{Array, Fields, Storage, handle};
use crate::heap::Header;
use crate::{Outcome, Runtime, Tag, Value};

handle! {
    /// A list: an [`Array`], or a tuple.
    List -> Header
}

/// How a list or a dict is laid out, as a number: that of an array's storage, or past those, the
/// shape of a tuple or a struct. The default stands for a hash table.
#[derive(Clone, Copy, Default)]
pub struct Layout(pub u32);

impl Layout {
    pub fn of_records(shape: u32) -> Layout {
        Layout(Storage::ALL.len() as u32 + shape)
    }

    pub(super) fn shape(self) -> Option<u32> {
        self.0.checked_sub(Storage::ALL.len() as u32)
    }
}

/// The two sorts of list.
#[derive(Clone, Copy)]
enum Sort {
    Array(Array),
    Tuple(Fields),
}

impl From<Array> for List {
    #[inline(always)]
    fn from(array: Array) -> List {
        List(array.address() as *mut Header)
    }
}

impl List {
    /// An empty array with room for `capacity` items.
    #[inline]
    pub fn new(rt: &mut Runtime, storage: Storage, capacity: usize) -> Outcome<List> {
        Array::new(rt, storage, capacity).map(List::from)
    }

    /// A list of `len` items, which `item` gives in order.
    pub(crate) fn build(
        rt: &mut Runtime,
        layout: Layout,
        len: usize,
        item: &mut dyn FnMut(&mut Runtime, usize) -> Outcome<Value>,
    ) -> Outcome<List> {
        let list = match layout.shape() {
            None => List::new(rt, Storage::ALL[layout.0 as usize], len)?,
            Some(shape) => List(Fields::new(rt, Tag::List, shape)?.address() as *mut Header),
        };
        for index in 0..len {
            let item = item(rt, index)?;
            match list.sort() {
                Sort::Array(array) => array.push(rt, item)?,
                Sort::Tuple(fields) => fields.set(rt, index, item),
            }
        }
        Ok(list)
    }

    #[inline(always)]
    fn sort(self) -> Sort {
        // SAFETY: the handle is that of a live list, which is an array unless it has fields.
        unsafe { Fields::of(self.address()).map_or_else(|| Sort::Array(Array::at(self.address())), Sort::Tuple) }
    }

    pub(crate) fn layout(self) -> Layout {
        match self.sort() {
            Sort::Array(array) => Layout(array.storage() as u32),
            Sort::Tuple(fields) => Layout::of_records(fields.shape()),
        }
    }

    #[inline(always)]
    pub(crate) fn as_array(self) -> Option<Array> {
        if let Sort::Array(array) = self.sort() { Some(array) } else { None }
    }

    /// The list as an array, which it is if the program can change its length or its order.
    #[inline(always)]
    pub(crate) fn array(self) -> Array {
        self.as_array().expect("the list is no tuple")
    }

    pub(crate) fn header(&self) -> &Header {
        self.cell()
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        match self.sort() {
            Sort::Array(array) => array.len(),
            Sort::Tuple(fields) => fields.item_count(),
        }
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Value {
        let (storage, items, index) = match self.sort() {
            Sort::Array(array) => array.locate(index),
            Sort::Tuple(fields) => fields.locate_item(index),
        };
        // SAFETY: an item is there.
        unsafe { storage.read(items, index) }
    }

    #[inline(always)]
    pub fn set(self, rt: &mut Runtime, index: usize, value: Value) -> Outcome<()> {
        match self.sort() {
            Sort::Array(array) => array.admit(rt, value).map(|()| array.set(rt, index, value))?,
            Sort::Tuple(fields) => fields.set(rt, index, value),
        }
        Ok(())
    }

    #[inline(always)]
    pub fn push(self, rt: &mut Runtime, value: Value) -> Outcome<()> {
        self.array().push(rt, value)
    }

    /// The items. It panics on reaching one that has been removed meanwhile.
    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = Value> + DoubleEndedIterator {
        (0..self.len()).map(
            #[inline(always)]
            move |index| self.get(index),
        )
    }

    /// A new list with the same items.
    pub(crate) fn copy(self, rt: &mut Runtime) -> Outcome<List> {
        match self.sort() {
            Sort::Array(array) => array.slice(rt, 0..array.len()).map(List::from),
            Sort::Tuple(fields) => Ok(List(fields.copy(rt)?.address() as *mut Header)),
        }
    }
}
