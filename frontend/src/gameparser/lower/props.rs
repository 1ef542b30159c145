//! Props. An instance has room for every field that the program could give it.

use super::Lowerer;
use crate::common::emit::Emitter;
use crate::common::tokens::Name;
use crate::gameparser::ast::{Definitions, Prop};
use symjit_ir::{Builtin, Exit, Kinds, Place, Shape, ShapeId, Test, Val};

pub fn declare_shapes(e: &mut Emitter, Definitions { props, written_fields, .. }: &Definitions) -> Vec<ShapeId> {
    let shapes =
        props.iter().map(|(name, prop)| Shape::new(name, false, prop.fields.union(written_fields).map(|it| &**it)));
    shapes.map(|shape| e.program.tables.shapes.push(shape)).collect()
}

/// Returns what `reach` gives for the field of `object`, and fails if that is nothing or unset.
fn dispatch(
    e: &mut Emitter,
    shapes: &[ShapeId],
    object: Val,
    name: &Name,
    reach: impl Fn(&mut Emitter, Place, Val) -> Val,
) -> Val {
    let missing = e.new_block();
    for &shape in shapes {
        let Some(index) = e.program.tables.shapes[shape].fields.iter().position(|field| *field.name == *name.text)
        else {
            continue;
        };
        let test = Test::of_shape(Kinds::OBJECT, shape);
        let has_shape = e.is(object, test);
        let other = e.branch(has_shape);
        let instance = e.refine(object, test);
        let value = reach(e, Place::Field(shape, index as u32), instance);
        let is_set = e.is(value, Test::IS_SET);
        e.jump_unless(is_set, true, missing);
        let value = e.refine(value, Test::IS_SET);
        e.exit(Exit::Return(value));
        e.switch_to(other);
    }
    e.enter(missing);
    let complaint = e.text(&format!("{{}} has no field `{name}`"));
    e.diverge(Builtin::Complain, &[complaint, object])
}

impl Lowerer<'_> {
    /// Makes an instance from the variables of `init`, once that has run.
    pub fn instance(&mut self, prop: &Prop, shape: ShapeId) -> Val {
        let written_fields = &self.definitions.written_fields;
        let field = |name: &str| match prop.fields.contains(name) {
            true => {
                let place = self.local(name);
                self.e.load(place, &[])
            }
            false => self.e.unset(),
        };
        let values: Vec<Val> = prop.fields.union(written_fields).map(|name| &**name).map(field).collect();
        let instance = self.e.new_record(shape);
        (0..).zip(values).for_each(|(index, value)| self.e.store(Place::Field(shape, index), &[instance, value]));
        instance
    }

    pub fn read_field(&mut self, object: Val, name: &Name) -> Val {
        self.e.at(name.span).helper(&format!(".{name}"), [object], |e, [object]| {
            dispatch(e, &self.shapes, object, name, |e, field, instance| e.load(field, &[instance]))
        })
    }

    pub fn write_field(&mut self, object: Val, name: &Name, value: Val) {
        self.e.at(name.span).helper(&format!(".{name}="), [object, value], |e, [object, value]| {
            dispatch(e, &self.shapes, object, name, |e, field, instance| {
                e.store(field, &[instance, value]);
                e.null()
            })
        });
    }
}
