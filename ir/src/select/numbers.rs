//! The typed forms of operations on numbers and Bools, and of tests that need only kinds.

use super::Selection;
use super::forms::Call;
use crate::{Args, FloatOp, FloatUnary, IntOp, Op, Prim, Relation, Rep, Val};
use std::ops::RangeInclusive;
use symjit_runtime::{Builtin, CScalar, Kinds};

/// The largest Int whose square is an Int.
pub(super) const LARGEST_ROOT: i64 = i64::MAX.isqrt();
/// Every Int up to this size is exactly a Float.
const LARGEST_EXACT: i64 = 1 << f64::MANTISSA_DIGITS;
/// The largest count that the machine shifts by.
const LONGEST_SHIFT: i64 = i64::BITS as i64 - 1;

/// The relation that a call tests, and its operands in that relation's order.
fn comparison(Call { builtin, args, .. }: Call) -> Option<(Relation, Val, Val)> {
    Some(match builtin {
        Builtin::Equal | Builtin::Identical => (Relation::Equal, args[0], args[1]),
        Builtin::Less => (Relation::Less, args[0], args[1]),
        Builtin::LessEqual => (Relation::LessEqual, args[0], args[1]),
        Builtin::Greater => (Relation::Less, args[1], args[0]),
        Builtin::GreaterEqual => (Relation::LessEqual, args[1], args[0]),
        _ => return None,
    })
}

impl Selection<'_, '_, '_> {
    /// Translates what can be done without knowing the operands' tags exactly.
    pub(super) fn by_kinds(&mut self, Call { builtin, args, .. }: Call) -> Option<Val> {
        let is = |index: usize, kinds| self.ty(args[index]).is(kinds);
        Some(match builtin {
            Builtin::Equal | Builtin::Identical => match (0..2).find(|&index| is(index, Kinds::NULL)) {
                Some(index) => self.is(args[1 - index], Kinds::NULL),
                None if !self.is_equal_only_if_same(builtin, args[0], args[1]) => return None,
                None => match Rep::of(self.kinds(args[0]) | self.kinds(args[1])) {
                    Rep::Bool | Rep::Int | Rep::Pointer => self.compare(Relation::Equal, args[0], args[1]),
                    _ => self.prim(Prim::Same, args),
                },
            },
            Builtin::Truthy if !self.kinds(args[0]).meets(Kinds::NUMBER | Kinds::BOOL) => {
                let is_null = self.is(args[0], Kinds::NULL);
                self.prim(Prim::Not, &[is_null])
            }
            Builtin::ToLong if is(0, Kinds::LONG) => args[0],
            Builtin::TypeOf if !is(0, Kinds::OBJECT) => self.text(Kinds::name_of(self.kinds(args[0]).only_tag()?)),
            _ => return None,
        })
    }

    /// Whether two values are equal only if they have the same tag and payload.
    fn is_equal_only_if_same(&self, builtin: Builtin, left: Val, right: Val) -> bool {
        let has_letter = [left, right].iter().any(|&arg| self.is_letter(arg));
        let by_content = Kinds::FLOAT | Kinds::LONG | Kinds::STR.when(!has_letter);
        let (left, right) = (self.kinds(left), self.kinds(right));
        if builtin == Builtin::Identical {
            return !(left & right).meets(by_content);
        }
        let mixes_numbers = left.meets(Kinds::NUMBER) && right.meets(Kinds::NUMBER);
        let has_wide_number = mixes_numbers && (left | right).meets(Kinds::FLOAT | Kinds::LONG);
        !has_wide_number && !(left & right).meets(by_content | Kinds::LIST | Kinds::DICT)
    }

    pub(super) fn compare(&mut self, relation: Relation, left: Val, right: Val) -> Val {
        let is_float = self.ty(left).is(Kinds::FLOAT);
        self.prim(if is_float { Prim::FloatCompare(relation) } else { Prim::Compare(relation) }, &[left, right])
    }

    pub(super) fn compare_with(&mut self, relation: Relation, value: Val, number: i64) -> Val {
        let constant = if self.ty(value).is(Kinds::FLOAT) { self.float(number as f64) } else { self.int(number) };
        self.compare(relation, value, constant)
    }

    pub(super) fn int_op(&mut self, op: IntOp, left: Val, right: Val) -> Val {
        self.prim(Prim::Int(op), &[left, right])
    }

    pub(super) fn int_op_with(&mut self, op: IntOp, value: Val, number: i64) -> Val {
        let constant = self.int(number);
        self.int_op(op, value, constant)
    }

    /// Gives 1 if the relation holds, and otherwise 0.
    pub(super) fn indicator(&mut self, relation: Relation, left: Val, right: Val) -> Val {
        let holds = self.compare(relation, left, right);
        self.prim(Prim::BoolToInt, &[holds])
    }

    /// Gives -1, 0 or 1 for two Ints, or for two Floats that are not NaN.
    pub(super) fn order(&mut self, left: Val, right: Val) -> Val {
        let above = self.indicator(Relation::Less, right, left);
        let below = self.indicator(Relation::Less, left, right);
        self.int_op(IntOp::Subtract, above, below)
    }

    /// Whether an Int lies between `-size` and `size`.
    pub(super) fn is_within(&mut self, value: Val, size: i64) -> Val {
        let shifted = self.int_op_with(IntOp::Add, value, size);
        self.compare_with(Relation::Below, shifted, 2 * size + 1)
    }

    fn as_float(&mut self, value: Val) -> Val {
        match self.function.int(value) {
            Some(number) => self.float(number as f64),
            None if self.ty(value).is(Kinds::FLOAT) => value,
            None => self.prim(Prim::IntToFloat, &[value]),
        }
    }

    pub(super) fn on_numbers(&mut self, call @ Call { builtin, args, .. }: Call) -> Option<Val> {
        let has_float = args.iter().any(|&arg| self.ty(arg).is(Kinds::FLOAT));
        match comparison(call) {
            Some((relation, left, right)) => Some(self.compare_numbers(relation, left, right, call)),
            None if has_float || matches!(builtin, Builtin::Sqrt | Builtin::ToFloat) => self.on_floats(call),
            None if self.ty(args[0]).is(Kinds::BOOL) => match builtin {
                Builtin::Not => Some(self.prim(Prim::Not, args)),
                Builtin::ToInt => Some(self.prim(Prim::BoolToInt, args)),
                Builtin::Truthy => Some(args[0]),
                _ => None,
            },
            None => self.on_ints(call),
        }
    }

    /// An Int is compared with a Float as a Float only if it is exactly one.
    fn compare_numbers(&mut self, relation: Relation, left: Val, right: Val, call: Call) -> Val {
        let int = match [left, right].map(|arg| self.ty(arg).is(Kinds::FLOAT)) {
            [false, true] => left,
            [true, false] => right,
            _ => return self.compare(relation, left, right),
        };
        let as_floats = |this: &mut Self| {
            let [left, right] = [left, right].map(|number| this.as_float(number));
            this.compare(relation, left, right)
        };
        if self.function.int(int).is_some_and(|number| number.unsigned_abs() <= LARGEST_EXACT as u64) {
            return as_floats(self);
        }
        let is_exact = self.is_within(int, LARGEST_EXACT);
        self.fast_path(is_exact, call, as_floats)
    }

    /// Tests each bound by itself, since range analysis can often drop one.
    fn guard_range(&mut self, number: Val, range: RangeInclusive<i64>, call: Call) {
        if *range.start() > i64::MIN {
            let least = self.int(*range.start());
            let is_high_enough = self.compare(Relation::LessEqual, least, number);
            self.guard(is_high_enough, call);
        }
        if *range.end() < i64::MAX {
            let is_low_enough = self.compare_with(Relation::LessEqual, number, *range.end());
            self.guard(is_low_enough, call);
        }
    }

    fn on_ints(&mut self, call @ Call { builtin, args, .. }: Call) -> Option<Val> {
        use Builtin::*;
        Some(match (builtin, args) {
            (Plus | ToInt | Floor | Ceil | Round | CountStart, &[number, ..]) => number,
            (Truthy, &[number]) => self.compare_with(Relation::NotEqual, number, 0),
            (Negate, &[number]) => {
                let zero = self.int(0);
                self.emit(Op::Checked(IntOp::Subtract, Subtract), &[zero, number])
            }
            (Abs, &[number]) => {
                let fits = self.compare_with(Relation::NotEqual, number, i64::MIN);
                self.guard(fits, call);
                let zero = self.int(0);
                let negated = self.int_op(IntOp::Subtract, zero, number);
                self.int_op(IntOp::Max, number, negated)
            }
            (Power, &[base, exponent]) if self.function.int(exponent) == Some(2) => {
                let fits = self.is_within(base, LARGEST_ROOT);
                self.guard(fits, call);
                self.int_op(IntOp::Multiply, base, base)
            }
            (BitNot, &[number]) => self.int_op_with(IntOp::Xor, number, -1),
            (ShiftLeft, &[number, count]) => {
                self.guard_range(count, 0..=i64::MAX, call);
                let low_bits = self.int_op_with(IntOp::And, count, LONGEST_SHIFT);
                let shifted = self.int_op(IntOp::ShiftLeft, number, low_bits);
                let choices = [self.compare_with(Relation::Less, count, LONGEST_SHIFT + 1), shifted, self.int(0)];
                self.prim(Prim::Select, &choices)
            }
            (ShiftRight, &[number, count]) => {
                self.guard_range(count, 0..=i64::MAX, call);
                let count = self.int_op_with(IntOp::Min, count, LONGEST_SHIFT);
                self.int_op(IntOp::ShiftRight, number, count)
            }
            (Compare, &[left, right]) => self.order(left, right),
            (CountStep, &[skip]) => {
                self.guard_range(skip, 0..=i64::MAX, call);
                skip
            }
            (CountDone, &[counter, last, skip]) if self.function.int(skip) == Some(0) => {
                self.compare(Relation::LessEqual, last, counter)
            }
            // A form says nothing of a third operand, and this one may be a Long.
            (CountDone, &[counter, last, skip]) if self.ty(skip).is(Kinds::INT) => {
                let distance = self.int_op(IntOp::Subtract, last, counter);
                let has_room = self.compare(Relation::Below, skip, distance);
                self.prim(Prim::Not, &[has_room])
            }
            (CountNext, &[counter, skip]) => {
                let step = self.int_op_with(IntOp::Add, skip, 1);
                self.int_op(IntOp::Add, counter, step)
            }
            (Byte, &[code]) => {
                let byte = self.int_op_with(IntOp::And, code, u8::MAX.into());
                self.prim(Prim::Letter, &[byte])
            }
            (ForeignInteger, &[number, scalar, _]) => {
                let range = CScalar::numbered(self.function.int(scalar)?).range();
                let [least, greatest] =
                    [range.start(), range.end()].map(|&bound| i64::try_from(bound).unwrap_or(i64::MAX));
                self.guard_range(number, least..=greatest, call);
                number
            }
            (ForeignUnsigned, &[bits]) => {
                let zero = self.int(0);
                let is_natural = self.compare(Relation::LessEqual, zero, bits);
                self.fast_path(is_natural, call, |_| bits)
            }
            (Chr, &[code]) => self.letter_of(code, call),
            (WrappingAdd | WrappingSubtract | WrappingMultiply, _) => self.prim(Prim::Int(IntOp::of(builtin)?), args),
            _ => match IntOp::of(builtin)? {
                op if op.can_be_checked() => self.emit(Op::Checked(op, builtin), args),
                op => self.prim(Prim::Int(op), args),
            },
        })
    }

    fn on_floats(&mut self, call @ Call { builtin, args, .. }: Call) -> Option<Val> {
        use Builtin::*;
        let floats: Args = args.iter().map(|&arg| self.as_float(arg)).collect();
        Some(match (builtin, &floats[..]) {
            (Plus | ToFloat, &[number]) => number,
            (Add, _) => self.prim(Prim::Float(FloatOp::Add), &floats),
            (Subtract, _) => self.prim(Prim::Float(FloatOp::Subtract), &floats),
            (Multiply, _) => self.prim(Prim::Float(FloatOp::Multiply), &floats),
            (Divide | TruncateDivide, _) => {
                let is_allowed = self.compare_with(Relation::NotEqual, args[1], 0);
                // The message does not depend on the dividend, which therefore need not be kept.
                let zero = self.float(0.0);
                self.guard(is_allowed, Call { args: &[zero, zero], ..call });
                self.prim(Prim::Float(FloatOp::Divide), &floats)
            }
            (Power, &[base, exponent]) if self.function.float(exponent) == Some(2.0) => {
                self.prim(Prim::Float(FloatOp::Multiply), &[base, base])
            }
            (Compare, &[left, right]) => {
                // The difference is NaN if either is, and also for two equal infinities.
                let difference = self.prim(Prim::Float(FloatOp::Subtract), &floats);
                let is_number = self.compare(Relation::Equal, difference, difference);
                self.fast_path(is_number, call, |this| this.order(left, right))
            }
            (Negate, _) => self.prim(Prim::FloatUnary(FloatUnary::Negate), &floats),
            (Abs, _) => self.prim(Prim::FloatUnary(FloatUnary::Abs), &floats),
            (Sqrt, _) => self.prim(Prim::FloatUnary(FloatUnary::Sqrt), &floats),
            (Truthy, &[number]) => self.compare_with(Relation::NotEqual, number, 0),
            (Min | Max, &[first, second]) => {
                let (low, high) = if builtin == Min { (second, first) } else { (first, second) };
                let is_second = self.compare(Relation::Less, low, high);
                let extreme = self.prim(Prim::Select, &[is_second, second, first]);
                // A NaN in first place has won already, since it compares with nothing.
                let is_nan = self.compare(Relation::NotEqual, second, second);
                self.prim(Prim::Select, &[is_nan, second, extreme])
            }
            (ToInt | Floor | Ceil | Round, &[number]) => self.round_to_int(number, call),
            _ => return None,
        })
    }

    /// Truncates and then corrects, which needs no more than the baseline instruction set.
    fn round_to_int(&mut self, number: Val, call: Call) -> Val {
        let lowest = self.float(i64::MIN as f64);
        let is_high_enough = self.compare(Relation::LessEqual, lowest, number);
        let is_low_enough = self.compare_with(Relation::Less, number, i64::MAX);
        self.guard(is_high_enough, call);
        self.guard(is_low_enough, call);

        let mut whole = self.prim(Prim::FloatToInt, &[number]);
        let exact = self.as_float(whole);
        let fraction = self.prim(Prim::Float(FloatOp::Subtract), &[number, exact]);
        let (relation, threshold) =
            if call.builtin == Builtin::Round { (Relation::LessEqual, 0.5) } else { (Relation::Less, 0.0) };
        if matches!(call.builtin, Builtin::Floor | Builtin::Round) {
            let threshold = self.float(-threshold);
            let step = self.indicator(relation, fraction, threshold);
            whole = self.int_op(IntOp::Subtract, whole, step);
        }
        if matches!(call.builtin, Builtin::Ceil | Builtin::Round) {
            let threshold = self.float(threshold);
            let step = self.indicator(relation, threshold, fraction);
            whole = self.int_op(IntOp::Add, whole, step);
        }
        whole
    }
}
