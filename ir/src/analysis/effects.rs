//! Which places an instruction, a block or a call can write.

use super::CallGraph;
use crate::{Block, FuncId, Function, Inst, Op, Place, Program, ShapeId, Val};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use std::ops::BitOrAssign;
use symjit_runtime::{Effect, Kinds};

/// A set of places. In a large program several share a bit, which only loses optimisations.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Writes([u64; 8]);

impl Writes {
    pub fn meets(&self, other: &Writes) -> bool {
        self.0.iter().zip(other.0).any(|(mine, theirs)| mine & theirs != 0)
    }

    pub fn is_empty(&self) -> bool {
        *self == Writes::default()
    }
}

impl BitOrAssign for Writes {
    fn bitor_assign(&mut self, other: Writes) {
        self.0.iter_mut().zip(other.0).for_each(|(mine, theirs)| *mine |= theirs);
    }
}

pub struct Effects {
    first_field: PrimaryMap<ShapeId, usize>,
    first_global: usize,
    first_group: usize,
    /// Leaves out what a function does to the records and lists that it has made itself.
    of_calls: SecondaryMap<FuncId, Writes>,
}

/// The record or list that an instruction reads or writes.
pub fn subject(function: &Function, inst: &Inst) -> Option<Val> {
    let first = function.unrefined(*inst.args.first()?);
    match inst.op {
        Op::Load(Place::Item(_)) | Op::Store(Place::Item(_)) => match function[first].op {
            Op::Load(Place::Items(_)) => subject(function, &function[first]),
            _ => Some(first),
        },
        Op::Load(place) | Op::Store(place) => (place.operands() > 0).then_some(first),
        Op::Append(_) | Op::Builtin(_) => Some(first),
        _ => None,
    }
}

/// The subject, if this function has allocated it.
pub fn fresh_subject(function: &Function, inst: &Inst) -> Option<Val> {
    subject(function, inst).filter(|&made| matches!(function[made].op, Op::NewRecord(_) | Op::NewList))
}

impl Effects {
    pub fn of(program: &Program, calls: &CallGraph) -> Effects {
        let mut count = 2;
        let mut take = |places: usize| {
            count += places;
            count - places
        };
        let first_field = program.tables.shapes.values().map(|shape| take(shape.fields.len())).collect();
        let (first_global, first_group) = (take(program.tables.globals.len()), take(0));
        let mut effects = Effects { first_field, first_global, first_group, of_calls: SecondaryMap::new() };
        for component in &calls.components {
            let mut writes = Writes::default();
            for function in component.iter().map(|&id| &program[id]) {
                let insts = function.values.values().filter(|inst| inst.slot().is_none());
                let shared = insts.filter(|inst| fresh_subject(function, inst).is_none());
                shared.for_each(|inst| writes |= effects.of_inst(function, inst));
            }
            component.iter().for_each(|&id| effects.of_calls[id] = writes);
        }
        effects
    }

    pub fn place(&self, place: Place) -> Writes {
        let number = match place {
            Place::Slot(_) => 0,
            Place::DictLength => 1,
            Place::Field(shape, index) => self.first_field[shape] + index as usize,
            Place::Global(global) => self.first_global + global.index(),
            Place::Length(group) => self.first_group + 3 * group.index(),
            Place::Items(group) => self.first_group + 3 * group.index() + 1,
            Place::Item(group) => self.first_group + 3 * group.index() + 2,
        };
        let mut writes = Writes::default();
        writes.0[number / 64 % writes.0.len()] = 1 << (number % 64);
        writes
    }

    pub fn of_inst(&self, function: &Function, inst: &Inst) -> Writes {
        let (group, is_dict) = match inst.op {
            Op::Store(place) => return self.place(place),
            Op::Call(callee) => return self.of_calls[callee],
            Op::Append(group) => (Some(group), false),
            Op::Builtin(builtin) if builtin.declaration().effect == Effect::Writes => {
                let ty = function[inst.args[0]].ty;
                (ty.group.expand(), ty.kinds.meets(Kinds::DICT))
            }
            _ => return Writes::default(),
        };
        let places = group.into_iter().flat_map(Place::of_list).chain(is_dict.then_some(Place::DictLength));
        let mut writes = Writes::default();
        places.for_each(|place| writes |= self.place(place));
        writes
    }

    /// What each block writes, and for each handler what its region may have written first.
    pub fn of_blocks(&self, function: &Function, counts: impl Fn(Block, &Inst) -> bool) -> BlockWrites {
        let mut writes = BlockWrites::default();
        for (block, data) in &function.blocks {
            let mut own = Writes::default();
            let insts = data.insts.iter().map(|&inst| &function[inst]).filter(|inst| counts(block, inst));
            insts.for_each(|inst| own |= self.of_inst(function, inst));
            writes.within[block] |= own;
            for handler in std::iter::successors(data.handler, |&handler| function[handler].handler) {
                writes.before[handler] |= own;
                writes.within[handler] |= own;
            }
        }
        writes
    }
}

#[derive(Default)]
pub struct BlockWrites {
    /// Includes `before`.
    pub within: SecondaryMap<Block, Writes>,
    pub before: SecondaryMap<Block, Writes>,
}
