//! Loop-invariant code motion.
//!
//! An instruction leaves a loop if it is not pinned and its operands are defined outside. It may
//! then run although the loop would never have reached it, which [`can_move`] makes harmless.
//! Checks are pinned, and are left to loop peeling.

use super::Context;
use super::support::{canonicalise, speculate};
use crate::analysis::{ControlFlow, Effects, Loops, Writes, fresh_subject};
use crate::typing::can_move;
use crate::{Block, Function, Inst, Op, Prim, Val};
use cranelift_entity::SecondaryMap;

/// Says whether it has moved any.
pub fn hoist_invariants(function: &mut Function, Context { effects, .. }: Context) -> bool {
    let flow = ControlFlow::of(function);
    let loops = Loops::of(function, &flow);
    let mut homes = function.defining_blocks();
    let writes = writes_to_older_memory(function, &loops, &homes, effects);
    let mut has_moved = false;
    for (index, found) in loops.all.iter().enumerate() {
        let Some(preheader) = found.preheader(&flow) else { continue };
        for &block in &found.members {
            if function[block].is_cold || loops.around(block) != Some(index) {
                continue;
            }
            for value in std::mem::take(&mut function[block].insts) {
                let inst = &function[value];
                let is_overwritten = matches!(inst.op, Op::Load(place) if writes[index].meets(&effects.place(place)));
                let is_invariant = !is_overwritten && inst.args.iter().all(|&arg| !loops.contains(index, homes[arg]));
                if is_invariant && can_move(inst, function) && is_worth_moving(inst) {
                    speculate(function, value, preheader);
                    homes[value] = preheader;
                    has_moved = true;
                } else {
                    function[block].insts.push(value);
                }
            }
        }
    }
    if has_moved {
        canonicalise(function);
    }
    has_moved
}

/// What each loop can write, apart from what it has made in the same pass, which is no alias of
/// anything from outside.
fn writes_to_older_memory(
    function: &Function,
    loops: &Loops,
    homes: &SecondaryMap<Val, Block>,
    effects: &Effects,
) -> Vec<Writes> {
    // An allocation dominates its uses. So if it is in the same innermost loop as a write to it, it
    // has run since that loop's header did. A block that always fails counts as in no loop, yet it
    // repeats if its handler is in one. Equal handlers put both blocks inside that loop as well.
    let region = |block: Block| (loops.around(block), function[block].handler);
    let may_be_older = |block: Block, inst: &Inst| {
        fresh_subject(function, inst).is_none_or(|made| region(homes[made]) != region(block))
    };
    loops.writes(&effects.of_blocks(function, may_be_older))
}

/// A test is free beside its branch, and takes a register anywhere else.
fn is_worth_moving(inst: &Inst) -> bool {
    !matches!(inst.op, Op::Is(_) | Op::Prim(Prim::Compare(_) | Prim::FloatCompare(_) | Prim::Not))
}
