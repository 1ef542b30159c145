//! An estimate of where optimising is worth the time.

use super::{CallGraph, RunBounds};
use crate::{Block, FuncId, Program};
use cranelift_entity::EntitySet;

/// Which code is *hot*: it may run often, and its function is not too large to optimise.
///
/// Code that is not hot may still run any number of times. So this gives no counts, and whatever
/// needs a proof asks [`RunBounds`].
pub struct Heat {
    bounds: RunBounds,
    hot_runs: usize,
    too_large: EntitySet<FuncId>,
}

impl Heat {
    pub fn of(program: &Program, graph: &CallGraph) -> Heat {
        let limits = &program.options.limits;
        let mut too_large = EntitySet::new();
        for (id, function) in &program.functions {
            if function.values.len() > limits.largest_optimised {
                too_large.insert(id);
            }
        }
        Heat { bounds: RunBounds::of(program, graph), hot_runs: limits.hot_runs, too_large }
    }

    pub fn is_hot(&self, function: FuncId, block: Block) -> bool {
        !self.too_large.contains(function) && self.bounds.of_block(function, block) >= self.hot_runs
    }

    /// Unlike code that is merely not hot, this is known to run only a few times.
    pub fn runs_seldom(&self, function: FuncId, block: Block) -> bool {
        self.bounds.of_block(function, block) < self.hot_runs
    }

    pub fn is_called_often(&self, function: FuncId) -> bool {
        !self.too_large.contains(function) && self.bounds.of_function(function) >= self.hot_runs
    }

    pub fn has_hot_code(&self, function: FuncId) -> bool {
        self.is_called_often(function) || (!self.too_large.contains(function) && self.bounds.has_loops(function))
    }
}
