//! Narrows the types of tagged block parameters to what can arrive there.
//!
//! Inlining and peeling show more than inference knew: a field that may be an Int or a Float may
//! only be a Float here. The analysis is optimistic, so it sees through loops.

use super::tidy;
use crate::{Block, Exit, Function, Kinds, Op, Rep, Type, Val};
use cranelift_entity::{EntitySet, SecondaryMap};

/// Loops nested more deeply than this needs are left as they are.
const MOST_ROUNDS: usize = 8;

struct Analysis {
    /// Nothing, for a value that keeps its type.
    kinds: SecondaryMap<Val, Option<Kinds>>,
    reached: EntitySet<Block>,
    has_changed: bool,
}

/// Says whether it has narrowed any.
pub fn sharpen_types(function: &mut Function) -> bool {
    let params = function.blocks.values().skip(1).flat_map(|data| data.params.iter().copied());
    let tagged: Vec<Val> = params.filter(|&param| function[param].ty.rep() == Rep::Tagged).collect();
    let mut analysis =
        Analysis { kinds: SecondaryMap::new(), reached: EntitySet::new(), has_changed: !tagged.is_empty() };
    tagged.iter().for_each(|&param| analysis.kinds[param] = Some(Kinds::NONE));
    analysis.reached.insert(Block::ENTRY);
    for _ in 0..MOST_ROUNDS {
        if std::mem::take(&mut analysis.has_changed) {
            function.blocks.keys().for_each(|block| analysis.visit(function, block));
        }
    }
    if analysis.has_changed
        || tagged.iter().all(|&param| analysis.kinds_of(function, param) == function[param].ty.kinds)
    {
        return false;
    }
    for block in function.blocks.keys().filter(|&block| analysis.reached.contains(block)) {
        if let Some(failing) = function[block].insts.iter().position(|&inst| analysis.always_fails(function, inst)) {
            function[block].insts.truncate(failing + 1);
            function[block].exit = Exit::Unreachable;
        } else if let (Exit::Branch(..), &[only]) = (&function[block].exit, analysis.targets(function, block)) {
            function[block].exit = Exit::goto(only);
        }
    }
    tagged.into_iter().for_each(|param| function[param].ty.kinds = analysis.kinds_of(function, param));
    tidy(function);
    true
}

impl Analysis {
    fn kinds_of(&self, function: &Function, value: Val) -> Kinds {
        self.kinds[value].unwrap_or(function[value].ty.kinds)
    }

    fn always_fails(&self, function: &Function, inst: Val) -> bool {
        matches!(function[inst].op, Op::Guard(_)) && self.kinds_of(function, function[inst].args[0]) == Kinds::FALSE
    }

    fn targets<'f>(&self, function: &'f Function, block: Block) -> &'f [Block] {
        match &function[block].exit {
            Exit::Branch(condition, targets) if self.kinds_of(function, *condition) == Kinds::TRUE => &targets[..1],
            Exit::Branch(condition, targets) if self.kinds_of(function, *condition) == Kinds::FALSE => &targets[1..],
            exit => exit.targets(),
        }
    }

    fn visit(&mut self, function: &Function, block: Block) {
        if !self.reached.contains(block) {
            return;
        }
        for &value in &function[block].insts {
            let inst = &function[value];
            let operand = || Type { kinds: self.kinds_of(function, inst.args[0]), ..function[inst.args[0]].ty };
            self.kinds[value] = match inst.op {
                Op::Is(test) => Some(operand().outcomes(test)),
                Op::Refine(_) | Op::Require(..) => Some(operand().kinds & inst.ty.kinds),
                _ if self.always_fails(function, value) => return,
                _ => None,
            };
        }
        for &target in self.targets(function, block) {
            self.has_changed |= self.reached.insert(target);
            for (&param, &arg) in function[target].params.iter().zip(function[block].exit.args()) {
                let wider =
                    self.kinds[param].map(|kinds| kinds | (self.kinds_of(function, arg) & function[param].ty.kinds));
                self.has_changed |= std::mem::replace(&mut self.kinds[param], wider) != wider;
            }
        }
    }
}
