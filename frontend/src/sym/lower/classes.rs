//! Objects: making them, and reaching their methods.

use super::{Lowerer, ShapeKey};
use crate::common::emit::CALL;
use crate::sym::resolve::{ClassId, Declared, RoutineId};
use symjit_ir::{Kinds, Place, Shape, ShapeId, ShapeKind, Val};

/// The index of the field in which a bound method keeps its object.
const BOUND_SELF: u32 = 0;

impl Lowerer<'_, '_> {
    pub fn class_shape(&mut self, class: ClassId) -> ShapeId {
        let syntax = self.resolution.classes[class].syntax;
        let fields = syntax.fields.iter().map(|field| &*field.variable.name.text);
        self.shape(ShapeKey::Class { offset: syntax.name.span.start }, || {
            Shape::new(&syntax.name.text, ShapeKind::Class, fields)
        })
    }

    pub fn define_class(&mut self, class: ClassId) {
        let shape = self.class_shape(class);
        for &method in &self.resolution.classes[class].methods {
            let syntax = self.syntax(method);
            for arity in syntax.arity() {
                let function = self.function(method, arity);
                self.add_method(shape, &syntax.head.name.text, arity, function, true);
            }
        }
    }

    pub fn construct(&mut self, class: ClassId, args: &[Val]) -> Val {
        let join = self.emitter.new_join(Kinds::VALUE);
        if self.resolution.tracks_depth {
            let allowed = self.branch_on_limit();
            let null = self.emitter.null();
            self.emitter.end_arm(join, null, allowed);
        }
        let object = match self.resolution.classes[class].init {
            Some(init) => self.initialised_object(class, init, args),
            None => self.object_of_fields(class, args),
        };
        self.emitter.end_last_arm(join, object)
    }

    fn initialised_object(&mut self, class: ClassId, init: RoutineId, args: &[Val]) -> Val {
        let shape = self.class_shape(class);
        let object = self.emitter.new_record(shape);
        for (&declared, index) in self.resolution.classes[class].fields.iter().zip(0..) {
            let zero = self.zero(declared);
            self.emitter.store(Place::Field(shape, index), &[object, zero]);
        }
        self.call_routine(init, Some(object), args);
        object
    }

    /// Makes an object of a class without `init`. The resolver has counted the arguments.
    fn object_of_fields(&mut self, class: ClassId, args: &[Val]) -> Val {
        let values: Vec<Val> = args.iter().zip(0..).map(|(&arg, index)| self.fit_field((class, index), arg)).collect();
        let shape = self.class_shape(class);
        let object = self.emitter.new_record(shape);
        for (value, index) in values.into_iter().zip(0..) {
            self.emitter.store(Place::Field(shape, index), &[object, value]);
        }
        object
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

    /// Fails if `value` is of another class with the name of this one, as it can be with modules or at a prompt. The
    /// usual message could not tell the two apart. `complaint` is given a description of the value.
    pub fn refuse_namesakes(&mut self, value: Val, class: ClassId, complaint: impl Fn(&str) -> String) {
        let resolution = self.resolution;
        let name = &resolution.classes[class].syntax.name;
        let namesakes = resolution.namesakes.get(&*name.text).into_iter().flatten();
        for &other in namesakes.filter(|&&other| other != class) {
            let test = self.class_test(other);
            let is_other = self.emitter.is(value, test);
            let start = resolution.classes[other].syntax.span.start;
            let which = match resolution.classes[other].module == resolution.classes[class].module {
                true if start < name.span.start => format!("an earlier definition of {name}"),
                true => format!("a later definition of {name}"),
                false => format!("the {name} in {}", self.emitter.program.tables.sources.file_at(start).name),
            };
            self.emitter.when(is_other, |e| _ = e.fail(&complaint(&format!("an object of {which}"))));
        }
    }

    /// Gives a shape a method that passes its arguments on, unless it has the method already.
    pub fn add_relay(
        &mut self,
        shape: ShapeId,
        name: &str,
        arity: usize,
        body: impl FnOnce(&mut Self, &mut [Val]) -> Val,
    ) {
        let selector = self.emitter.selector(name, arity);
        let known = &self.emitter.program.tables.shapes[shape];
        if known.method(selector).is_none() {
            let relay = self.define_helper(&known.name.clone(), 1 + arity, body);
            self.add_method(shape, name, arity, relay, true);
        }
    }

    /// Lowers a method that is used as a value, to a function that remembers `self`.
    pub fn bound_method(&mut self, method: RoutineId) -> Val {
        let shape = self.function_shape(method);
        let syntax = self.syntax(method);
        for arity in syntax.arity() {
            self.add_relay(shape, CALL, arity, |this, args| {
                args[0] = this.emitter.load_set(Place::Field(shape, BOUND_SELF), &args[..1]);
                let function = this.function(method, arity);
                this.emitter.call(function, args)
            });
        }
        let this = self.this();
        let record = self.emitter.new_record(shape);
        self.emitter.store(Place::Field(shape, BOUND_SELF), &[record, this]);
        record
    }
}
