//! Makes a [`Value`] of anything that is `Serialize`.

use crate::embed::value::Converted;
use crate::{ConversionError, IntoValue, Value};
use serde::ser::{self, Serialize};
use std::fmt::Display;

impl ser::Error for ConversionError {
    fn custom<T: Display>(message: T) -> ConversionError {
        ConversionError::new(message)
    }
}

/// The serializer, which has no state.
pub struct ValueSerializer;

/// The parts of a List or a Dict so far, and the variant that they are the data of, if any.
pub struct Parts<T> {
    parts: Vec<T>,
    variant: Option<&'static str>,
}

type Items = Parts<Value>;
type Entries = Parts<(Value, Value)>;

fn start<T>(variant: Option<&'static str>) -> Converted<Parts<T>> {
    Ok(Parts { parts: Vec::new(), variant })
}

fn in_variant(variant: Option<&str>, data: Value) -> Converted<Value> {
    Ok(match variant {
        Some(name) => Value::Dict(vec![(Value::String(name.to_owned()), data)]),
        None => data,
    })
}

macro_rules! scalars {
    ($($method:ident: $source:ty),*) => {$(
        fn $method(self, value: $source) -> Converted<Value> {
            value.into_value()
        }
    )*};
}

impl ser::Serializer for ValueSerializer {
    type Ok = Value;
    type Error = ConversionError;
    type SerializeSeq = Items;
    type SerializeTuple = Items;
    type SerializeTupleStruct = Items;
    type SerializeTupleVariant = Items;
    type SerializeMap = Entries;
    type SerializeStruct = Entries;
    type SerializeStructVariant = Entries;

    scalars! {
        serialize_bool: bool, serialize_char: char, serialize_str: &str, serialize_bytes: &[u8],
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64, serialize_i128: i128,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64, serialize_u128: u128,
        serialize_f32: f32, serialize_f64: f64
    }

    fn serialize_none(self) -> Converted<Value> {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Converted<Value> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Converted<Value> {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, _: &str) -> Converted<Value> {
        Ok(Value::Null)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Converted<Value> {
        variant.into_value()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Converted<Value> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T>(self, _: &str, _: u32, variant: &str, value: &T) -> Converted<Value>
    where
        T: Serialize + ?Sized,
    {
        in_variant(Some(variant), value.serialize(self)?)
    }

    fn serialize_seq(self, _: Option<usize>) -> Converted<Items> {
        start(None)
    }

    fn serialize_tuple(self, _: usize) -> Converted<Items> {
        start(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Converted<Items> {
        start(None)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Converted<Items> {
        start(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Converted<Entries> {
        start(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Converted<Entries> {
        start(None)
    }

    fn serialize_struct_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Converted<Entries> {
        start(Some(variant))
    }
}

macro_rules! lists {
    ($($sort:ident $method:ident),*) => {$(
        impl ser::$sort for Items {
            type Ok = Value;
            type Error = ConversionError;

            fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Converted<()> {
                self.parts.push(item.serialize(ValueSerializer).map_err(|why| why.at(self.parts.len()))?);
                Ok(())
            }

            fn end(self) -> Converted<Value> {
                in_variant(self.variant, Value::List(self.parts))
            }
        }
    )*};
}

lists! {
    SerializeSeq serialize_element, SerializeTuple serialize_element,
    SerializeTupleStruct serialize_field, SerializeTupleVariant serialize_field
}

impl ser::SerializeMap for Entries {
    type Ok = Value;
    type Error = ConversionError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Converted<()> {
        self.parts.push((key.serialize(ValueSerializer)?, Value::Null));
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Converted<()> {
        let (key, slot) = self.parts.last_mut().ok_or_else(|| ConversionError::new("a value has no key"))?;
        *slot = value.serialize(ValueSerializer).map_err(|why| why.under(key))?;
        Ok(())
    }

    fn end(self) -> Converted<Value> {
        in_variant(self.variant, Value::Dict(self.parts))
    }
}

macro_rules! structs {
    ($($sort:ident),*) => {$(
        impl ser::$sort for Entries {
            type Ok = Value;
            type Error = ConversionError;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Converted<()> {
                ser::SerializeMap::serialize_entry(self, name, value)
            }

            fn end(self) -> Converted<Value> {
                ser::SerializeMap::end(self)
            }
        }
    )*};
}

structs! { SerializeStruct, SerializeStructVariant }
