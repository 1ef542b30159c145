//! SSA construction, the last step of every front end: takes its variables out of memory.

use super::support::{Replacements, canonicalise_with, promote_slots};
use crate::{FuncId, Function, Global, Op, Place, Program, Role, Slot, Test, Val};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use symjit_runtime::Kinds;

/// Makes a slot of each global that only one part of the top level touches.
pub fn localise_globals(program: &mut Program) {
    let mut users = SecondaryMap::<Global, Vec<FuncId>>::new();
    for (id, function) in &program.functions {
        for op in function.ops() {
            if let Op::Load(Place::Global(global)) | Op::Store(Place::Global(global)) = op
                && users[global].last() != Some(&id)
            {
                users[global].push(id);
            }
        }
    }
    for function in program.functions.values_mut().filter(|function| function.role == Role::TopLevel) {
        let mut slots = FxHashMap::default();
        for inst in function.values.values_mut() {
            if let Op::Load(place) | Op::Store(place) = &mut inst.op
                && let Place::Global(global) = *place
                && users[global].len() == 1
            {
                *place = Place::Slot(*slots.entry(global).or_insert_with(|| function.slots.push(Kinds::ANY.into())));
            }
        }
    }
}

pub fn build_ssa(function: &mut Function) {
    promote_slots(function, Slot::default());
    drop_unset_checks(function);
}

/// Removes the check that a variable has a value wherever it surely has one.
fn drop_unset_checks(function: &mut Function) {
    let mut receivers = SecondaryMap::<Val, Vec<Val>>::new();
    function.jump_arguments().for_each(|(arg, param)| receivers[arg].push(param));
    let is_source = |value: &Val| function[*value].op != Op::Param && function[*value].ty.kinds.meets(Kinds::UNSET);
    let mut pending: Vec<Val> = function.values.keys().filter(is_source).collect();
    let mut may_be_unset = EntitySet::new();
    while let Some(value) = pending.pop() {
        may_be_unset.insert(value);
        pending.append(&mut receivers[value]);
    }
    for (_, inst) in function.values.iter_mut().filter(|entry| !may_be_unset.contains(entry.0)) {
        inst.ty.kinds = inst.ty.kinds - Kinds::UNSET;
    }
    let mut replacements = Replacements::default();
    function.retain_insts(|value, inst| match inst.op {
        Op::Require(Test::IS_SET, _) if !may_be_unset.contains(inst.args[0]) => {
            replacements.insert(value, inst.args[0]);
            false
        }
        _ => true,
    });
    canonicalise_with(function, replacements);
}
