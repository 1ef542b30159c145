//! Expressions and conditions.

use super::Lowerer;
use crate::common::conditions::{LowerCondition, Outline};
use crate::common::emit::Lower;
use crate::sym::ast::{Expr, ExprKind, Link};
use num_bigint::BigInt;
use symjit_ir::{Builtin, Constant, Val};

impl LowerCondition for Lowerer<'_, '_> {
    type Expr = Expr;

    fn outline(expr: &Expr) -> Outline<'_, Expr> {
        match &expr.kind {
            ExprKind::Not(operand) => Outline::Not(operand),
            ExprKind::Chain(first, links) => Outline::Chain(first, links),
            _ => Outline::Other,
        }
    }

    fn chain(&mut self, first: &Expr, links: &[Link]) -> Val {
        let first = self.expression(first);
        links.iter().fold(first, |left, link| {
            let args = [left, self.expression(&link.operand)];
            self.emitter.at(link.span).operate(link.operator, args)
        })
    }
}

impl Lowerer<'_, '_> {
    pub fn expressions<'e>(&mut self, all: impl IntoIterator<Item = &'e Expr>) -> Vec<Val> {
        all.into_iter().map(|expr| self.expression(expr)).collect()
    }

    pub fn long(&mut self, number: &BigInt) -> Val {
        self.emitter.constant(Constant::Long(number.to_signed_bytes_le()))
    }

    pub fn expression(&mut self, expr: &Expr) -> Val {
        match &expr.kind {
            ExprKind::Null | ExprKind::Error => self.emitter.null(),
            ExprKind::Bool(flag) => self.emitter.bool(*flag),
            ExprKind::Int(number) => self.emitter.int(*number),
            ExprKind::Long(number) => self.long(number),
            ExprKind::Float(number) => self.emitter.float(*number),
            ExprKind::Text(text) => self.emitter.text(text),
            ExprKind::List(items) => self.list_of(items, expr.span, Self::expression),
            ExprKind::Dict(entries) => {
                let dict = self.emitter.at(expr.span).builtin(Builtin::NewDict, &[]);
                for entry in entries {
                    let [key, value] = entry.each_ref().map(|part| self.expression(part));
                    self.emitter.at(entry[0].span).builtin(Builtin::SetIndex, &[dict, key, value]);
                }
                dict
            }
            ExprKind::Name(name) => self.read_name(name),
            ExprKind::This => self.this(),
            ExprKind::Depth => self.depth(),
            ExprKind::Not(operand) => {
                let value = self.expression(operand);
                let truth = self.emitter.is_truthy(value);
                self.emitter.builtin(Builtin::Not, &[truth])
            }
            ExprKind::Unary(builtin, operand) => {
                let value = self.expression(operand);
                self.emitter.at(expr.span).builtin(*builtin, &[value])
            }
            ExprKind::Chain(_, links) if links.iter().any(|link| link.operator.is_logical()) => {
                let no = self.emitter.new_block();
                self.test(expr, true, no);
                self.emitter.materialise_bool(no)
            }
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Powers(first, links) => self.powers(first, links),
            ExprKind::Index(parts) => {
                let args = self.expressions(&**parts);
                self.emitter.at(expr.span).builtin(Builtin::Index, &args)
            }
            ExprKind::Field(object, name) => {
                let object = self.expression(object);
                self.read_field(object, name)
            }
            ExprKind::Call(callee, args) => self.call(callee, args),
            ExprKind::MethodCall(receiver, name, args) => self.method_call(receiver, name, args),
        }
    }

    fn powers(&mut self, first: &Expr, links: &[Link]) -> Val {
        let operands = self.expressions(std::iter::once(first).chain(links.iter().map(|link| &link.operand)));
        links.iter().zip(&operands).rfold(operands[links.len()], |exponent, (link, &base)| {
            self.emitter.at(link.span).builtin(Builtin::Power, &[base, exponent])
        })
    }
}
