//! Expressions and calls.

use super::Lowerer;
use crate::common::logic::{Logic, Outline, deciding_chain};
use crate::ifj21::ast::{Call, Callee, Expr, ExprKind, Link, Ty, Values, spread};
use crate::ifj21::library::{not_nil, unless_nil};
use symjit_ir::{Builtin, Constant, Place, Val};

impl Logic for Lowerer<'_> {
    type Expr = Expr;

    fn outline(expr: &Expr) -> Outline<'_, Expr> {
        match &expr.kind {
            ExprKind::Not(operand) => Outline::Not(operand),
            ExprKind::Chain(first, links) => Outline::Chain(first, links),
            _ => Outline::Other,
        }
    }

    fn chain(&mut self, first: &Expr, links: &[Link]) -> Val {
        deciding_chain(self, (first, links), Lowerer::value, Lowerer::operate)
    }

    fn truth(&mut self, value: Val) -> Val {
        self.e.is_present(value)
    }
}

impl Lowerer<'_> {
    pub fn value(&mut self, expr: &Expr) -> Val {
        match &expr.kind {
            ExprKind::Nil => self.e.null(),
            ExprKind::Boolean(flag) => self.e.bool(*flag),
            ExprKind::Integer(number) => self.e.int(*number),
            ExprKind::Number(number) => self.e.float(*number),
            ExprKind::String(bytes) => self.e.constant(Constant::Bytes(bytes.clone())),
            ExprKind::Local(local) => {
                let value = self.e.load_set(Place::Slot(self.slots[*local]), &[]);
                self.e.probe(expr.span, value)
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Not(operand) => {
                let value = self.value(operand);
                let truth = self.truth(value);
                self.e.builtin(Builtin::Not, &[truth])
            }
            ExprKind::Negate(operand) | ExprKind::Length(operand) => {
                let value = self.value(operand);
                let (value, zero) = (not_nil(self.e.at(expr.span), value, "the operand"), self.e.int(0));
                match expr.kind {
                    ExprKind::Length(_) => self.e.builtin(Builtin::Len, &[value]),
                    _ if expr.ty == Ty::Integer => self.e.builtin(Builtin::WrappingSubtract, &[zero, value]),
                    _ => self.e.builtin(Builtin::Negate, &[value]),
                }
            }
        }
    }

    fn operate(&mut self, left: Val, Link { operator, span, operand }: &Link) -> Val {
        let right = self.value(operand);
        let e = self.e.at(*span);
        if operator.compares() && !operator.orders() {
            return e.operate(*operator, [left, right]);
        }
        let spelling = e.program.tables.sources.text_of(*span).to_owned();
        let args = [(left, "left"), (right, "right")];
        let args = args.map(|(value, side)| not_nil(e, value, &format!("the {side} operand of `{spelling}`")));
        match &*spelling {
            "/" | "^" => {
                let args = args.map(|value| e.builtin(Builtin::ToFloat, &[value]));
                e.operate(*operator, args)
            }
            // The least integer divided by -1 wraps.
            "//" => {
                let (zero, minus_one) = (e.int(0), e.int(-1));
                let negates = e.builtin(Builtin::Equal, &[args[1], minus_one]);
                e.choose(
                    negates,
                    |e| e.builtin(Builtin::WrappingSubtract, &[zero, args[0]]),
                    |e| e.operate(*operator, args),
                )
            }
            _ if operator.orders() && operand.ty == Ty::String => e.order(*operator, args),
            _ => e.operate(*operator, args),
        }
    }

    /// Gives the first result.
    pub fn call(&mut self, call: &Call) -> Val {
        let args = self.values(&call.args, false);
        match call.callee {
            Callee::Native(native) => native.emit(self.e.at(call.span), &args, &call.args.taken),
            Callee::Defined(index) => self.e.at(call.span).call(self.functions[index], &args),
        }
    }

    fn all_results(&mut self, expr: &Expr) -> Vec<Val> {
        let mut results = vec![self.value(expr)];
        if let ExprKind::Call(Call { callee: Callee::Defined(index), results: types, .. }) = &expr.kind {
            for position in 1..types.len() {
                let place = self.result_place(*index, position);
                results.push(self.e.load_set(place, &[]));
            }
        }
        results
    }

    pub fn values(&mut self, Values { exprs, taken }: &Values, is_right_to_left: bool) -> Vec<Val> {
        let Some((last, leading)) = exprs.split_last() else { return Vec::new() };
        let early = is_right_to_left.then(|| self.all_results(last));
        let mut values: Vec<Val> = match is_right_to_left {
            true => leading.iter().rev().map(|expr| self.value(expr)).collect::<Vec<_>>().into_iter().rev().collect(),
            false => leading.iter().map(|expr| self.value(expr)).collect(),
        };
        values.extend(early.unwrap_or_else(|| self.all_results(last)));
        let convert = |(value, ((given, _), &wanted))| match (given, wanted) {
            (Ty::Integer, Ty::Number) => unless_nil(&mut self.e, value, Builtin::ToFloat),
            _ => value,
        };
        values.into_iter().zip(spread(exprs).zip(taken)).map(convert).collect()
    }
}
