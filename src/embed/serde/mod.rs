//! Converts any type that `serde` knows, in the shapes that it would have in JSON.

mod deserializer;
mod serializer;

use super::{ConversionError, FromValue, IntoValue, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Passes any `serde` type to or from a script. It needs the feature `serde`.
///
/// A struct is a Dict, and a sequence or a tuple is a List. A variant without data is its name, and any other is a
/// Dict from its name to its data. Unlike in JSON, a map's keys keep their types.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Serde<T>(pub T);

impl<T: Serialize> IntoValue for Serde<T> {
    fn into_value(self) -> Result<Value, ConversionError> {
        self.0.serialize(serializer::ValueSerializer)
    }
}

impl<T: DeserializeOwned> FromValue for Serde<T> {
    fn from_value(value: Value) -> Result<Self, ConversionError> {
        T::deserialize(deserializer::ValueDeserializer::new(value)).map(Serde)
    }
}
