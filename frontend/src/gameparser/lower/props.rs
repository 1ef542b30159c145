//! Props. An instance has room for every field that the program could give it.
//!
//! At a prompt, later entries may bring more fields, so there an instance keeps them in a dict.

use super::Lowerer;
use crate::common::emit::Emitter;
use crate::common::tokens::Name;
use crate::gameparser::ast::{Definitions, Prop};
use symjit_ir::{Builtin, Exit, Kinds, Place, Shape, ShapeId, ShapeKind, Test, Val, Variable};

/// The shape of each prop, in the order of their names.
pub struct Shapes {
    pub of_props: Vec<ShapeId>,
    /// Whether each shape has a dict as its only field, so that later entries can add fields.
    are_open: bool,
}

impl Shapes {
    pub fn declare(e: &mut Emitter, Definitions { props, written_fields, .. }: &Definitions, are_open: bool) -> Shapes {
        let shapes = &mut e.program.tables.shapes;
        let of_props = props.iter().map(|(name, prop)| {
            if !are_open {
                return shapes.push(Shape::new(
                    name,
                    ShapeKind::Class,
                    prop.fields.union(written_fields).map(|it| &**it),
                ));
            }
            let known = shapes.keys().find(|&shape| *shapes[shape].name == **name);
            known.unwrap_or_else(|| shapes.push(Shape::new(name, ShapeKind::Class, [""])))
        });
        Shapes { of_props: of_props.collect(), are_open }
    }
}

/// Reads or writes an entry of an instance's dict. An absent one reads as unset.
fn reach_entry(e: &mut Emitter, dict: Val, name: &str, value: Option<Val>) -> Val {
    let key = e.text(name);
    let Some(value) = value else {
        let is_there = e.builtin(Builtin::Contains, &[dict, key]);
        let found = e.new_join(Kinds::ANY);
        let absent = e.branch(is_there);
        let value = e.builtin(Builtin::Index, &[dict, key]);
        e.end_arm(found, value, absent);
        let unset = e.unset();
        return e.end_last_arm(found, unset);
    };
    let is_set = e.is(value, Test::IS_SET);
    e.when(is_set, |e| {
        let value = e.refine(value, Test::IS_SET);
        e.builtin(Builtin::SetIndex, &[dict, key, value]);
    });
    value
}

/// Returns the field of `object`, after storing any `stored` there. Fails if it is absent or unset.
fn dispatch(e: &mut Emitter, shapes: &Shapes, object: Val, name: &Name, stored: Option<Val>) -> Val {
    let missing = e.new_block();
    for &shape in &shapes.of_props {
        let holds = |field: &Variable| shapes.are_open || *field.name == *name.text;
        let Some(index) = e.program.tables.shapes[shape].fields.iter().position(holds) else { continue };
        let test = Test::of_shape(Kinds::OBJECT, shape);
        let has_shape = e.is(object, test);
        let other = e.branch(has_shape);
        let instance = e.refine(object, test);
        let field = Place::Field(shape, index as u32);
        let value = match stored {
            _ if shapes.are_open => {
                let dict = e.load_set(field, &[instance]);
                reach_entry(e, dict, &name.text, stored)
            }
            Some(value) => {
                e.store(field, &[instance, value]);
                e.null()
            }
            None => e.load(field, &[instance]),
        };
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
                self.emitter.load(place, &[])
            }
            false => self.emitter.unset(),
        };
        let names = || prop.fields.union(written_fields).map(|name| &**name);
        let mut values: Vec<Val> = names().map(field).collect();
        if self.shapes.are_open {
            let dict = self.emitter.dict(&[]);
            names().zip(values).for_each(|(name, value)| _ = reach_entry(&mut self.emitter, dict, name, Some(value)));
            values = vec![dict];
        }
        let instance = self.emitter.new_record(shape);
        (0..).zip(values).for_each(|(index, value)| self.emitter.store(Place::Field(shape, index), &[instance, value]));
        instance
    }

    pub fn read_field(&mut self, object: Val, name: &Name) -> Val {
        self.emitter
            .at(name.span)
            .helper(&format!(".{name}"), [object], |e, [object]| dispatch(e, &self.shapes, object, name, None))
    }

    pub fn write_field(&mut self, object: Val, name: &Name, value: Val) {
        self.emitter.at(name.span).helper(&format!(".{name}="), [object, value], |e, [object, value]| {
            dispatch(e, &self.shapes, object, name, Some(value))
        });
    }
}
