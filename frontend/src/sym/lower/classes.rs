//! Objects: making them, and reaching their fields and methods.

use super::{Lowerer, ShapeKey};
use crate::common::emit::CALL;
use crate::sym::ast::Name;
use crate::sym::library;
use crate::sym::resolve::{ClassId, Declared, RoutineId};
use symjit_ir::{Builtin, Exit, Kinds, Place, Role, Shape, ShapeId, ShapeKind, Test, Val};

/// The index of the field in which a bound method keeps its object.
const BOUND_SELF: u32 = 0;

/// A field of an object that is known to be of its class.
pub struct CheckedField {
    pub class: ClassId,
    pub index: u32,
    pub object: Val,
}

impl Lowerer<'_, '_> {
    pub fn class_shape(&mut self, class: ClassId) -> ShapeId {
        let syntax = self.resolution.classes[class].syntax;
        let fields = syntax.fields.iter().map(|field| &*field.name.text);
        self.shape(ShapeKey::Class { offset: syntax.name.span.start }, || {
            Shape::new(&syntax.name.text, ShapeKind::Class, fields)
        })
    }

    pub fn define_class(&mut self, class: ClassId) {
        let shape = self.class_shape(class);
        for &method in &self.resolution.classes[class].methods {
            let syntax = self.syntax(method);
            let function = self.function(method);
            self.add_method(shape, &syntax.head.name.text, syntax.params.len(), function, true);
        }
    }

    pub fn construct(&mut self, class: ClassId, args: &[Val]) -> Val {
        let join = self.emitter.new_join(Kinds::VALUE);
        if self.resolution.tracks_depth {
            let allowed = self.branch_on_limit();
            let null = self.emitter.null();
            self.emitter.end_arm(join, null, allowed);
        }
        let shape = self.class_shape(class);
        let object = self.emitter.new_record(shape);
        let class = &self.resolution.classes[class];
        for (index, &declared) in class.fields.iter().enumerate() {
            let zero = self.zero(declared);
            self.emitter.store(Place::Field(shape, index as u32), &[object, zero]);
        }
        self.call_routine(class.init.expect("every class has `init`"), Some(object), args);
        self.emitter.end_last_arm(join, object)
    }

    /// Returns the value that a field has before `init` assigns it.
    fn zero(&mut self, declared: Declared) -> Val {
        match declared {
            Declared::Class(_) => self.emitter.null(),
            Declared::Kinds(Kinds::LONG) => self.long(&0.into()),
            Declared::Kinds(Kinds::FLOAT) => self.emitter.float(0.0),
            Declared::Kinds(Kinds::BOOL) => self.emitter.bool(false),
            Declared::Kinds(Kinds::STR) => self.emitter.text(""),
            Declared::Kinds(Kinds::LIST) => self.emitter.list(&[]),
            Declared::Kinds(Kinds::DICT) => self.emitter.dict(&[]),
            Declared::Kinds(_) | Declared::Anything => self.emitter.int(0),
        }
    }

    pub fn write_field(&mut self, class: ClassId, index: u32, object: Val, value: Val) -> Val {
        let known = &self.resolution.classes[class];
        let subject = || format!("field `{}`", known.syntax.fields[index as usize].name);
        let value = self.coerce(value, known.fields[index as usize], subject);
        let shape = self.class_shape(class);
        self.emitter.store(Place::Field(shape, index), &[object, value]);
        value
    }

    /// Emits the checks that `object.name` may be used here. Returns `None` if they always fail.
    pub fn check_field(&mut self, object: Val, name: &Name) -> Option<CheckedField> {
        self.emitter.at(name.span);
        let is_object = Test::from(Kinds::OBJECT);
        let function = library::find(library::counterpart(&name.text).unwrap_or(&name.text)).map(|entry| entry.name);
        let advice =
            function.map_or(format!("a dict's entry is `d[\"{name}\"]`"), |it| format!("did you mean `.{it}()`?"));
        let object = self.emitter.require(object, is_object, &format!("{{}} has no field `{name}`; {advice}"));
        let private = format!("cannot use `.{name}` here: the fields of {{}} are private to its methods");
        let Some(class) = self.class() else { return self.complain(&private, object) };
        self.refuse_namesakes(object, class, |other| format!("cannot use `.{name}` here: this is {other}"));
        let test = Test::of_shape(Kinds::OBJECT, self.class_shape(class));
        let object = self.emitter.require(object, test, &private);
        match self.resolution.classes[class].syntax.fields.iter().position(|it| it.name.text == name.text) {
            Some(index) => Some(CheckedField { class, index: index as u32, object }),
            None => {
                self.complain(&format!("{{}} has no field `{name}`; a class lists its fields, one to a line"), object)
            }
        }
    }

    /// Fails if `value` is of another class with the name of this one, as it can be at a prompt. The
    /// usual message could not tell the two apart. `complaint` is given a description of the value.
    pub fn refuse_namesakes(&mut self, value: Val, class: ClassId, complaint: impl Fn(&str) -> String) {
        let resolution = self.resolution;
        let name = &resolution.classes[class].syntax.name;
        let namesakes = resolution.namesakes.get(&*name.text).into_iter().flatten();
        for &other in namesakes.filter(|&&other| other != class) {
            let test = Test::of_shape(Kinds::OBJECT, self.class_shape(other));
            let is_other = self.emitter.is(value, test);
            let age = if resolution.classes[other].syntax.span < name.span { "an earlier" } else { "a later" };
            self.emitter
                .when(is_other, |e| _ = e.fail(&complaint(&format!("an object of {age} definition of {name}"))));
        }
    }

    fn complain<T>(&mut self, complaint: &str, culprit: Val) -> Option<T> {
        let complaint = self.emitter.text(complaint);
        self.emitter.diverge(Builtin::Complain, &[complaint, culprit]);
        None
    }

    pub fn read_field(&mut self, object: Val, name: &Name) -> Val {
        let Some(CheckedField { class, index, object }) = self.check_field(object, name) else {
            return self.emitter.null();
        };
        let shape = self.class_shape(class);
        self.emitter.load_set(Place::Field(shape, index), &[object])
    }

    /// Lowers a method that is used as a value, to a function that remembers `self`.
    pub fn bound_method(&mut self, method: RoutineId) -> Val {
        let shape = self.function_shape(method);
        let syntax = self.syntax(method);
        if self.emitter.program.tables.shapes[shape].methods.is_empty() {
            let relay = self.emitter.declare(&syntax.head.name.text, Role::Helper, syntax.head.name.span);
            let outer = self.emitter.begin_function(relay);
            let mut args: Vec<Val> = (0..=syntax.params.len()).map(|_| self.emitter.param()).collect();
            args[0] = self.emitter.load_set(Place::Field(shape, BOUND_SELF), &args[..1]);
            let function = self.function(method);
            let result = self.emitter.call(function, &args);
            self.emitter.exit(Exit::Return(result));
            self.emitter.end_function(outer);
            self.add_method(shape, CALL, syntax.params.len(), relay, true);
        }
        let this = self.this();
        let record = self.emitter.new_record(shape);
        self.emitter.store(Place::Field(shape, BOUND_SELF), &[record, this]);
        record
    }
}
