//! The offsets and sizes, in bytes, and the headers that compiled code relies on.

use crate::data::{Fields, Layout, Letters, Schema};
use crate::heap::{self, Header, Heap, Supply};
use crate::{Array, Runtime, Storage, Str, Tag, Value};
use std::mem::offset_of;

pub use crate::data::hash::SALTS as HASH_SALTS;
pub use crate::data::hash_table::offsets as hash_table;

pub const STACK_LIMIT: usize = offset_of!(Runtime, stack_limit);
pub const MAILBOX: usize = offset_of!(Runtime, mailbox);
pub const INTERRUPT: usize = offset_of!(Runtime, interrupt);
pub const C_CALL_GATE: usize = offset_of!(Runtime, c_call_gate);
pub const NO_ITEMS: usize = offset_of!(Runtime, no_items);
pub const LETTERS: usize = offset_of!(Runtime, letters) + Letters::BYTES_OFFSET;
pub const LETTERS_BY_CODE: usize = offset_of!(Runtime, letters) + Letters::BY_CODE_OFFSET;
pub const CODES_WITH_LETTERS: usize = offset_of!(Runtime, letters) + Letters::COUNT_OFFSET;
pub const SCHEMAS: usize = offset_of!(Runtime, first_schema);
pub const SCHEMA_SIZE: usize = size_of::<Schema>();
/// Where a tuple or a struct has the address of its schema, and its first field.
pub const SCHEMA: usize = Fields::SCHEMA_OFFSET;
pub const FIRST_MEMBER: usize = Fields::START;
pub const LETTER_SIZE: usize = crate::data::LETTER_SIZE;
pub const HEADER_SIZE: usize = size_of::<Header>();
pub const WATCHED: usize = Header::WATCHED_OFFSET;
/// The 32 bits of a header that hold a record's shape, a buffer's capacity, a list's head or a
/// string's hash.
pub const EXTRA: usize = offset_of!(Header, extra);
pub const SUPPLY_CURSOR: usize = Supply::CURSOR_OFFSET;
pub const SUPPLY_LIMIT: usize = Supply::LIMIT_OFFSET;
pub const SUPPLY_FREE_LIST: usize = Supply::FREE_LIST_OFFSET;
pub const LIST_SIZE: usize = Array::CELL_SIZE;
pub const FIRST_BUFFER: usize = Array::FIRST_BUFFER;
pub const LIST_LEN: usize = Array::LEN_OFFSET;
pub const LIST_ITEMS: usize = Array::SLOTS_OFFSET;
pub const STR_FLAGS: usize = offset_of!(Header, detail);
/// The flag of a string whose bytes are a C string where they lie.
pub const IS_TERMINATED: u8 = crate::data::IS_TERMINATED;
pub const STR_SIZE: usize = Str::SIZE_OFFSET;
pub const STR_CHARS: usize = Str::CHARS_OFFSET;
pub const STR_BYTES: usize = Str::BYTES_OFFSET;
/// Where a wide string has the address of its index, unless the bit `NO_INDEX` is set there.
pub const STR_INDEX: usize = Str::CELL_SIZE;
pub const NO_INDEX: usize = Str::NO_INDEX;

/// The offset of a static from the start of the runtime.
pub const fn of_static(index: usize) -> usize {
    size_of::<Runtime>() + index * size_of::<Value>()
}

/// For a cell small enough to allocate inline: the offset of its supply, and the size of its class.
pub fn supply_for(size: usize) -> Option<(usize, usize)> {
    let supplies = offset_of!(Runtime, heap) + Heap::SUPPLIES_OFFSET;
    let class = heap::size_class(size)?;
    Some((supplies + class * size_of::<Supply>(), heap::CELL_SIZES[class]))
}

pub fn record_header(tag: Tag, shape: u32) -> u64 {
    let flags = if matches!(tag, Tag::List | Tag::Dict) { Header::HAS_FIELDS } else { 0 };
    Header::new(tag, flags, shape).into_bits()
}

/// The number by which builtins know the layout of the tuples of a shape.
pub fn of_tuples(shape: u32) -> u32 {
    Layout::of_records(shape).0
}

pub fn hash_table_header() -> u64 {
    Header::new(Tag::Dict, 0, 0).into_bits()
}

pub fn list_header(storage: Storage) -> u64 {
    Header::new(Tag::List, storage as u8, 0).into_bits()
}

pub fn buffer_header(storage: Storage, capacity: u32) -> u64 {
    Header::new(Tag::Buffer, storage.contents() as u8, capacity).into_bits()
}
