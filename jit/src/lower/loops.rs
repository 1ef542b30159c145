//! What the lowering of a hot function needs to know about its loops.

use super::Lowering;
use super::emitter::mailbox;
use cranelift_codegen::ir::Value;
use rustc_hash::FxHashMap;
use symjit_ir::analysis::{ControlFlow, CountedLoop, Loops, fits_lanes};
use symjit_ir::{Block, EntitySet, Function, Op, Prim, SecondaryMap, Tables, Val};

/// The loops of a function, and the block that defines each value.
pub struct LoopNest {
    flow: ControlFlow,
    loops: Loops,
    homes: SecondaryMap<Val, Block>,
}

/// What to do for the loops of a function. The default is nothing.
#[derive(Default)]
pub struct LoopPlan<'a> {
    /// The primitives that are computed outside a loop which uses them.
    pub invariants: EntitySet<Val>,
    /// The blocks by which a branch leaves a loop.
    pub exits: EntitySet<Block>,
    /// The loops that get a vector loop, by their preheaders.
    pub vectorised: FxHashMap<Block, CountedLoop<'a>>,
}

impl LoopNest {
    pub fn of(function: &Function) -> LoopNest {
        let flow = ControlFlow::of(function);
        LoopNest { loops: Loops::of(function, &flow), flow, homes: function.defining_blocks() }
    }

    pub fn plan<'a>(&'a self, function: &'a Function, tables: &Tables) -> LoopPlan<'a> {
        let counted =
            self.loops.all.iter().filter_map(|found| CountedLoop::of(function, &self.flow, &self.homes, found));
        let vectorised = counted.filter(|it| fits_lanes(it, function, tables)).map(|it| (it.preheader, it)).collect();
        let (mut invariants, mut exits) = (EntitySet::new(), EntitySet::new());
        for block in function.blocks.keys().filter(|&block| !function[block].is_cold) {
            let Some(around) = self.loops.around(block) else { continue };
            exits.extend(function[block].exit.targets().iter().copied().filter(|&it| !self.loops.contains(around, it)));
            let used = function.uses_in(block).map(|value| function.unrefined(value));
            invariants.extend(
                used.filter(|&it| is_worth_keeping(function[it].op) && !self.loops.contains(around, self.homes[it])),
            );
        }
        LoopPlan { invariants, exits, vectorised }
    }
}

/// A test is free beside its branch, and takes a register anywhere else.
fn is_worth_keeping(op: Op) -> bool {
    matches!(op, Op::Prim(prim) if !matches!(prim, Prim::Compare(_) | Prim::FloatCompare(_) | Prim::Not | Prim::Same))
}

impl Lowering<'_> {
    /// Has a word computed here. Cranelift puts arithmetic at its first use, and in a loop that has
    /// checks it does not hoist it again. A store that nothing reads is the cheapest first use.
    pub(super) fn pin(&mut self, word: Value) {
        self.e.store_runtime(word, mailbox::UNREAD);
    }
}
