//! The dynamic value: a tag and 64 bits of payload, passed in two registers.

// A wildcard would let a new kind of value past the collector unnoticed.
#![deny(clippy::wildcard_enum_match_arm)]

use crate::{Dict, List, Long, Record, Str};
use std::marker::PhantomData;

/// What a value is. Heap cells start with the same byte, so a bare pointer knows its own tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum Tag {
    /// A variable with no value yet. It is zero, so that cleared memory is unset.
    Unset,
    Null,
    Bool,
    Int,
    Float,
    Long,
    Str,
    List,
    Dict,
    Function,
    Object,
    /// The storage behind a list, dict or string. Programs never hold one.
    Buffer,
}

impl Tag {
    /// Whether the payload of a value with this tag is the address of a cell.
    #[inline(always)]
    pub(crate) const fn is_pointer(self) -> bool {
        match self {
            Tag::Unset | Tag::Null | Tag::Bool | Tag::Int | Tag::Float => false,
            Tag::Long | Tag::Str | Tag::List | Tag::Dict | Tag::Function | Tag::Object | Tag::Buffer => true,
        }
    }
}

/// A value of any kind. One that refers to a cell is a handle, under the crate's contract.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Value {
    /// The low byte is always a [`Tag`]. The others are zero, except in [`Value::FAILED`].
    tag: u64,
    bits: u64,
    /// Like the other handles, a value must stay on the thread of its machine.
    handle: PhantomData<*mut ()>,
}

/// A value taken apart for matching.
#[derive(Clone, Copy)]
pub enum View {
    Unset,
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Long(Long),
    Str(Str),
    List(List),
    Dict(Dict),
    Function(Record),
    Object(Record),
}

impl Value {
    pub const UNSET: Value = Value::scalar(Tag::Unset, 0);
    pub const NULL: Value = Value::scalar(Tag::Null, 0);
    /// What a builtin gives compiled code after a fault. To everything else it is unset.
    pub(crate) const FAILED: Value = Value { tag: crate::native::FAILED, ..Value::UNSET };

    /// # Safety
    /// If the tag is that of a pointer, the bits are the address of a live cell with that tag.
    #[inline(always)]
    pub(crate) const unsafe fn from_parts(tag: Tag, bits: u64) -> Value {
        Value { tag: tag as u64, bits, handle: PhantomData }
    }

    #[inline(always)]
    const fn scalar(tag: Tag, bits: u64) -> Value {
        assert!(!tag.is_pointer());
        // SAFETY: the tag is not that of a pointer.
        unsafe { Value::from_parts(tag, bits) }
    }

    #[inline(always)]
    pub fn tag(self) -> Tag {
        // SAFETY: the low byte is always a `Tag`.
        unsafe { std::mem::transmute::<u8, Tag>(self.tag as u8) }
    }

    /// The payload: a number's bits, 0 or 1 for a Bool, or the address of a cell.
    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.bits
    }

    #[inline(always)]
    pub(crate) fn is_pointer(self) -> bool {
        self.tag().is_pointer()
    }

    #[inline(always)]
    pub fn view(self) -> View {
        let cell = self.bits as usize;
        // SAFETY: with the tag of a pointer, the bits are the address of a live cell of that type.
        unsafe {
            match self.tag() {
                Tag::Unset | Tag::Buffer => View::Unset,
                Tag::Null => View::Null,
                Tag::Bool => View::Bool(self.bits != 0),
                Tag::Int => View::Int(self.bits as i64),
                Tag::Float => View::Float(f64::from_bits(self.bits)),
                Tag::Long => View::Long(Long::at(cell)),
                Tag::Str => View::Str(Str::at(cell)),
                Tag::List => View::List(List::at(cell)),
                Tag::Dict => View::Dict(Dict::at(cell)),
                Tag::Function => View::Function(Record::at(cell)),
                Tag::Object => View::Object(Record::at(cell)),
            }
        }
    }

    /// Whether both are the same scalar or the very same heap cell.
    #[inline(always)]
    pub(crate) fn is(self, other: Value) -> bool {
        self.tag == other.tag && self.bits == other.bits
    }
}

macro_rules! scalars_into_values {
    ($($source:ty, $name:ident => $tag:ident $bits:expr;)*) => {$(
        impl From<$source> for Value {
            #[inline(always)]
            fn from($name: $source) -> Value {
                Value::scalar(Tag::$tag, $bits)
            }
        }
    )*};
}

scalars_into_values! {
    (), _nothing => Null 0;
    bool, flag => Bool flag.into();
    i64, number => Int number as u64;
    usize, count => Int count as u64;
    f64, number => Float number.to_bits();
}

macro_rules! handles_into_values {
    ($($source:ty, $name:ident => $tag:expr;)*) => {$(
        impl From<$source> for Value {
            #[inline(always)]
            fn from($name: $source) -> Value {
                // SAFETY: a handle points to a live cell of its type.
                unsafe { Value::from_parts($tag, $name.address() as u64) }
            }
        }
    )*};
}

handles_into_values! {
    Long, long => Tag::Long;
    Str, text => Tag::Str;
    List, list => Tag::List;
    Dict, dict => Tag::Dict;
    Record, record => record.tag();
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::NULL, Into::into)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mark_of_a_failure_is_an_unset_value_that_compiled_code_can_tell_apart() {
        assert_eq!(Value::FAILED.tag(), Tag::Unset);
        assert!(matches!(Value::FAILED.view(), View::Unset));
        assert!(!Value::FAILED.is(Value::UNSET));
    }
}
