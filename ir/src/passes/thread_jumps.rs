//! Skips branches whose outcome a path already knows, and drops those that decide nothing.
//!
//! An inlined `return a && b` leaves a join that takes `true` or `false` only to test it.

use super::tidy;
use crate::analysis::Flow;
use crate::{Block, Exit, Function, Literal};

pub fn thread_jumps(function: &mut Function) {
    let (flow, uses) = (Flow::of(function), function.use_counts());
    let mut has_changed = false;
    for block in function.blocks.keys() {
        let Exit::Branch(condition, targets) = function[block].exit else { continue };
        if let Some(only) = only_way(function, targets) {
            (function[block].exit, has_changed) = (Exit::goto(only), true);
            continue;
        }
        let is_bare_test = function[block].params == [condition] && function[block].insts.is_empty();
        if !is_bare_test || uses[condition] > 1 || flow.is_loop_header(block) {
            continue;
        }
        for &from in flow.predecessors(block) {
            if let Some(Literal::Bool(holds)) = function.literal(function[from].exit.args()[0]) {
                (function[from].exit, has_changed) = (Exit::goto(targets[usize::from(!holds)]), true);
                if matches!(function[block].exit, Exit::Branch(_, current) if current == targets) {
                    function[block].exit = Exit::Branch(condition, targets.map(|target| function.add_step_to(target)));
                }
            }
        }
    }
    if has_changed {
        tidy(function);
    }
}

fn only_way(function: &Function, [yes, no]: [Block; 2]) -> Option<Block> {
    let bare_exit = |block: Block| function[block].insts.is_empty().then_some(&function[block].exit);
    match (bare_exit(yes), bare_exit(no)) {
        (Some(Exit::Unreachable), _) => Some(no),
        (_, Some(Exit::Unreachable)) => Some(yes),
        (Some(Exit::Jump(left, left_args)), Some(Exit::Jump(right, right_args))) => {
            (left == right && left_args == right_args).then_some(yes)
        }
        _ => None,
    }
}
