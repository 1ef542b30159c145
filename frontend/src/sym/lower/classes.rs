//! Objects: making them, and reaching their fields and methods.

use super::{Lowerer, ShapeKey};
use crate::sym::ast::Name;
use crate::sym::library;
use crate::sym::resolve::{ClassId, Declared, RoutineId};
use symjit_ir::{Builtin, Exit, Kinds, Place, Role, Shape, ShapeId, Test, Val};

impl Lowerer<'_, '_> {
    pub fn class_shape(&mut self, class: ClassId) -> ShapeId {
        let syntax = self.found.classes[class].syntax;
        let fields = syntax.fields.iter().map(|field| &*field.name.text);
        self.shape(ShapeKey::Class(syntax.name.span.start), || Shape::new(&syntax.name.text, false, fields))
    }

    pub fn define_class(&mut self, class: ClassId) {
        let shape = self.class_shape(class);
        for &method in &self.found.classes[class].methods {
            let (syntax, function) = (self.syntax(method), self.function(method));
            self.answer(shape, &syntax.head.name.text, syntax.params.len(), function, true);
        }
    }

    pub fn construct(&mut self, class: ClassId, args: &[Val]) -> Val {
        let join = self.e.new_join(Kinds::VALUE);
        if self.found.tracks_depth {
            let (allowed, null) = (self.branch_on_limit(), self.e.null());
            self.e.end_arm(join, null, allowed);
        }
        let shape = self.class_shape(class);
        let (object, class) = (self.e.new_record(shape), &self.found.classes[class]);
        for (index, &declared) in class.fields.iter().enumerate() {
            let zero = self.zero(declared);
            self.e.store(Place::Field(shape, index as u32), &[object, zero]);
        }
        let init = self.function(class.init.expect("every class has `init`"));
        self.e.call(init, &[&[object], args].concat());
        self.e.end_last_arm(join, object)
    }

    fn zero(&mut self, declared: Declared) -> Val {
        match declared {
            Declared::Class(_) => self.e.null(),
            Declared::Kinds(Kinds::LONG) => self.long(&0.into()),
            Declared::Kinds(Kinds::FLOAT) => self.e.float(0.0),
            Declared::Kinds(Kinds::BOOL) => self.e.bool(false),
            Declared::Kinds(Kinds::STR) => self.e.text(""),
            Declared::Kinds(Kinds::LIST) => self.e.list(&[]),
            Declared::Kinds(Kinds::DICT) => self.e.builtin(Builtin::NewDict, &[]),
            Declared::Kinds(_) | Declared::Anything => self.e.int(0),
        }
    }

    pub fn write_field(&mut self, class: ClassId, index: u32, object: Val, value: Val) -> Val {
        let known = &self.found.classes[class];
        let subject = || format!("field `{}`", known.syntax.fields[index as usize].name);
        let value = self.conform(value, known.fields[index as usize], subject);
        let shape = self.class_shape(class);
        self.e.store(Place::Field(shape, index), &[object, value]);
        value
    }

    /// Checks that `object.name` may be used here. Gives nothing where it never may.
    pub fn open_field(&mut self, object: Val, name: &Name) -> Option<(ClassId, u32, Val)> {
        self.e.at(name.span);
        let is_object = Test::from(Kinds::OBJECT);
        let function = library::counterpart(&name.text).or(library::find(&name.text).map(|entry| entry.name));
        let advice =
            function.map_or(format!("a dict's entry is `d[\"{name}\"]`"), |it| format!("did you mean `.{it}()`?"));
        let object = self.e.require(object, is_object, &format!("{{}} has no field `{name}`; {advice}"));
        let private = format!("cannot use `.{name}` here: the fields of {{}} are private to its methods");
        let Some(class) = self.class() else { return self.complain(&private, object) };
        let test = Test::of_shape(Kinds::OBJECT, self.class_shape(class));
        let object = self.e.require(object, test, &private);
        match self.found.classes[class].syntax.fields.iter().position(|it| it.name.text == name.text) {
            Some(index) => Some((class, index as u32, object)),
            None => {
                self.complain(&format!("{{}} has no field `{name}`; a class lists its fields, one to a line"), object)
            }
        }
    }

    fn complain<T>(&mut self, complaint: &str, culprit: Val) -> Option<T> {
        let complaint = self.e.text(complaint);
        self.e.diverge(Builtin::Complain, &[complaint, culprit]);
        None
    }

    pub fn read_field(&mut self, object: Val, name: &Name) -> Val {
        let Some((class, index, object)) = self.open_field(object, name) else { return self.e.null() };
        let shape = self.class_shape(class);
        self.e.load_set(Place::Field(shape, index), &[object])
    }

    /// A sibling method used as a value: a function that remembers `self`.
    pub fn bound_method(&mut self, method: RoutineId) -> Val {
        let (shape, syntax) = (self.function_shape(method), self.syntax(method));
        if self.e.program.tables.shapes[shape].methods.is_empty() {
            let relay = self.e.declare(&syntax.head.name.text, Role::Helper, syntax.head.name.span);
            let outer = self.e.begin_function(relay);
            let mut args: Vec<Val> = (0..=syntax.params.len()).map(|_| self.e.param()).collect();
            args[0] = self.e.load_set(Place::Field(shape, 0), &args[..1]);
            let function = self.function(method);
            let result = self.e.call(function, &args);
            self.e.exit(Exit::Return(result));
            self.e.end_function(outer);
            self.answer(shape, "", syntax.params.len(), relay, true);
        }
        let (this, record) = (self.this(), self.e.new_record(shape));
        self.e.store(Place::Field(shape, 0), &[record, this]);
        record
    }
}
