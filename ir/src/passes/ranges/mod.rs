//! Range analysis: drops the overflow checks, bounds checks and sign fix-ups that cannot matter.
//!
//! The analysis only reads the function, and lists what it has found. A finding holds only where
//! its instruction stands, so a sign that code generation is to use becomes a `refine` there. In
//! the checking mode each interval, and each fact that a finding rests on, becomes an `assert`.

mod analysis;
mod counters;
mod facts;
mod findings;
mod interval;

use super::Context;
use super::support::canonicalise;
use crate::{Block, Function, Kinds, Literal, Op, Prim, Relation, Site, Tables, Val};
use findings::{Finding, Improvement};
use interval::Interval;

pub fn drop_checks(function: &mut Function, Context { tables, options, .. }: Context) {
    let mut findings = analysis::analyse(function, &options.limits);
    for block in function.blocks.keys() {
        let insts = std::mem::take(&mut function[block].insts);
        let mut rewriter = Rewriter { function, tables, block, is_checked: options.is_checked };
        for param in rewriter.function[block].params.clone() {
            rewriter.assert_within(param, findings[param].interval);
        }
        insts.into_iter().for_each(|inst| rewriter.rewrite(inst, std::mem::take(&mut findings[inst])));
    }
    canonicalise(function);
}

/// Appends the instructions of one block to it again, improved.
struct Rewriter<'a> {
    function: &'a mut Function,
    tables: &'a Tables,
    block: Block,
    is_checked: bool,
}

impl Rewriter<'_> {
    fn rewrite(&mut self, value: Val, finding: Finding) {
        let mut args = self.function[value].args.clone();
        for (&arg, &interval) in args.iter().zip(&finding.operands) {
            self.assert_within(arg, interval);
        }
        if matches!(finding.improvement, Improvement::UseSigns | Improvement::Uncheck(_)) {
            for (arg, interval) in args.iter_mut().zip(&finding.operands) {
                if interval.low >= 0 && !self.function[*arg].ty.is(Kinds::NATURAL) {
                    *arg = self.emit(Op::Refine(Kinds::NATURAL.into()), &[*arg]);
                }
            }
        }
        match finding.improvement {
            Improvement::None | Improvement::UseSigns => self.function[value].args = args,
            Improvement::Decide(relation, holds) => {
                let outcome =
                    if holds { Some((relation, args[0], args[1])) } else { relation.negated(args[0], args[1]) };
                let (relation, left, right) = outcome.unwrap_or((Relation::LessEqual, args[1], args[0]));
                self.assert(relation, left, right);
                let constant = self.emit(Op::Const(Literal::Bool(holds)), &[]);
                self.function.turn_into_refine(value, constant);
            }
            Improvement::AlwaysFits => {
                let constant = self.emit(Op::Const(Literal::Bool(true)), &[]);
                self.function.turn_into_refine(value, constant);
            }
            Improvement::UseFirstOperand => {
                self.assert(Relation::Less, args[0], args[1]);
                self.function.turn_into_refine(value, args[0]);
            }
            Improvement::Uncheck(op) => {
                let wrapping = self.emit(Op::Prim(Prim::Int(op)), &args);
                self.function.turn_into_refine(value, wrapping);
            }
        }
        self.function[self.block].insts.push(value);
        if self.function.literal(value).is_none() {
            self.assert_within(value, finding.interval);
        }
    }

    fn emit(&mut self, op: Op, args: &[Val]) -> Val {
        let value = self.function.make_derived(op, args, Site::HIDDEN, self.tables);
        *self.function[self.block].insts.push_mut(value)
    }

    fn assert(&mut self, relation: Relation, left: Val, right: Val) {
        if self.is_checked {
            self.emit(Op::Assert(relation), &[left, right]);
        }
    }

    /// Asserts each end of the interval that the value's type does not already imply.
    fn assert_within(&mut self, value: Val, interval: Interval) {
        let ty = self.function[value].ty;
        if !self.is_checked || !ty.is(Kinds::INT) || self.function.literal(value).is_some() {
            return;
        }
        let implied = Interval::of(ty.kinds);
        let Interval { low, high } = interval.and(implied);
        if low > implied.low {
            let low = self.emit(Op::Const(Literal::Int(low as i64)), &[]);
            self.assert(Relation::LessEqual, low, value);
        }
        if high < implied.high {
            let high = self.emit(Op::Const(Literal::Int(high as i64)), &[]);
            self.assert(Relation::LessEqual, value, high);
        }
    }
}
