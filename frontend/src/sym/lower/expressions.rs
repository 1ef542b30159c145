//! Expressions and conditions.

use super::Lowerer;
use crate::common::collections::{Item, LowerCollections};
use crate::common::conditions::{LowerCondition, Outline};
use crate::sym::ast::{Expr, ExprKind, Link, Part};
use num_bigint::BigInt;
use symjit_ir::{Builtin, Constant, Kinds, Literal, Span, Val};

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

impl LowerCollections for Lowerer<'_, '_> {
    type Expr = Expr;

    fn classify(expr: &Expr) -> Item<'_, Expr> {
        match &expr.kind {
            ExprKind::Null => Item::Scalar(Literal::Null),
            ExprKind::Bool(flag) => Item::Scalar(Literal::Bool(*flag)),
            ExprKind::Int(number) => Item::Scalar(Literal::Int(*number)),
            ExprKind::Float(number) => Item::Scalar(Literal::float(*number)),
            ExprKind::Long(number) => Item::Constant(Constant::Long(number.to_signed_bytes_le())),
            ExprKind::Text(text) => Item::Constant(Constant::Text(text.clone())),
            ExprKind::List(items) => Item::List(items),
            ExprKind::Dict(entries) => Item::Dict(entries),
            _ => Item::Computed,
        }
    }

    fn item(&mut self, expr: &Expr) -> Val {
        self.expression(expr)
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
            ExprKind::Template(parts) => self.template(parts, expr.span),
            ExprKind::List(items) => self.list_literal(items, expr.span),
            ExprKind::Dict(entries) => self.dict_literal(entries, expr.span, |key| key.span),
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
            ExprKind::Fallback(choices) => self.fallback(choices),
            ExprKind::Conditional(arms, otherwise) => self.conditional(arms, otherwise),
            ExprKind::Lambda(syntax) => self.closure_in_place(&syntax.head.name).expect("it has been resolved"),
            ExprKind::Field(owner, name) if self.is_module(owner) => self.read_name(name),
            ExprKind::Field(object, name) => {
                let object = self.expression(object);
                self.use_field(object, name, None)
            }
            ExprKind::Call(callee, args) => self.call(callee, args),
            ExprKind::MethodCall(receiver, name, args) => self.method_call(receiver, name, args),
        }
    }

    fn conditional(&mut self, arms: &[[Expr; 2]], otherwise: &Expr) -> Val {
        let join = self.emitter.new_join(Kinds::VALUE);
        for [condition, chosen] in arms {
            let next = self.emitter.new_block();
            self.test(condition, true, next);
            let value = self.expression(chosen);
            self.emitter.end_arm(join, value, next);
        }
        let value = self.expression(otherwise);
        self.emitter.end_last_arm(join, value)
    }

    fn fallback(&mut self, choices: &[Expr]) -> Val {
        let (join, present) = (self.emitter.new_join(Kinds::VALUE), Kinds::VALUE - Kinds::NULL);
        let mut value = self.expression(&choices[0]);
        for choice in &choices[1..] {
            let is_present = self.emitter.is(value, present);
            let next = self.emitter.branch(is_present);
            let found = self.emitter.refine(value, present);
            self.emitter.end_arm(join, found, next);
            value = self.expression(choice);
        }
        self.emitter.end_last_arm(join, value)
    }

    /// Lowers a string with holes to a chain of `+`, which the optimiser makes one call of.
    fn template(&mut self, parts: &[Part], span: Span) -> Val {
        let mut joined = None;
        for part in parts {
            let text = match part {
                Part::Text(text) => self.emitter.text(text),
                Part::Hole { value, style } => self.hole(value, style.as_deref()),
            };
            joined = Some(joined.map_or(text, |left| self.emitter.at(span).builtin(Builtin::Add, &[left, text])));
        }
        joined.unwrap_or_else(|| self.emitter.text(""))
    }

    fn hole(&mut self, expr: &Expr, style: Option<&str>) -> Val {
        let value = self.expression(expr);
        match style.map(|style| self.emitter.text(style)) {
            Some(style) => self.emitter.at(expr.span).builtin(Builtin::FormatValue, &[value, style]),
            None => self.emitter.at(expr.span).builtin(Builtin::ToStr, &[value]),
        }
    }

    fn powers(&mut self, first: &Expr, links: &[Link]) -> Val {
        let operands = self.expressions(std::iter::once(first).chain(links.iter().map(|link| &link.operand)));
        links.iter().zip(&operands).rfold(operands[links.len()], |exponent, (link, &base)| {
            self.emitter.at(link.span).builtin(Builtin::Power, &[base, exponent])
        })
    }
}
