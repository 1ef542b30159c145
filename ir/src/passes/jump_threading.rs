//! Jump threading: skips branches whose outcome a path already knows, and drops those that decide nothing.
//!
//! An inlined `return a && b` leaves a join that takes `true` or `false` only to test it.

use super::support::canonicalise;
use crate::analysis::ControlFlow;
use crate::{Block, Exit, Function, Literal};

/// Says whether it has changed any.
pub fn thread_jumps(function: &mut Function) -> bool {
    let (flow, uses) = (ControlFlow::of(function), function.use_counts());
    let mut has_changed = false;
    for block in function.blocks.keys() {
        let Exit::Branch(condition, targets) = function[block].exit else { continue };
        if let Some(only) = only_way(function, targets) {
            function[block].exit = Exit::goto(only);
            has_changed = true;
            continue;
        }
        let is_bare_test = function[block].params == [condition] && function[block].insts.is_empty();
        if !is_bare_test || uses[condition] > 1 || flow.is_loop_header(block) {
            continue;
        }
        for &from in flow.predecessors(block) {
            if let Some(Literal::Bool(holds)) = function.literal(function[from].exit.args()[0]) {
                function[from].exit = Exit::goto(targets[usize::from(!holds)]);
                has_changed = true;
                // The targets are now joins, which a branch may not lead to directly.
                if matches!(function[block].exit, Exit::Branch(_, current) if current == targets) {
                    function[block].exit = Exit::Branch(condition, targets.map(|target| function.add_step_to(target)));
                }
            }
        }
    }
    if has_changed {
        canonicalise(function);
    }
    has_changed
}

/// The arm to take, if the other is unreachable or does just the same.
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
