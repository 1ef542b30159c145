//! The binary operators that the languages share, and their precedences.

use symjit_ir::Builtin;

/// How tightly a binary operator binds. A higher number binds tighter.
pub type Precedence = u8;

/// A binary operator. Most map to one builtin, and the others need control flow or a negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    NotEqual,
    Builtin(Builtin),
}

impl Operator {
    // These are the precedences that the languages share. Each fits its own operators among them.
    const OR: Precedence = 1;
    const AND: Precedence = 2;
    pub const COMPARISON: Precedence = 3;
    const BIT_OR: Precedence = 4;
    const BIT_AND: Precedence = 5;
    pub const SUM: Precedence = 6;
    pub const PRODUCT: Precedence = 7;

    /// Returns the operator that most languages write as `text`, and its precedence.
    pub fn common(text: &str) -> Option<(Operator, Precedence)> {
        let (builtin, level) = match text {
            "||" => return Some((Operator::Or, Operator::OR)),
            "&&" => return Some((Operator::And, Operator::AND)),
            "!=" => return Some((Operator::NotEqual, Operator::COMPARISON)),
            "==" => (Builtin::Equal, Operator::COMPARISON),
            "<" => (Builtin::Less, Operator::COMPARISON),
            "<=" => (Builtin::LessEqual, Operator::COMPARISON),
            ">" => (Builtin::Greater, Operator::COMPARISON),
            ">=" => (Builtin::GreaterEqual, Operator::COMPARISON),
            "+" => (Builtin::Add, Operator::SUM),
            "-" => (Builtin::Subtract, Operator::SUM),
            "*" => (Builtin::Multiply, Operator::PRODUCT),
            "/" => (Builtin::Divide, Operator::PRODUCT),
            _ => return None,
        };
        Some((Operator::Builtin(builtin), level))
    }

    /// Extends [`Operator::common`] with the bit operators and named remainders, which Sym shares with eval6.
    pub fn of_eval6(text: &str) -> Option<(Operator, Precedence)> {
        let (builtin, level) = match text {
            "|" => (Builtin::BitOr, Operator::BIT_OR),
            "&" => (Builtin::BitAnd, Operator::BIT_AND),
            "mod" => (Builtin::EuclidMod, Operator::PRODUCT),
            "rem" => (Builtin::Remainder, Operator::PRODUCT),
            "<<" => (Builtin::ShiftLeft, Operator::PRODUCT),
            ">>" => (Builtin::ShiftRight, Operator::PRODUCT),
            _ => return Operator::common(text),
        };
        Some((Operator::Builtin(builtin), level))
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Operator::And | Operator::Or)
    }

    /// Whether it is one of `<`, `<=`, `>` and `>=`.
    pub fn is_ordering(self) -> bool {
        use Builtin::*;
        matches!(self, Operator::Builtin(Less | LessEqual | Greater | GreaterEqual))
    }

    pub fn is_comparison(self) -> bool {
        self.is_ordering()
            || matches!(self, Operator::NotEqual | Operator::Builtin(Builtin::Equal | Builtin::Identical))
    }
}
