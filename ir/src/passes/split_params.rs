//! Passes the fields of an unchanging record between blocks in place of the record, so that one
//! which a loop makes anew in each pass does not escape.

use super::replacements::Replacements;
use super::tidy_with;
use crate::analysis::Effects;
use crate::{Block, Exit, Function, Kinds, Op, Place, ShapeId, Site, Type, Val};
use cranelift_entity::SecondaryMap;
use std::collections::{BTreeMap, BTreeSet};

/// More fields than this would not stay in registers.
const MOST_FIELDS: usize = 8;

/// Says whether it has found any. The old parameters are left for dead code removal.
pub fn split_record_params(function: &mut Function, effects: &Effects) -> bool {
    let mut shapes: BTreeMap<ShapeId, BTreeSet<Val>> = BTreeMap::new();
    for param in only_read_params(function) {
        shapes.entry(function[param].ty.shape.unwrap()).or_default().insert(param);
    }
    let (mut replacements, mut has_found) = (Replacements::default(), false);
    for (shape, params) in shapes {
        let fields = fields_read(function, &params);
        let is_made_here =
            |(arg, param): (Val, Val)| params.contains(&param) && matches!(function[arg].op, Op::NewRecord(_));
        if (1..=MOST_FIELDS).contains(&fields.len())
            && passings(function).any(is_made_here)
            && fields.keys().all(|&field| is_unchanging(function, effects, Place::Field(shape, field)))
        {
            split(function, shape, &params, &fields, &mut replacements);
            has_found = true;
        }
    }
    if has_found {
        tidy_with(function, replacements);
    }
    has_found
}

/// Each argument of a jump, with its parameter.
fn passings(function: &Function) -> impl Iterator<Item = (Val, Val)> {
    function.blocks.values().flat_map(|data| {
        let params = if let Exit::Jump(target, _) = data.exit { &function[target].params[..] } else { &[] };
        data.exit.args().iter().copied().zip(params.iter().copied())
    })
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
    for (arg, param) in passings(function) {
        if params.contains(&param) { sources[param].push(arg) } else { spoiled.push(arg) }
    }
    while let Some(value) = spoiled.pop() {
        if params.remove(&value) {
            spoiled.append(&mut sources[value]);
        }
    }
    params
}

fn fields_read(function: &Function, params: &BTreeSet<Val>) -> BTreeMap<u32, Type> {
    let mut fields = BTreeMap::new();
    for inst in function.insts().map(|(_, inst)| &function[inst]) {
        if let Op::Load(Place::Field(_, field)) = inst.op
            && params.contains(&inst.args[0])
        {
            fields.entry(field).and_modify(|ty: &mut Type| *ty = ty.or(inst.ty)).or_insert(inst.ty);
        }
    }
    fields
}

/// Whether the field is written only in the block that makes its record, and so before any jump.
fn is_unchanging(function: &Function, effects: &Effects, place: Place) -> bool {
    let (homes, field) = (function.homes(), effects.place(place));
    function.insts().all(|(block, inst)| match (function[inst].op, function[inst].args.first()) {
        (Op::Store(other), Some(&record)) => {
            other != place || (matches!(function[record].op, Op::NewRecord(_)) && homes[record] == block)
        }
        _ => !effects.of_inst(function, &function[inst]).meets(&field),
    })
}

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
                args.push(*function[block].insts.push_mut(load));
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
