//! Replaces a record by its fields if it is only ever loaded from and stored to.

use super::promote;
use crate::{Function, Op, Place, Slot, Tables, Type, Val};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

/// Says whether it has found any. A record that was in the field of one may be next.
pub fn replace_records(function: &mut Function, tables: &Tables) -> bool {
    let escaped = escaped(function);
    let private = |function: &Function, value: Val| {
        let record = function.unrefined(value);
        (matches!(function[record].op, Op::NewRecord(_)) && !escaped.contains(record)).then_some(record)
    };
    let (mut slots, mut types) = (FxHashMap::default(), SecondaryMap::<Slot, Option<Type>>::new());
    let mut gone = EntitySet::new();
    for value in function.values.keys() {
        let inst = function[value].clone();
        if private(function, value).is_some() {
            gone.insert(value);
        } else if let Op::Load(place @ Place::Field(..)) | Op::Store(place @ Place::Field(..)) = inst.op
            && let Some(record) = private(function, inst.args[0])
        {
            let kinds = tables.kinds_at(place, function);
            let slot = *slots.entry((record, place)).or_insert_with(|| function.slots.push(kinds));
            let (op, ty) = match inst.op {
                Op::Load(_) => (Op::Load(Place::Slot(slot)), inst.ty),
                _ => (Op::Store(Place::Slot(slot)), function[inst.stored()].ty),
            };
            types[slot] = Some(types[slot].map_or(ty, |known| known.or(ty)));
            function[value].rewrite(op, &inst.args[1..]);
        }
    }
    if !gone.is_empty() {
        function.retain_insts(|inst, _| !gone.contains(inst));
        promote(function, |slot| types[slot]);
    }
    !gone.is_empty()
}

fn escaped(function: &Function) -> EntitySet<Val> {
    let mut escaped = EntitySet::new();
    let passed = function.blocks.values().flat_map(|data| data.exit.args());
    let operands = function.values.values().flat_map(|inst| match inst.op {
        Op::Load(Place::Field(..)) | Op::Store(Place::Field(..)) | Op::Refine(_) => &inst.args[1..],
        _ => &inst.args[..],
    });
    passed.chain(operands).for_each(|&value| _ = escaped.insert(function.unrefined(value)));
    escaped
}
