//! Alias analysis by place: which places an instruction, a block or a call can write.

use super::CallGraph;
use crate::{Block, Exit, FuncId, Function, Group, Inst, Op, Place, Program, ShapeId, Type, Val, dense_map};
use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use std::ops::{BitOrAssign, Range};
use symjit_runtime::Effect;

/// A set of places. In a large program several share a bit, which only loses optimisations.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Writes([u64; Writes::WORDS]);

impl Writes {
    const WORDS: usize = 8;
    const BITS: usize = Writes::WORDS * u64::BITS as usize;
    const ALL: Writes = Writes([u64::MAX; Writes::WORDS]);

    fn only(bit: usize) -> Writes {
        let mut writes = Writes::default();
        writes.0[bit / u64::BITS as usize] = 1 << (bit % u64::BITS as usize);
        writes
    }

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

/// All slots share the first number.
const SLOTS: usize = 0;
/// An array has a number for its length, one for where its items are, and one for the items. A hash
/// table has one for all that follows its keys, and one for its values.
const PLACES_IN_GROUP: usize = 3;

/// The numbers of a program's places, and what each of its functions can write.
pub struct Effects {
    distinct_places: usize,
    first_field: PrimaryMap<ShapeId, usize>,
    first_global: usize,
    /// The numbers of each group's places. Those of a tuple or a struct are its fields.
    of_groups: PrimaryMap<Group, Range<usize>>,
    /// This leaves out what a function does to the records and lists that it has made itself.
    of_calls: SecondaryMap<FuncId, Writes>,
}

/// The record or list that an instruction reads or writes. For an item whose address has come
/// through a block parameter, it is that address. It then stands for some list that already existed.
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
    subject(function, inst).filter(|&made| function[made].op.allocates())
}

/// Whether a function has proved never to return, although its callers still have code after it.
///
/// That code may load a field which the function was to give its first value, on a path that is now
/// gone. Only the write keeps such a load from moving above the call, so the call must seem to make it.
fn has_lost_its_returns(function: &Function) -> bool {
    !function.result.is_never() && !function.blocks.values().any(|data| matches!(data.exit, Exit::Return(_)))
}

impl Effects {
    pub fn of(program: &Program, calls: &CallGraph) -> Effects {
        let mut count = SLOTS + 1;
        let mut take = |places: usize| {
            count += places;
            count - places
        };
        let tables = &program.tables;
        let first_field: PrimaryMap<_, _> = tables.shapes.values().map(|shape| take(shape.fields.len())).collect();
        let first_global = take(tables.globals.len());
        let numbers = |group| {
            let of_fields = |shape| (first_field[shape], tables.shapes[shape].fields.len());
            let (first, count) =
                tables.shape_of_group(group).map_or_else(|| (take(PLACES_IN_GROUP), PLACES_IN_GROUP), of_fields);
            first..first + count
        };
        let of_groups = tables.groups.keys().map(numbers).collect();
        let distinct_places = program.options.limits.distinct_places.min(Writes::BITS);
        let mut effects =
            Effects { distinct_places, first_field, first_global, of_groups, of_calls: SecondaryMap::new() };
        for component in &calls.components {
            let mut writes = Writes::default();
            for function in component.iter().map(|&id| &program[id]) {
                let insts = function.values.values().filter(|inst| inst.slot().is_none());
                let shared = insts.filter(|inst| fresh_subject(function, inst).is_none());
                shared.for_each(|inst| writes |= effects.of_inst(function, inst));
                if has_lost_its_returns(function) {
                    writes = Writes::ALL;
                }
            }
            component.iter().for_each(|&id| effects.of_calls[id] = writes);
        }
        effects
    }

    pub fn place(&self, place: Place) -> Writes {
        let number = match place {
            Place::Slot(_) => SLOTS,
            Place::Field(shape, index) => self.first_field[shape] + index as usize,
            Place::Global(global) => self.first_global + global.index(),
            Place::Items(group) | Place::Head(group) => self.of_groups[group].start + 1,
            Place::Item(group) | Place::Value(group) => self.of_groups[group].start + 2,
            _ => self.of_groups[place.group().expect("the place is in a group")].start,
        };
        Writes::only(number % self.distinct_places)
    }

    pub fn of_inst(&self, function: &Function, inst: &Inst) -> Writes {
        let changed = match inst.op {
            Op::Store(place) => return self.place(place),
            Op::Call(callee) => return self.of_calls[callee],
            Op::Append(group) => Type::list_in(group),
            Op::Builtin(builtin) if builtin.declaration().effect == Effect::Writes => function[inst.args[0]].ty,
            // No load can see the item that `Vacate` clears, since it is outside its list.
            Op::Vacate(_) | Op::Builtin(_) | Op::NewRecord(_) | Op::NewList | Op::NewDict => return Writes::default(),
            Op::Param | Op::Const(_) | Op::Load(_) | Op::Is(_) | Op::Refine(_) | Op::Prim(_) => {
                return Writes::default();
            }
            Op::Require(..) | Op::Checked(..) | Op::Guard(_) | Op::CheckIndex | Op::Assert(_) => {
                return Writes::default();
            }
            // C may write only to a list that is lent to it, and the builtin that takes that back counts as the write.
            Op::ForeignCall(_) => return Writes::default(),
            Op::Invoke(_) => unreachable!("effects are for typed code"),
        };
        let mut writes = Writes::default();
        let numbers = changed.groups().flat_map(|group| self.of_groups[group].clone());
        numbers.for_each(|number| writes |= Writes::only(number % self.distinct_places));
        writes
    }

    /// What each block writes, by the instructions that `counts` picks.
    pub fn of_blocks(&self, function: &Function, counts: impl Fn(Block, &Inst) -> bool) -> BlockWrites {
        let [within, before] = [(); 2].map(|()| dense_map(function.blocks.len()));
        let mut writes = BlockWrites { within, before };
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

/// What the blocks of a function can write.
pub struct BlockWrites {
    /// What a block writes itself, together with `before`.
    pub within: SecondaryMap<Block, Writes>,
    /// For a handler, what its region may have written before the failure.
    pub before: SecondaryMap<Block, Writes>,
}
