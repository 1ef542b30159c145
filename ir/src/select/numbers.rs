//! The typed forms of operations on numbers and Bools, and of tests that need only kinds.

use super::Selector;
use crate::{FloatOp, FloatUnary, IntOp, Op, Prim, Relation, Rep, Type, Val};
use symjit_runtime::{Builtin, Kinds};

/// The largest Int whose square is one.
const LARGEST_ROOT: i64 = i64::MAX.isqrt();
/// Every Int up to this size is exactly a Float.
const LARGEST_EXACT: i64 = 1 << f64::MANTISSA_DIGITS;

/// The relation that a builtin tests, and whether it swaps its operands.
fn relation(builtin: Builtin) -> Option<(Relation, bool)> {
    Some(match builtin {
        Builtin::Equal | Builtin::Identical => (Relation::Equal, false),
        Builtin::Less => (Relation::Less, false),
        Builtin::LessEqual => (Relation::LessEqual, false),
        Builtin::Greater => (Relation::Less, true),
        Builtin::GreaterEqual => (Relation::LessEqual, true),
        _ => return None,
    })
}

impl Selector<'_, '_, '_> {
    /// What can be done without knowing the operands' tags exactly.
    pub(super) fn by_kinds(&mut self, builtin: Builtin, args: &[Val]) -> Option<Val> {
        let is = |index: usize, kinds| self.ty(args[index]).is(kinds);
        let has_identity = |index| is(index, Kinds::RECORD | Kinds::NULL);
        let is_pointer = |index: usize| self.ty(args[index]).rep() == Rep::Pointer;
        Some(match builtin {
            Builtin::Equal | Builtin::Identical => match (0..2).find(|&index| is(index, Kinds::NULL)) {
                Some(index) => self.is(args[1 - index], Kinds::NULL),
                None if (0..2).all(is_pointer) && (0..2).any(has_identity) => {
                    self.compare(Relation::Equal, args[0], args[1])
                }
                None => return None,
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

    pub(super) fn compare(&mut self, relation: Relation, left: Val, right: Val) -> Val {
        let is_float = self.ty(left).is(Kinds::FLOAT);
        self.prim(if is_float { Prim::FloatCompare(relation) } else { Prim::Compare(relation) }, &[left, right])
    }

    pub(super) fn compare_with(&mut self, relation: Relation, value: Val, number: i64) -> Val {
        let constant = if self.ty(value).is(Kinds::FLOAT) { self.float(number as f64) } else { self.int(number) };
        self.compare(relation, value, constant)
    }

    pub(super) fn int_op(&mut self, op: IntOp, args: [Val; 2], kinds: Kinds) -> Val {
        self.push(Op::Prim(Prim::Int(op)), &args, kinds & Kinds::INT)
    }

    pub(super) fn int_op_with(&mut self, op: IntOp, value: Val, number: i64, kinds: Kinds) -> Val {
        let constant = self.int(number);
        self.int_op(op, [value, constant], kinds)
    }

    /// Whether an Int lies between `-size` and `size`.
    fn is_within(&mut self, value: Val, size: i64) -> Val {
        let shifted = self.int_op_with(IntOp::Add, value, size, Kinds::INT);
        self.compare_with(Relation::Below, shifted, 2 * size + 1)
    }

    fn as_float(&mut self, value: Val) -> Val {
        match self.function.int(value) {
            Some(number) => self.float(number as f64),
            None if self.ty(value).is(Kinds::FLOAT) => value,
            None => self.prim(Prim::IntToFloat, &[value]),
        }
    }

    pub(super) fn on_numbers(&mut self, builtin: Builtin, args: &[Val], ty: Type) -> Option<Val> {
        let has_float = args.iter().any(|&arg| self.ty(arg).is(Kinds::FLOAT));
        match relation(builtin) {
            Some(relation) => Some(self.relate(relation, (builtin, args, ty), has_float)),
            None if has_float || matches!(builtin, Builtin::Sqrt | Builtin::ToFloat) => self.on_floats(builtin, args),
            None if self.ty(args[0]).is(Kinds::BOOL) => Some(match builtin {
                Builtin::Not => self.prim(Prim::Not, args),
                Builtin::ToInt => self.prim(Prim::BoolToInt, args),
                _ => args[0],
            }),
            None => self.on_ints(builtin, args, ty),
        }
    }

    fn relate(&mut self, (relation, swaps): (Relation, bool), call: (Builtin, &[Val], Type), has_float: bool) -> Val {
        let (left, right) = if swaps { (call.1[1], call.1[0]) } else { (call.1[0], call.1[1]) };
        let as_floats = |this: &mut Self| {
            let (left, right) = (this.as_float(left), this.as_float(right));
            this.compare(relation, left, right)
        };
        match [left, right].into_iter().find(|&arg| has_float && self.ty(arg).is(Kinds::INT)) {
            None => self.compare(relation, left, right),
            Some(int) if self.function.int(int).is_some_and(|it| it.unsigned_abs() <= LARGEST_EXACT as u64) => {
                as_floats(self)
            }
            Some(int) => {
                let is_exact = self.is_within(int, LARGEST_EXACT);
                self.usually(is_exact, call, as_floats)
            }
        }
    }

    fn on_ints(&mut self, builtin: Builtin, args: &[Val], ty: Type) -> Option<Val> {
        use Builtin::*;
        let (a, b, kinds) = (args[0], args[args.len().min(2) - 1], ty.kinds);
        if matches!(builtin, ShiftLeft | ShiftRight | CountStep) {
            let zero = self.int(0);
            let is_natural = self.compare(Relation::LessEqual, zero, b);
            self.guard(is_natural, builtin, args);
        }
        Some(match builtin {
            Plus | ToInt | Floor | Ceil | Round | CountStart | CountStep => a,
            Truthy => self.compare_with(Relation::NotEqual, a, 0),
            Negate => {
                let zero = self.int(0);
                self.push(Op::Checked(IntOp::Subtract, Subtract), &[zero, a], ty)
            }
            Abs => {
                let (fits, zero) = (self.compare_with(Relation::NotEqual, a, i64::MIN), self.int(0));
                self.guard(fits, builtin, args);
                let negated = self.int_op(IntOp::Subtract, [zero, a], Kinds::INT);
                self.int_op(IntOp::Max, [a, negated], kinds)
            }
            Power if self.function.int(b) == Some(2) => {
                let fits = self.is_within(a, LARGEST_ROOT);
                self.guard(fits, builtin, args);
                self.int_op(IntOp::Multiply, [a, a], kinds)
            }
            BitNot => self.int_op_with(IntOp::Xor, a, -1, kinds),
            ShiftLeft => {
                let count = self.int_op_with(IntOp::And, b, 63, Kinds::NATURAL);
                let shifted = self.int_op(IntOp::ShiftLeft, [a, count], Kinds::INT);
                let choices = [self.compare_with(Relation::Less, b, 64), shifted, self.int(0)];
                self.prim(Prim::Select, &choices)
            }
            ShiftRight => {
                let count = self.int_op_with(IntOp::Min, b, 63, Kinds::INT);
                self.int_op(IntOp::ShiftRight, [a, count], kinds)
            }
            Compare => {
                let [above, below] = [(b, a), (a, b)].map(|(low, high)| {
                    let is_less = self.compare(Relation::Less, low, high);
                    self.prim(Prim::BoolToInt, &[is_less])
                });
                self.int_op(IntOp::Subtract, [above, below], kinds)
            }
            CountDone if self.function.int(args[2]) == Some(0) => self.compare(Relation::LessEqual, b, a),
            CountDone => {
                let distance = self.int_op(IntOp::Subtract, [b, a], Kinds::INT);
                let has_room = self.compare(Relation::Below, args[2], distance);
                self.prim(Prim::Not, &[has_room])
            }
            CountNext => {
                let step = self.int_op_with(IntOp::Add, b, 1, Kinds::INT);
                self.int_op(IntOp::Add, [a, step], kinds)
            }
            Byte => {
                let low = self.int_op_with(IntOp::And, a, 0xff, Kinds::NATURAL);
                self.prim(Prim::Letter, &[low])
            }
            Chr => {
                let is_ascii = self.compare_with(Relation::Below, a, 0x80);
                self.usually(is_ascii, (builtin, args, ty), |this| this.prim(Prim::Letter, args))
            }
            Add | Subtract | Multiply => self.push(Op::Checked(IntOp::of(builtin)?, builtin), args, ty),
            _ => match IntOp::of(builtin)? {
                op if op.divides() => self.push(Op::Checked(op, builtin), args, ty),
                op => self.int_op(op, [a, b], kinds),
            },
        })
    }

    fn on_floats(&mut self, builtin: Builtin, args: &[Val]) -> Option<Val> {
        use Builtin::*;
        let (a, b) = (self.as_float(args[0]), self.as_float(args[args.len() - 1]));
        Some(match builtin {
            Plus | ToFloat => a,
            Add => self.prim(Prim::Float(FloatOp::Add), &[a, b]),
            Subtract => self.prim(Prim::Float(FloatOp::Subtract), &[a, b]),
            Multiply => self.prim(Prim::Float(FloatOp::Multiply), &[a, b]),
            Divide | TruncateDivide => {
                let is_allowed = self.compare_with(Relation::NotEqual, args[1], 0);
                // The message does not depend on the dividend, which therefore need not be kept.
                let stand_in = self.float(0.0);
                self.guard(is_allowed, builtin, &[stand_in, stand_in]);
                self.prim(Prim::Float(FloatOp::Divide), &[a, b])
            }
            Power if self.function.float(b) == Some(2.0) => self.prim(Prim::Float(FloatOp::Multiply), &[a, a]),
            Negate => self.prim(Prim::FloatUnary(FloatUnary::Negate), &[a]),
            Abs => self.prim(Prim::FloatUnary(FloatUnary::Abs), &[a]),
            Sqrt => self.prim(Prim::FloatUnary(FloatUnary::Sqrt), &[a]),
            Truthy => self.compare_with(Relation::NotEqual, a, 0),
            Min | Max => {
                let (low, high) = if builtin == Min { (b, a) } else { (a, b) };
                let is_second = self.compare(Relation::Less, low, high);
                self.prim(Prim::Select, &[is_second, b, a])
            }
            ToInt | Floor | Ceil | Round => self.rounded(builtin, a),
            _ => return None,
        })
    }

    /// Truncates and then corrects, which needs no more than the baseline instruction set.
    fn rounded(&mut self, builtin: Builtin, number: Val) -> Val {
        let lowest = self.float(i64::MIN as f64);
        let bounds =
            [self.compare(Relation::LessEqual, lowest, number), self.compare_with(Relation::Less, number, i64::MAX)];
        bounds.into_iter().for_each(|holds| self.guard(holds, builtin, &[number]));
        let mut whole = self.prim(Prim::FloatToInt, &[number]);
        let exact = self.as_float(whole);
        let fraction = self.prim(Prim::Float(FloatOp::Subtract), &[number, exact]);
        let (relation, threshold) =
            if builtin == Builtin::Round { (Relation::LessEqual, 0.5) } else { (Relation::Less, 0.0) };
        let (down, up) = (self.float(-threshold), self.float(threshold));
        for (other, step, low, high) in
            [(Builtin::Floor, IntOp::Subtract, fraction, down), (Builtin::Ceil, IntOp::Add, up, fraction)]
        {
            if builtin == other || builtin == Builtin::Round {
                let is_past = self.compare(relation, low, high);
                let one = self.prim(Prim::BoolToInt, &[is_past]);
                whole = self.int_op(step, [whole, one], Kinds::INT);
            }
        }
        whole
    }
}
