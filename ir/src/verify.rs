//! Checks the rules that every pass must keep. Debug builds run it after each.

use crate::analysis::Flow;
use crate::{Block, Exit, Function, Inst, Op, Prim, Val};
use cranelift_entity::SecondaryMap;
use symjit_runtime::Kinds;

/// `function` is in the order that [`crate::passes::tidy`] leaves.
pub fn verify(function: &Function) -> Result<(), String> {
    let flow = Flow::of(function);
    let mut definitions: SecondaryMap<Val, Option<(Block, usize)>> = SecondaryMap::new();
    for (block, data) in &function.blocks {
        for (index, &value) in data.params.iter().chain(&data.insts).enumerate() {
            let is_misplaced = (function[value].op == Op::Param) != (index < data.params.len());
            if definitions[value].replace((block, index)).is_some() || is_misplaced {
                return Err(format!("{value} is defined twice or in the wrong list"));
            }
        }
    }
    for (block, data) in &function.blocks {
        let operands = data.insts.iter().map(|&inst| &function[inst].args[..]);
        for (index, args) in operands.chain([data.exit.args()]).enumerate() {
            let is_available = |arg: Val| match definitions[arg] {
                Some((home, at)) if home == block => at < data.params.len() + index,
                Some((home, _)) => flow.dominates(home, block),
                None => false,
            };
            if let Some(arg) = args.iter().find(|&&arg| !is_available(arg)) {
                return Err(format!("{arg} is used in {block}, which it does not dominate"));
            }
        }
        if let Some(inst) = data.insts.iter().find(|&&inst| !is_well_formed(function, &function[inst])) {
            return Err(format!("{inst} ({:?}) has the wrong operands", function[*inst].op));
        }
        verify_exit(function, &flow, block).map_err(|fault| format!("{block} {fault}"))?;
    }
    Ok(())
}

fn is_well_formed(function: &Function, inst: &Inst) -> bool {
    let may_be = |kinds: Kinds| {
        let mut types = inst.args.iter().map(|&arg| function[arg].ty);
        types.all(|ty| ty.kinds.meets(kinds) || ty.kinds.is_empty())
    };
    let count = inst.args.len();
    match inst.op {
        Op::Param | Op::Const(_) | Op::NewRecord(_) => count == 0,
        Op::Builtin(builtin) => count == builtin.declaration().parameters.len(),
        Op::Guard(builtin) => count == builtin.declaration().parameters.len() + 1,
        Op::Load(place) => count == place.operands(),
        Op::Store(place) => count == place.operands() + 1,
        Op::Is(_) | Op::Require(..) | Op::Refine(_) => count == 1,
        Op::Checked(..) | Op::CheckIndex | Op::Prim(Prim::Int(_)) => count == 2 && may_be(Kinds::INT),
        Op::Prim(Prim::Float(_) | Prim::FloatCompare(_)) => count == 2 && may_be(Kinds::FLOAT),
        Op::Append(_) => count == 2,
        Op::Invoke(_) | Op::Prim(_) => count > 0,
        Op::Call(_) | Op::NewList => true,
    }
}

fn verify_exit(function: &Function, flow: &Flow, block: Block) -> Result<(), &'static str> {
    let data = &function[block];
    if data.handler.is_some_and(|handler| !flow.dominates(flow.parent(handler), block)) {
        return Err("fails to a handler whose region it is not in");
    }
    for &target in data.exit.targets() {
        if target == Block::ENTRY || (target <= block && !flow.dominates(target, block)) {
            return Err("jumps back to a block that is no loop header");
        }
        let params = &function[target].params;
        match &data.exit {
            Exit::Jump(_, args) if args.len() != params.len() => {
                return Err("passes the wrong number of arguments");
            }
            Exit::Jump(..) => {}
            _ if params.is_empty() && flow.predecessors(target).len() == 1 => {}
            _ => return Err("branches to a block that has parameters or other predecessors"),
        }
    }
    Ok(())
}
