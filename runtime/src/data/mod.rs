//! The kinds of heap cell, each with a handle that is safe to use under the crate's contract.

// A wildcard would let a new kind of cell past the collector unnoticed.
#![deny(clippy::wildcard_enum_match_arm)]

mod array;
mod buffer;
mod dict;
mod fields;
pub(crate) mod hash;
pub(crate) mod hash_table;
mod immortals;
mod letters;
mod list;
mod long;
mod packed;
mod record;
mod storage;
mod string;
pub(crate) mod trace;

pub use array::Array;
pub(crate) use buffer::{Buffer, Contents};
pub use dict::Dict;
pub(crate) use fields::{Fields, Schema};
pub(crate) use hash::mix;
pub(crate) use hash_table::HashTable;
pub use hash_table::Key;
pub(crate) use immortals::Immortals;
pub(crate) use letters::{LETTER_SIZE, Letters};
pub(crate) use list::Layout;
pub use list::List;
pub use long::Long;
pub(crate) use long::Whole;
pub use packed::Packed;
pub use record::Record;
pub use storage::Storage;
pub use string::Str;
pub(crate) use string::{IS_TERMINATED, SHORTEST_VIEW, Short, copy_bytes};

/// Declares a `Copy` handle to a cell. The crate's contract says for how long one is valid.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident -> $cell:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name(*mut $cell);

        impl $name {
            /// # Safety
            /// `address` is that of a live cell of this type, which is filled in.
            #[inline(always)]
            pub(crate) unsafe fn at(address: usize) -> $name {
                $name(address as *mut $cell)
            }

            #[inline(always)]
            pub(crate) fn address(self) -> usize {
                self.0 as usize
            }

            #[inline(always)]
            fn cell(&self) -> &$cell {
                // SAFETY: a handle points to a live cell of its type. The fields that change are
                // `Cell`s, so there is never a mutable reference to it.
                unsafe { &*self.0 }
            }
        }
    };
}
use handle;
