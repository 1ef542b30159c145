//! Range analysis: drops the overflow checks, bounds checks and sign fix-ups that cannot matter.
//!
//! Each round walks the dominator tree. A loop's parameters start with what holds on entry, and
//! are weakened until every back edge keeps that true; a few more rounds then tighten them again.
//! What it finds holds only where an instruction stands, so nothing may be hoisted afterwards.

mod counters;
mod facts;
mod interval;

use super::simplify::opposite;
use super::{Replacements, tidy_with};
use crate::analysis::Flow;
use crate::{Block, Exit, Function, Inst, IntOp, Literal, Op, Place, Prim, Relation, Site, Val};
use cranelift_entity::{EntitySet, SecondaryMap};
use facts::{Facts, Term, Terms};
use interval::Interval;
use symjit_runtime::{Builtin, Kinds};

/// If the loops have not settled by then, nothing is assumed of their parameters.
const MOST_ROUNDS: usize = 12;
/// A bound that has to give way by more than this is dropped.
const MOST_SLACK: i128 = 2;

/// What is true of the arguments that a parameter gets.
#[derive(Clone, PartialEq)]
struct Summary {
    interval: Interval,
    upper_bounds: Terms,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Widen,
    Narrow,
    GiveUp,
}

struct Analysis<'a> {
    function: &'a mut Function,
    flow: Flow,
    homes: SecondaryMap<Val, Block>,
    not_counters: EntitySet<Val>,
    phase: Phase,
    facts: Facts,
    /// Of this round's arguments so far.
    arrived: SecondaryMap<Val, Option<Summary>>,
    /// Of all the arguments of the last round, for the parameters of loops.
    carried: SecondaryMap<Val, Option<Summary>>,
    /// Present in the last round, which changes the code.
    rewrites: Option<Replacements>,
    insts: Vec<Val>,
}

pub fn use_ranges(function: &mut Function) {
    let mut analysis = Analysis {
        flow: Flow::of(function),
        homes: function.homes(),
        not_counters: counters::all_but_counters(function),
        function,
        phase: Phase::Widen,
        facts: Facts::default(),
        arrived: SecondaryMap::new(),
        carried: SecondaryMap::new(),
        rewrites: None,
        insts: Vec::new(),
    };
    if analysis.function.blocks.keys().any(|block| analysis.flow.is_loop_header(block)) {
        let has_settled = (0..MOST_ROUNDS).any(|_| !analysis.round());
        analysis.phase = if has_settled { Phase::Narrow } else { Phase::GiveUp };
        analysis.carry();
        analysis.round();
    }
    analysis.rewrites = Some(Replacements::default());
    analysis.round();
    let rewrites = analysis.rewrites.take().unwrap_or_default();
    tidy_with(function, rewrites);
}

impl Analysis<'_> {
    /// Says whether a loop's parameters have changed.
    fn round(&mut self) -> bool {
        (self.facts, self.arrived) = Default::default();
        for index in 0..self.flow.preorder().len() {
            self.block(self.flow.preorder()[index]);
        }
        self.carry()
    }

    fn carry(&mut self) -> bool {
        let mut has_changed = false;
        for header in self.function.blocks.keys().filter(|&block| self.flow.is_loop_header(block)) {
            for &param in &self.function[header].params {
                let Some(mut next) = self.arrived[param].clone() else { continue };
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

    fn block(&mut self, block: Block) {
        self.facts.enter(self.flow.depth(block));
        if let Some((condition, holds)) = self.flow.condition_for(self.function, block) {
            self.assume(condition, holds);
        }
        for param in self.function[block].params.clone() {
            self.parameter(block, param);
        }
        for value in std::mem::take(&mut self.function[block].insts) {
            if self.rewrites.is_none() || self.improve(value) {
                self.insts.push(value);
            }
            self.instruction(value, &self.function[value].clone());
        }
        self.function[block].insts = std::mem::take(&mut self.insts);
        if let Exit::Jump(target, args) = self.function[block].exit.clone() {
            for (arg, param) in args.into_iter().zip(self.function[target].params.clone()) {
                if self.is_int(param) {
                    self.arrive(target, param, arg);
                }
            }
        }
    }

    fn parameter(&mut self, block: Block, param: Val) {
        let is_carried = self.flow.is_loop_header(block);
        if is_carried && self.carried[param].is_none() {
            self.carried[param] = self.arrived[param].clone();
        }
        let summary = if is_carried { &self.carried[param] } else { &self.arrived[param] };
        let summary = summary.clone().filter(|_| !(is_carried && self.phase == Phase::GiveUp));
        self.define(param, Term::of(param), summary.as_ref().map_or(Interval::INT, |it| it.interval));
        for bound in summary.into_iter().flat_map(|summary| summary.upper_bounds).rev() {
            self.facts.assume_at_most(Term::of(param), bound);
        }
    }

    fn arrive(&mut self, target: Block, param: Val, arg: Val) {
        let (term, interval) = (self.facts.term(arg), self.facts.interval(arg));
        let is_outside = |bound: &Term| {
            bound.base.is_some_and(|base| self.homes[base] != target && self.flow.dominates(self.homes[base], target))
        };
        let mut upper_bounds = match self.arrived[param].as_ref().or(self.carried[param].as_ref()) {
            Some(known) => known.upper_bounds.clone(),
            None => self.facts.bounds_above(term).into_iter().filter(is_outside).take(4).collect(),
        };
        upper_bounds.retain(|bound| {
            let needed = self.facts.excess(term, bound.base);
            let may_give_way = needed <= bound.offset + MOST_SLACK && needed <= 0;
            let holds = needed <= bound.offset || may_give_way;
            bound.offset = bound.offset.max(needed);
            holds
        });
        let interval = self.arrived[param].as_ref().map_or(interval, |known| known.interval.or(interval));
        self.arrived[param] = Some(Summary { interval, upper_bounds });
    }

    fn define(&mut self, value: Val, term: Term, interval: Interval) {
        let possible = if self.not_counters.contains(value) { Interval::INT } else { counters::COUNTER };
        let interval = interval.and(possible.and(Interval::of(self.function[value].ty.kinds)));
        self.facts.define(value, term, interval);
        if self.rewrites.is_some()
            && interval.low >= 0
            && self.function[value].ty.kinds == Kinds::INT
            && self.function[value].op != Op::Param
        {
            self.function[value].ty.kinds = Kinds::NATURAL;
        }
    }

    /// The relation that a Bool stands for.
    fn comparison(&self, condition: Val) -> Option<(Relation, Term, Term)> {
        let Inst { op: Op::Prim(Prim::Compare(relation)), args, .. } = &self.function[condition] else { return None };
        args.iter()
            .all(|&arg| self.is_int(arg))
            .then(|| (*relation, self.facts.term(args[0]), self.facts.term(args[1])))
    }

    fn assume(&mut self, condition: Val, holds: bool) {
        if self.function[condition].op == Op::Prim(Prim::Not) {
            return self.assume(self.function[condition].args[0], !holds);
        }
        let Some((relation, left, right)) = self.comparison(condition) else { return };
        match if holds { Some((relation, false)) } else { opposite(relation) } {
            Some((relation, false)) => self.facts.assume(relation, left, right),
            Some((relation, true)) => self.facts.assume(relation, right, left),
            None => {}
        }
    }

    fn instruction(&mut self, value: Val, Inst { op, args, .. }: &Inst) {
        let (own, term) = (Term::of(value), |index: usize| self.facts.term(args[index]));
        let (term, interval) = match *op {
            Op::Guard(_) => return self.assume(args[0], true),
            Op::Builtin(Builtin::Fill) if self.is_int(args[1]) => return self.facts.confine(term(1), Interval::LENGTH),
            _ if !self.is_int(value) => return,
            Op::Const(Literal::Int(number)) => (Term::default().plus(number.into()), Interval::exactly(number.into())),
            Op::Refine(_) | Op::Require(..) => (term(0), self.facts.interval(args[0])),
            Op::Checked(op, _) => return self.arithmetic(value, op, [args[0], args[1]], false),
            Op::Prim(Prim::Int(op)) => return self.arithmetic(value, op, [args[0], args[1]], true),
            Op::CheckIndex => {
                let (index, length) = (term(0), term(1));
                let position = if self.facts.interval(args[0]).low >= 0 { index } else { own };
                self.facts.confine(index, Interval::new(-Interval::LENGTH.high, Interval::LENGTH.high));
                self.define(value, position, Interval::LENGTH);
                self.facts.assume(Relation::Less, index, length);
                return self.facts.assume(Relation::Less, position, length);
            }
            Op::Load(Place::Length(_) | Place::DictLength) | Op::Prim(Prim::StrChars | Prim::StrSize) => {
                (own, Interval::LENGTH)
            }
            Op::Builtin(Builtin::Len | Builtin::Find | Builtin::EachEnd) => {
                (own, Interval { low: -1, ..Interval::LENGTH })
            }
            Op::Builtin(Builtin::Ord) => (own, Interval::new(0, u32::from(char::MAX).into())),
            Op::Prim(Prim::StrByte) => (own, Interval::new(0, u8::MAX.into())),
            Op::Prim(Prim::BoolToInt) => (own, Interval::new(0, 1)),
            Op::Prim(Prim::Select) => (own, self.facts.interval(args[1]).or(self.facts.interval(args[2]))),
            _ => (own, Interval::INT),
        };
        self.define(value, term, interval);
    }

    fn exact(&self, op: IntOp, [a, b]: [Val; 2]) -> Interval {
        let mut exact = Interval::apply(op, self.facts.interval(a), self.facts.interval(b));
        if op == IntOp::Subtract {
            let (left, right) = (self.facts.term(a), self.facts.term(b));
            exact.low = exact.low.max(left.offset - self.facts.excess(right, left.base)).min(exact.high);
        }
        exact
    }

    fn arithmetic(&mut self, value: Val, op: IntOp, [a, b]: [Val; 2], wraps: bool) {
        let (own, exact) = (Term::of(value), self.exact(op, [a, b]));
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
        let bounds = match op {
            IntOp::Min => [Some(left), Some(right)],
            IntOp::And => [is_left_natural.then_some(left), is_right_natural.then_some(right)],
            IntOp::Subtract if is_right_natural => [Some(left), None],
            IntOp::ShiftRight if is_left_natural => [Some(left), None],
            _ if op.is_quotient() && is_left_natural && is_right_natural => [Some(left), None],
            _ if op.is_remainder() && is_right_natural => [Some(right.plus(-1)), None],
            _ => [None; 2],
        };
        bounds.into_iter().flatten().for_each(|bound| self.facts.assume_at_most(term, bound));
    }

    /// Says whether the instruction is still needed.
    fn improve(&mut self, value: Val) -> bool {
        let Inst { op, args, .. } = self.function[value].clone();
        let interval = |index: usize| self.facts.interval(args[index]);
        let is_less = |a: usize, b: usize| {
            self.facts.decide(Relation::Less, self.facts.term(args[a]), self.facts.term(args[b])) == Some(true)
        };
        match op {
            Op::Prim(Prim::Compare(_)) => {
                if let Some(holds) =
                    self.comparison(value).and_then(|(relation, a, b)| self.facts.decide(relation, a, b))
                {
                    self.function[value].rewrite(Op::Const(Literal::Bool(holds)), &[]);
                    self.function[value].ty = Kinds::of_bool(holds).into();
                }
                return true;
            }
            Op::CheckIndex
            | Op::Checked(IntOp::FloorModulo, _)
            | Op::Prim(Prim::Int(IntOp::FloorModulo | IntOp::Min))
                if interval(0).low >= 0 && is_less(0, 1) =>
            {
                self.rewrites.get_or_insert_default().insert(value, args[0]);
                return false;
            }
            Op::Checked(op, _) if op.divides() && interval(1).low <= 0 => {}
            Op::Checked(op, _) if self.exact(op, [args[0], args[1]]).within(Interval::INT) => {
                self.function[value].op = Op::Prim(Prim::Int(op))
            }
            Op::Checked(..) | Op::CheckIndex => {}
            Op::Prim(Prim::Int(op)) if op.divides() => {}
            _ => return true,
        }
        // Code generation reads signs from types.
        for (index, &arg) in args.iter().enumerate() {
            if self.facts.interval(arg).low >= 0 && !self.function[arg].ty.is(Kinds::NATURAL) {
                let natural =
                    self.function.make(Op::Refine(Kinds::NATURAL.into()), &[arg], Kinds::NATURAL, Site::HIDDEN);
                self.facts.define(natural, self.facts.term(arg), self.facts.interval(arg));
                self.function[value].args[index] = *self.insts.push_mut(natural);
            }
        }
        true
    }
}
