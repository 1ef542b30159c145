//! Constant folding, value numbering and load forwarding, in one walk of the dominator tree.
//!
//! Checks are numbered like any other instruction: one that has passed need not be repeated.

mod fold;
mod memory;

use super::{Replacements, tidy_with};
use crate::analysis::{Effects, Flow, Scoped};
use crate::{Args, Block, ConstId, Exit, Function, Inst, Literal, Op, Place, Prim, Site, Tables, Val};
use fold::Folded;
pub use fold::opposite;
use memory::{Location, Memory, Position};
use symjit_runtime::{Builtin, Effect, Kinds};

struct Simplifier<'a> {
    function: &'a mut Function,
    tables: &'a Tables,
    numbered: Scoped<(Op, Args, Kinds), Val>,
    /// What branches and guards have shown values to be.
    known: Scoped<Val, Literal>,
    memory: Memory<'a>,
    replacements: Replacements,
    /// The current block's instructions so far.
    insts: Vec<Val>,
}

pub fn simplify(function: &mut Function, tables: &Tables, effects: &Effects) {
    let flow = Flow::of(function);
    let mut simplifier = Simplifier {
        memory: Memory::new(function, &flow, effects),
        function,
        tables,
        numbered: Scoped::default(),
        known: Scoped::default(),
        replacements: Replacements::default(),
        insts: Vec::new(),
    };
    flow.preorder().iter().for_each(|&block| simplifier.block(&flow, block));
    let replacements = simplifier.replacements;
    tidy_with(function, replacements);
}

/// Whether a builtin gives the same for the same operands, whatever happens in between.
pub fn is_repeatable(function: &Function, builtin: Builtin, inst: &Inst) -> bool {
    let mut types = inst.args.iter().map(|&arg| function[arg].ty).chain([inst.ty]);
    builtin.declaration().effect == Effect::Pure && !types.any(|ty| ty.kinds.meets(Kinds::LIST | Kinds::DICT))
}

impl Simplifier<'_> {
    fn block(&mut self, flow: &Flow, block: Block) {
        let depth = flow.depth(block);
        self.numbered.enter(depth);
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
            if let Some(same) = self.instruction(value) {
                self.replacements.insert(value, same);
            }
        }
        self.function[block].exit = self.exit(self.function[block].exit.clone());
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

    fn constant(&mut self, literal: Literal) -> Val {
        let value = self.function.make(Op::Const(literal), &[], self.tables.type_of(literal), Site::HIDDEN);
        self.number(value).unwrap_or(value)
    }

    /// Keeps the instruction, or gives the value that stands for it.
    fn instruction(&mut self, value: Val) -> Option<Val> {
        match self.fold(&self.function[value].clone()) {
            Some(Folded::Constant(literal)) => return Some(self.constant(literal)),
            Some(Folded::Same(same)) => return Some(same),
            Some(Folded::Gone) => return None,
            Some(Folded::Other(op, args)) => self.function[value].rewrite(op, &args),
            None => {}
        }
        let inst = self.function[value].clone();
        match inst.op {
            Op::Load(place) => {
                let location = Location::of(self.function, &inst, place);
                if let known @ Some(_) = self.memory.recall(self.function, location) {
                    return known;
                }
                self.memory.remember(location, value);
            }
            Op::Builtin(builtin) if is_repeatable(self.function, builtin, &inst) => return self.number(value),
            Op::Const(_)
            | Op::Is(_)
            | Op::Require(..)
            | Op::Refine(_)
            | Op::Prim(_)
            | Op::Checked(..)
            | Op::CheckIndex => {
                return self.number(value);
            }
            Op::Guard(_) => self.assume(inst.args[0], true),
            _ => self.note_writes(value, &inst),
        }
        self.insts.push(value);
        None
    }

    fn number(&mut self, value: Val) -> Option<Val> {
        let inst = &self.function[value];
        let mut args: Args = inst.args.iter().map(|&arg| self.function.unrefined(arg)).collect();
        let (op, kinds) = match inst.op {
            Op::Require(test, _) => (Op::Require(test, ConstId::default()), inst.ty.kinds),
            // These are true of the operands alone. Others may rest on a guard.
            Op::Is(_) | Op::Checked(..) => (inst.op, Kinds::NONE),
            op => (op, inst.ty.kinds),
        };
        if matches!(op, Op::Checked(op, _) | Op::Prim(Prim::Int(op)) if op.commutes()) {
            args.sort_unstable();
        }
        let key = (op, args, kinds);
        let earlier = self.numbered.get(&key).copied();
        if earlier.is_none() {
            self.numbered.insert(key, value);
            self.insts.push(value);
        }
        earlier
    }

    fn note_writes(&mut self, value: Val, inst: &Inst) {
        let length_of =
            |list: Val| Some(Location(Place::Length(self.function[list].ty.group.expand()?), Some(list), None));
        let (own_length, first_length) = (length_of(value), inst.args.first().and_then(|&list| length_of(list)));
        let was_empty =
            first_length.and_then(|it| self.function.int(self.memory.recall(self.function, it)?)) == Some(0);
        self.memory.pass(self.function, inst);
        match (inst.op, own_length, first_length) {
            (Op::Store(place), ..) => self.memory.remember(Location::of(self.function, inst, place), inst.stored()),
            (Op::NewList, Some(length @ Location(Place::Length(group), ..)), _) => {
                let count = self.constant(Literal::Int(inst.args.len() as i64));
                self.memory.remember(length, count);
                for (index, &item) in (0..).zip(&inst.args) {
                    self.memory.remember(Location(Place::Item(group), Some(value), Some(Position::Fixed(index))), item);
                }
            }
            (Op::Builtin(Builtin::Fill), _, Some(length))
                if was_empty && self.function[inst.args[1]].ty.is(Kinds::INT) =>
            {
                self.memory.remember(length, inst.args[1]);
            }
            _ => {}
        }
    }

    fn exit(&mut self, mut exit: Exit) -> Exit {
        exit.args_mut().iter_mut().for_each(|arg| *arg = self.replacements.resolve(*arg));
        match exit {
            // As constants, they let `thread_jumps` skip a second test.
            Exit::Jump(_, ref mut args) => {
                for arg in args {
                    *arg = self.truth(*arg).map_or(*arg, |holds| self.constant(Literal::Bool(holds)));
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
