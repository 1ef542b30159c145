//! Expressions and calls.

use super::Lowerer;
use crate::common::conditions::{LowerCondition, Outline, short_circuit_chain};
use crate::ifj21::ast::{Call, Callee, Expr, ExprKind, Link, Ty, Values, spread};
use crate::ifj21::library::{not_nil, unless_nil};
use symjit_ir::{Builtin, Constant, Place, Val};

impl LowerCondition for Lowerer<'_> {
    type Expr = Expr;

    fn outline(expr: &Expr) -> Outline<'_, Expr> {
        match &expr.kind {
            ExprKind::Not(operand) => Outline::Not(operand),
            ExprKind::Chain(first, links) => Outline::Chain(first, links),
            _ => Outline::Other,
        }
    }

    fn chain(&mut self, first: &Expr, links: &[Link]) -> Val {
        short_circuit_chain(self, first, links, Lowerer::value, Lowerer::operate)
    }

    fn truth(&mut self, value: Val) -> Val {
        self.emitter.is_present(value)
    }
}

impl Lowerer<'_> {
    pub fn value(&mut self, expr: &Expr) -> Val {
        match &expr.kind {
            ExprKind::Nil => self.emitter.null(),
            ExprKind::Boolean(flag) => self.emitter.bool(*flag),
            ExprKind::Integer(number) => self.emitter.int(*number),
            ExprKind::Number(number) => self.emitter.float(*number),
            ExprKind::String(bytes) => self.emitter.constant(Constant::Bytes(bytes.clone())),
            ExprKind::Local(local) => {
                let value = self.emitter.load_set(Place::Slot(self.slots[*local]), &[]);
                self.emitter.probe(expr.span, value)
            }
            ExprKind::Call(call) => self.call(call),
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Not(operand) => {
                let value = self.value(operand);
                let truth = self.truth(value);
                self.emitter.builtin(Builtin::Not, &[truth])
            }
            ExprKind::Negate(operand) | ExprKind::Length(operand) => {
                let value = self.value(operand);
                let value = not_nil(self.emitter.at(expr.span), value, "the operand");
                let zero = self.emitter.int(0);
                match expr.kind {
                    ExprKind::Length(_) => self.emitter.builtin(Builtin::Len, &[value]),
                    _ if expr.ty == Ty::Integer => self.emitter.builtin(Builtin::WrappingSubtract, &[zero, value]),
                    _ => self.emitter.builtin(Builtin::Negate, &[value]),
                }
            }
        }
    }

    fn operate(&mut self, left: Val, Link { operator, span, operand }: &Link) -> Val {
        let right = self.value(operand);
        let e = self.emitter.at(*span);
        if operator.is_comparison() && !operator.is_ordering() {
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
                let zero = e.int(0);
                let minus_one = e.int(-1);
                let negates = e.builtin(Builtin::Equal, &[args[1], minus_one]);
                e.choose(
                    negates,
                    |e| e.builtin(Builtin::WrappingSubtract, &[zero, args[0]]),
                    |e| e.operate(*operator, args),
                )
            }
            _ if operator.is_ordering() && operand.ty == Ty::String => e.order(*operator, args),
            _ => e.operate(*operator, args),
        }
    }

    /// Lowers a call, and returns its first result.
    pub fn call(&mut self, call: &Call) -> Val {
        let args = self.values(&call.args, false);
        match call.callee {
            Callee::Native(native) => native.emit(self.emitter.at(call.span), &args, &call.args.taken),
            Callee::Defined(index) => self.emitter.at(call.span).call(self.functions[index], &args),
        }
    }

    fn all_results(&mut self, expr: &Expr) -> Vec<Val> {
        let mut results = vec![self.value(expr)];
        if let ExprKind::Call(Call { callee: Callee::Defined(index), results: types, .. }) = &expr.kind {
            for position in 1..types.len() {
                let place = self.result_place(*index, position);
                results.push(self.emitter.load_set(place, &[]));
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
            (Ty::Integer, Ty::Number) => unless_nil(&mut self.emitter, value, Builtin::ToFloat),
            _ => value,
        };
        values.into_iter().zip(spread(exprs).zip(taken)).map(convert).collect()
    }
}
