//! Upper bounds on how often code can run.

use super::{CallGraph, blocks_in_loops};
use crate::{Block, FuncId, Function, Op, Program, Selector};
use cranelift_entity::{EntitySet, SecondaryMap};

const UNBOUNDED: usize = usize::MAX;

/// The most times that each function and block can run. It describes the blocks as they were when
/// it was made.
pub struct RunBounds {
    calls: SecondaryMap<FuncId, usize>,
    in_loops: SecondaryMap<FuncId, EntitySet<Block>>,
}

impl RunBounds {
    pub fn of(program: &Program, graph: &CallGraph) -> RunBounds {
        let mut bounds = RunBounds { calls: SecondaryMap::new(), in_loops: SecondaryMap::new() };
        for &part in &program.top_level {
            bounds.calls[part] = if program.dispatcher() == Some(part) { UNBOUNDED } else { 1 };
        }
        let invoked = invoked_selectors(program);
        let methods = program.tables.shapes.values().flat_map(|shape| &shape.methods);
        for method in methods.filter(|method| invoked.contains(method.selector)) {
            bounds.calls[method.function] = UNBOUNDED;
        }
        // Callers come first, so a function's bound is complete before it is passed on.
        for component in graph.components.iter().rev() {
            if graph.is_recursive(component) {
                component.iter().for_each(|&id| bounds.calls[id] = UNBOUNDED);
            }
            for &id in component {
                bounds.in_loops[id] = blocks_in_loops(&program[id]);
                for (block, inst) in program[id].insts() {
                    if let Op::Call(callee) = program[id][inst].op {
                        bounds.calls[callee] = bounds.calls[callee].saturating_add(bounds.of_block(id, block));
                    }
                }
            }
        }
        bounds
    }

    pub fn of_function(&self, function: FuncId) -> usize {
        self.calls[function]
    }

    pub fn of_block(&self, function: FuncId, block: Block) -> usize {
        if self.in_loops[function].contains(block) { UNBOUNDED } else { self.calls[function] }
    }

    pub fn has_loops(&self, function: FuncId) -> bool {
        !self.in_loops[function].is_empty()
    }
}

fn invoked_selectors(program: &Program) -> EntitySet<Selector> {
    let mut selectors = EntitySet::new();
    for op in program.functions.values().flat_map(Function::ops) {
        if let Op::Invoke(selector) = op {
            selectors.insert(selector);
        }
    }
    selectors
}
