//! The dynamic value: a tag and 64 bits of payload, passed in two registers.

use crate::{Dict, List, Long, Record, Str};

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

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Value {
    tag: u64,
    bits: u64,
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
    pub const UNSET: Value = Value::new(Tag::Unset, 0);
    pub const NULL: Value = Value::new(Tag::Null, 0);
    /// What a builtin gives compiled code after a fault. Nothing else looks at it.
    pub(crate) const FAILED: Value = Value { tag: crate::native::FAILED, bits: 0 };

    pub(crate) const fn new(tag: Tag, bits: u64) -> Value {
        Value { tag: tag as u64, bits }
    }

    #[inline(always)]
    pub fn tag(self) -> Tag {
        // SAFETY: every constructor stores a `Tag`.
        unsafe { std::mem::transmute::<u8, Tag>(self.tag as u8) }
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.bits
    }

    #[inline(always)]
    pub(crate) fn is_pointer(self) -> bool {
        self.tag() >= Tag::Long
    }

    #[inline(always)]
    pub fn view(self) -> View {
        let cell = self.bits as usize;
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

    /// Whether both are the same scalar or the very same heap cell.
    #[inline(always)]
    pub(crate) fn is(self, other: Value) -> bool {
        self.tag == other.tag && self.bits == other.bits
    }
}

macro_rules! into_value {
    ($($source:ty, $name:ident => $value:expr;)*) => {$(
        impl From<$source> for Value {
            #[inline(always)]
            fn from($name: $source) -> Value {
                $value
            }
        }
    )*};
}

into_value! {
    (), _nothing => Value::NULL;
    bool, flag => Value::new(Tag::Bool, flag.into());
    i64, number => Value::new(Tag::Int, number as u64);
    usize, count => Value::new(Tag::Int, count as u64);
    f64, number => Value::new(Tag::Float, number.to_bits());
    Long, long => Value::new(Tag::Long, long.address() as u64);
    Str, text => Value::new(Tag::Str, text.address() as u64);
    List, list => Value::new(Tag::List, list.address() as u64);
    Dict, dict => Value::new(Tag::Dict, dict.address() as u64);
    Record, record => Value::new(record.tag(), record.address() as u64);
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::NULL, Into::into)
    }
}
