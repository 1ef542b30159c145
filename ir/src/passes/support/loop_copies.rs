//! Copying innermost loops, which peeling, unrolling and versioning all do.

use super::copy::Copies;
use super::{Excerpt, promote_slots};
use crate::analysis::{ControlFlow, Loop, Loops};
use crate::{Block, Exit, Function, Kinds, Op, Place, Site, Slot, Val};
use rustc_hash::FxHashMap;

/// Has `transform` copy each loop that has a plan, and then restores SSA form. It gets the loop, its
/// preheader and its plan. Says whether there was any such loop.
pub fn copy_loops<P>(
    function: &mut Function,
    flow: &ControlFlow,
    loops: &Loops,
    mut plans: Vec<Option<P>>,
    mut transform: impl FnMut(&mut Function, &Loop, Block, P),
) -> bool {
    for (found, plan) in loops.all.iter().zip(&mut plans) {
        plan.take_if(|_| !can_copy(function, flow, found));
    }
    if plans.iter().all(Option::is_none) {
        return false;
    }
    // A value of the loop gets a second definition, so its users after the loop need a join.
    let (first_new_slot, homes) = (function.slots.next_key(), function.defining_blocks());
    route_through_slots(function, |value, user| {
        loops.around(homes[value]).is_some_and(|index| plans[index].is_some() && loops.around(user) != Some(index))
    });
    for (found, plan) in loops.all.iter().zip(plans) {
        plan.into_iter()
            .for_each(|plan| transform(function, found, found.preheader(flow).expect("it can be copied"), plan));
    }
    promote_slots(function, first_new_slot);
    true
}

fn can_copy(function: &Function, flow: &ControlFlow, found: &Loop) -> bool {
    let has_try = found.members.iter().any(|&block| matches!(function[block].exit, Exit::Try(_)));
    found.is_innermost && !has_try && found.preheader(flow).is_some()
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

/// Adds a copy of a loop, which nothing leads to yet. It leaves where the loop does.
pub fn copy_loop(function: &mut Function, found: &Loop) -> Copies {
    let copies = Excerpt::of(function, found.members.iter().copied()).paste(function, |_| {});
    for &original in &found.members {
        for (index, target) in function[original].exit.targets().to_vec().into_iter().enumerate() {
            if copies.block(target) == target {
                // The exit is now a join, which a branch may not lead to directly.
                for block in [original, copies.block(original)] {
                    function[block].exit.targets_mut()[index] = function.add_step_to(target);
                }
            }
        }
    }
    copies
}

/// Puts a copy of a loop's first pass in front of it, and gives its new preheader.
pub fn peel(function: &mut Function, found: &Loop, preheader: Block) -> Block {
    let (copies, header) = (copy_loop(function, found), found.header);
    function[preheader].exit.targets_mut()[0] = copies.block(header);
    // Several latches of the copy would leave the loop without a preheader.
    let entry = function.add_block_like(preheader);
    let params = function[header].params.clone().into_iter();
    let args = params.map(|param| function.add_param(entry, function[param].ty)).collect();
    function[entry].exit = Exit::Jump(header, args);
    for &original in &found.members {
        let targets = function[copies.block(original)].exit.targets_mut();
        targets.iter_mut().filter(|target| **target == copies.block(header)).for_each(|target| *target = entry);
    }
    entry
}
