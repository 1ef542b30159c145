//! Finds the loops that work item by item, so that several passes can run at once in the lanes of
//! vector instructions.
//!
//! Such a loop counts, has no other variable and no branch, and only loads, computes and stores Ints
//! or Floats at positions that move in step with its counter. Since no pass uses the result of
//! another, no sum is reordered. All its overflow checks come before its first store, so a group of
//! passes in which one fails can be left to the loop itself.

use super::{ControlFlow, CountedLoop, Loops};
use crate::{Exit, Function, IntOp, Kinds, Op, Place, Prim, Program, Rep, Span, Tables, Val};
use rustc_hash::FxHashSet;

/// Whether a loop is of that sort.
pub fn fits_lanes(counted: &CountedLoop, function: &Function, tables: &Tables) -> bool {
    let is_straight = counted.blocks.iter().all(|&block| {
        let data = &function[block];
        let has_plain_exit = matches!(data.exit, Exit::Jump(..)) || data.exit.args() == [counted.test];
        has_plain_exit && data.params.iter().all(|&param| param == counted.counter)
    });
    let (mut in_lanes, mut has_stored) = (FxHashSet::default(), false);
    let fits = |value: Val| {
        let inst = &function[value];
        let is_data =
            |&arg: &Val| in_lanes.contains(&arg) || (counted.is_invariant(arg) && is_number(function[arg].ty.kinds));
        let is_in_step = |group| {
            is_number(tables.groups[group].items.kinds)
                && !tables.groups[group].is_bytes
                && counted.is_invariant(inst.args[0])
                && counted.is_in_step(inst.args[1])
        };
        let is_computed = match inst.op {
            _ if counted.is_in_step(value) || value == counted.test => return true,
            Op::Const(_) | Op::Assert(_) => return true,
            Op::Store(Place::Item(group)) => {
                has_stored = true;
                return is_in_step(group) && is_data(&inst.args[2]);
            }
            Op::Load(Place::Item(group)) => is_in_step(group),
            Op::Checked(IntOp::Add | IntOp::Subtract, _) => !has_stored && inst.args.iter().all(is_data),
            Op::Prim(Prim::Int(op)) => has_vector_form(op, function.int(inst.args[1])) && inst.args.iter().all(is_data),
            Op::Refine(_) | Op::Prim(Prim::Float(_) | Prim::FloatUnary(_)) => inst.args.iter().all(is_data),
            _ => false,
        };
        is_computed && in_lanes.insert(value)
    };
    is_straight && counted.insts().all(fits) && has_stored
}

impl Program {
    /// Where the source has the stores of all the loops of that sort.
    pub fn vectorised_stores(&self) -> Vec<Span> {
        let mut spans = Vec::new();
        for function in self.functions.values() {
            let (flow, homes) = (ControlFlow::of(function), function.defining_blocks());
            for found in &Loops::of(function, &flow).all {
                let counted =
                    CountedLoop::of(function, &flow, &homes, found).filter(|it| fits_lanes(it, function, &self.tables));
                let stores =
                    counted.iter().flat_map(CountedLoop::insts).filter(|&it| matches!(function[it].op, Op::Store(_)));
                spans.extend(stores.filter_map(|store| self.tables.span_of(function[store].site)));
            }
        }
        spans
    }
}

fn is_number(kinds: Kinds) -> bool {
    matches!(Rep::of(kinds), Rep::Int | Rep::Float)
}

/// Whether an operation can be done in lanes, given its second operand if that is a constant.
fn has_vector_form(op: IntOp, constant: Option<i64>) -> bool {
    use IntOp::*;
    match op {
        Add | Subtract | And | Or | Xor | Min | Max => true,
        ShiftLeft | ShiftRight => constant.is_some(),
        FloorDivide | FloorModulo => constant.is_some_and(|divisor| divisor > 0 && divisor.count_ones() == 1),
        Multiply | TruncateDivide | Remainder | EuclidModulo => false,
    }
}
