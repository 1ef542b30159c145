//! Loop peeling: puts a copy of a loop's first pass in front of it, as LuaJIT does.
//!
//! A check that is the same in every pass cannot simply move, because it must fail at the right
//! moment. After peeling, the copy dominates the loop, and value numbering removes the original.
//! Likewise a variable that starts as an Int and becomes a Float has one type after the first pass.

use super::Context;
use super::support::{copy_loops, peel};
use crate::analysis::{ControlFlow, Loop, Loops};
use crate::{Block, Function, Kinds, Limits, Op, Val};
use cranelift_entity::{EntitySet, SecondaryMap};

/// Says whether it has peeled any.
pub fn peel_loops(function: &mut Function, context: Context) -> bool {
    let flow = ControlFlow::of(function);
    let (loops, homes) = (Loops::of(function, &flow), function.defining_blocks());
    let is_chosen = |found: &Loop| {
        (found.is_innermost && is_worth_peeling(function, &flow, found, &homes, &context.options.limits)).then_some(())
    };
    let chosen = loops.all.iter().map(is_chosen).collect();
    copy_loops(function, &flow, &loops, chosen, |function, found, preheader, ()| _ = peel(function, found, preheader))
}

fn is_worth_peeling(
    function: &Function,
    flow: &ControlFlow,
    found: &Loop,
    homes: &SecondaryMap<Val, Block>,
    limits: &Limits,
) -> bool {
    let size: usize = found.members.iter().map(|&block| function[block].insts.len()).sum();
    let latches = &flow.predecessors(found.header)[1..];
    (size <= limits.largest_peeled_for_type && settles_a_type(function, found, latches))
        || (size <= limits.largest_peeled && has_invariant_check(function, flow, found, latches, homes))
}

/// Whether a variable may start as an Int, and is a Float after every pass.
fn settles_a_type(function: &Function, found: &Loop, latches: &[Block]) -> bool {
    function[found.header].params.iter().enumerate().any(|(index, &param)| {
        let carried = latches.iter().map(|&latch| function[function[latch].exit.args()[index]].ty.kinds);
        let ty = function[param].ty;
        ty.kinds.meets(Kinds::INT) && ty.rep().is_tagged() && carried.fold(Kinds::NONE, Kinds::or) == Kinds::FLOAT
    })
}

/// Whether every pass makes some check on the same operands.
fn has_invariant_check(
    function: &Function,
    flow: &ControlFlow,
    found: &Loop,
    latches: &[Block],
    homes: &SecondaryMap<Val, Block>,
) -> bool {
    let mut invariant = EntitySet::new();
    for &block in found.members.iter().filter(|&&block| latches.iter().all(|&latch| flow.dominates(block, latch))) {
        for &value in &function[block].insts {
            let is_invariant = |&arg: &Val| homes[arg] < found.header || invariant.contains(arg);
            let inst = &function[value];
            match inst.op {
                Op::Guard(_) if is_invariant(&inst.args[0]) => return true,
                _ if !inst.args.iter().all(is_invariant) => {}
                Op::Require(..) | Op::Checked(..) | Op::CheckIndex => return true,
                Op::Is(_) | Op::Prim(_) | Op::Refine(_) => _ = invariant.insert(value),
                _ => {}
            }
        }
    }
    false
}
