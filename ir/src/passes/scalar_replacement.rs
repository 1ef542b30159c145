//! Scalar replacement: a record that is only ever loaded from and stored to becomes its fields.
//!
//! Each field becomes a slot, and the slots are promoted to SSA values.

use super::Context;
use super::support::promote_slots;
use crate::{Function, Op, Place, Val};
use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

/// Says whether it has replaced any. A record that was in the field of one may be next.
pub fn replace_scalars(function: &mut Function, Context { tables, .. }: Context) -> bool {
    let escaped = escaping_values(function);
    let private_record = |function: &Function, value: Val| {
        let record = function.unrefined(value);
        (matches!(function[record].op, Op::NewRecord(_)) && !escaped.contains(record)).then_some(record)
    };
    let first_new_slot = function.slots.next_key();
    let mut slots = FxHashMap::default();
    let mut replaced = EntitySet::new();
    for value in function.values.keys() {
        let inst = function[value].clone();
        if private_record(function, value).is_some() {
            replaced.insert(value);
        } else if let Op::Load(place @ Place::Field(..)) | Op::Store(place @ Place::Field(..)) = inst.op
            && let Some(record) = private_record(function, inst.args[0])
        {
            let ty = tables.type_at(place, function);
            let slot = Place::Slot(*slots.entry((record, place)).or_insert_with(|| function.slots.push(ty)));
            let op = if inst.op.has_result() { Op::Load(slot) } else { Op::Store(slot) };
            function[value].rewrite(op, &inst.args[1..]);
        }
    }
    if replaced.is_empty() {
        return false;
    }
    function.retain_insts(|inst, _| !replaced.contains(inst));
    promote_slots(function, first_new_slot);
    true
}

/// Escape analysis: the values that are used as anything but the record of a field.
fn escaping_values(function: &Function) -> EntitySet<Val> {
    let mut escaped = EntitySet::new();
    let passed = function.blocks.values().flat_map(|data| data.exit.args());
    let operands = function.values.values().flat_map(|inst| match inst.op {
        // Code that is never reached may use a record as one of another shape.
        Op::Load(Place::Field(shape, _)) | Op::Store(Place::Field(shape, _))
            if function[function.unrefined(inst.args[0])].op == Op::NewRecord(shape) =>
        {
            &inst.args[1..]
        }
        Op::Refine(_) => &[],
        _ => &inst.args[..],
    });
    passed.chain(operands).for_each(|&value| _ = escaped.insert(function.unrefined(value)));
    escaped
}
