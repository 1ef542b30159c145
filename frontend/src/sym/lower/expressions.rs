//! Expressions and conditions.

use super::Lowerer;
use crate::common::emit::Lower;
use crate::sym::ast::{Expr, ExprKind, Link, Operator};
use num_bigint::BigInt;
use symjit_ir::{Block, Builtin, Constant, Val};

fn is_logical(link: &Link) -> bool {
    matches!(link.operator, Operator::And | Operator::Or)
}

impl Lowerer<'_, '_> {
    pub fn expressions<'e>(&mut self, all: impl IntoIterator<Item = &'e Expr>) -> Vec<Val> {
        all.into_iter().map(|expr| self.expression(expr)).collect()
    }

    pub fn long(&mut self, number: &BigInt) -> Val {
        self.e.constant(Constant::Long(number.to_signed_bytes_le()))
    }

    pub fn expression(&mut self, expr: &Expr) -> Val {
        match &expr.kind {
            ExprKind::Null | ExprKind::Error => self.e.null(),
            ExprKind::Bool(flag) => self.e.bool(*flag),
            ExprKind::Int(number) => self.e.int(*number),
            ExprKind::Long(number) => self.long(number),
            ExprKind::Float(number) => self.e.float(*number),
            ExprKind::Text(text) => self.e.text(text),
            ExprKind::List(items) => self.list_of(items, expr.span, Self::expression),
            ExprKind::Dict(entries) => {
                let dict = self.e.at(expr.span).builtin(Builtin::NewDict, &[]);
                for entry in entries {
                    let [key, value] = entry.each_ref().map(|part| self.expression(part));
                    self.e.at(entry[0].span).builtin(Builtin::SetIndex, &[dict, key, value]);
                }
                dict
            }
            ExprKind::Name(name) => self.read_name(name),
            ExprKind::This => self.this(),
            ExprKind::Depth => self.depth(),
            ExprKind::Not(operand) => {
                let value = self.expression(operand);
                let truth = self.e.is_truthy(value);
                self.e.builtin(Builtin::Not, &[truth])
            }
            ExprKind::Unary(builtin, operand) => {
                let value = self.expression(operand);
                self.e.at(expr.span).builtin(*builtin, &[value])
            }
            ExprKind::Chain(_, links) if links.iter().any(is_logical) => {
                let no = self.e.new_block();
                self.test(expr, true, no);
                self.e.arrival(no)
            }
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Powers(first, links) => self.powers(first, links),
            ExprKind::Index(parts) => {
                let args = self.expressions(&**parts);
                self.e.at(expr.span).builtin(Builtin::Index, &args)
            }
            ExprKind::Field(object, name) => {
                let object = self.expression(object);
                self.read_field(object, name)
            }
            ExprKind::Call(callee, args) => self.call(callee, args),
            ExprKind::MethodCall(receiver, name, args) => self.method_call(receiver, name, args),
        }
    }

    fn chain(&mut self, first: &Expr, links: &[Link]) -> Val {
        let first = self.expression(first);
        links.iter().fold(first, |left, link| {
            let args = [left, self.expression(&link.operand)];
            match link.operator {
                Operator::Builtin(builtin) => self.e.at(link.span).builtin(builtin, &args),
                _ => {
                    let is_equal = self.e.at(link.span).builtin(Builtin::Equal, &args);
                    self.e.builtin(Builtin::Not, &[is_equal])
                }
            }
        })
    }

    fn powers(&mut self, first: &Expr, links: &[Link]) -> Val {
        let operands = self.expressions(std::iter::once(first).chain(links.iter().map(|link| &link.operand)));
        links.iter().zip(&operands).rfold(operands[links.len()], |exponent, (link, &base)| {
            self.e.at(link.span).builtin(Builtin::Power, &[base, exponent])
        })
    }

    /// Goes on only if the truth of `expr` is as `expected`, and otherwise jumps to `target`.
    pub fn test(&mut self, expr: &Expr, expected: bool, target: Block) {
        match &expr.kind {
            ExprKind::Not(operand) => self.test(operand, !expected, target),
            ExprKind::Chain(first, links) => self.test_chain(first, links, expected, target),
            _ => self.test_plain(expr, &[], expected, target),
        }
    }

    fn test_plain(&mut self, first: &Expr, links: &[Link], expected: bool, target: Block) {
        let value = self.chain(first, links);
        let truth = self.e.is_truthy(value);
        self.e.jump_unless(truth, expected, target);
    }

    /// Operators get looser along a chain, so it ends in a run of one logical operator.
    fn test_chain(&mut self, first: &Expr, links: &[Link], expected: bool, target: Block) {
        let last = match links.last() {
            None => return self.test(first, expected, target),
            Some(last) if is_logical(last) => last,
            Some(_) => return self.test_plain(first, links, expected, target),
        };
        let (head, run) = links.split_at(links.partition_point(|link| link.operator != last.operator));
        let (is_undecided, after) = (last.operator == Operator::And, self.e.new_block());
        let decided = if is_undecided == expected { target } else { after };
        self.test_chain(first, head, is_undecided, decided);
        run[..run.len() - 1].iter().for_each(|link| self.test(&link.operand, is_undecided, decided));
        self.test(&last.operand, expected, target);
        self.e.enter(after);
    }
}
