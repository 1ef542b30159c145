//! Conditional propagation of types: narrows tagged block parameters to what can arrive there.
//!
//! Inlining and peeling show more than inference knew: a field that may be an Int or a Float may
//! only be a Float here. The analysis is optimistic, so it sees through loops. Its results are used
//! only if it reaches a fixed point.

use super::Context;
use super::support::canonicalise;
use crate::{Block, Exit, Function, Kinds, Op, Type, Val};
use cranelift_entity::{EntitySet, SecondaryMap};

#[derive(Default)]
struct Analysis {
    /// What is known so far of each value that may become narrower.
    kinds: SecondaryMap<Val, Option<Kinds>>,
    reached: EntitySet<Block>,
    has_changed: bool,
}

/// Says whether it has narrowed any.
pub fn propagate_types(function: &mut Function, context: Context) -> bool {
    let params = function.blocks.values().skip(1).flat_map(|data| data.params.iter().copied());
    let tagged: Vec<Val> = params.filter(|&param| function[param].ty.rep().is_tagged()).collect();
    if tagged.is_empty() {
        return false;
    }
    let mut analysis = Analysis::default();
    tagged.iter().for_each(|&param| analysis.kinds[param] = Some(Kinds::NONE));
    analysis.reached.insert(Block::ENTRY);
    let has_settled = (0..context.options.limits.type_propagation_rounds).any(|_| !analysis.round(function));
    if !has_settled || tagged.iter().all(|&param| analysis.type_of(function, param) == function[param].ty) {
        return false;
    }
    analysis.apply(function);
    true
}

impl Analysis {
    fn type_of(&self, function: &Function, value: Val) -> Type {
        self.kinds[value].map_or(function[value].ty, |kinds| function[value].ty.only(kinds))
    }

    fn always_fails(&self, function: &Function, inst: Val) -> bool {
        let inst = &function[inst];
        matches!(inst.op, Op::Guard(_)) && self.type_of(function, inst.args[0]).kinds == Kinds::FALSE
    }

    /// The targets that a block's exit can go to.
    fn targets<'f>(&self, function: &'f Function, block: Block) -> &'f [Block] {
        match &function[block].exit {
            Exit::Branch(condition, targets) => match self.type_of(function, *condition).kinds {
                Kinds::TRUE => &targets[..1],
                Kinds::FALSE => &targets[1..],
                _ => targets,
            },
            exit => exit.targets(),
        }
    }

    /// Says whether it has learned anything.
    fn round(&mut self, function: &Function) -> bool {
        for block in function.blocks.keys() {
            if self.reached.contains(block) {
                self.visit(function, block);
            }
        }
        std::mem::take(&mut self.has_changed)
    }

    fn visit(&mut self, function: &Function, block: Block) {
        for &value in &function[block].insts {
            let operand = || self.type_of(function, function[value].args[0]);
            self.kinds[value] = match function[value].op {
                Op::Is(test) => Some(operand().outcomes(test)),
                Op::Refine(test) | Op::Require(test, _) => Some(operand().refined(test).kinds),
                _ if self.always_fails(function, value) => return,
                _ => None,
            };
        }
        for &target in self.targets(function, block) {
            self.has_changed |= self.reached.insert(target);
            for (&param, &arg) in function[target].params.iter().zip(function[block].exit.args()) {
                let wider = self.kinds[param].map(|kinds| kinds | self.type_of(function, arg).kinds);
                self.has_changed |= std::mem::replace(&mut self.kinds[param], wider) != wider;
            }
        }
    }

    /// Cuts the paths that the analysis has ignored, which makes its types true.
    fn apply(&self, function: &mut Function) {
        for block in function.blocks.keys().filter(|&block| self.reached.contains(block)) {
            if let Some(failing) = function[block].insts.iter().position(|&inst| self.always_fails(function, inst)) {
                function[block].insts.truncate(failing + 1);
                function[block].exit = Exit::Unreachable;
            } else if let (Exit::Branch(..), &[only]) = (&function[block].exit, self.targets(function, block)) {
                function[block].exit = Exit::goto(only);
            }
        }
        for value in function.values.keys() {
            function[value].ty = self.type_of(function, value);
        }
        canonicalise(function);
    }
}
