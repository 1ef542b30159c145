//! Which values may still be used at each point of a function.
//!
//! Each value is followed up from its uses to its definition, as in Brandner et al., "Computing
//! Liveness Sets for SSA-Form Programs" (2011).

use super::ControlFlow;
use crate::{Block, Function, Val};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

/// A step of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Point {
    Inst(Val),
    Exit(Block),
}

/// The liveness of some of a function's values.
pub struct Liveness<'f, T> {
    function: &'f Function,
    /// The value that an operand keeps alive, if that is one of those in question.
    tracked: T,
    at_entry: SecondaryMap<Block, Vec<Val>>,
}

impl<'f, T: Fn(Val) -> Option<Val>> Liveness<'f, T> {
    /// Gives up if the sets of all blocks together would have more than `budget` members.
    pub fn of(function: &'f Function, flow: &ControlFlow, mut budget: usize, tracked: T) -> Option<Self> {
        let (mut users, mut regions) =
            (SecondaryMap::<Val, Vec<Block>>::new(), SecondaryMap::<Block, Vec<Block>>::new());
        for (block, data) in &function.blocks {
            function.uses_in(block).filter_map(&tracked).for_each(|value| users[value].push(block));
            data.handler.inspect(|&handler| regions[handler].push(block));
        }
        let (definers, mut at_entry) = (function.defining_blocks(), SecondaryMap::<Block, Vec<Val>>::new());
        for (value, pending) in users.iter_mut() {
            while let Some(block) = pending.pop() {
                if block != definers[value] && at_entry[block].last() != Some(&value) {
                    budget = budget.checked_sub(1)?;
                    at_entry[block].push(value);
                    // A failure anywhere in its region leads to a handler, though no edge shows it.
                    pending.extend(flow.predecessors(block).iter().chain(&regions[block]));
                }
            }
        }
        Some(Liveness { function, tracked, at_entry })
    }

    /// The values from other blocks that are live on entry to this one, in order.
    pub fn at_entry(&self, block: Block) -> &[Val] {
        &self.at_entry[block]
    }

    /// Visits the steps of a block from last to first. `visit` gets the values that a step uses, and
    /// those from before it that are still live after it.
    pub fn walk_back(&self, block: Block, mut visit: impl FnMut(Point, &[Val], &FxHashSet<Val>)) {
        let data = &self.function[block];
        let successors = data.exit.targets().iter().chain(&data.handler);
        let mut live: FxHashSet<Val> = successors.flat_map(|&next| self.at_entry(next)).copied().collect();
        let insts = data.insts.iter().rev().map(|&inst| (Point::Inst(inst), &self.function[inst].args[..]));
        for (point, operands) in [(Point::Exit(block), data.exit.args())].into_iter().chain(insts) {
            if let Point::Inst(inst) = point {
                live.remove(&inst);
            }
            let used: crate::Args = operands.iter().copied().filter_map(&self.tracked).collect();
            visit(point, &used, &live);
            live.extend(used);
        }
    }
}
