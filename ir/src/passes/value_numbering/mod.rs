//! Global value numbering, with constant folding and load forwarding, in one walk of the dominator
//! tree.
//!
//! Checks are numbered like any other instruction: one that has passed need not be repeated. Equal
//! values can have different types, since a `refine` may stand between them. So operands are
//! compared without their `refine`s, and an instruction that knew more than the value which
//! replaces it becomes a `refine` of that value.

mod fold;
mod memory;

use super::Context;
use super::support::{Replacements, canonicalise_with};
use crate::analysis::{ControlFlow, ScopedMap};
use crate::typing::is_repeatable;
use crate::{Args, Block, ConstId, Exit, Function, Inst, Literal, Op, Place, Prim, Site, Val};
use fold::Folded;
use memory::{Location, Memory, Position};
use symjit_runtime::Kinds;

struct Numbering<'a> {
    function: &'a mut Function,
    context: Context<'a>,
    /// The latest dominating instruction for each operation and its operands.
    available: ScopedMap<(Op, Args), Val>,
    /// What branches and guards have shown values to be.
    known: ScopedMap<Val, Literal>,
    memory: Memory<'a>,
    replacements: Replacements,
    /// The current block's instructions so far.
    insts: Vec<Val>,
}

pub fn number_values(function: &mut Function, context: Context) {
    let flow = ControlFlow::of(function);
    let mut numbering = Numbering {
        memory: Memory::new(function, &flow, context),
        function,
        context,
        available: ScopedMap::default(),
        known: ScopedMap::default(),
        replacements: Replacements::default(),
        insts: Vec::new(),
    };
    flow.preorder().iter().for_each(|&block| numbering.visit_block(&flow, block));
    let replacements = numbering.replacements;
    canonicalise_with(function, replacements);
}

impl Numbering<'_> {
    fn visit_block(&mut self, flow: &ControlFlow, block: Block) {
        let depth = flow.depth(block);
        self.available.enter(depth);
        self.known.enter(depth);
        self.memory.enter(block, depth);
        if let Some((condition, holds)) = flow.condition_for(self.function, block) {
            self.assume(condition, holds);
        } else if let Exit::Switch(number, cases, targets) = &self.function[flow.parent(block)].exit
            && let Some(&case) = targets.iter().position(|&it| it == block).and_then(|index| cases.get(index))
        {
            self.known.insert(*number, Literal::Int(case.into()));
        }
        for value in std::mem::take(&mut self.function[block].insts) {
            self.function[value].args.iter_mut().for_each(|arg| *arg = self.replacements.resolve(*arg));
            self.visit_inst(value);
        }
        self.function[block].exit = self.fold_exit(self.function[block].exit.clone());
        self.function[block].insts = std::mem::take(&mut self.insts);
    }

    fn assume(&mut self, condition: Val, holds: bool) {
        self.known.insert(condition, Literal::Bool(holds));
        if self.function[condition].op == Op::Prim(Prim::Not) {
            self.assume(self.function[condition].args[0], !holds);
        }
    }

    fn literal(&self, value: Val) -> Option<Literal> {
        self.function.literal(self.function.unrefined(value)).or_else(|| self.known.get(&value).copied())
    }

    fn int(&self, value: Val) -> Option<i64> {
        if let Literal::Int(number) = self.literal(value)? { Some(number) } else { None }
    }

    fn truth(&self, value: Val) -> Option<bool> {
        if let Literal::Bool(flag) = self.literal(value)? { Some(flag) } else { None }
    }

    /// Gives the value of an operation here, which is added unless it is available.
    fn compute(&mut self, op: Op, args: &[Val]) -> Val {
        let value = self.function.make_derived(op, args, Site::HIDDEN, self.context.tables);
        self.visit_inst(value);
        self.replacements.resolve(value)
    }

    fn constant(&mut self, literal: Literal) -> Val {
        self.compute(Op::Const(literal), &[])
    }

    fn visit_inst(&mut self, value: Val) {
        let inst = self.function[value].clone();
        let same = match self.fold(&inst) {
            Some(Folded::Constant(literal)) => self.constant(literal),
            Some(Folded::Same(same)) => same,
            Some(Folded::Other(op, args)) => self.compute(op, &args),
            Some(Folded::Gone) => return,
            None => match self.find_earlier(value, &inst) {
                Some(earlier) => earlier,
                None => return self.keep(value, &inst),
            },
        };
        self.replace(value, same);
    }

    /// Has the users of `value` use `same`, without losing what they knew of it.
    fn replace(&mut self, value: Val, same: Val) {
        if self.function[same].ty.within(self.function[value].ty) {
            return self.replacements.insert(value, same);
        }
        self.function.turn_into_refine(value, same);
        let inst = self.function[value].clone();
        match self.find_earlier(value, &inst) {
            Some(earlier) => self.replacements.insert(value, earlier),
            None => self.keep(value, &inst),
        }
    }

    /// What an instruction is numbered by, if two with the same key give the same value.
    fn key(&self, inst: &Inst) -> Option<(Op, Args)> {
        let op = match inst.op {
            // The complaint does not matter, since only the first of two can fail.
            Op::Require(test, _) => Op::Require(test, ConstId::default()),
            // Where these have no answer yet, a later try may have one.
            Op::Prim(Prim::StrCode | Prim::KnownLetter | Prim::StrForC) => return None,
            Op::Const(_) | Op::Is(_) | Op::Refine(_) | Op::Prim(_) => inst.op,
            Op::Checked(..) | Op::CheckIndex | Op::Assert(_) => inst.op,
            Op::Builtin(builtin) if is_repeatable(builtin, inst, self.function) => inst.op,
            _ => return None,
        };
        let mut args = Args::from_slice(&inst.args);
        args.iter_mut().for_each(|arg| *arg = self.function.unrefined(*arg));
        if matches!(op, Op::Checked(op, _) | Op::Prim(Prim::Int(op)) if op.commutes()) {
            args.sort_unstable();
        }
        Some((op, args))
    }

    /// Finds a dominating value that is equal to this one.
    fn find_earlier(&self, value: Val, inst: &Inst) -> Option<Val> {
        if let Op::Load(place) = inst.op {
            return self.memory.recall(self.function, Location::of(self.function, inst, place));
        }
        let &earlier = self.available.get(&self.key(inst)?)?;
        // A `refine` exists only for its type, so one that says less is no use.
        let says_less = matches!(inst.op, Op::Refine(_)) && !self.function[earlier].ty.within(self.function[value].ty);
        (!says_less).then_some(earlier)
    }

    /// Leaves an instruction in its block, and notes what it tells the ones after it.
    fn keep(&mut self, value: Val, inst: &Inst) {
        self.insts.push(value);
        match inst.op {
            _ if let Some(key) = self.key(inst) => self.available.insert(key, value),
            Op::Load(place) => self.memory.remember(Location::of(self.function, inst, place), value),
            Op::Guard(_) => self.assume(inst.args[0], true),
            _ => self.note_writes(value, inst),
        }
    }

    fn note_writes(&mut self, value: Val, inst: &Inst) {
        let new_length = self.length_after_filling(inst);
        self.memory.forget_written(self.function, inst);
        if let Op::Store(place) = inst.op {
            self.memory.remember(Location::of(self.function, inst, place), inst.stored());
        } else if let (Op::NewList, Some(group)) = (inst.op, inst.ty.lists.expand()) {
            let count = self.constant(Literal::Int(inst.args.len() as i64));
            self.memory.remember(Location::length(group, value), count);
            let zero = self.constant(Literal::Int(0));
            self.memory.remember(Location { place: Place::Head(group), ..Location::length(group, value) }, zero);
            for (index, &item) in (0..).zip(&inst.args) {
                let position = Some(Position::Fixed(index));
                self.memory.remember(Location { place: Place::Item(group), base: Some(value), position }, item);
            }
        } else if let Some((location, count)) = new_length {
            // The builtin has not failed, so the count is not negative from here on.
            let length = self.compute(Op::Refine(Kinds::NATURAL.into()), &[count]);
            self.memory.remember(location, length);
        }
    }

    /// If a builtin appends a number of items to an empty list: that list's length, and the number.
    fn length_after_filling(&self, inst: &Inst) -> Option<(Location, Val)> {
        let Op::Builtin(builtin) = inst.op else { return None };
        let count = inst.args[builtin.declaration().typing.appended_count?];
        let list = self.function.unrefined(inst.args[0]);
        let length = Location::length(self.function[list].ty.lists.expand()?, list);
        let is_empty = self.function.int(self.memory.recall(self.function, length)?) == Some(0);
        (is_empty && self.function[count].ty.is(Kinds::INT)).then_some((length, count))
    }

    fn fold_exit(&mut self, mut exit: Exit) -> Exit {
        exit.args_mut().iter_mut().for_each(|arg| *arg = self.replacements.resolve(*arg));
        match exit {
            // Bools that are known become constants, which lets jump threading skip a second test.
            Exit::Jump(_, ref mut args) => {
                for arg in args {
                    let is_possible = |&holds: &bool| self.function[*arg].ty.kinds.meets(Kinds::of_bool(holds));
                    if let Some(holds) = self.truth(*arg).filter(is_possible) {
                        *arg = self.constant(Literal::Bool(holds));
                    }
                }
                exit
            }
            Exit::Branch(condition, [yes, no]) => match self.truth(condition) {
                Some(holds) => Exit::goto(if holds { yes } else { no }),
                None if self.function[condition].op == Op::Prim(Prim::Not) => {
                    Exit::Branch(self.function[condition].args[0], [no, yes])
                }
                None => exit,
            },
            Exit::Switch(number, ref cases, ref targets) if let Some(known) = self.int(number) => {
                Exit::goto(targets[cases.iter().position(|&case| i64::from(case) == known).unwrap_or(cases.len())])
            }
            _ => exit,
        }
    }
}
