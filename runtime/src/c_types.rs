//! The types of C that a program can pass to a function, as the compiler and the runtime both know them.

use crate::{Kinds, Value, View};
use std::ops::RangeInclusive;

/// A C type that fits in a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CScalar {
    Bool,
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
    /// A pointer that the program only passes around.
    Address,
}

impl CScalar {
    /// In the order of their numbers.
    pub const ALL: [CScalar; 12] = {
        use CScalar::*;
        [Bool, I8, U8, I16, U16, I32, U32, I64, U64, F32, F64, Address]
    };

    /// Plain `char`, whose sign depends on the architecture.
    pub const CHAR: CScalar = if libc::c_char::MIN == 0 { CScalar::U8 } else { CScalar::I8 };

    /// The type that has this number as an operand of a builtin.
    pub fn numbered(number: i64) -> CScalar {
        CScalar::ALL[number as usize]
    }

    /// Its size in bytes.
    pub fn size(self) -> usize {
        match self {
            CScalar::Bool | CScalar::I8 | CScalar::U8 => 1,
            CScalar::I16 | CScalar::U16 => 2,
            CScalar::I32 | CScalar::U32 | CScalar::F32 => 4,
            CScalar::I64 | CScalar::U64 | CScalar::F64 | CScalar::Address => 8,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, CScalar::I8 | CScalar::I16 | CScalar::I32 | CScalar::I64)
    }

    pub fn is_float(self) -> bool {
        matches!(self, CScalar::F32 | CScalar::F64)
    }

    /// The whole numbers that an integer type or an address takes. An address may have either sign,
    /// because C libraries use the likes of -1 as marks.
    pub fn range(self) -> RangeInclusive<i128> {
        let count = 1i128 << (u8::BITS as usize * self.size());
        match self {
            CScalar::Address => -count / 2..=count - 1,
            _ if self.is_signed() => -count / 2..=count / 2 - 1,
            _ => 0..=count - 1,
        }
    }

    /// The kinds that stand for it at a call. Every integer and address is the Int with the same low bits.
    pub fn kinds(self) -> Kinds {
        match self {
            CScalar::Bool => Kinds::BOOL,
            CScalar::F32 | CScalar::F64 => Kinds::FLOAT,
            _ => Kinds::INT,
        }
    }

    /// The kinds of a result of this type.
    pub fn result_kinds(self) -> Kinds {
        if matches!(self, CScalar::U8 | CScalar::U16 | CScalar::U32) { Kinds::NATURAL } else { self.kinds() }
    }

    /// How C represents a value of one of [`CScalar::kinds`], in the low bytes of a word.
    pub(crate) fn encode(self, value: Value) -> u64 {
        match (self, value.view()) {
            (CScalar::F32, View::Float(number)) => (number as f32).to_bits().into(),
            _ => value.bits(),
        }
    }

    /// The reverse of [`CScalar::encode`]. C may leave anything in the other bytes.
    pub(crate) fn decode(self, word: u64) -> Value {
        let spare_bits = u64::BITS - u8::BITS * self.size() as u32;
        match self {
            CScalar::Bool => (word as u8 != 0).into(),
            CScalar::F32 => f64::from(f32::from_bits(word as u32)).into(),
            CScalar::F64 => f64::from_bits(word).into(),
            _ if self.is_signed() => ((word << spare_bits) as i64 >> spare_bits).into(),
            _ => ((word << spare_bits >> spare_bits) as i64).into(),
        }
    }
}

/// A pointer to data that the program lends to C for one call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CPointer {
    /// `const char *` takes bytes, or a string without a zero byte.
    Text,
    /// `const unsigned char *` takes bytes or any string.
    Bytes,
    /// `const void *` takes those, or an address.
    Memory,
    /// A pointer to a number type, or to a pointer, takes a list.
    List(CScalar),
}

impl CPointer {
    /// The number that stands for it as an operand of a builtin.
    pub fn number(self) -> i64 {
        match self {
            CPointer::List(item) => item as i64,
            CPointer::Text => -1,
            CPointer::Bytes => -2,
            CPointer::Memory => -3,
        }
    }

    pub fn numbered(number: i64) -> CPointer {
        match number {
            -1 => CPointer::Text,
            -2 => CPointer::Bytes,
            -3 => CPointer::Memory,
            _ => CPointer::List(CScalar::numbered(number)),
        }
    }
}

/// What the calling convention needs to know about a C function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CSignature {
    pub parameters: Vec<CScalar>,
    /// There is none for `void`.
    pub result: Option<CScalar>,
}

impl CSignature {
    /// The interpreter passes a fixed number of words, which is room for this many parameters. It is the least
    /// that C promises.
    pub const MOST_PARAMETERS: usize = 127;

    pub fn result_kinds(&self) -> Kinds {
        self.result.map_or(Kinds::NULL, CScalar::result_kinds)
    }
}
