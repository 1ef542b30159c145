//! Where a program may pass from one large piece of work to the next.
//!
//! The collector scans stacks conservatively, so a word that was left in a register or a frame keeps
//! dead data alive. Busy code soon overwrites such words. The *driver* does not: the seldom-run code
//! that loads one table, drops it and loads the next. So each engine wipes what is dead before every
//! step of a driver that may allocate much, which is here called the start of a *phase*.
//!
//! This is an estimate. Wiping what is dead never changes a result.

use super::{CallGraph, ControlFlow, Loops, Point, RunBounds};
use crate::{Block, FuncId, Function, Inst, Op, Program};
use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;
use symjit_runtime::{Builtin, Kinds};

/// What finding the phases of one function needs to know about the others.
pub struct Phases<'p> {
    program: &'p Program,
    bounds: RunBounds,
    /// The functions that may allocate without bound in one call.
    bulky: EntitySet<FuncId>,
}

/// The driving part of a function that is seldom called.
pub struct Driver {
    pub flow: ControlFlow,
    pub loops: Loops,
    /// The blocks outside loops, and those directly in an outermost loop that starts phases.
    pub blocks: EntitySet<Block>,
    /// The steps that start a phase, each with whether it is in a loop.
    pub starts: FxHashMap<Point, bool>,
}

impl<'p> Phases<'p> {
    pub fn of(program: &'p Program, graph: &CallGraph) -> Self {
        let mut phases = Phases { program, bounds: RunBounds::of(program, graph), bulky: EntitySet::new() };
        let mut allocating = EntitySet::new();
        // Callees come first.
        for component in &graph.components {
            let functions = || component.iter().map(|&id| &program[id]);
            let allocates = functions().flat_map(Function::ops).any(|op| match op {
                Op::Call(callee) => allocating.contains(callee),
                op => op.allocates() || matches!(op, Op::Append(_) | Op::Builtin(_) | Op::Invoke(_)),
            });
            let repeats = graph.is_recursive(component) || component.iter().any(|&id| phases.bounds.has_loops(id));
            if allocates {
                allocating.extend(component.iter().copied());
            }
            let has_bulky_step = |it: &Function| it.insts().any(|(_, inst)| phases.is_bulky(it, &it[inst]));
            if (allocates && repeats) || functions().any(has_bulky_step) {
                phases.bulky.extend(component.iter().copied());
            }
        }
        phases
    }

    /// Whether a step may allocate so much that it is worth a phase even in a loop.
    fn is_bulky(&self, function: &Function, inst: &Inst) -> bool {
        match inst.op.bounded() {
            Op::Call(callee) => self.bulky.contains(callee),
            Op::Invoke(_) => !self.bulky.is_empty(),
            Op::Builtin(builtin) if builtin.declaration().typing.is_bulky => true,
            // Before inference only the operand of these shows what they give.
            Op::Builtin(Builtin::Multiply) => function[inst.args[0]].ty.is(Kinds::SEQUENCE),
            Op::Builtin(Builtin::Copy | Builtin::Slice) => function[inst.args[0]].ty.kinds.meets(Kinds::LIST),
            Op::Builtin(_) => inst.ty.is(Kinds::LIST),
            _ => false,
        }
    }

    /// The driver in a function, if it has one.
    pub fn driver(&self, id: FuncId) -> Option<Driver> {
        if self.bounds.of_function(id) >= self.program.options.limits.hot_runs.max(2) {
            return None;
        }
        let function = &self.program[id];
        let flow = ControlFlow::of(function);
        let loops = Loops::of(function, &flow);
        let mut driver = Driver { flow, loops, blocks: EntitySet::new(), starts: FxHashMap::default() };
        for block in function.blocks.keys().filter(|&block| !function[block].is_cold) {
            match driver.loops.around(block) {
                None => self.add_straight_block(&mut driver, function, block),
                Some(index) if driver.loops.all[index].parent.is_none() => {
                    let bulky = function[block].insts.iter().filter(|&&inst| self.is_bulky(function, &function[inst]));
                    driver.starts.extend(bulky.clone().map(|&inst| (Point::Inst(inst), true)));
                    if bulky.count() > 0 && !driver.blocks.contains(block) {
                        let members = driver.loops.all[index].members.iter().copied();
                        driver.blocks.extend(members.filter(|&member| driver.loops.around(member) == Some(index)));
                    }
                }
                Some(_) => {}
            }
        }
        (!driver.starts.is_empty()).then_some(driver)
    }

    /// Outside loops a start costs next to nothing, so whatever may allocate has one.
    fn add_straight_block(&self, driver: &mut Driver, function: &Function, block: Block) {
        driver.blocks.insert(block);
        let may_allocate = |inst: &Inst| match inst.op {
            Op::Builtin(_) => inst.ty.kinds.meets(Kinds::COLLECTION),
            _ => self.is_bulky(function, inst),
        };
        let insts = function[block].insts.iter().filter(|&&inst| may_allocate(&function[inst]));
        driver.starts.extend(insts.map(|&inst| (Point::Inst(inst), false)));
        if matches!(*function[block].exit.targets(), [target] if driver.flow.is_loop_header(target)) {
            driver.starts.insert(Point::Exit(block), false);
        }
    }
}
