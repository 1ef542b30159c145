//! Constant folding: works out single instructions from constant or telling operands.

use super::Numbering;
use crate::{Constant, FloatOp, FloatUnary, Inst, IntOp, Literal, Op, Prim, Val};
use symjit_runtime::Kinds;

/// What an instruction comes to.
pub enum Folded {
    Constant(Literal),
    /// It gives a value that exists already.
    Same(Val),
    /// It gives what a cheaper operation does.
    Other(Op, [Val; 2]),
    /// It is a check that cannot fail, and has no result.
    Gone,
}

fn int(number: i64) -> Folded {
    Folded::Constant(Literal::Int(number))
}

fn float(number: f64) -> Folded {
    Folded::Constant(Literal::float(number))
}

fn bool(flag: bool) -> Folded {
    Folded::Constant(Literal::Bool(flag))
}

impl Numbering<'_> {
    pub(super) fn fold(&mut self, Inst { op, args, .. }: &Inst) -> Option<Folded> {
        let first = *args.first()?;
        let ty = self.function[first].ty;
        match *op {
            Op::Is(test) => Some(ty.outcomes(test)).filter(|&it| it != Kinds::BOOL).map(|it| bool(it == Kinds::TRUE)),
            Op::Require(test, _) | Op::Refine(test) => ty.passes(test).then_some(Folded::Same(first)),
            Op::Guard(_) => self.truth(first).filter(|&holds| holds).map(|_| Folded::Gone),
            Op::CheckIndex => {
                let (index, length) = (self.int(first)?, self.int(args[1])?);
                let position = if index < 0 { index.checked_add(length)? } else { index };
                (0..length).contains(&position).then(|| int(position))
            }
            Op::Checked(op, _) => {
                let is_safe = op.divides() && self.int(args[1]).is_some_and(|divisor| divisor > 0);
                let unchecked = Folded::Other(Op::Prim(Prim::Int(op)), [first, args[1]]);
                self.fold_ints(op, first, args[1], false).or(is_safe.then_some(unchecked))
            }
            Op::Prim(prim) => self.fold_prim(prim, args),
            _ => None,
        }
    }

    fn fold_prim(&mut self, prim: Prim, args: &[Val]) -> Option<Folded> {
        let (a, b) = (args[0], args[args.len() - 1]);
        let (inner, inner_args) = (self.function[a].op, self.function[a].args.clone());
        let text = self.function.literal(a).and_then(|literal| Some((literal, self.context.tables.bytes_of(literal)?)));
        Some(match (prim, inner) {
            (Prim::Int(op), _) => self.fold_ints(op, a, b, true)?,
            (Prim::Fits(op), _) => bool(i64::try_from(op.exactly(self.int(a)?, self.int(b)?)?).is_ok()),
            (Prim::Compare(relation), _) if a == b => bool(relation.outcome(0, 0)),
            (Prim::Compare(relation), _) => bool(relation.outcome(self.int(a)?, self.int(b)?)),
            (Prim::FloatCompare(relation), _) => {
                bool(relation.outcome(self.function.float(a)?, self.function.float(b)?))
            }
            (Prim::Float(op), _) => self.fold_floats(op, a, b)?,
            (Prim::FloatUnary(op), _) => float(match (op, self.function.float(a)?) {
                (FloatUnary::Negate, number) => -number,
                (FloatUnary::Abs, number) => number.abs(),
                (FloatUnary::Sqrt, number) => number.sqrt(),
            }),
            (Prim::IntToFloat, _) => float(self.int(a)? as f64),
            (Prim::FloatToInt, _) => int(self.function.float(a)? as i64),
            (Prim::BoolToInt, _) => int(self.truth(a)?.into()),
            (Prim::Not, _) if let Some(holds) = self.truth(a) => bool(!holds),
            (Prim::Not, Op::Prim(Prim::Not)) => Folded::Same(inner_args[0]),
            (Prim::Select, _) => Folded::Same(args[if self.truth(a)? { 1 } else { 2 }]),
            (Prim::ShapeOf, _) => int(self.function[a].ty.shape.expand()?.as_u32().into()),
            (Prim::StrSize | Prim::StrChars, Op::Prim(Prim::Letter)) => int(1),
            (Prim::StrByte, Op::Prim(Prim::Letter)) => Folded::Same(inner_args[0]),
            (Prim::StrStart, _) if let Some((_, bytes)) = text => {
                int(i64::from_le_bytes(std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0))))
            }
            (Prim::StrSize, _) => int(text?.1.len() as i64),
            (Prim::StrByte, _) => int((*text?.1.get(self.int(b)? as usize)?).into()),
            (Prim::StrChars, Op::Const(Literal::Heap(constant))) => match &self.context.tables.constants[constant] {
                Constant::Text(text) if text.len() <= self.context.options.limits.longest_counted_literal => {
                    int(text.chars().count() as i64)
                }
                _ => return None,
            },
            _ => return None,
        })
    }

    fn fold_ints(&mut self, op: IntOp, a: Val, b: Val, wraps: bool) -> Option<Folded> {
        use IntOp::*;
        let (a, b) = if op.commutes() && self.int(a).is_some() { (b, a) } else { (a, b) };
        Some(match (op, self.int(a), self.int(b)?) {
            (_, Some(left), right) => {
                let exact = op.exactly(left, right)?;
                int(i64::try_from(exact).ok().or(wraps.then_some(exact as i64))?)
            }
            (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight, _, 0) => Folded::Same(a),
            (Multiply | FloorDivide | TruncateDivide, _, 1) => Folded::Same(a),
            (Multiply | And, _, 0) => int(0),
            _ => return None,
        })
    }

    fn fold_floats(&mut self, op: FloatOp, a: Val, b: Val) -> Option<Folded> {
        const FRACTION: u64 = (1 << (f64::MANTISSA_DIGITS - 1)) - 1;
        Some(match (op, self.function.float(a), self.function.float(b)?) {
            (FloatOp::Add, Some(left), right) => float(left + right),
            (FloatOp::Subtract, Some(left), right) => float(left - right),
            (FloatOp::Multiply, Some(left), right) => float(left * right),
            (FloatOp::Divide, Some(left), right) => float(left / right),
            // Only a power of two has an exact reciprocal.
            (FloatOp::Divide, _, right) if right.to_bits() & FRACTION == 0 && right.recip().is_normal() => {
                Folded::Other(
                    Op::Prim(Prim::Float(FloatOp::Multiply)),
                    [a, self.constant(Literal::float(right.recip()))],
                )
            }
            _ => return None,
        })
    }
}
