//! Loop peeling: puts a copy of a loop's first pass in front of it, as LuaJIT does.
//!
//! A check that is the same in every pass cannot simply move, because it must fail at the right
//! moment. After peeling, the copy dominates the loop, and value numbering removes the original.
//! Likewise a variable that starts as an Int and becomes a Float has one type after the first pass.

use super::Context;
use super::support::{Excerpt, promote_slots};
use crate::analysis::{ControlFlow, Loop, Loops};
use crate::{Block, Exit, Function, Kinds, Limits, Op, Place, Rep, Site, Slot, Val};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

/// Says whether it has peeled any.
pub fn peel_loops(function: &mut Function, context: Context) -> bool {
    let flow = ControlFlow::of(function);
    let (loops, homes) = (Loops::of(function, &flow), function.defining_blocks());
    let is_chosen = |found: &Loop| {
        can_peel(function, &flow, found) && is_worth_peeling(function, &flow, found, &homes, &context.options.limits)
    };
    let chosen: Vec<bool> = loops.all.iter().map(is_chosen).collect();
    if !chosen.contains(&true) {
        return false;
    }
    // A value of the loop gets a second definition, so its users after the loop need a join.
    let first_new_slot = function.slots.next_key();
    route_through_slots(function, |value, user| {
        loops.around(homes[value]).is_some_and(|index| chosen[index] && loops.around(user) != Some(index))
    });
    for (found, _) in loops.all.iter().zip(chosen).filter(|&(_, is_chosen)| is_chosen) {
        copy_first_pass(function, found, found.preheader(&flow).expect("it was chosen"));
    }
    promote_slots(function, first_new_slot);
    true
}

fn can_peel(function: &Function, flow: &ControlFlow, found: &Loop) -> bool {
    let has_try = found.members.iter().any(|&block| matches!(function[block].exit, Exit::Try(_)));
    found.is_innermost && !has_try && found.preheader(flow).is_some()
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
        ty.kinds.meets(Kinds::INT) && ty.rep() == Rep::Tagged && carried.fold(Kinds::NONE, Kinds::or) == Kinds::FLOAT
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

/// Has each use that `is_routed` picks load its value from a new slot.
fn route_through_slots(function: &mut Function, is_routed: impl Fn(Val, Block) -> bool) {
    let mut slots = FxHashMap::<Val, Slot>::default();
    for block in function.blocks.keys() {
        let mut loads = FxHashMap::default();
        for value in function.uses_in(block).filter(|&value| is_routed(value, block)).collect::<Vec<_>>() {
            let ty = function[value].ty;
            let slot = *slots.entry(value).or_insert_with(|| function.slots.push(ty));
            loads.entry(value).or_insert_with(|| {
                let load = function.make(Op::Load(Place::Slot(slot)), &[], ty, Site::HIDDEN);
                *function[block].insts.insert_mut(0, load)
            });
        }
        function.map_uses_in(block, |value| loads.get(&value).copied().unwrap_or(value));
    }
    for block in function.blocks.keys() {
        let data = &function[block];
        let routed: Vec<(Val, Slot)> =
            data.params.iter().chain(&data.insts).filter_map(|&it| Some((it, *slots.get(&it)?))).collect();
        for (value, slot) in routed {
            let store = function.make(Op::Store(Place::Slot(slot)), &[value], Kinds::NULL, Site::HIDDEN);
            function[block].insts.push(store);
        }
    }
}

fn copy_first_pass(function: &mut Function, found: &Loop, preheader: Block) {
    let copies = Excerpt::of(function, found.members.iter().copied()).paste(function, |_| {});
    function[preheader].exit.targets_mut()[0] = copies.block(found.header);
    for &original in &found.members {
        for (index, target) in function[original].exit.targets().to_vec().into_iter().enumerate() {
            if target == found.header {
                function[copies.block(original)].exit.targets_mut()[index] = target;
            } else if copies.block(target) == target {
                // The exit is now a join, which a branch may not lead to directly.
                for block in [original, copies.block(original)] {
                    function[block].exit.targets_mut()[index] = function.add_step_to(target);
                }
            }
        }
    }
    // Several latches of the copy would leave the loop without a preheader.
    let (entry, header) = (function.add_block_like(preheader), found.header);
    let params = function[header].params.clone().into_iter();
    let args = params.map(|param| function.add_param(entry, function[param].ty)).collect();
    function[entry].exit = Exit::Jump(header, args);
    for &original in &found.members {
        let targets = function[copies.block(original)].exit.targets_mut();
        targets.iter_mut().filter(|target| **target == header).for_each(|target| *target = entry);
    }
}
