//! Makes anything that is `Deserialize` of a [`Value`].

use crate::embed::value::Converted;
use crate::{ConversionError, FromValue, Value};
use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, Deserializer, IntoDeserializer, Visitor};
use std::fmt::Display;

impl de::Error for ConversionError {
    fn custom<T: Display>(message: T) -> ConversionError {
        ConversionError::new(message)
    }
}

/// A value to read, with its index or key if it is part of another.
pub struct ValueDeserializer {
    value: Value,
    key: Option<Value>,
}

impl ValueDeserializer {
    pub fn new(value: Value) -> ValueDeserializer {
        ValueDeserializer { value, key: None }
    }

    /// Gives the value to `read`, and adds its place to any error.
    fn read<T>(self, read: impl FnOnce(Value) -> Converted<T>) -> Converted<T> {
        read(self.value).map_err(|why| self.key.iter().fold(why, ConversionError::under))
    }
}

impl IntoDeserializer<'_, ConversionError> for ValueDeserializer {
    type Deserializer = ValueDeserializer;

    fn into_deserializer(self) -> ValueDeserializer {
        self
    }
}

type Entry = (ValueDeserializer, ValueDeserializer);

fn entries_of<'de>(entries: Vec<(Value, Value)>) -> MapDeserializer<'de, impl Iterator<Item = Entry>, ConversionError> {
    let with_key = |(key, value): (Value, Value)| {
        (ValueDeserializer::new(key.clone()), ValueDeserializer { value, key: Some(key) })
    };
    MapDeserializer::new(entries.into_iter().map(with_key))
}

/// Numbers convert just as they do without `serde`.
macro_rules! numbers {
    ($($method:ident $visit:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Converted<V::Value> {
            self.read(|value| visitor.$visit(FromValue::from_value(value)?))
        }
    )*};
}

impl<'de> Deserializer<'de> for ValueDeserializer {
    type Error = ConversionError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Converted<V::Value> {
        self.read(|value| match value {
            Value::Null => visitor.visit_unit(),
            Value::Bool(flag) => visitor.visit_bool(flag),
            Value::Int(number) => visitor.visit_i64(number),
            Value::Long(digits) if let Ok(number) = digits.parse() => visitor.visit_i64(number),
            Value::Long(digits) if let Ok(number) = digits.parse() => visitor.visit_u64(number),
            Value::Long(_) => visitor.visit_i128(FromValue::from_value(value)?),
            Value::Float(number) => visitor.visit_f64(number),
            Value::String(text) => visitor.visit_string(text),
            Value::List(items) => {
                let with_index = |(value, index)| ValueDeserializer { value, key: Some(Value::Int(index)) };
                SeqDeserializer::new(items.into_iter().zip(0..).map(with_index)).deserialize_any(visitor)
            }
            Value::Dict(entries) => entries_of(entries).deserialize_any(visitor),
        })
    }

    numbers! {
        deserialize_i8 visit_i8, deserialize_i16 visit_i16, deserialize_i32 visit_i32, deserialize_i64 visit_i64,
        deserialize_u8 visit_u8, deserialize_u16 visit_u16, deserialize_u32 visit_u32, deserialize_u64 visit_u64,
        deserialize_i128 visit_i128, deserialize_u128 visit_u128, deserialize_f32 visit_f32, deserialize_f64 visit_f64
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Converted<V::Value> {
        if self.value == Value::Null { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Converted<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Converted<V::Value> {
        self.read(|value| match value {
            Value::String(name) => visitor.visit_enum(name.into_deserializer()),
            Value::Dict(entries) if entries.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(entries_of(entries)))
            }
            _ => Err(ConversionError::expected("the name of a variant, or a Dict with that as its one key", &value)),
        })
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Converted<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct identifier
    }
}
