//! The layouts of heap cells, and how the collector finds the pointers in each.

mod buffer;
mod dict;
mod list;
mod long;
mod names;
mod record;
mod string;

pub(crate) use buffer::{Buffer, Contents};
pub use dict::Dict;
pub(crate) use list::ListCell;
pub use list::{List, Storage};
pub use long::Long;
pub(crate) use long::Whole;
pub(crate) use names::TypeNames;
pub use record::Record;
pub use string::Str;
pub(crate) use string::{LETTER_SIZE, Letters, StrCell, mix};

use crate::heap::Header;
use crate::{Tag, Value};

/// Declares a `Copy` handle to a heap cell. See the crate's contract for how long one is valid.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident -> $cell:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name(*mut $cell);

        impl $name {
            #[inline(always)]
            pub(crate) fn at(address: usize) -> $name {
                $name(address as *mut $cell)
            }

            #[inline(always)]
            pub(crate) fn address(self) -> usize {
                self.0 as usize
            }

            #[inline(always)]
            fn cell<'a>(self) -> &'a mut $cell {
                // SAFETY: a handle points to a live cell of its type, and methods use the
                // reference at once, never across a call that could make another.
                unsafe { &mut *self.0 }
            }
        }
    };
}
use handle;

/// Whether the live cell at `cell` can point to others.
#[inline(always)]
pub(crate) fn has_children(cell: usize) -> bool {
    // SAFETY: the collector passes live cells.
    match unsafe { Header::of(cell) }.tag {
        Tag::Long => false,
        Tag::Str => Str::at(cell).shared_buffer().is_some(),
        Tag::Buffer => Buffer::at(cell).contents() != Contents::Plain,
        _ => true,
    }
}

/// Calls `visit` with each cell that the live cell at `cell` points to. Gives the bytes looked at.
#[inline(always)]
pub(crate) fn for_each_child(cell: usize, layouts: &[(u32, u32)], mut visit: impl FnMut(usize)) -> usize {
    // SAFETY: the collector passes live cells.
    let header = *unsafe { Header::of(cell) };
    let (pointers, tagged) = match header.tag {
        Tag::Function | Tag::Object => layouts[header.extra as usize],
        Tag::Buffer => match Buffer::at(cell).contents() {
            Contents::Plain => (0, 0),
            Contents::Pointers => (header.extra, 0),
            Contents::Values => (0, header.extra),
            Contents::Entries => return dict::for_each_child(Buffer::at(cell), visit),
        },
        tag => {
            let buffers = match tag {
                Tag::Str => [Str::at(cell).shared_buffer(), None],
                Tag::List => [Some(List::at(cell).buffer()), None],
                Tag::Dict => Dict::at(cell).buffers().map(Some),
                _ => [None; 2],
            };
            buffers.into_iter().flatten().for_each(|buffer| visit(buffer.address()));
            return 0;
        }
    };
    // SAFETY: such a cell has that many initialised pointers and values after its header.
    let (pointers, tagged) = unsafe {
        let first = (cell + size_of::<Header>()) as *const usize;
        let values = first.add(pointers as usize).cast::<Value>();
        (std::slice::from_raw_parts(first, pointers as usize), std::slice::from_raw_parts(values, tagged as usize))
    };
    pointers.iter().filter(|&&child| child != 0).for_each(|&child| visit(child));
    tagged.iter().filter(|value| value.is_pointer()).for_each(|value| visit(value.bits() as usize));
    size_of_val(pointers) + size_of_val(tagged)
}
