//! Where the pointers are in each kind of cell, which is all that the collector knows of them.
//!
//! Every match here names each variant, so a new [`Tag`] or [`Contents`] does not compile until
//! the collector handles it. `Storage::contents` and `Tag::is_pointer` are written likewise.

use super::{Array, Buffer, Contents, Fields, HashTable, Str, hash_table};
use crate::heap::Header;
use crate::{Tag, Value};

/// How many bare pointers a record starts with, and how many tagged values follow those.
#[derive(Clone, Copy)]
pub struct RecordLayout {
    pub pointers: u32,
    pub tagged: u32,
}

/// Whether a cell can point to others.
///
/// # Safety
/// `cell` is the address of a live cell.
#[inline(always)]
pub unsafe fn has_children(cell: usize) -> bool {
    // SAFETY: the caller vouches for the cell, and its tag says which type it has.
    unsafe {
        match Header::of(cell).tag {
            Tag::Str => Str::at(cell).may_have_children(),
            Tag::Buffer => Buffer::at(cell).contents().is_traced(),
            Tag::List | Tag::Dict | Tag::Function | Tag::Object => true,
            Tag::Long => false,
            // No cell has one of these tags.
            Tag::Unset | Tag::Null | Tag::Bool | Tag::Int | Tag::Float => false,
        }
    }
}

/// Calls `visit` with each cell that `cell` points to, and gives the number of bytes looked at.
///
/// # Safety
/// `cell` is the address of a live cell. If it is a record, `layouts` describes its shape.
#[inline(always)]
pub unsafe fn for_each_child(cell: usize, layouts: &[RecordLayout], mut visit: impl FnMut(usize)) -> usize {
    // SAFETY: the caller vouches for the cell, and its header says which type and layout it has.
    unsafe {
        let (header, mut first) = (Header::of(cell), cell + size_of::<Header>());
        let layout = match header.tag {
            Tag::Function | Tag::Object => layouts[header.extra.get() as usize],
            Tag::Buffer => match Buffer::at(cell).contents() {
                Contents::Plain => return 0,
                Contents::Pointers => RecordLayout { pointers: header.extra.get(), tagged: 0 },
                Contents::Values => RecordLayout { pointers: 0, tagged: header.extra.get() },
                Contents::Entries => return hash_table::for_each_child(Buffer::at(cell), visit),
            },
            Tag::Str => {
                let text = Str::at(cell);
                text.owner().into_iter().chain(text.index_buffer().map(Buffer::address)).for_each(visit);
                return 0;
            }
            Tag::List | Tag::Dict if Fields::of(cell).is_some() => {
                first = cell + Fields::START;
                layouts[header.extra.get() as usize]
            }
            Tag::List => {
                visit(Array::at(cell).buffer().address());
                return 0;
            }
            Tag::Dict => {
                visit(HashTable::at(cell).entry_buffer().address());
                visit(HashTable::at(cell).slot_buffer().address());
                return 0;
            }
            Tag::Long => return 0,
            // No cell has one of these tags.
            Tag::Unset | Tag::Null | Tag::Bool | Tag::Int | Tag::Float => return 0,
        };
        for_each_field(first as *const usize, layout, visit)
    }
}

/// # Safety
/// That many initialised pointers and values lie at `first`.
#[inline(always)]
unsafe fn for_each_field(first: *const usize, layout: RecordLayout, mut visit: impl FnMut(usize)) -> usize {
    // SAFETY: the caller vouches for the layout.
    let (pointers, tagged) = unsafe {
        let values = first.add(layout.pointers as usize).cast::<Value>();
        (
            std::slice::from_raw_parts(first, layout.pointers as usize),
            std::slice::from_raw_parts(values, layout.tagged as usize),
        )
    };
    // A pointer of zero stands for NULL.
    for &child in pointers {
        if child != 0 {
            visit(child);
        }
    }
    for value in tagged {
        if value.is_pointer() {
            visit(value.bits() as usize);
        }
    }
    size_of_val(pointers) + size_of_val(tagged)
}
