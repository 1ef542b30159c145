//! Dead code elimination: marks from the effects backwards, then sweeps.

use super::support::{canonicalise, retain_params};
use crate::analysis::ControlFlow;
use crate::{Block, Exit, Function, Inst, Op, Place, Slot, Val, dense_map};
use cranelift_entity::SecondaryMap;
use symjit_runtime::Effect;

/// Drops unused parameters and loads in code of either stage. It keeps every other operation,
/// which could matter on operands of some type.
pub fn drop_unused_params(function: &mut Function) {
    sweep(function, |_, inst| !matches!(inst.op, Op::Const(_) | Op::Load(_) | Op::Refine(_)));
}

/// Drops all that is unused in typed code, unless it can fail or changes something.
pub fn drop_dead_code(function: &mut Function) {
    sweep(function, |function, inst| match inst.op {
        Op::Const(_) | Op::Load(_) | Op::Refine(_) | Op::Is(_) | Op::Prim(_) => false,
        Op::NewList | Op::NewDict | Op::NewRecord(_) => false,
        Op::Builtin(builtin) => builtin.declaration().effect != Effect::Pure || function.can_fail(builtin, &inst.args),
        Op::Param | Op::Call(_) | Op::Invoke(_) | Op::ForeignCall(_) => true,
        Op::Store(_) | Op::Append(_) | Op::Vacate(_) => true,
        Op::Require(..) | Op::Checked(..) | Op::Guard(_) | Op::CheckIndex | Op::Assert(_) => true,
    });
}

/// Keeps the instructions that `matters` picks, and all that they and the control flow need. A
/// store to a slot is needed only if a load of that slot is.
fn sweep(function: &mut Function, matters: impl Fn(&Function, &Inst) -> bool) {
    let (flow, homes) = (ControlFlow::of(function), function.defining_blocks());
    let mut slot_stores = SecondaryMap::<Slot, Vec<Val>>::new();
    let mut positions = SecondaryMap::<Val, usize>::new();
    let mut pending = Vec::new();
    for data in function.blocks.values() {
        data.params.iter().enumerate().for_each(|(index, &param)| positions[param] = index);
        for &inst in &data.insts {
            match function[inst].op {
                Op::Store(Place::Slot(slot)) => slot_stores[slot].push(inst),
                _ if matters(function, &function[inst]) => pending.push(inst),
                _ => {}
            }
        }
        if !matches!(data.exit, Exit::Jump(..)) {
            pending.extend(data.exit.args());
        }
    }
    let mut is_live = dense_map::<Val, bool>(function.values.len());
    while let Some(value) = pending.pop() {
        if std::mem::replace(&mut is_live[value], true) {
            continue;
        }
        match function[value].op {
            Op::Param => {
                let arg_from = |&from: &Block| function[from].exit.args()[positions[value]];
                pending.extend(flow.predecessors(homes[value]).iter().map(arg_from));
            }
            Op::Load(Place::Slot(slot)) => pending.append(&mut slot_stores[slot]),
            _ => pending.extend(&function[value].args),
        }
    }
    function.retain_insts(|inst, _| is_live[inst]);
    for block in function.blocks.keys().skip(1) {
        let kept: Vec<bool> = function[block].params.iter().map(|&param| is_live[param]).collect();
        if kept.contains(&false) {
            retain_params(function, block, flow.predecessors(block), &kept);
        }
    }
    canonicalise(function);
}
