//! Turns a short choice between Ints into both computations and a `Select`.
//!
//! Such a choice usually depends on data, and a wrong prediction costs more than either side.

use super::tidy;
use crate::analysis::blocks_in_loops;
use crate::{Args, Block, Exit, Function, IntOp, Op, Prim, Rep, Site, Val};
use rustc_hash::FxHashMap;

/// Instructions in both arms together, and selects.
const MOST_WORK: usize = 4;
const MOST_SELECTS: usize = 2;

pub fn convert_ifs(function: &mut Function, is_called_often: bool) {
    let in_loops = blocks_in_loops(function);
    let mut has_changed = false;
    for block in function.blocks.keys().filter(|&block| is_called_often || in_loops.contains(block)) {
        if let Exit::Branch(condition, arms) = function[block].exit
            && is_worth_it(function, condition, arms)
        {
            convert(function, block, condition, arms);
            has_changed = true;
        }
    }
    if has_changed {
        tidy(function);
    }
}

fn is_worth_it(function: &Function, condition: Val, arms: [Block; 2]) -> bool {
    let [Exit::Jump(join, left), Exit::Jump(other, right)] = arms.map(|arm| &function[arm].exit) else { return false };
    let chosen =
        || function[*join].params.iter().zip(left.iter().zip(right)).filter(|(_, (left, right))| left != right);
    let insts = || arms.iter().flat_map(|&arm| &function[arm].insts).map(|&inst| &function[inst]);
    // A check in the arm that is not taken gets zeros, and must not fail on them.
    let is_tame = |&arg: &Val| function.int(arg).is_none_or(|number| i16::try_from(number).is_ok());
    let is_cheap = |inst: &crate::Inst| match inst.op {
        Op::Const(_) => true,
        Op::Refine(_) => function[inst.args[0]].ty.rep() == Rep::Int,
        Op::Prim(Prim::Int(op)) if op.divides() => {
            function.int(inst.args[1]).is_some_and(|it| it > 0 && it.count_ones() == 1)
        }
        Op::Prim(Prim::Int(_)) => true,
        Op::Checked(IntOp::Multiply, _) if inst.args.iter().all(|&arg| function.int(arg).is_none()) => false,
        Op::Checked(IntOp::Add | IntOp::Subtract | IntOp::Multiply, _) => inst.args.iter().all(is_tame),
        _ => false,
    };
    join == other
        && matches!(function[condition].op, Op::Prim(Prim::Compare(_)) | Op::Load(_))
        && insts().all(is_cheap)
        && insts().filter(|inst| !matches!(inst.op, Op::Const(_) | Op::Refine(_))).count() <= MOST_WORK
        && chosen().count() <= MOST_SELECTS
        && chosen().all(|(&param, _)| function[param].ty.rep() == Rep::Int)
}

fn convert(function: &mut Function, block: Block, condition: Val, arms: [Block; 2]) {
    let zero = function.make_int(0);
    function[block].insts.push(zero);
    let select = |function: &mut Function, [yes, no]: [Val; 2]| {
        let ty = function[yes].ty.or(function[no].ty);
        let value = function.make(Op::Prim(Prim::Select), &[condition, yes, no], ty, Site::HIDDEN);
        *function[block].insts.push_mut(value)
    };
    for (side, arm) in arms.into_iter().enumerate() {
        let mut tamed = FxHashMap::default();
        for inst in std::mem::take(&mut function[arm].insts) {
            if matches!(function[inst].op, Op::Checked(..)) {
                for (index, arg) in function[inst].args.clone().into_iter().enumerate() {
                    let choices = if side == 0 { [arg, zero] } else { [zero, arg] };
                    if function.int(arg).is_none() {
                        function[inst].args[index] = *tamed.entry(arg).or_insert_with(|| select(function, choices));
                    }
                }
                tamed.insert(inst, inst);
            }
            function[block].insts.push(inst);
        }
    }
    let [left, right] = arms.map(|arm| function[arm].exit.clone());
    let choose = |(&yes, &no): (&Val, &Val)| if yes == no { yes } else { select(function, [yes, no]) };
    let args: Args = left.args().iter().zip(right.args()).map(choose).collect();
    function[block].exit = Exit::Jump(left.targets()[0], args);
}
