//! Moves what does not change out of loops, if it is harmless to run where it was not asked for.
//!
//! A load is harmless once its operands exist: a record or list that is known to be one only under
//! some test is the result of a `Refine`, and those stay where they are. Checks are left to `peel`.

use super::simplify::is_repeatable;
use super::tidy;
use crate::analysis::{Effects, Flow, Loops, Writes, fresh_subject};
use crate::{Block, Function, Inst, Op, Place, Prim};

pub fn hoist(function: &mut Function, effects: &Effects) {
    let flow = Flow::of(function);
    let (loops, mut homes) = (Loops::of(function, &flow), function.homes());
    // What is made in the same pass of the innermost loop is no older value's alias. A block that
    // always fails is in no loop, though its handler may be, so the handlers must match too.
    let region = |block: Block| (loops.around(block), function[block].handler);
    let is_shared = |block: Block, inst: &Inst| {
        fresh_subject(function, inst).is_none_or(|made| region(homes[made]) != region(block))
    };
    let writes = loops.writes(&effects.of_blocks(function, is_shared));
    for (index, found) in loops.all.iter().enumerate() {
        let Some(preheader) = found.preheader(&flow) else { continue };
        for &block in &found.members {
            if function[block].is_cold || loops.around(block) != Some(index) {
                continue;
            }
            let mut insts = std::mem::take(&mut function[block].insts);
            insts.retain(|&value| {
                let inst = &function[value];
                let stays = !is_movable(function, inst, effects, &writes[index])
                    || inst.args.iter().any(|&arg| loops.contains(index, homes[arg]));
                if !stays {
                    function[preheader].insts.push(value);
                    homes[value] = preheader;
                }
                stays
            });
            function[block].insts = insts;
        }
    }
    tidy(function);
}

fn is_movable(function: &Function, inst: &Inst, effects: &Effects, writes: &Writes) -> bool {
    match inst.op {
        Op::Const(_) => true,
        // A test is free beside its branch, and takes a register anywhere else.
        Op::Prim(Prim::Compare(_) | Prim::FloatCompare(_) | Prim::Not) => false,
        Op::Prim(Prim::Int(op)) if op.divides() => function.int(inst.args[1]).is_some_and(|divisor| divisor > 0),
        Op::Prim(prim) => prim.is_total(),
        Op::Load(Place::Item(_)) if function[inst.args[1]].op != Op::CheckIndex => false,
        Op::Load(place) => !writes.meets(&effects.place(place)),
        Op::Builtin(builtin) => {
            let takes_numbers = inst.args.iter().all(|&arg| function[arg].ty.is(crate::Kinds::NUMBER));
            takes_numbers && is_repeatable(function, builtin, inst) && !function.can_fail(builtin, &inst.args)
        }
        _ => false,
    }
}
