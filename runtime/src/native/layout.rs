//! The offsets and sizes, in bytes, and the headers that compiled code relies on.

use crate::heap::{self, Header, Heap, Supply};
use crate::{Dict, List, Runtime, Storage, Str, Tag, Value};
use std::mem::offset_of;

pub const STACK_LIMIT: usize = offset_of!(Runtime, stack_limit);
pub const MAILBOX: usize = offset_of!(Runtime, mailbox);
pub const NO_ITEMS: usize = offset_of!(Runtime, no_items);
pub const LETTERS: usize = offset_of!(Runtime, letters);
pub const LETTER_SIZE: usize = crate::data::LETTER_SIZE;
pub const HEADER_SIZE: usize = size_of::<Header>();
pub const WATCHED: usize = Header::WATCHED_OFFSET;
/// The 32 bits of a header that hold a record's shape or a buffer's capacity.
pub const EXTRA: usize = offset_of!(Header, extra);
pub const SUPPLY_CURSOR: usize = Supply::CURSOR_OFFSET;
pub const SUPPLY_LIMIT: usize = Supply::LIMIT_OFFSET;
pub const SUPPLY_FREE_LIST: usize = Supply::FREE_LIST_OFFSET;
pub const LIST_SIZE: usize = List::CELL_SIZE;
pub const LIST_LEN: usize = List::LEN_OFFSET;
pub const LIST_ITEMS: usize = List::ITEMS_OFFSET;
pub const DICT_LEN: usize = Dict::LEN_OFFSET;
pub const STR_SIZE: usize = Str::SIZE_OFFSET;
pub const STR_CHARS: usize = Str::CHARS_OFFSET;
pub const STR_BYTES: usize = Str::BYTES_OFFSET;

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
    Header::new(tag, 0, shape).into_bits()
}

pub fn list_header(storage: Storage) -> u64 {
    Header::new(Tag::List, storage as u8, 0).into_bits()
}

pub fn buffer_header(storage: Storage, capacity: u32) -> u64 {
    Header::new(Tag::Buffer, storage.contents() as u8, capacity).into_bits()
}
