//! Reads a builtin's parameter and result kinds off its Rust signature, and checks its arguments.

use crate::data::Whole;
use crate::ops::Number;
use crate::{Dict, Fault, Kinds, List, Long, Outcome, Runtime, Str, Value, View};
use std::convert::Infallible;

/// A Rust type that a builtin can take.
pub trait Parameter: Sized {
    const KINDS: Kinds;

    /// Converts a value, unless it is of another kind.
    fn accept(value: Value) -> Option<Self>;
}

/// A string or a list.
#[derive(Clone, Copy)]
pub enum Sequence {
    Str(Str),
    List(List),
}

/// A string, a list or a dict.
#[derive(Clone, Copy)]
pub enum Collection {
    Str(Str),
    List(List),
    Dict(Dict),
}

macro_rules! parameters {
    ($($target:ty: $kinds:ident { $($view:pat => $accepted:expr,)* })*) => {$(
        impl Parameter for $target {
            const KINDS: Kinds = Kinds::$kinds;

            #[inline(always)]
            fn accept(value: Value) -> Option<Self> {
                match value.view() {
                    $($view => Some($accepted),)*
                    _ => None,
                }
            }
        }
    )*};
}

parameters! {
    bool: BOOL { View::Bool(flag) => flag, }
    Str: STR { View::Str(text) => text, }
    List: LIST { View::List(list) => list, }
    Dict: DICT { View::Dict(dict) => dict, }
    // An `i64` is an index or a count, so a Long that does not fit is out of range either way.
    i64: WHOLE {
        View::Int(number) => number,
        View::Long(long) => long.get().saturate(),
    }
    Whole: WHOLE {
        View::Int(number) => Whole::Small(number.into()),
        View::Long(long) => long.get(),
    }
    f64: NUMBER {
        View::Float(number) => number,
        View::Int(number) => number as f64,
        View::Long(long) => long.get().to_float(),
    }
    Number: NUMBER {
        View::Int(number) => Number::Int(number),
        View::Float(number) => Number::Float(number),
        View::Long(long) => Number::Long(long),
    }
    Sequence: SEQUENCE {
        View::Str(text) => Sequence::Str(text),
        View::List(list) => Sequence::List(list),
    }
    Collection: COLLECTION {
        View::Str(text) => Collection::Str(text),
        View::List(list) => Collection::List(list),
        View::Dict(dict) => Collection::Dict(dict),
    }
}

impl Parameter for Value {
    const KINDS: Kinds = Kinds::ANY;

    #[inline(always)]
    fn accept(value: Value) -> Option<Value> {
        Some(value)
    }
}

/// A Rust type that a builtin can give.
pub trait Answer {
    const KINDS: Kinds;
    const CAN_FAIL: bool = false;
    fn deliver(self) -> Outcome<Value>;
}

macro_rules! answers {
    ($($source:ty: $kinds:ident,)*) => {$(
        impl Answer for $source {
            const KINDS: Kinds = Kinds::$kinds;

            #[inline(always)]
            fn deliver(self) -> Outcome<Value> {
                Ok(self.into())
            }
        }
    )*};
}

answers! {
    (): NULL, bool: BOOL, i64: INT, usize: NATURAL, f64: FLOAT, Long: LONG, Number: NUMBER,
    Str: STR, List: LIST, Dict: DICT, Value: VALUE,
}

impl Answer for Infallible {
    const KINDS: Kinds = Kinds::NONE;

    fn deliver(self) -> Outcome<Value> {
        match self {}
    }
}

impl<T: Answer> Answer for Option<T> {
    const KINDS: Kinds = T::KINDS.or(Kinds::NULL);

    #[inline(always)]
    fn deliver(self) -> Outcome<Value> {
        self.map_or(Ok(Value::NULL), T::deliver)
    }
}

impl<T: Answer> Answer for Outcome<T> {
    const KINDS: Kinds = T::KINDS;
    const CAN_FAIL: bool = true;

    #[inline(always)]
    fn deliver(self) -> Outcome<Value> {
        self?.deliver()
    }
}

/// A function from the runtime and some [`Parameter`]s to an [`Answer`].
pub trait Implementation<Parameters> {
    const PARAMETERS: &'static [Kinds];
    type Answer: Answer;
    fn apply(&self, name: &str, rt: &mut Runtime, arguments: &[Value]) -> Outcome<Value>;
}

macro_rules! implementations {
    ($(($($parameter:ident $index:tt)*))*) => {$(
        impl<F, R: Answer, $($parameter: Parameter),*> Implementation<($($parameter,)*)> for F
        where
            F: Fn(&mut Runtime, $($parameter),*) -> R,
        {
            const PARAMETERS: &'static [Kinds] = &[$($parameter::KINDS),*];
            type Answer = R;

            #[inline(always)]
            fn apply(&self, _name: &str, rt: &mut Runtime, _arguments: &[Value]) -> Outcome<Value> {
                self(rt, $(match $parameter::accept(_arguments[$index]) {
                    Some(argument) => argument,
                    None => return Err(refuse(rt, _name, $parameter::KINDS, _arguments[$index])),
                }),*).deliver()
            }
        }
    )*};
}

implementations! { () (A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) }

/// The kinds of a builtin's parameters, those of its result, and whether it can fail.
pub const fn describe<P, F: Implementation<P>>(_: &F) -> (&'static [Kinds], Kinds, bool) {
    (F::PARAMETERS, F::Answer::KINDS, F::Answer::CAN_FAIL)
}

#[cold]
#[inline(never)]
fn refuse(rt: &Runtime, name: &str, wanted: Kinds, value: Value) -> Fault {
    let wanted = match wanted {
        Kinds::NUMBER => "number".to_owned(),
        Kinds::WHOLE => "whole number".to_owned(),
        Kinds::COLLECTION => "String, List or Dict".to_owned(),
        kinds => kinds.to_string().replace('|', " or "),
    };
    Fault::error(format_args!("`{name}` needs a {wanted}, not {}", rt.type_name(value)))
}
