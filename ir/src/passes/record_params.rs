//! Passes the fields of an unchanging record between blocks in place of the record, so that one
//! which a loop makes anew in each pass does not escape.

use super::Context;
use super::support::{Replacements, canonicalise_with, speculate};
use crate::analysis::{Effects, Writes};
use crate::{Exit, Function, Op, Place, ShapeId, Site, Tables, Type, Val};
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// The fields that are loaded from the parameters of one shape, with their types.
type Fields = BTreeMap<u32, Type>;

/// Says whether it has found any. The old parameters are left for dead code elimination.
pub fn split_record_params(function: &mut Function, Context { tables, effects, options }: Context) -> bool {
    let mut params = only_read_params(function, tables);
    if params.is_empty() {
        return false;
    }
    let shape_of = |function: &Function, param: Val| tables.shape_of(function[param].ty).expect("it has one shape");
    let gets_new_record =
        |&(arg, param): &(Val, Val)| params.contains(&param) && matches!(function[arg].op, Op::NewRecord(_));
    let made_here: BTreeSet<ShapeId> =
        function.jump_arguments().filter(gets_new_record).map(|(_, param)| shape_of(function, param)).collect();
    let changes = Changes::of(function, effects);
    let mut shapes = fields_read(function, &params);
    shapes.retain(|&shape, fields| {
        let can_pass = |(&field, ty): (&u32, &Type)| !ty.is_never() && !changes.include(Place::Field(shape, field));
        made_here.contains(&shape) && fields.len() <= options.limits.most_split_fields && fields.iter().all(can_pass)
    });
    params.retain(|&param| shapes.contains_key(&shape_of(function, param)));
    if !params.is_empty() {
        split(function, &params, &shapes, tables);
    }
    !params.is_empty()
}

/// The parameters of one known shape that are only loaded from, or passed to others like them.
fn only_read_params(function: &Function, tables: &Tables) -> BTreeSet<Val> {
    let all = function.blocks.values().skip(1).flat_map(|data| data.params.iter().copied());
    let has_one_shape = |&param: &Val| tables.shape_of(function[param].ty).is_some();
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

fn fields_read(function: &Function, params: &BTreeSet<Val>) -> BTreeMap<ShapeId, Fields> {
    let mut shapes = BTreeMap::<ShapeId, Fields>::new();
    for inst in function.values.values() {
        if let Op::Load(Place::Field(shape, field)) = inst.op
            && params.contains(&inst.args[0])
        {
            shapes.entry(shape).or_default().insert(field, inst.ty);
        }
    }
    shapes
}

/// The places that a function may write once their record has been passed to another block.
struct Changes<'a> {
    effects: &'a Effects,
    stored: FxHashSet<Place>,
    written_by_calls: Writes,
}

impl<'a> Changes<'a> {
    /// A store in the block that makes its record comes before any jump, and so does not count.
    fn of(function: &Function, effects: &'a Effects) -> Self {
        let homes = function.defining_blocks();
        let mut changes = Changes { effects, stored: FxHashSet::default(), written_by_calls: Writes::default() };
        for (value, inst) in &function.values {
            let is_new =
                |&record: &Val| matches!(function[record].op, Op::NewRecord(_)) && homes[record] == homes[value];
            match inst.op {
                Op::Store(Place::Field(..)) if is_new(&inst.args[0]) => {}
                Op::Store(place) => _ = changes.stored.insert(place),
                _ => changes.written_by_calls |= effects.of_inst(function, inst),
            }
        }
        changes
    }

    fn include(&self, place: Place) -> bool {
        self.stored.contains(&place) || self.written_by_calls.meets(&self.effects.place(place))
    }
}

/// Adds a parameter for each field of each of `params`, which every jump loads its argument for.
fn split(function: &mut Function, params: &BTreeSet<Val>, shapes: &BTreeMap<ShapeId, Fields>, tables: &Tables) {
    let fields_of = |function: &Function, param: Val| {
        let shape = tables.shape_of(function[param].ty).filter(|_| params.contains(&param));
        shape
            .into_iter()
            .flat_map(|shape| shapes[&shape].iter().map(move |(&field, &ty)| (Place::Field(shape, field), ty)))
    };
    let mut parts = FxHashMap::default();
    for block in function.blocks.keys() {
        for record in function[block].params.clone() {
            for (place, ty) in fields_of(function, record) {
                parts.insert((record, place), function.add_param(block, ty));
            }
        }
    }
    for block in function.blocks.keys() {
        let Exit::Jump(target, mut args) = function[block].exit.clone() else { continue };
        for (record, param) in args.clone().into_iter().zip(function[target].params.clone()) {
            for (place, ty) in fields_of(function, param) {
                let load = function.make(Op::Load(place), &[record], ty, Site::HIDDEN);
                speculate(function, load, block);
                args.push(load);
            }
        }
        function[block].exit = Exit::Jump(target, args);
    }
    let mut replacements = Replacements::default();
    for (value, inst) in &function.values {
        if let Op::Load(place @ Place::Field(..)) = inst.op
            && let Some(&part) = parts.get(&(inst.args[0], place))
        {
            replacements.insert(value, part);
        }
    }
    canonicalise_with(function, replacements);
}
