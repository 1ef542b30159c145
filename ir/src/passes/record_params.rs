//! Passes the fields of an unchanging record between blocks in place of the record, so that one
//! which a loop makes anew in each pass does not escape.

use super::Context;
use super::support::{Replacements, canonicalise_with, speculate};
use crate::analysis::Effects;
use crate::{Block, Exit, Function, Kinds, Op, Place, ShapeId, Site, Type, Val};
use cranelift_entity::SecondaryMap;
use std::collections::{BTreeMap, BTreeSet};

/// Says whether it has found any. The old parameters are left for dead code removal.
pub fn split_record_params(function: &mut Function, Context { effects, options, .. }: Context) -> bool {
    let mut shapes: BTreeMap<ShapeId, BTreeSet<Val>> = BTreeMap::new();
    for param in only_read_params(function) {
        shapes.entry(function[param].ty.shape.unwrap()).or_default().insert(param);
    }
    let (mut replacements, mut has_found) = (Replacements::default(), false);
    for (shape, params) in shapes {
        let fields = fields_read(function, &params);
        let is_made_here =
            |(arg, param): (Val, Val)| params.contains(&param) && matches!(function[arg].op, Op::NewRecord(_));
        if (1..=options.limits.most_split_fields).contains(&fields.len())
            && fields.values().all(|ty| !ty.is_never())
            && function.jump_arguments().any(is_made_here)
            && fields.keys().all(|&field| is_unchanging(function, effects, Place::Field(shape, field)))
        {
            split(function, shape, &params, &fields, &mut replacements);
            has_found = true;
        }
    }
    if has_found {
        canonicalise_with(function, replacements);
    }
    has_found
}

/// The parameters of one known shape that are only loaded from, or passed to others like them.
fn only_read_params(function: &Function) -> BTreeSet<Val> {
    let all = function.blocks.values().skip(1).flat_map(|data| data.params.iter().copied());
    let has_one_shape = |&param: &Val| function[param].ty.is(Kinds::RECORD) && function[param].ty.shape.is_some();
    let mut params: BTreeSet<Val> = all.filter(has_one_shape).collect();
    let operands =
        function.insts().map(|(_, inst)| &function[inst]).filter(|inst| !matches!(inst.op, Op::Load(Place::Field(..))));
    let exits = function.blocks.values().filter(|data| !matches!(data.exit, Exit::Jump(..)));
    let mut spoiled: Vec<Val> =
        operands.flat_map(|inst| &inst.args[..]).chain(exits.flat_map(|data| data.exit.args())).copied().collect();
    let mut sources = SecondaryMap::<Val, Vec<Val>>::new();
    for (arg, param) in function.jump_arguments() {
        if params.contains(&param) { sources[param].push(arg) } else { spoiled.push(arg) }
    }
    while let Some(value) = spoiled.pop() {
        if params.remove(&value) {
            spoiled.append(&mut sources[value]);
        }
    }
    params
}

/// The fields that are loaded from any of `params`, with their types.
fn fields_read(function: &Function, params: &BTreeSet<Val>) -> BTreeMap<u32, Type> {
    let mut fields = BTreeMap::new();
    for inst in function.insts().map(|(_, inst)| &function[inst]) {
        if let Op::Load(Place::Field(_, field)) = inst.op
            && params.contains(&inst.args[0])
        {
            fields.insert(field, inst.ty);
        }
    }
    fields
}

/// Whether the field is written only in the block that makes its record, and so before any jump.
fn is_unchanging(function: &Function, effects: &Effects, place: Place) -> bool {
    let (homes, field) = (function.defining_blocks(), effects.place(place));
    function.insts().all(|(block, inst)| match (function[inst].op, function[inst].args.first()) {
        (Op::Store(other), Some(&record)) => {
            other != place || (matches!(function[record].op, Op::NewRecord(_)) && homes[record] == block)
        }
        _ => !effects.of_inst(function, &function[inst]).meets(&field),
    })
}

/// Adds a parameter for each field of each of `params`, which every jump loads its argument for.
fn split(
    function: &mut Function,
    shape: ShapeId,
    params: &BTreeSet<Val>,
    fields: &BTreeMap<u32, Type>,
    replacements: &mut Replacements,
) {
    let blocks: Vec<Block> = function.blocks.keys().collect();
    let mut parts = BTreeMap::new();
    for &block in &blocks {
        for record in function[block].params.clone().into_iter().filter(|param| params.contains(param)) {
            parts.extend(fields.iter().map(|(&field, &ty)| ((record, field), function.add_param(block, ty))));
        }
    }
    for &block in &blocks {
        let Exit::Jump(target, mut args) = function[block].exit.clone() else { continue };
        for (record, param) in args.clone().into_iter().zip(function[target].params.clone()) {
            for (&field, &ty) in fields.iter().filter(|_| params.contains(&param)) {
                let load = function.make(Op::Load(Place::Field(shape, field)), &[record], ty, Site::HIDDEN);
                speculate(function, load, block);
                args.push(load);
            }
        }
        function[block].exit = Exit::Jump(target, args);
    }
    for (_, inst) in function.insts() {
        if let Op::Load(Place::Field(_, field)) = function[inst].op
            && let Some(&part) = parts.get(&(function[inst].args[0], field))
        {
            replacements.insert(inst, part);
        }
    }
}
