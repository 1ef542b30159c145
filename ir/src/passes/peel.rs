//! Puts a copy of a loop's first pass in front of it, as LuaJIT does.
//!
//! A check that is the same in every pass cannot simply move, because it must fail at the right
//! moment. After peeling, the copy dominates the loop, and value numbering removes the original.
//! Likewise a variable that starts as an Int and becomes a Float has one type after the first pass.

use super::copy::Excerpt;
use super::promote;
use crate::analysis::{Flow, Loop, Loops};
use crate::{Block, Exit, Function, Kinds, Op, Place, Rep, Site, Slot, Type, Val};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

/// In instructions. In a longer loop a few checks are lost in the rest.
const LARGEST_PEELED: usize = 160;
/// Settling a type shrinks the loop, so it pays for a longer one.
const LARGEST_SETTLED: usize = 480;

/// Says whether it has peeled any.
pub fn peel(function: &mut Function) -> bool {
    let flow = Flow::of(function);
    let (loops, homes) = (Loops::of(function, &flow), function.homes());
    let is_chosen = |index: usize| loops.all[index].is_innermost && gains(function, &flow, &loops.all[index], &homes);
    let chosen: Vec<bool> = (0..loops.all.len()).map(is_chosen).collect();
    if !chosen.contains(&true) {
        return false;
    }
    let peeled_around = |block: Block| loops.around(block).filter(|&index| chosen[index]);
    let types = route_through_slots(function, |value, user| {
        peeled_around(homes[value]).is_some_and(|index| loops.around(user) != Some(index))
    });
    for (found, _) in loops.all.iter().zip(&chosen).filter(|pair| *pair.1) {
        copy_first_pass(function, found, found.preheader(&flow).expect("it was chosen"));
    }
    promote(function, |slot| types[slot]);
    true
}

fn gains(function: &Function, flow: &Flow, found: &Loop, homes: &SecondaryMap<Val, Block>) -> bool {
    let blocks = || found.members.iter().map(|&block| &function[block]);
    let is_plain = blocks().all(|data| !matches!(data.exit, Exit::Try(_)));
    let size: usize = blocks().map(|data| data.insts.len()).sum();
    if !is_plain || found.preheader(flow).is_none() || size > LARGEST_SETTLED {
        return false;
    }
    let latches = &flow.predecessors(found.header)[1..];
    let settles = |(index, &param): (usize, &Val)| {
        let carried = latches
            .iter()
            .fold(Kinds::NONE, |kinds, &latch| kinds | function[function[latch].exit.args()[index]].ty.kinds);
        function[param].ty.kinds.meets(Kinds::INT) && function[param].ty.rep() == Rep::Tagged && carried == Kinds::FLOAT
    };
    if function[found.header].params.iter().enumerate().any(settles) {
        return true;
    } else if size > LARGEST_PEELED {
        return false;
    }
    let mut invariant = EntitySet::new();
    for &block in found.members.iter().filter(|&&block| latches.iter().all(|&latch| flow.dominates(block, latch))) {
        for &value in &function[block].insts {
            let is_invariant = |&arg: &Val| homes[arg] < found.header || invariant.contains(arg);
            let inst = &function[value];
            match inst.op {
                Op::Guard(_) if is_invariant(&inst.args[0]) => return true,
                _ if !inst.args.iter().all(is_invariant) => {}
                Op::Require(..) | Op::Checked(..) | Op::CheckIndex => return true,
                Op::Is(_) | Op::Prim(_) => _ = invariant.insert(value),
                _ => {}
            }
        }
    }
    false
}

/// Has each use that `is_routed` picks load its value from a slot. Gives the types of those slots.
fn route_through_slots(
    function: &mut Function,
    is_routed: impl Fn(Val, Block) -> bool,
) -> SecondaryMap<Slot, Option<Type>> {
    let (mut slots, mut types) = (FxHashMap::<Val, Slot>::default(), SecondaryMap::new());
    for block in function.blocks.keys() {
        let mut loads = FxHashMap::default();
        for value in function.uses_in(block).filter(|&value| is_routed(value, block)).collect::<Vec<_>>() {
            let ty = function[value].ty;
            let slot = *slots.entry(value).or_insert_with(|| function.slots.push(ty.kinds));
            types[slot] = Some(ty);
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
    types
}

fn copy_first_pass(function: &mut Function, found: &Loop, preheader: Block) {
    let copies = Excerpt::of(function, found.members.iter().copied()).paste(function, |_| {});
    function[preheader].exit.targets_mut()[0] = copies.block(found.header);
    for &original in &found.members {
        for (index, target) in function[original].exit.targets().to_vec().into_iter().enumerate() {
            if target == found.header {
                function[copies.block(original)].exit.targets_mut()[index] = target;
            } else if copies.block(target) == target {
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
