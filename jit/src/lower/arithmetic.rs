//! Operations on machine numbers, and their checks.

use super::Lowering;
use super::values::Held;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use symjit_ir::typing::prim_type;
use symjit_ir::{Builtin, FloatOp, FloatUnary, IntOp, Kinds, Prim, Relation, Rep, Type, Val};
use symjit_runtime::native::layout;

fn conditions(relation: Relation) -> (IntCC, FloatCC) {
    match relation {
        Relation::Equal => (IntCC::Equal, FloatCC::Equal),
        Relation::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
        Relation::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        Relation::LessEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Relation::Below => (IntCC::UnsignedLessThan, FloatCC::LessThan),
    }
}

impl Lowering<'_> {
    fn pair(&mut self, args: &[Val], rep: Rep) -> (Value, Value) {
        (self.word(args[0], rep), self.word(args[1], rep))
    }

    pub(super) fn is_natural(&self, value: Val) -> bool {
        self.function[value].ty.is(Kinds::NATURAL)
    }

    pub(super) fn prim(&mut self, prim: Prim, args: &[Val], ty: Type) -> Held {
        let word = match prim {
            Prim::Select => {
                let (condition, rep) = (self.word(args[0], Rep::Bool), ty.rep());
                let pairs = self.words(args[1], rep).into_iter().zip(self.words(args[2], rep));
                let words = pairs.map(|(yes, no)| self.e.ins().select(condition, yes, no)).collect();
                return Held { rep, words, kinds: ty.kinds };
            }
            Prim::Int(op) => self.int_op(op, args),
            Prim::Fits(op) => {
                let (_, has_overflowed) = self.overflowing(op, [args[0], args[1]]);
                self.e.ins().icmp_imm_s(IntCC::Equal, has_overflowed, 0)
            }
            Prim::Compare(relation) => {
                let (a, b) = self.pair(args, Rep::Int);
                self.e.ins().icmp(conditions(relation).0, a, b)
            }
            Prim::FloatCompare(relation) => {
                let (a, b) = self.pair(args, Rep::Float);
                self.e.ins().fcmp(conditions(relation).1, a, b)
            }
            Prim::Float(op) => {
                let (a, b) = self.pair(args, Rep::Float);
                self.float_op(op, a, b)
            }
            Prim::FloatUnary(op) => {
                let number = self.word(args[0], Rep::Float);
                self.float_unary(op, number)
            }
            Prim::FloatToInt => {
                let number = self.word(args[0], Rep::Float);
                self.e.ins().fcvt_to_sint_sat(I64, number)
            }
            Prim::Same => {
                let [left, right] = [args[0], args[1]].map(|arg| self.words(arg, Rep::Tagged));
                let [tags, payloads] = [0, 1].map(|index| self.e.ins().bxor(left[index], right[index]));
                let difference = self.e.ins().bor(tags, payloads);
                self.e.ins().icmp_imm_s(IntCC::Equal, difference, 0)
            }
            Prim::Not => {
                let flag = self.word(args[0], Rep::Bool);
                self.e.ins().icmp_imm_s(IntCC::Equal, flag, 0)
            }
            _ => self.on_word(prim, args),
        };
        let rep = prim_type(prim, &self.function.types_of(args)).rep();
        Held { rep, words: [word][..].into(), kinds: ty.kinds }
    }

    /// This and the next two work on vectors as well.
    pub(super) fn float_op(&mut self, op: FloatOp, a: Value, b: Value) -> Value {
        match op {
            FloatOp::Add => self.e.ins().fadd(a, b),
            FloatOp::Subtract => self.e.ins().fsub(a, b),
            FloatOp::Multiply => self.e.ins().fmul(a, b),
            FloatOp::Divide => self.e.ins().fdiv(a, b),
        }
    }

    pub(super) fn float_unary(&mut self, op: FloatUnary, number: Value) -> Value {
        match op {
            FloatUnary::Negate => self.e.ins().fneg(number),
            FloatUnary::Abs => self.e.ins().fabs(number),
            FloatUnary::Sqrt => self.e.ins().sqrt(number),
        }
    }

    /// Any operation but a division.
    pub(super) fn plain_int_op(&mut self, op: IntOp, a: Value, b: Value) -> Option<Value> {
        let ins = self.e.ins();
        Some(match op {
            IntOp::Add => ins.iadd(a, b),
            IntOp::Subtract => ins.isub(a, b),
            IntOp::Multiply => ins.imul(a, b),
            IntOp::And => ins.band(a, b),
            IntOp::Or => ins.bor(a, b),
            IntOp::Xor => ins.bxor(a, b),
            IntOp::ShiftLeft => ins.ishl(a, b),
            IntOp::ShiftRight => ins.sshr(a, b),
            IntOp::Min => ins.smin(a, b),
            IntOp::Max => ins.smax(a, b),
            _ => return None,
        })
    }

    fn on_word(&mut self, prim: Prim, args: &[Val]) -> Value {
        let word = self.word(args[0], Rep::Int);
        match prim {
            Prim::IntToFloat => self.e.ins().fcvt_from_sint(F64, word),
            Prim::ShapeOf => self.e.load_unsigned(I32, word, layout::EXTRA),
            Prim::StrChars => self.e.load_unsigned(I32, word, layout::STR_CHARS),
            Prim::StrSize => self.e.load_unsigned(I32, word, layout::STR_SIZE),
            Prim::StrForC => {
                let (flags, bytes) =
                    (self.e.load(I8, word, layout::STR_FLAGS), self.e.load(I64, word, layout::STR_BYTES));
                let (is_terminated, zero) =
                    (self.e.ins().band_imm_s(flags, i64::from(layout::IS_TERMINATED)), self.e.int(0));
                self.e.ins().select(is_terminated, bytes, zero)
            }
            Prim::StrByte => {
                let (bytes, position) = (self.e.load(I64, word, layout::STR_BYTES), self.word(args[1], Rep::Int));
                let address = self.e.ins().iadd(bytes, position);
                self.e.load_unsigned(I8, address, 0)
            }
            Prim::StrStart => {
                let bytes = self.e.load(I64, word, layout::STR_BYTES);
                self.e.ins().load(I64, MemFlagsData::new().with_notrap(), bytes, 0)
            }
            Prim::StrEnd => {
                let (bytes, size) =
                    (self.e.load(I64, word, layout::STR_BYTES), self.e.load_unsigned(I32, word, layout::STR_SIZE));
                let end = self.e.ins().iadd(bytes, size);
                self.e.ins().load(I64, MemFlagsData::new().with_notrap(), end, -(I64.bytes() as i32))
            }
            Prim::StrCode => self.indexed_code(word, args[1]),
            Prim::KnownLetter => self.known_letter(word),
            Prim::Letter => {
                let letters = self.e.load_runtime(I64, layout::LETTERS);
                let offset = self.e.ins().imul_imm_s(word, layout::LETTER_SIZE as i64);
                self.e.ins().iadd(letters, offset)
            }
            Prim::BoolToInt => word,
            _ => unreachable!("{prim:?} takes more than one plain word"),
        }
    }

    fn indexed_code(&mut self, text: Value, position: Val) -> Value {
        let (index, position) = (self.e.load(I64, text, layout::STR_INDEX), self.word(position, Rep::Int));
        let no_index = self.e.ins().band_imm_s(index, layout::NO_INDEX as i64);
        let has_index = self.e.ins().icmp_imm_s(IntCC::Equal, no_index, 0);
        let look_up = |this: &mut Self| {
            let address = this.e.element(index, position, I16);
            this.e.load_unsigned(I16, address, 0)
        };
        self.fast_or_slow(has_index, look_up, |this| this.e.int(-1))
    }

    fn known_letter(&mut self, code: Value) -> Value {
        let count = self.e.load_runtime(I64, layout::CODES_WITH_LETTERS);
        let is_inside = self.e.ins().icmp(IntCC::UnsignedLessThan, code, count);
        let look_up = |this: &mut Self| {
            let letters = this.e.load_runtime(I64, layout::LETTERS_BY_CODE);
            let address = this.e.element(letters, code, I64);
            this.e.load(I64, address, 0)
        };
        self.fast_or_slow(is_inside, look_up, |this| this.e.int(0))
    }

    fn int_op(&mut self, op: IntOp, args: &[Val]) -> Value {
        let (a, b) = self.pair(args, Rep::Int);
        let is_natural = self.is_natural(args[0]);
        let power = self.function.int(args[1]).filter(|&number| number > 0 && number.count_ones() == 1);
        if op == IntOp::Multiply
            && let Some((factor, other)) = self.constant_factor(args, [a, b])
        {
            return self.e.times(other, factor);
        }
        if let Some(result) = self.plain_int_op(op, a, b) {
            return result;
        }
        let ins = self.e.ins();
        match (op, power) {
            _ if is_natural && op.is_quotient() => ins.udiv(a, b),
            _ if is_natural => ins.urem(a, b),
            (IntOp::TruncateDivide, _) => ins.sdiv(a, b),
            (IntOp::Remainder, _) => ins.srem(a, b),
            (IntOp::FloorDivide, Some(power)) => ins.sshr_imm_s(a, i64::from(power.trailing_zeros())),
            (_, Some(power)) => ins.band_imm_s(a, power - 1),
            // For a negative dividend, floor(a / b) is !(!a / b).
            _ => {
                let sign = ins.sshr_imm_s(a, 63);
                let folded = self.e.ins().bxor(a, sign);
                let part = if op.is_quotient() { self.e.ins().udiv(folded, b) } else { self.e.ins().urem(folded, b) };
                let (unfolded, wrap) = (self.e.ins().bxor(part, sign), self.e.ins().band(sign, b));
                if op.is_quotient() { unfolded } else { self.e.ins().iadd(unfolded, wrap) }
            }
        }
    }

    /// The operand that is a constant above two, if there is one, and the word of the other.
    fn constant_factor(&self, args: &[Val], [a, b]: [Value; 2]) -> Option<(i64, Value)> {
        let factor = |index: usize, other| Some((self.function.int(args[index]).filter(|&it| it > 2)?, other));
        factor(0, b).or(factor(1, a))
    }

    /// Gives the wrapped sum, difference or product, and whether it has overflowed.
    fn overflowing(&mut self, op: IntOp, args: [Val; 2]) -> (Value, Value) {
        let (a, b) = self.pair(&args, Rep::Int);
        let constant_factor = self.constant_factor(&args, [a, b]);
        // Cranelift tests the overflow flag in three instructions. Knowing a sign, two will do.
        let mut by_comparison = |condition, known| {
            let result = if op == IntOp::Add { self.e.ins().iadd(a, b) } else { self.e.ins().isub(a, b) };
            (result, self.e.ins().icmp(condition, result, known))
        };
        let signs = args.map(|arg| self.function[arg].ty.kinds);
        match (op, signs) {
            (IntOp::Add, [_, Kinds::NATURAL]) => by_comparison(IntCC::SignedLessThan, a),
            (IntOp::Add, [Kinds::NATURAL, _]) => by_comparison(IntCC::SignedLessThan, b),
            (IntOp::Subtract, [_, Kinds::NATURAL]) => by_comparison(IntCC::SignedGreaterThan, a),
            // The test of the other factor need not wait for the product, and ties up no registers.
            (IntOp::Multiply, _) if let Some((factor, other)) = constant_factor => {
                let (least, greatest) = (i64::MIN / factor, i64::MAX / factor);
                let distance = self.e.ins().iadd_imm_s(other, -least);
                let is_outside = self.e.ins().icmp_imm_s(IntCC::UnsignedGreaterThan, distance, greatest - least);
                (self.e.times(other, factor), is_outside)
            }
            (IntOp::Add, _) => self.e.ins().sadd_overflow(a, b),
            (IntOp::Subtract, _) => self.e.ins().ssub_overflow(a, b),
            _ => self.e.ins().smul_overflow(a, b),
        }
    }

    pub(super) fn checked(&mut self, op: IntOp, builtin: Builtin, args: [Val; 2]) -> Value {
        if op.divides() {
            return self.checked_division(op, builtin, args);
        }
        let (result, has_overflowed) = self.overflowing(op, args);
        // The message does not name the operands, so any that overflow will do, and these can die.
        self.fail_unless(has_overflowed, false, builtin, |this| {
            let (limit, step) = if op == IntOp::Subtract { (i64::MIN, 1) } else { (i64::MAX, 2) };
            let int = |number| Held { rep: Rep::Int, words: [this.e.int(number)][..].into(), kinds: Kinds::INT };
            [limit, step].map(int).into()
        });
        result
    }

    fn checked_division(&mut self, op: IntOp, builtin: Builtin, args: [Val; 2]) -> Value {
        let divisor = self.word(args[1], Rep::Int);
        let is_positive = self.e.ins().icmp_imm_s(IntCC::SignedGreaterThan, divisor, 0);
        if self.is_natural(args[1]) {
            self.guard(is_positive, true, builtin, &[args[1]; 2]);
            return self.int_op(op, &args);
        }
        let slow = |this: &mut Self| {
            let result = this.builtin_slowly(builtin, &args);
            this.check_builtin(result[0]);
            result[1]
        };
        self.fast_or_slow(is_positive, |this| this.int_op(op, &args), slow)
    }

    pub(super) fn check_index(&mut self, args: [Val; 2]) -> Value {
        let (index, length) = self.pair(&args, Rep::Int);
        let check = |this: &mut Self, position| {
            let is_inside = this.e.ins().icmp(IntCC::UnsignedLessThan, position, length);
            this.guard(is_inside, true, Builtin::Position, &args);
            position
        };
        let from_end = |this: &mut Self| {
            let position = this.e.ins().iadd(index, length);
            check(this, position)
        };
        match self.function[args[0]].ty.kinds {
            Kinds::NATURAL => check(self, index),
            Kinds::NEGATIVE => from_end(self),
            _ => {
                let is_inside = self.e.ins().icmp(IntCC::UnsignedLessThan, index, length);
                self.fast_or_slow(is_inside, |_| index, from_end)
            }
        }
    }
}
