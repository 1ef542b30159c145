//! How often code can run, which says where effort is worth it.

use super::{CallGraph, Flow, Loops};
use crate::{Block, FuncId, Function, Op, Program};
use cranelift_entity::{EntitySet, SecondaryMap};

/// Optimising code takes longer than running it this many times.
const OFTEN: u32 = 100;
/// In values. Optimising a larger function would take longer than anyone waits.
const LARGEST_OPTIMISED: usize = 100_000;
const UNBOUNDED: u32 = u32::MAX;

/// It describes the blocks as they were when it was made.
pub struct Heat {
    /// The most times that each function can be called.
    calls: SecondaryMap<FuncId, u32>,
    in_loops: SecondaryMap<FuncId, EntitySet<Block>>,
}

pub fn blocks_in_loops(function: &Function) -> EntitySet<Block> {
    let mut blocks = EntitySet::new();
    if function.blocks.iter().any(|(block, data)| data.exit.targets().iter().any(|&target| target <= block)) {
        let flow = Flow::of(function);
        let loops = Loops::of(function, &flow);
        for (block, data) in &function.blocks {
            // A block that always fails is in no loop, but its handler may lead back into one.
            if loops.around(block).is_some() || data.handler.is_some_and(|it| blocks.contains(flow.parent(it))) {
                blocks.insert(block);
            }
        }
    }
    blocks
}

impl Heat {
    pub fn of(program: &Program, graph: &CallGraph) -> Heat {
        let mut heat = Heat { calls: SecondaryMap::new(), in_loops: SecondaryMap::new() };
        program.top_level.iter().for_each(|&part| heat.calls[part] = 1);
        let invoked = invoked_selectors(program);
        let methods = program.tables.shapes.values().flat_map(|shape| &shape.methods);
        methods.filter(|it| invoked.contains(it.selector)).for_each(|it| heat.calls[it.function] = UNBOUNDED);
        for component in graph.components.iter().rev() {
            if graph.is_recursive(component) {
                component.iter().for_each(|&id| heat.calls[id] = UNBOUNDED);
            }
            for &id in component {
                heat.in_loops[id] = blocks_in_loops(&program[id]);
                for (block, inst) in program[id].insts() {
                    if let Op::Call(callee) = program[id][inst].op {
                        heat.calls[callee] = heat.calls[callee].saturating_add(heat.runs(id, block));
                    }
                }
            }
        }
        for (id, _) in program.functions.iter().filter(|entry| entry.1.values.len() > LARGEST_OPTIMISED) {
            (heat.calls[id], heat.in_loops[id]) = (1, EntitySet::new());
        }
        heat
    }

    /// The most times that a block can run.
    pub fn runs(&self, function: FuncId, block: Block) -> u32 {
        if self.in_loops[function].contains(block) { UNBOUNDED } else { self.calls[function] }
    }

    pub fn is_hot(&self, function: FuncId, block: Block) -> bool {
        self.runs(function, block) >= OFTEN
    }

    pub fn is_called_often(&self, function: FuncId) -> bool {
        self.calls[function] >= OFTEN
    }

    pub fn has_hot_code(&self, function: FuncId) -> bool {
        self.is_called_often(function) || !self.in_loops[function].is_empty()
    }
}

fn invoked_selectors(program: &Program) -> EntitySet<crate::Selector> {
    let mut selectors = EntitySet::new();
    for op in program.functions.values().flat_map(Function::ops) {
        if let Op::Invoke(selector) = op {
            selectors.insert(selector);
        }
    }
    selectors
}
