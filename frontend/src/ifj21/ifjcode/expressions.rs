//! Expressions.
//!
//! No call can change its caller's variables, so a variable serves as an operand without a copy.

use super::{Operand, Translator, emit};
use crate::ifj21::Status;
use crate::ifj21::ast::{Expr, ExprKind, Link, Ty};
use symjit_ir::Span;

impl Translator<'_, '_> {
    pub fn value(&mut self, expr: &Expr) -> Operand {
        match &expr.kind {
            ExprKind::Nil => Operand::nil(),
            ExprKind::Boolean(flag) => Operand::boolean(*flag),
            ExprKind::Integer(integer) => Operand::integer(*integer),
            ExprKind::Number(f64::INFINITY) => {
                self.compute(Ty::Number, "MUL", &[&Operand::number(f64::MAX), &Operand::number(2.0)])
            }
            ExprKind::Number(number) => Operand::number(*number),
            ExprKind::String(bytes) => Operand::string(bytes),
            ExprKind::Local(local) => {
                let variable = Operand::variable(self.variable(*local), expr.ty);
                if self.source.is_library { variable.not_nil() } else { variable }
            }
            ExprKind::Call(call) => self.call(call).into_iter().next().unwrap_or_else(Operand::nil),
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Not(operand) => {
                let value = self.value(operand);
                self.equality("~=", value, Operand::boolean(true))
            }
            ExprKind::Negate(operand) | ExprKind::Length(operand) => {
                let value = self.value(operand);
                let value = self.require(value, expr.span, "the operand");
                match (&expr.kind, value.negated()) {
                    (ExprKind::Length(_), _) => self.compute(Ty::Integer, "STRLEN", &[&value]),
                    (_, Some(constant)) => constant,
                    // Subtracting from zero would lose the sign of a zero.
                    _ => {
                        let minus_one = self.convert(Operand::integer(-1), expr.ty);
                        self.compute(expr.ty, "MUL", &[&value, &minus_one])
                    }
                }
            }
        }
    }

    /// Makes a number of an integer if `wanted` is that type. A nil stays nil.
    pub fn convert(&mut self, value: Operand, wanted: Ty) -> Operand {
        match value.as_number() {
            _ if (value.ty, wanted) != (Ty::Integer, Ty::Number) => value,
            Some(number) => Operand::number(number),
            None if !value.may_be_nil => self.compute(Ty::Number, "INT2FLOAT", &[&value]),
            None => {
                let (number, done) = (self.compute(Ty::Number, "MOVE", &[&value]), self.new_label("converted"));
                emit!(self, "JUMPIFEQ {done} {value} nil@nil\nINT2FLOAT {number} {value}\nLABEL {done}");
                number.or_nil()
            }
        }
    }

    /// Jumps to `label` if the truth of `value` is `outcome`. Only nil and false are false.
    pub fn jump_if(&mut self, value: &Operand, outcome: bool, label: &str) {
        let (other, if_equal) =
            if value.ty == Ty::Boolean { (Operand::boolean(true), outcome) } else { (Operand::nil(), !outcome) };
        emit!(self, "{} {label} {value} {other}", if if_equal { "JUMPIFEQ" } else { "JUMPIFNEQ" });
    }

    fn chain(&mut self, first: &Expr, links: &[Link]) -> Operand {
        let mut left = self.value(first);
        let Some((last, leading)) = links.split_last() else { return left };
        if !leading.is_empty() {
            // A long chain needs no more temporaries than a short one.
            let so_far = self.new_temporary(left.ty);
            for link in leading {
                self.scoped(|this| {
                    let result = this.link(left.clone(), link);
                    emit!(this, "MOVE {so_far} {result}");
                    left = so_far.holding(&result);
                });
            }
        }
        self.link(left, last)
    }

    fn link(&mut self, left: Operand, Link { span, operand, .. }: &Link) -> Operand {
        let sign = self.source.file.text_of(*span);
        if let "and" | "or" = sign {
            let (result, done) = (self.compute(Ty::Boolean, "MOVE", &[&left]), self.new_label(sign));
            self.jump_if(&result, sign == "or", &done);
            let right = self.value(operand);
            emit!(self, "MOVE {result} {right}\nLABEL {done}");
            return result.or_nil();
        }
        let right = self.value(operand);
        if let "==" | "~=" = sign {
            return self.equality(sign, left, right);
        }
        let [left, right] = [(left, "left"), (right, "right")]
            .map(|(value, side)| self.require(value, *span, &format!("the {side} operand of `{sign}`")));
        match sign {
            "<" | "<=" | ">" | ">=" => self.order(sign, left, right),
            ".." => self.compute(Ty::String, "CONCAT", &[&left, &right]),
            "^" => self.power([left, right], *span),
            _ => self.arithmetic(sign, [left, right], *span),
        }
    }

    fn arithmetic(&mut self, sign: &str, operands: [Operand; 2], span: Span) -> Operand {
        let is_whole = sign != "/" && operands.iter().all(|operand| operand.ty != Ty::Number);
        let ty = if is_whole { Ty::Integer } else { Ty::Number };
        let [left, right] = operands.map(|operand| self.convert(operand, ty));
        if let "/" | "//" | "%" = sign {
            self.fail_if(&right, &Operand::zero(ty), Status::DivisionByZero, span, "division by zero");
        }
        let opcode = match sign {
            "+" => "ADD",
            "-" => "SUB",
            "*" => "MUL",
            "/" => "DIV",
            "//" if self.source.is_library => "IDIV",
            "//" => return self.routine("floor_divide", &[left, right]).not_nil(),
            "%" if is_whole => return self.routine("integer_modulo", &[left, right]).not_nil(),
            _ => return self.routine("number_modulo", &[left, right]).not_nil(),
        };
        self.compute(ty, opcode, &[&left, &right])
    }

    /// Stops the program where the result would be a guess. Only the values can show that, so no compile error can.
    fn power(&mut self, operands: [Operand; 2], span: Span) -> Operand {
        let [base, exponent] = operands.each_ref().map(Operand::as_number);
        let may_be_negative_zero = base.is_none_or(|base| base == 0.0 && base.is_sign_negative());
        if operands[0].ty == Ty::Number && may_be_negative_zero && exponent.is_none_or(|exponent| exponent < 0.0) {
            let is_unknown = self.routine("needs_sign_of_zero", &operands);
            let why = "IFJcode21 cannot tell the sign of a zero, and so cannot raise it to a negative odd power";
            self.fail_if(&is_unknown, &Operand::boolean(true), Status::DivisionByZero, span, why);
        }
        self.routine("power", &operands).not_nil()
    }

    fn equality(&mut self, sign: &str, left: Operand, right: Operand) -> Operand {
        let is_equal = match alike(left, right) {
            Ok([left, right]) => self.compute(Ty::Boolean, "EQ", &[&left, &right]),
            Err(mixed) => self.routine("is_equal", &mixed.operands).not_nil(),
        };
        if sign == "==" { is_equal } else { self.compute(Ty::Boolean, "NOT", &[&is_equal]) }
    }

    /// Applies `<`, `<=`, `>` or `>=` to two values that are not nil.
    pub fn order(&mut self, sign: &str, left: Operand, right: Operand) -> Operand {
        let [left, right] = alike(left, right).unwrap_or_else(|Mixed { operands, is_swapped }| {
            let [excess, zero] = [self.routine("excess", &operands), Operand::number(0.0)];
            if is_swapped { [zero, excess] } else { [excess, zero] }
        });
        let (strict, opposite) = if sign.starts_with('<') { ("LT", "GT") } else { ("GT", "LT") };
        let mut compare = |opcode| self.compute(Ty::Boolean, opcode, &[&left, &right]);
        if !sign.ends_with('=') {
            compare(strict)
        } else if left.ty == Ty::Number {
            // A NaN is in no order, so the opposite relation says nothing.
            let [is_strict, is_equal] = [strict, "EQ"].map(compare);
            self.compute(Ty::Boolean, "OR", &[&is_strict, &is_equal])
        } else {
            let is_opposite = compare(opposite);
            self.compute(Ty::Boolean, "NOT", &[&is_opposite])
        }
    }
}

/// An integer and a number, in that order, which are to be compared without rounding the integer.
struct Mixed {
    operands: [Operand; 2],
    is_swapped: bool,
}

/// Gives two operands that the target can compare, unless only a routine can.
fn alike(left: Operand, right: Operand) -> Result<[Operand; 2], Mixed> {
    let exactly = |integer: &Operand| integer.as_number().map(Operand::number);
    match (left.ty, right.ty) {
        (Ty::Integer, Ty::Number) => match exactly(&left) {
            Some(left) => Ok([left, right]),
            None => Err(Mixed { operands: [left, right], is_swapped: false }),
        },
        (Ty::Number, Ty::Integer) => match exactly(&right) {
            Some(right) => Ok([left, right]),
            None => Err(Mixed { operands: [right, left], is_swapped: true }),
        },
        _ => Ok([left, right]),
    }
}
