//! `object.name`: the code tests for each class whose field of that name may be used there. Inference
//! leaves only the tests that can pass.

use super::Lowerer;
use crate::common::emit::CALL;
use crate::sym::ast::Name;
use crate::sym::library;
use crate::sym::resolve::{ClassId, Declared};
use symjit_ir::{Builtin, Kinds, Place, Test, Val};

/// A class, and the index of one of its fields.
pub type FieldId = (ClassId, u32);

fn not_public(name: &Name) -> String {
    format!(
        "{{}} has no public field `{name}`; a field is private to its class's methods, unless declared as `+ {name}`"
    )
}

impl<'r> Lowerer<'r, '_> {
    fn public_fields(&self, name: &Name) -> &'r [FieldId] {
        self.resolution.public_fields.get(&*name.text).map_or(&[], Vec::as_slice)
    }

    /// The field of this name in the class of the code being lowered.
    pub fn own_field(&self, name: &Name) -> Option<FieldId> {
        let class = self.class()?;
        Some((class, self.resolution.classes[class].field_named(name)?))
    }

    pub fn class_test(&mut self, class: ClassId) -> Test {
        Test::of_shape(Kinds::OBJECT, self.class_shape(class))
    }

    /// The type that all fields are declared with which `.name` may mean here.
    pub fn declared_type_of_field(&self, name: &Name) -> Declared {
        let fields = self.own_field(name).into_iter().chain(self.public_fields(name).iter().copied());
        let types = fields.map(|(class, index)| self.resolution.classes[class].fields[index as usize]);
        types.reduce(|left, right| if left == right { left } else { Declared::Anything }).unwrap_or_default()
    }

    /// Checks a value against the declared type of a field.
    pub fn fit_field(&mut self, (class, index): FieldId, value: Val) -> Val {
        let class = &self.resolution.classes[class];
        let subject = || format!("field `{}`", class.syntax.fields[index as usize].variable.name);
        self.coerce(value, class.fields[index as usize], subject)
    }

    /// Reads a field of an object that is known to be of its class, or assigns it `stored`. Gives its value.
    pub fn use_known_field(&mut self, field @ (class, index): FieldId, object: Val, stored: Option<Val>) -> Val {
        let place = Place::Field(self.class_shape(class), index);
        let Some(value) = stored else { return self.emitter.load_set(place, &[object]) };
        let value = self.fit_field(field, value);
        self.emitter.store(place, &[object, value]);
        value
    }

    /// Reads `object.name`, or assigns it `stored`.
    pub fn use_field(&mut self, object: Val, name: &Name, stored: Option<Val>) -> Val {
        let function = library::find(library::counterpart(&name.text).unwrap_or(&name.text)).map(|entry| entry.name);
        let advice =
            function.map_or(format!("a dict's entry is `d[\"{name}\"]`"), |it| format!("did you mean `.{it}()`?"));
        let complaint = format!("{{}} has no field `{name}`; {advice}");
        let object = self.emitter.at(name.span).require(object, Kinds::OBJECT, &complaint);
        let (own, public) = (self.own_field(name), self.public_fields(name));
        let most_tested = self.emitter.program.options.limits.most_tested_field_owners;
        let use_public = |this: &mut Self| match public.len() > most_tested {
            true => this.use_field_by_helper(object, name, stored),
            false => this.use_one_of(public, object, name, stored),
        };
        match (own, self.class()) {
            (Some(field), _) if !public.iter().all(|&other| other == field) => self.if_of_class(
                field.0,
                object,
                |this, object| this.use_known_field(field, object, stored),
                use_public,
            ),
            (Some(field), _) => {
                self.refuse_namesakes(object, field.0, |other| format!("cannot use `.{name}` here: this is {other}"));
                self.use_one_of(&[field], object, name, stored)
            }
            (None, Some(class)) if public.is_empty() => {
                let missing = format!("{{}} has no field `{name}`; a class lists its fields, one to a line");
                self.if_of_class(class, object, |this, object| this.complain(&missing, object), use_public)
            }
            (None, _) => use_public(self),
        }
    }

    /// Emits `then` for an object of the class, and `otherwise` for any other value.
    pub fn if_of_class(
        &mut self,
        class: ClassId,
        value: Val,
        then: impl FnOnce(&mut Self, Val) -> Val,
        otherwise: impl FnOnce(&mut Self) -> Val,
    ) -> Val {
        let test = self.class_test(class);
        if self.emitter.ty(value).passes(test) {
            return then(self, value);
        }
        let (join, is_of_class) = (self.emitter.new_join(Kinds::VALUE), self.emitter.is(value, test));
        let other_arm = self.emitter.branch(is_of_class);
        let object = self.emitter.refine(value, test);
        let result = then(self, object);
        self.emitter.end_arm(join, result, other_arm);
        let result = otherwise(self);
        self.emitter.end_last_arm(join, result)
    }

    /// Uses whichever of some fields the object has.
    fn use_one_of(&mut self, fields: &[FieldId], object: Val, name: &Name, stored: Option<Val>) -> Val {
        match *fields {
            [] => self.complain(&not_public(name), object),
            [field] => {
                let test = self.class_test(field.0);
                let object = self.emitter.require(object, test, &not_public(name));
                self.use_known_field(field, object, stored)
            }
            [field, ref others @ ..] => self.if_of_class(
                field.0,
                object,
                |this, object| this.use_known_field(field, object, stored),
                |this| this.use_one_of(others, object, name, stored),
            ),
        }
    }

    fn use_field_by_helper(&mut self, object: Val, name: &Name, stored: Option<Val>) -> Val {
        let (key, args) = ((name.text.clone(), stored.is_some()), [&[object], stored.as_slice()].concat());
        if !self.accessors.contains_key(&key) {
            let helper = self.define_helper(&name.text, args.len(), |this, params| {
                this.use_one_of(this.public_fields(name), params[0], name, params.get(1).copied())
            });
            self.accessors.insert(key.clone(), helper);
        }
        self.emitter.call(self.accessors[&key], &args)
    }

    /// Calls the function in a field of the object that is the first of `args`.
    pub fn call_field(&mut self, field: FieldId, args: &[Val]) -> Val {
        let name = &self.resolution.classes[field.0].syntax.fields[field.1 as usize].variable.name;
        let value = self.use_known_field(field, args[0], None);
        let function =
            self.emitter.require(value, Kinds::FUNCTION, &format!("cannot call the field `{name}`: it holds {{}}"));
        self.emitter.invoke(CALL, &[&[function], &args[1..]].concat())
    }

    /// Lets each class with a public field of this name answer a call of it as if it were a method.
    pub fn relay_calls_to_fields(&mut self, name: &Name, arity: usize) {
        for &field in self.public_fields(name) {
            let shape = self.class_shape(field.0);
            self.add_relay(shape, &name.text, arity, |this, args| this.call_field(field, args));
        }
    }

    pub fn complain(&mut self, complaint: &str, culprit: Val) -> Val {
        let complaint = self.emitter.text(complaint);
        self.emitter.diverge(Builtin::Complain, &[complaint, culprit])
    }
}
