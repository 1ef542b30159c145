//! The typed forms of arithmetic without limits.
//!
//! Such a builtin differs from its bounded twin only where the result is a Long. So it becomes a
//! test that the result is none, and then the twin's form.

use super::Selection;
use super::forms::Call;
use super::numbers::LARGEST_ROOT;
use crate::{FloatUnary, IntOp, Prim, Relation, Val};
use symjit_runtime::{Builtin, Kinds};

impl Selection<'_, '_, '_> {
    /// Translates a call whose operands fit one of its forms, and so are no Longs.
    pub(super) fn on_unbounded(&mut self, call @ Call { args, .. }: Call) -> Option<Val> {
        use Builtin::*;
        let twin = Call { builtin: call.builtin.bounded(), args, ty: call.ty.only(Kinds::ANY - Kinds::LONG) };
        let fits = match (twin.builtin, args) {
            _ if !call.ty.kinds.meets(Kinds::LONG) => return Some(self.typed(twin)),
            (Add | Subtract | Multiply, &[left, right]) => {
                let op = IntOp::of(twin.builtin)?;
                let fits = self.prim(Prim::Fits(op), args);
                return Some(self.fast_path(fits, call, |this| {
                    let result = this.int_op(op, left, right);
                    this.known_to_be(result, twin.ty)
                }));
            }
            (Divide, &[_, divisor]) => self.compare_with(Relation::NotEqual, divisor, -1),
            (Negate | Abs, &[number]) => self.compare_with(Relation::NotEqual, number, i64::MIN),
            (Power, &[base, exponent]) if self.function.int(exponent) == Some(2) => self.is_within(base, LARGEST_ROOT),
            (ShiftLeft, &[number, count]) => self.keeps_bits(number, count),
            (ToInt | Floor | Ceil | Round, &[number]) if self.ty(number).is(Kinds::FLOAT) => {
                let size = self.prim(Prim::FloatUnary(FloatUnary::Abs), &[number]);
                self.compare_with(Relation::Less, size, i64::MAX)
            }
            _ => return None,
        };
        Some(self.fast_path(fits, call, |this| this.typed(twin)))
    }

    /// Whether the machine can shift by `count`, and a shift back would give `number` again.
    fn keeps_bits(&mut self, number: Val, count: Val) -> Val {
        let is_short = self.compare_with(Relation::Below, count, i64::BITS.into());
        let shifted = self.int_op(IntOp::ShiftLeft, number, count);
        let restored = self.int_op(IntOp::ShiftRight, shifted, count);
        let choices = [is_short, self.compare(Relation::Equal, restored, number), self.bool(false)];
        self.prim(Prim::Select, &choices)
    }
}
