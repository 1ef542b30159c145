//! The instructions.
//!
//! Front ends emit the general ones, which take values of any type. Selection replaces those by
//! the typed ones wherever inference knows enough.

use crate::{ConstId, FuncId, Global, Group, Selector, ShapeId, Slot, Test};
use symjit_runtime::{Builtin, Kinds};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A parameter of a block. Those of the entry block are the function's.
    Param,
    Const(Literal),
    Builtin(Builtin),
    Call(FuncId),
    /// Calls the method that the first operand's shape has for the selector. General code only.
    Invoke(Selector),
    /// A record whose fields are stored before anything reads them.
    NewRecord(ShapeId),
    /// A list of the operands.
    NewList,
    /// The operands are those that the place needs.
    Load(Place),
    /// The operands are those that the place needs, then the value.
    Store(Place),
    Is(Test),
    /// Gives its operand if that passes, and otherwise fails with the complaint.
    Require(Test, ConstId),
    /// Gives its operand, which is known to pass here. It never moves, and so neither can a load
    /// that depends on it.
    Refine(Test),

    Prim(Prim),
    /// Int arithmetic. Where the result is no Int, it calls the builtin, which fails.
    Checked(IntOp, Builtin),
    /// Unless the first operand is true, calls the builtin with the others, which fails.
    Guard(Builtin),
    /// The position that an index names among so many items; fails if there is none.
    CheckIndex,
    /// Adds a value to the end of a list.
    Append(Group),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Unset,
    Null,
    Bool(bool),
    Int(i64),
    /// The bits of the number.
    Float(u64),
    Heap(ConstId),
}

impl Literal {
    pub fn float(number: f64) -> Literal {
        Literal::Float(number.to_bits())
    }
}

/// A kind of memory location. Different places never overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Slot(Slot),
    Global(Global),
    /// Of a record.
    Field(ShapeId, u32),
    /// Of a list.
    Length(Group),
    /// Of a list: the address of its items, as an Int.
    Items(Group),
    /// Of such an address and a position.
    Item(Group),
    /// Of a dict.
    DictLength,
}

impl Place {
    pub fn operands(self) -> usize {
        match self {
            Place::Slot(_) | Place::Global(_) => 0,
            Place::Item(_) => 2,
            _ => 1,
        }
    }

    /// Everything that makes up a list.
    pub fn of_list(group: Group) -> [Place; 3] {
        [Place::Length(group), Place::Items(group), Place::Item(group)]
    }
}

/// An operation on machine values, which cannot fail and touches nothing that changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Prim {
    Int(IntOp),
    /// Compares Ints, Bools or addresses.
    Compare(Relation),
    Float(FloatOp),
    FloatCompare(Relation),
    FloatUnary(FloatUnary),
    IntToFloat,
    /// Truncates a Float that fits.
    FloatToInt,
    BoolToInt,
    Not,
    /// The second operand if the first is true, and otherwise the third.
    Select,
    /// The number of a record's shape.
    ShapeOf,
    /// A string's length in code points.
    StrChars,
    /// A string's length in bytes.
    StrSize,
    /// The byte at a position that is in range.
    StrByte,
    /// The string of one byte.
    Letter,
}

impl Prim {
    /// Whether it is harmless on any operands of the right types, and so may run early.
    pub fn is_total(self) -> bool {
        match self {
            Prim::Int(op) => !op.divides(),
            Prim::StrByte | Prim::Letter => false,
            _ => true,
        }
    }
}

/// As a [`Prim`] it wraps, a divisor must be positive, and a shift count below 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntOp {
    Add,
    Subtract,
    Multiply,
    FloorDivide,
    /// With the divisor's sign.
    FloorModulo,
    TruncateDivide,
    /// With the dividend's sign.
    Remainder,
    /// Never negative.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatUnary {
    Negate,
    Abs,
    Sqrt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    /// Less, with both operands taken as unsigned. Ints only.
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
}

impl Prim {
    /// What it gives, whatever its operands.
    pub fn result(self) -> Kinds {
        match self {
            Prim::Int(IntOp::EuclidModulo) => Kinds::NATURAL,
            Prim::Int(_) | Prim::FloatToInt => Kinds::INT,
            Prim::Compare(_) | Prim::FloatCompare(_) | Prim::Not => Kinds::BOOL,
            Prim::Float(_) | Prim::FloatUnary(_) | Prim::IntToFloat => Kinds::FLOAT,
            Prim::BoolToInt | Prim::ShapeOf | Prim::StrChars | Prim::StrSize | Prim::StrByte => Kinds::NATURAL,
            Prim::Letter => Kinds::STR,
            Prim::Select => Kinds::ANY,
        }
    }
}
