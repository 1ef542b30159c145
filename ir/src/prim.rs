//! The primitives: operations on machine values, which cannot fail and touch nothing that changes.
//!
//! The comments on the variants of [`Prim`] are also the text of the IR reference.

use strum::{Display, EnumDiscriminants, EnumIter, EnumMessage, EnumString};
use symjit_runtime::{Builtin, Kinds};

/// A primitive operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumDiscriminants)]
#[strum_discriminants(name(PrimKind), derive(Display, EnumIter, EnumMessage, EnumString))]
#[strum_discriminants(doc = "A [`Prim`] without its details.", strum(serialize_all = "snake_case"))]
pub enum Prim {
    /// `int.add v0, v1` is arithmetic that wraps. A divisor must be positive, and a shift uses the low six bits of
    /// its count.
    Int(IntOp),
    /// `fits.add v0, v1` says whether the true sum, difference or product of two Ints is an Int.
    Fits(IntOp),
    /// `compare.less v0, v1` compares two Ints. Two Bools or two pointers can be compared for equality.
    Compare(Relation),
    /// `float.add v0, v1` is IEEE arithmetic.
    Float(FloatOp),
    /// `float_compare.less v0, v1` compares two Floats.
    FloatCompare(Relation),
    /// `float_unary.sqrt v0` is a function of one Float.
    FloatUnary(FloatUnary),
    /// `int_to_float v0` gives the nearest Float.
    IntToFloat,
    /// `float_to_int v0` truncates, and gives the nearest Int if the result does not fit.
    FloatToInt,
    /// `bool_to_int v0` gives 0 or 1.
    BoolToInt,
    /// `not v0` negates a Bool.
    Not,
    /// `select v0, v1, v2` gives the second operand if the first is true, and otherwise the third.
    Select,
    /// `same v0, v1` says whether two values have the same tag and the same payload.
    Same,
    /// `shape_of v0` gives the number of a record's shape.
    ShapeOf,
    /// `str_chars v0` gives a string's length in code points.
    StrChars,
    /// `str_size v0` gives a string's length in bytes.
    StrSize,
    /// `str_byte v0, v1` gives the byte at a position, which must be in range.
    StrByte,
    /// `str_start v0` gives a string's first eight bytes as an Int, with zeros for any that it lacks.
    StrStart,
    /// `str_end v0` gives the last eight bytes of a string, which must have that many, as an Int.
    StrEnd,
    /// `str_code v0, v1` gives the code point at a position of a wide string, which must be in range. It may give a
    /// number that is no code point instead, and does so until the string has an index.
    StrCode,
    /// `str_for_c v0` gives the address of a string's bytes if they are known to be a C string, and otherwise zero.
    StrForC,
    /// `known_letter v0` gives the shared string of a code point, or NULL if there is none or none yet.
    KnownLetter,
    /// `letter v0` gives the shared string of one byte, which must be below 256.
    Letter,
}

impl Prim {
    /// The kinds that it takes. A comparison for equality also takes two Bools or two pointers.
    pub fn operand_kinds(self) -> &'static [Kinds] {
        match self {
            Prim::Int(_) | Prim::Fits(_) | Prim::Compare(_) => &[Kinds::INT; 2],
            Prim::Float(_) | Prim::FloatCompare(_) => &[Kinds::FLOAT; 2],
            Prim::FloatUnary(_) | Prim::FloatToInt => &[Kinds::FLOAT],
            Prim::IntToFloat | Prim::Letter | Prim::KnownLetter => &[Kinds::INT],
            Prim::BoolToInt | Prim::Not => &[Kinds::BOOL],
            Prim::Select => &[Kinds::BOOL, Kinds::ANY, Kinds::ANY],
            Prim::Same => &[Kinds::ANY; 2],
            Prim::ShapeOf => &[Kinds::RECORD],
            Prim::StrChars | Prim::StrSize | Prim::StrStart | Prim::StrEnd | Prim::StrForC => &[Kinds::STR],
            Prim::StrByte | Prim::StrCode => &[Kinds::STR, Kinds::INT],
        }
    }
}

/// An operation on two Ints.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumIter, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum IntOp {
    Add,
    Subtract,
    Multiply,
    FloorDivide,
    /// The remainder that has the divisor's sign.
    FloorModulo,
    TruncateDivide,
    /// The remainder that has the dividend's sign.
    Remainder,
    /// The remainder that is never negative.
    EuclidModulo,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Min,
    Max,
}

impl IntOp {
    /// What a builtin does to two Ints whenever that gives an Int.
    pub fn of(builtin: Builtin) -> Option<IntOp> {
        Some(match builtin {
            Builtin::Add | Builtin::WrappingAdd => IntOp::Add,
            Builtin::Subtract | Builtin::WrappingSubtract => IntOp::Subtract,
            Builtin::Multiply | Builtin::WrappingMultiply => IntOp::Multiply,
            Builtin::Divide => IntOp::FloorDivide,
            Builtin::Modulo => IntOp::FloorModulo,
            Builtin::EuclidMod => IntOp::EuclidModulo,
            Builtin::TruncateDivide => IntOp::TruncateDivide,
            Builtin::Remainder | Builtin::TruncateModulo => IntOp::Remainder,
            Builtin::BitAnd => IntOp::And,
            Builtin::BitOr => IntOp::Or,
            Builtin::BitXor => IntOp::Xor,
            Builtin::ShiftLeft => IntOp::ShiftLeft,
            Builtin::ShiftRight => IntOp::ShiftRight,
            Builtin::Min => IntOp::Min,
            Builtin::Max => IntOp::Max,
            _ => return None,
        })
    }

    pub fn divides(self) -> bool {
        self.is_quotient() || self.is_remainder()
    }

    pub fn is_quotient(self) -> bool {
        matches!(self, IntOp::FloorDivide | IntOp::TruncateDivide)
    }

    pub fn is_remainder(self) -> bool {
        use IntOp::*;
        matches!(self, FloorModulo | Remainder | EuclidModulo)
    }

    pub fn commutes(self) -> bool {
        use IntOp::*;
        matches!(self, Add | Multiply | And | Or | Xor | Min | Max)
    }

    /// Whether it can overflow or divide by zero, and so has a checked form.
    pub fn can_be_checked(self) -> bool {
        self.divides() || self.wraps()
    }

    /// Whether its true result may be no Int, though its operands are allowed.
    pub fn wraps(self) -> bool {
        matches!(self, IntOp::Add | IntOp::Subtract | IntOp::Multiply)
    }

    /// The true result, unless the operands are not allowed.
    pub fn exactly(self, left: i64, right: i64) -> Option<i128> {
        let (a, b) = (i128::from(left), i128::from(right));
        let floor = || a.checked_div(b).map(|q| q - i128::from(a % b != 0 && (a < 0) != (b < 0)));
        let count = u32::try_from(right).ok();
        match self {
            IntOp::Add => Some(a + b),
            IntOp::Subtract => Some(a - b),
            IntOp::Multiply => Some(a * b),
            IntOp::FloorDivide => floor(),
            IntOp::FloorModulo => floor().map(|quotient| a - quotient * b),
            IntOp::TruncateDivide => a.checked_div(b),
            IntOp::Remainder => a.checked_rem(b),
            IntOp::EuclidModulo => a.checked_rem_euclid(b),
            IntOp::And => Some(a & b),
            IntOp::Or => Some(a | b),
            IntOp::Xor => Some(a ^ b),
            IntOp::ShiftLeft => left.checked_shl(count?).map(i128::from),
            IntOp::ShiftRight => left.checked_shr(count?).map(i128::from),
            IntOp::Min => Some(a.min(b)),
            IntOp::Max => Some(a.max(b)),
        }
    }
}

/// An operation on two Floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumIter, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum FloatOp {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// An operation on one Float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumIter, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum FloatUnary {
    Negate,
    Abs,
    Sqrt,
}

/// How two values compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumIter, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    /// Less, with two Ints both taken as unsigned.
    Below,
}

impl Relation {
    pub fn outcome<T: PartialOrd + Default>(self, left: T, right: T) -> bool {
        let is_negative = |number: &T| *number < T::default();
        match self {
            Relation::Equal => left == right,
            Relation::NotEqual => left != right,
            Relation::Less => left < right,
            Relation::LessEqual => left <= right,
            Relation::Below if is_negative(&left) == is_negative(&right) => left < right,
            Relation::Below => is_negative(&right),
        }
    }

    /// The relation that holds of two Ints when this does not, with the operands in its order.
    pub fn negated<T>(self, left: T, right: T) -> Option<(Relation, T, T)> {
        match self {
            Relation::Equal => Some((Relation::NotEqual, left, right)),
            Relation::NotEqual => Some((Relation::Equal, left, right)),
            Relation::Less => Some((Relation::LessEqual, right, left)),
            Relation::LessEqual => Some((Relation::Less, right, left)),
            Relation::Below => None,
        }
    }
}
