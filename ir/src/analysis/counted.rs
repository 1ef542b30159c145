//! Loops that count up by one to a bound, and the values that move in step with their counters.

use super::{ControlFlow, Loop};
use crate::{Block, Exit, Function, IntOp, Kinds, Op, Prim, Relation, Val};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

/// An innermost loop whose counter goes up by one in each pass, and which ends at the latest when
/// that has reached a value from outside the loop.
pub struct CountedLoop<'a> {
    function: &'a Function,
    homes: &'a SecondaryMap<Val, Block>,
    pub blocks: &'a [Block],
    pub preheader: Block,
    pub latch: Block,
    pub counter: Val,
    /// The counter's value in the first pass.
    pub first: Val,
    /// The counter's value in the last pass is at most `bound + excess`.
    pub bound: Val,
    pub excess: i64,
    /// The comparison of the counter with the bound.
    pub test: Val,
    /// The counter, and the sums of such a value and an invariant. An index check of one counts too,
    /// although it moves in step only as long as the index is not negative.
    in_step: FxHashSet<Val>,
    checked_invariants: FxHashSet<Val>,
}

impl<'a> CountedLoop<'a> {
    pub fn of(
        function: &'a Function,
        flow: &ControlFlow,
        homes: &'a SecondaryMap<Val, Block>,
        found: &'a Loop,
    ) -> Option<Self> {
        let &[preheader, latch] = flow.predecessors(found.header) else { return None };
        let (Exit::Jump(_, initial), Exit::Jump(_, next)) = (&function[preheader].exit, &function[latch].exit) else {
            return None;
        };
        let is_inside = |block: &Block| found.members.binary_search(block).is_ok();
        let tests = found.members.iter().filter(|&&block| found.is_innermost && flow.dominates(block, latch));
        let mut counted =
            tests.filter_map(|&block| staying_condition(function, block, is_inside)).find_map(|stay| {
                let counter = function.unrefined(stay.lower);
                let index = function[found.header].params.iter().position(|&param| param == counter)?;
                let step = &function[function.unrefined(next[index])];
                let adds = matches!(step.op, Op::Prim(Prim::Int(IntOp::Add)) | Op::Checked(IntOp::Add, _));
                let steps_by_one =
                    adds && function.unrefined(step.args[0]) == counter && function.int(step.args[1]) == Some(1);
                let is_tested_first = function[found.header].insts.iter().all(|&inst| inst == stay.test);
                let excess = i64::from(stay.may_equal) - i64::from(is_tested_first && stay.block == found.header);
                let is_counted = steps_by_one && function[counter].ty.is(Kinds::INT) && !is_inside(&homes[stay.upper]);
                is_counted.then(|| CountedLoop {
                    function,
                    homes,
                    blocks: &found.members,
                    preheader,
                    latch,
                    counter,
                    first: initial[index],
                    bound: stay.upper,
                    excess,
                    test: stay.test,
                    in_step: [counter].into_iter().collect(),
                    checked_invariants: FxHashSet::default(),
                })
            })?;
        counted.find_values_in_step();
        Some(counted)
    }

    fn find_values_in_step(&mut self) {
        for value in self.insts().collect::<Vec<_>>() {
            if self.moving_operand(value).is_some() {
                self.in_step.insert(value);
            }
        }
    }

    /// Takes for invariants also the sums and products of invariants that their checks keep in the
    /// loop, and gives those in order.
    pub fn include_checked_invariants(&mut self) -> Vec<Val> {
        let mut found = self.insts().collect::<Vec<_>>();
        found.retain(|&value| {
            let inst = &self.function[value];
            let is_arithmetic = match inst.op {
                Op::Checked(op, _) | Op::Prim(Prim::Int(op)) => !op.divides(),
                Op::Refine(_) => self.function[inst.args[0]].ty.is(Kinds::INT),
                _ => false,
            };
            is_arithmetic
                && inst.args.iter().all(|&arg| self.is_invariant(arg))
                && self.checked_invariants.insert(value)
        });
        self.find_values_in_step();
        found
    }

    pub fn insts(&self) -> impl Iterator<Item = Val> {
        self.blocks.iter().flat_map(|&block| &self.function[block].insts).copied()
    }

    pub fn is_invariant(&self, value: Val) -> bool {
        self.function.literal(value).is_some()
            || self.checked_invariants.contains(&value)
            || self.blocks.binary_search(&self.homes[value]).is_err()
    }

    pub fn is_in_step(&self, value: Val) -> bool {
        self.in_step.contains(&value)
    }

    /// The operand with which an instruction moves in step, if it does.
    pub fn moving_operand(&self, value: Val) -> Option<Val> {
        let inst = &self.function[value];
        let with_invariant =
            |moving: Val, other: Val| Some(moving).filter(|&it| self.is_in_step(it) && self.is_invariant(other));
        match inst.op {
            Op::Refine(_) => Some(inst.args[0]).filter(|&operand| self.is_in_step(operand)),
            Op::Prim(Prim::Int(IntOp::Add)) | Op::Checked(IntOp::Add, _) => {
                with_invariant(inst.args[0], inst.args[1]).or_else(|| with_invariant(inst.args[1], inst.args[0]))
            }
            Op::Prim(Prim::Int(IntOp::Subtract)) | Op::Checked(IntOp::Subtract, _) | Op::CheckIndex => {
                with_invariant(inst.args[0], inst.args[1])
            }
            _ => None,
        }
    }
}

/// What holds when a block's branch stays in its loop: `lower` is below `upper`, or perhaps equal.
struct Stay {
    block: Block,
    test: Val,
    lower: Val,
    upper: Val,
    may_equal: bool,
}

fn staying_condition(function: &Function, block: Block, is_inside: impl Fn(&Block) -> bool) -> Option<Stay> {
    let Exit::Branch(test, targets) = function[block].exit else { return None };
    let (Op::Prim(Prim::Compare(relation)), &[left, right]) = (function[test].op, &function[test].args[..]) else {
        return None;
    };
    let (relation, lower, upper) = match targets.each_ref().map(is_inside) {
        [true, false] => (relation, left, right),
        [false, true] => relation.negated(left, right)?,
        _ => return None,
    };
    let may_equal = relation == Relation::LessEqual;
    (may_equal || relation == Relation::Less).then_some(Stay { block, test, lower, upper, may_equal })
}
