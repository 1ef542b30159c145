//! Converts Rust's types to and from [`Value`]s. Nothing is cut off or wrapped on the way: what does not fit is an error.

use super::value::Converted;
use super::{ConversionError, Value};
use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::hash::{BuildHasher, Hash};
use std::ops::RangeInclusive;
use std::str::FromStr;
use symjit_runtime::Kinds;

/// A type that can be given to a script.
pub trait IntoValue {
    /// What the compiler may assume of a host function that gives this type.
    #[doc(hidden)]
    const KINDS: Kinds = Kinds::DATA;

    /// Makes the value that the script gets.
    fn into_value(self) -> Result<Value, ConversionError>;
}

/// A type that can be taken from a script.
pub trait FromValue: Sized {
    /// Converts a copy of the script's value.
    fn from_value(value: Value) -> Result<Self, ConversionError>;
}

macro_rules! into_values {
    ($($source:ty: $kinds:ident, |$name:pat_param| $value:expr;)*) => {$(
        impl IntoValue for $source {
            const KINDS: Kinds = Kinds::$kinds;

            #[inline]
            fn into_value(self) -> Converted<Value> {
                let $name = self;
                Ok($value)
            }
        }
    )*};
}

into_values! {
    Value: DATA, |value| value;
    (): NULL, |()| Value::Null;
    bool: BOOL, |flag| Value::Bool(flag);
    f32: FLOAT, |number| Value::Float(number.into());
    f64: FLOAT, |number| Value::Float(number);
    char: STR, |letter| Value::String(letter.into());
    &str: STR, |text| Value::String(text.into());
    &String: STR, |text| Value::String(text.clone());
    String: STR, |text| Value::String(text);
}

macro_rules! integers {
    ($($kinds:ident: $($integer:ty),*;)*) => {$($(
        into_values! {
            $integer: $kinds, |number| i64::try_from(number).map_or_else(|_| Value::Long(number.to_string()), Value::Int);
        }

        impl FromValue for $integer {
            #[inline(always)]
            fn from_value(value: Value) -> Converted<Self> {
                match value {
                    Value::Int(number) if let Some(number) = Self::try_from(number).ok() => {
                        value.discard_scalar();
                        Ok(number)
                    }
                    _ => integer_from_long(value, Self::MIN..=Self::MAX),
                }
            }
        }
    )*)*};
}

/// Converts a value that is no Int within the range.
#[cold]
fn integer_from_long<T: FromStr + Display>(value: Value, range: RangeInclusive<T>) -> Converted<T> {
    match &value {
        Value::Long(digits) if let Ok(number) = digits.parse() => Ok(number),
        Value::Int(_) | Value::Long(_) => Err(ConversionError::expected(
            format_args!("a whole number from {} to {}", range.start(), range.end()),
            &value,
        )),
        _ => Err(ConversionError::expected("a whole number", &value)),
    }
}

integers! {
    INT: i8, u8, i16, u16, i32, u32, i64, isize;
    WHOLE: u64, usize, i128, u128;
}

macro_rules! from_values {
    ($($target:ty: $wanted:literal { $($pattern:pat $(if let $inner:pat = $guard:expr)? => $converted:expr,)* })*) => {$(
        impl FromValue for $target {
            #[inline]
            fn from_value(value: Value) -> Converted<Self> {
                match value {
                    $($pattern $(if let $inner = $guard)? => Ok($converted),)*
                    _ => Err(ConversionError::expected($wanted, &value)),
                }
            }
        }
    )*};
}

from_values! {
    bool: "a Bool" { Value::Bool(flag) => flag, }
    String: "a String" { Value::String(text) => text, }
    char: "a String of one character" { Value::String(ref text) if let Ok(letter) = text.parse() => letter, }
    f64: "a number that fits in a Float" {
        Value::Float(number) => number,
        Value::Int(number) => number as f64,
        Value::Long(ref digits) if let Some(number) = digits.parse().ok().filter(|it: &f64| it.is_finite()) => number,
    }
}

impl FromValue for f32 {
    fn from_value(value: Value) -> Converted<f32> {
        match f64::from_value(value)? {
            wide if wide.is_finite() && (wide as f32).is_infinite() => {
                Err(ConversionError::expected("a number that fits in an `f32`", &Value::Float(wide)))
            }
            wide => Ok(wide as f32),
        }
    }
}

impl FromValue for Value {
    fn from_value(value: Value) -> Converted<Value> {
        Ok(value)
    }
}

/// It ignores the value.
impl FromValue for () {
    fn from_value(_: Value) -> Converted<()> {
        Ok(())
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    const KINDS: Kinds = T::KINDS.or(Kinds::NULL);

    fn into_value(self) -> Converted<Value> {
        self.map_or(Ok(Value::Null), T::into_value)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value) -> Converted<Self> {
        if matches!(value, Value::Null) { Ok(None) } else { T::from_value(value).map(Some) }
    }
}

fn list_of(items: impl IntoIterator<Item: IntoValue>) -> Converted<Value> {
    let items = items.into_iter().enumerate().map(|(index, item)| item.into_value().map_err(|why| why.at(index)));
    items.collect::<Converted<_>>().map(Value::List)
}

impl<T: IntoValue> IntoValue for Vec<T> {
    const KINDS: Kinds = Kinds::LIST;

    fn into_value(self) -> Converted<Value> {
        list_of(self)
    }
}

impl<T: IntoValue, const N: usize> IntoValue for [T; N] {
    const KINDS: Kinds = Kinds::LIST;

    fn into_value(self) -> Converted<Value> {
        list_of(self)
    }
}

impl<T: IntoValue + Clone> IntoValue for &[T] {
    const KINDS: Kinds = Kinds::LIST;

    fn into_value(self) -> Converted<Value> {
        list_of(self.iter().cloned())
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: Value) -> Converted<Self> {
        let Value::List(items) = value else { return Err(ConversionError::expected("a List", &value)) };
        items.into_iter().enumerate().map(|(index, item)| T::from_value(item).map_err(|why| why.at(index))).collect()
    }
}

/// A tuple is a List, which is how a Sym function gives several results.
macro_rules! tuples {
    ($($length:literal: ($($item:ident $index:tt),*))*) => {$(
        impl<$($item: IntoValue),*> IntoValue for ($($item,)*) {
            const KINDS: Kinds = Kinds::LIST;

            fn into_value(self) -> Converted<Value> {
                Ok(Value::List(vec![$(self.$index.into_value().map_err(|why| why.at($index))?),*]))
            }
        }

        impl<$($item: FromValue),*> FromValue for ($($item,)*) {
            fn from_value(value: Value) -> Converted<Self> {
                match value {
                    Value::List(mut items) if items.len() == $length => {
                        Ok(($($item::from_value(std::mem::take(&mut items[$index])).map_err(|why| why.at($index))?,)*))
                    }
                    _ => Err(ConversionError::expected(concat!("a List of length ", $length), &value)),
                }
            }
        }
    )*};
}

tuples! { 2: (A 0, B 1) 3: (A 0, B 1, C 2) 4: (A 0, B 1, C 2, D 3) }

fn dict_of<K: IntoValue, V: IntoValue>(entries: impl IntoIterator<Item = (K, V)>) -> Converted<Value> {
    let convert = |(key, value): (K, V)| {
        let key = key.into_value()?;
        let value = value.into_value().map_err(|why| why.under(&key))?;
        Ok((key, value))
    };
    entries.into_iter().map(convert).collect::<Converted<_>>().map(Value::Dict)
}

fn map_of<K: FromValue, V: FromValue, Map: FromIterator<(K, V)>>(value: Value) -> Converted<Map> {
    let Value::Dict(entries) = value else { return Err(ConversionError::expected("a Dict", &value)) };
    let convert = |(key, value): (Value, Value)| {
        let value = V::from_value(value).map_err(|why| why.under(&key))?;
        Ok((K::from_value(key)?, value))
    };
    entries.into_iter().map(convert).collect()
}

impl<K: IntoValue, V: IntoValue, S> IntoValue for HashMap<K, V, S> {
    const KINDS: Kinds = Kinds::DICT;

    fn into_value(self) -> Converted<Value> {
        dict_of(self)
    }
}

impl<K: IntoValue, V: IntoValue> IntoValue for BTreeMap<K, V> {
    const KINDS: Kinds = Kinds::DICT;

    fn into_value(self) -> Converted<Value> {
        dict_of(self)
    }
}

impl<K: FromValue + Eq + Hash, V: FromValue, S: BuildHasher + Default> FromValue for HashMap<K, V, S> {
    fn from_value(value: Value) -> Converted<Self> {
        map_of(value)
    }
}

impl<K: FromValue + Ord, V: FromValue> FromValue for BTreeMap<K, V> {
    fn from_value(value: Value) -> Converted<Self> {
        map_of(value)
    }
}
