//! A script's data, as the host holds it.

use std::fmt;

/// A copy of a script's value. Take or give one where the type varies.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `NULL`.
    #[default]
    Null,
    /// A Bool.
    Bool(bool),
    /// An Int.
    Int(i64),
    /// A Long, in decimal.
    Long(String),
    /// A Float.
    Float(f64),
    /// A String.
    String(String),
    /// A List.
    List(Vec<Value>),
    /// The keys and values of a Dict, in order. An object leaves a script as a Dict of all its fields.
    Dict(Vec<(Value, Value)>),
}

impl Value {
    /// Drops a value that owns nothing. The usual way would be a call, which takes as long as a conversion.
    #[inline(always)]
    pub(super) fn discard_scalar(self) {
        debug_assert!(matches!(self, Value::Null | Value::Bool(_) | Value::Int(_) | Value::Float(_)));
        std::mem::forget(self);
    }

    /// What a message calls it.
    fn describe(&self) -> String {
        match self {
            Value::Null => "NULL".to_owned(),
            Value::Bool(flag) => flag.to_string(),
            Value::Int(number) => number.to_string(),
            Value::Float(number) => format!("{number:?}"),
            Value::Long(digits) if digits.len() <= LONGEST_QUOTED => digits.clone(),
            Value::Long(_) => "a larger Long".to_owned(),
            Value::String(text) if text.len() <= LONGEST_QUOTED => format!("{text:?}"),
            Value::String(_) => "a String".to_owned(),
            Value::List(items) => format!("a List of length {}", items.len()),
            Value::Dict(_) => "a Dict".to_owned(),
        }
    }
}

/// A message shows a String or a Long only if it has at most this many bytes.
const LONGEST_QUOTED: usize = 60;

/// The result of a conversion.
pub(super) type Converted<T> = Result<T, ConversionError>;

/// Why a value does not convert. It displays with the indexes and keys that lead to the part at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConversionError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    path: String,
}

impl ConversionError {
    /// An error with any message.
    #[cold]
    pub fn new(message: impl fmt::Display) -> ConversionError {
        ConversionError(Box::new(Details { message: message.to_string(), path: String::new() }))
    }

    /// An error which says that something such as "a String" was wanted, and what was found.
    #[cold]
    pub fn expected(wanted: impl fmt::Display, found: &Value) -> ConversionError {
        ConversionError::new(format_args!("expected {wanted}, found {}", found.describe()))
    }

    /// Says that the error is inside the item that has this key.
    #[cold]
    pub(super) fn under(mut self, key: &Value) -> ConversionError {
        self.0.path.insert_str(0, &format!("[{}]", key.describe()));
        self
    }

    pub(super) fn at(self, index: usize) -> ConversionError {
        self.under(&Value::Int(index as i64))
    }
}

impl fmt::Display for ConversionError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Details { message, path } = &*self.0;
        write!(f, "{message}{}{path}", if path.is_empty() { "" } else { ", at " })
    }
}

impl std::error::Error for ConversionError {}
