//! Abstract interpretation over intervals and upper bounds, with widening and narrowing at loops.
//!
//! Each round walks the dominator tree. A loop's parameters start with what holds on entry, and
//! are weakened until every back edge keeps that true. A few more rounds then tighten them again.

use super::counters;
use super::facts::{Facts, Term, Terms};
use super::findings::Finding;
use super::interval::Interval;
use crate::analysis::ControlFlow;
use crate::{Block, Exit, Function, Inst, IntOp, Kinds, Limits, Literal, Op, Place, Prim, Relation, Val, dense_map};
use cranelift_entity::{EntitySet, SecondaryMap};

/// What is true of all the arguments that a parameter gets.
#[derive(Clone, PartialEq)]
struct Summary {
    interval: Interval,
    upper_bounds: Terms,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Widen,
    Narrow,
    /// The loops have not settled, so nothing is assumed of their parameters.
    GiveUp,
}

struct Analysis<'a> {
    function: &'a Function,
    limits: &'a Limits,
    flow: &'a ControlFlow,
    homes: SecondaryMap<Val, Block>,
    not_counters: EntitySet<Val>,
    phase: Phase,
    facts: Facts,
    /// The summary of each parameter's arguments so far in this round.
    incoming: SecondaryMap<Val, Option<Summary>>,
    /// For the parameters of loops, the summary of all the arguments of the last round.
    carried: SecondaryMap<Val, Option<Summary>>,
    /// Only the last round records findings, since only its facts are sure to be true.
    findings: Option<SecondaryMap<Val, Finding>>,
}

pub fn analyse(function: &Function, limits: &Limits) -> SecondaryMap<Val, Finding> {
    let flow = ControlFlow::of(function);
    let mut analysis = Analysis {
        function,
        limits,
        flow: &flow,
        homes: function.defining_blocks(),
        not_counters: counters::all_but_counters(function),
        phase: Phase::Widen,
        // Each round starts these two afresh, so filling them here would be wasted.
        facts: Facts::new(0, limits),
        incoming: SecondaryMap::with_capacity(function.values.len()),
        carried: SecondaryMap::new(),
        findings: None,
    };
    if function.blocks.keys().any(|block| flow.is_loop_header(block)) {
        let has_settled = (0..limits.range_rounds).any(|_| !analysis.round());
        analysis.phase = if has_settled { Phase::Narrow } else { Phase::GiveUp };
        analysis.carry();
        analysis.round();
    }
    analysis.findings = Some(dense_map(function.values.len()));
    analysis.round();
    analysis.findings.unwrap_or_default()
}

impl Analysis<'_> {
    /// Says whether a loop's parameters have changed.
    fn round(&mut self) -> bool {
        self.facts = Facts::new(self.function.values.len(), self.limits);
        self.incoming.clear();
        self.flow.preorder().iter().for_each(|&block| self.visit_block(block));
        self.carry()
    }

    /// Carries this round's summaries around the loops, and says whether any has changed.
    fn carry(&mut self) -> bool {
        let mut has_changed = false;
        for header in self.function.blocks.keys().filter(|&block| self.flow.is_loop_header(block)) {
            for &param in &self.function[header].params {
                let Some(mut next) = self.incoming[param].clone() else { continue };
                if let (Phase::Widen, Some(last)) = (self.phase, &self.carried[param]) {
                    next.interval = last.interval.widened(next.interval);
                }
                has_changed |= self.carried[param].as_ref() != Some(&next);
                self.carried[param] = Some(next);
            }
        }
        has_changed
    }

    fn is_int(&self, value: Val) -> bool {
        self.function[value].ty.is(Kinds::INT)
    }

    fn visit_block(&mut self, block: Block) {
        let data = &self.function[block];
        self.facts.enter(self.flow.depth(block));
        if let Some((condition, holds)) = self.flow.condition_for(self.function, block) {
            self.assume(condition, holds);
        }
        data.params.iter().for_each(|&param| self.visit_param(block, param));
        for &value in &data.insts {
            if let Some(findings) = &mut self.findings {
                findings[value] = Finding::of(&self.function[value], self.function, &self.facts);
            }
            self.visit_inst(value, &self.function[value]);
            self.record_interval(value);
        }
        if let Exit::Jump(target, args) = &data.exit {
            for (&arg, &param) in args.iter().zip(&self.function[*target].params) {
                if self.is_int(param) {
                    self.pass_argument(arg, param, *target);
                }
            }
        }
    }

    fn record_interval(&mut self, value: Val) {
        if let Some(findings) = &mut self.findings {
            findings[value].interval = self.facts.interval(value);
        }
    }

    fn visit_param(&mut self, block: Block, param: Val) {
        let summary = match self.phase {
            _ if !self.flow.is_loop_header(block) => self.incoming[param].clone(),
            Phase::GiveUp => None,
            Phase::Widen | Phase::Narrow => {
                if self.carried[param].is_none() {
                    self.carried[param] = self.incoming[param].clone();
                }
                self.carried[param].clone()
            }
        };
        self.define(param, Term::of(param), summary.as_ref().map_or(Interval::INT, |it| it.interval));
        for bound in summary.into_iter().flat_map(|summary| summary.upper_bounds).rev() {
            self.facts.assume_at_most(Term::of(param), bound);
        }
        self.record_interval(param);
    }

    /// Weakens the summary of a parameter of `target` until it is true of this argument too.
    fn pass_argument(&mut self, arg: Val, param: Val, target: Block) {
        let (term, interval) = (self.facts.term(arg), self.facts.interval(arg));
        // A bound must mean the same on every edge, so its value is defined above the target.
        let is_defined_above = |bound: &Term| {
            bound.base.is_some_and(|base| self.homes[base] != target && self.flow.dominates(self.homes[base], target))
        };
        // The first argument proposes the bounds, and later ones and later rounds only weaken them.
        let mut upper_bounds = match self.incoming[param].as_ref().or(self.carried[param].as_ref()) {
            Some(known) => known.upper_bounds.clone(),
            None => self
                .facts
                .bounds_above(term)
                .into_iter()
                .filter(is_defined_above)
                .take(self.limits.most_bounds)
                .collect(),
        };
        upper_bounds.retain(|bound| {
            let needed = self.facts.excess(term, bound.base);
            // A bound is only useful up to its base, and stopping there makes the iteration end.
            let may_give_way = needed <= bound.offset + self.limits.most_slack as i128 && needed <= 0;
            let holds = needed <= bound.offset || may_give_way;
            bound.offset = bound.offset.max(needed);
            holds
        });
        let interval = self.incoming[param].as_ref().map_or(interval, |known| known.interval.or(interval));
        self.incoming[param] = Some(Summary { interval, upper_bounds });
    }

    fn define(&mut self, value: Val, term: Term, interval: Interval) {
        let possible = if self.not_counters.contains(value) { Interval::INT } else { counters::COUNTER };
        self.facts.define(value, term, interval.and(possible.and(Interval::of(self.function[value].ty.kinds))));
    }

    fn assume(&mut self, condition: Val, holds: bool) {
        let Inst { op, args, .. } = &self.function[condition];
        match *op {
            Op::Prim(Prim::Not) => self.assume(args[0], !holds),
            Op::Prim(Prim::Compare(relation)) if args.iter().all(|&arg| self.is_int(arg)) => {
                let (left, right) = (self.facts.term(args[0]), self.facts.term(args[1]));
                let known = if holds { Some((relation, left, right)) } else { relation.negated(left, right) };
                known.inspect(|&(relation, left, right)| self.facts.assume(relation, left, right));
            }
            _ => {}
        }
    }

    fn visit_inst(&mut self, value: Val, Inst { op, args, .. }: &Inst) {
        let own = Term::of(value);
        let (term, interval) = match *op {
            Op::Guard(_) => return self.assume(args[0], true),
            Op::Builtin(builtin) => {
                let typing = &builtin.declaration().typing;
                if let Some(count) = typing.appended_count.map(|index| args[index]).filter(|&it| self.is_int(it)) {
                    self.facts.confine(self.facts.term(count), Interval::LENGTH);
                }
                let [low, high] = typing.bounds;
                (own, Interval::new(low.into(), high.into()))
            }
            _ if !self.is_int(value) => return,
            Op::Const(Literal::Int(number)) => (Term::default().plus(number.into()), Interval::exactly(number.into())),
            Op::Refine(_) | Op::Require(..) => (self.facts.term(args[0]), self.facts.interval(args[0])),
            Op::Checked(op, _) => return self.visit_arithmetic(value, op, [args[0], args[1]], false),
            Op::Prim(Prim::Int(op)) => return self.visit_arithmetic(value, op, [args[0], args[1]], true),
            Op::CheckIndex => return self.visit_index_check(value, args[0], args[1]),
            Op::Load(Place::Length(_) | Place::Head(_) | Place::KeyCount(_) | Place::EntryCount(_))
            | Op::Prim(Prim::StrChars | Prim::StrSize) => (own, Interval::LENGTH),
            Op::Prim(Prim::StrByte) => (own, Interval::new(0, u8::MAX.into())),
            Op::Prim(Prim::BoolToInt) => (own, Interval::new(0, 1)),
            Op::Prim(Prim::Select) => (own, self.facts.interval(args[1]).or(self.facts.interval(args[2]))),
            _ => (own, Interval::INT),
        };
        if self.is_int(value) {
            self.define(value, term, interval);
        }
    }

    fn visit_index_check(&mut self, value: Val, index: Val, length: Val) {
        let position = if self.facts.interval(index).low >= 0 { self.facts.term(index) } else { Term::of(value) };
        let (index, length) = (self.facts.term(index), self.facts.term(length));
        self.facts.confine(index, Interval::new(-Interval::LENGTH.high, Interval::LENGTH.high));
        self.define(value, position, Interval::LENGTH);
        self.facts.assume(Relation::Less, index, length);
        self.facts.assume(Relation::Less, position, length);
    }

    fn visit_arithmetic(&mut self, value: Val, op: IntOp, [a, b]: [Val; 2], wraps: bool) {
        let (own, exact) = (Term::of(value), self.facts.exact_result(op, a, b));
        if wraps && !exact.within(Interval::INT) {
            return self.define(value, own, Interval::INT);
        }
        let (left, right) = (self.facts.term(a), self.facts.term(b));
        let term = match (op, left.base, right.base) {
            (IntOp::Add, _, None) => left.plus(right.offset),
            (IntOp::Add, None, _) => right.plus(left.offset),
            (IntOp::Subtract, _, None) => left.plus(-right.offset),
            _ => own,
        };
        let [is_left_natural, is_right_natural] = [a, b].map(|operand| self.facts.interval(operand).low >= 0);
        self.define(value, term, exact);
        let upper_bounds = match op {
            IntOp::Min => [Some(left), Some(right)],
            IntOp::And => [is_left_natural.then_some(left), is_right_natural.then_some(right)],
            IntOp::Subtract if is_right_natural => [Some(left), None],
            IntOp::ShiftRight if is_left_natural => [Some(left), None],
            _ if op.is_quotient() && is_left_natural && is_right_natural => [Some(left), None],
            _ if op.is_remainder() && is_right_natural => [Some(right.plus(-1)), None],
            _ => [None; 2],
        };
        upper_bounds.into_iter().flatten().for_each(|bound| self.facts.assume_at_most(term, bound));
    }
}
