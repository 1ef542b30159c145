//! Function bodies, and functions as values.

use super::{CaptureKey, Frame, Lowerer, ShapeKey};
use crate::common::emit::CALL;
use crate::sym::ast::{Expr, Function};
use crate::sym::resolve::{RoutineId, Storage};
use symjit_ir::{Constant, Exit, FuncId, Method, Place, Role, Shape, ShapeId, ShapeKind, Site, Val};

impl<'t> Lowerer<'_, 't> {
    pub fn syntax(&self, routine: RoutineId) -> &'t Function {
        self.resolution.routines[routine].syntax.expect("only the top level has no definition")
    }

    /// Returns the IR function for a routine. The first use declares it, and queues its body to be lowered.
    pub fn function(&mut self, id: RoutineId) -> FuncId {
        if let Some(function) = self.functions[id] {
            return function;
        }
        let routine = &self.resolution.routines[id];
        let name = &self.syntax(id).head.name;
        let full_name = match routine.class.filter(|_| routine.is_method) {
            Some(class) => format!("{}.{name}", self.resolution.classes[class.id].syntax.name),
            None => name.to_string(),
        };
        self.pending.push_back(id);
        *self.functions[id].insert(self.emitter.declare(&full_name, Role::User, name.span))
    }

    /// Lets the values that an earlier compilation made of this function be called.
    pub fn revive_function(&mut self, id: RoutineId) {
        if self.shape_cache.shapes.contains_key(&self.shape_key(id)) {
            self.function_shape(id);
        }
    }

    fn shape_key(&self, id: RoutineId) -> ShapeKey {
        let captures =
            self.resolution.routines[id].captures.iter().map(|&variable| &self.resolution.variables[variable]);
        let captures = captures.map(|it| CaptureKey { offset: it.span.start, storage: it.storage }).collect();
        ShapeKey::Function { offset: self.syntax(id).head.name.span.start, captures }
    }

    /// Returns the shape of a function's values. For a method, those are the values that are bound to an object.
    pub fn function_shape(&mut self, id: RoutineId) -> ShapeId {
        let resolution = self.resolution;
        let name = &self.syntax(id).head.name;
        let routine = &resolution.routines[id];
        let captures = routine.captures.iter().map(|&variable| resolution.variables[variable].name);
        let fields = captures.chain(routine.is_method.then_some("self"));
        let shape = self.shape(self.shape_key(id), || Shape::new(&name.text, ShapeKind::Closure, fields));
        if !routine.is_method {
            let function = self.function(id);
            self.add_method(shape, CALL, routine.params.len(), function, !routine.captures.is_empty());
        }
        shape
    }

    /// Makes `function` the method `name` of a shape, in place of any earlier one with that arity.
    pub fn add_method(&mut self, shape: ShapeId, name: &str, arity: usize, function: FuncId, takes_receiver: bool) {
        let selector = self.emitter.selector(name, arity);
        let methods = &mut self.emitter.program.tables.shapes[shape].methods;
        methods.retain(|method| method.selector != selector);
        methods.push(Method { selector, function, takes_receiver });
    }

    pub fn function_value(&mut self, routine: RoutineId) -> Val {
        let shape = self.function_shape(routine);
        self.emitter.constant(Constant::Record(shape.as_u32()))
    }

    /// Makes the closures of `routines`. All are allocated before any is filled in, because they
    /// may capture each other.
    pub fn make_closures(&mut self, routines: &[RoutineId]) {
        let mut records = Vec::new();
        for &routine in routines {
            let shape = self.function_shape(routine);
            let span = self.syntax(routine).head.name.span;
            let record = self.emitter.at(span).new_record(shape);
            self.resolution.routines[routine].names.iter().for_each(|&name| _ = self.write(name, record));
            records.push((shape, record));
        }
        for (&routine, (shape, record)) in routines.iter().zip(records) {
            for (index, &variable) in self.resolution.routines[routine].captures.iter().enumerate() {
                let handle = self.value_or_cell(variable);
                self.emitter.store(Place::Field(shape, index as u32), &[record, handle]);
            }
        }
    }

    pub fn define_function(&mut self, id: RoutineId) {
        let resolution = self.resolution;
        let syntax = self.syntax(id);
        let routine = &resolution.routines[id];
        let function = self.function(id);
        let outer = self.emitter.begin_function(function);
        self.frame = Frame {
            routine: id,
            closure: (!routine.captures.is_empty()).then(|| self.emitter.param()),
            captures: routine.captures.iter().copied().zip(0..).collect(),
            ..Frame::default()
        };
        if let Some(class) = routine.class.filter(|_| routine.is_method) {
            let object = self.emitter.param();
            self.begin_variable(class.this, object);
        }
        self.emitter.function.takes_receiver = !self.emitter.function.params().is_empty();
        let args: Vec<Val> = routine.params.iter().map(|_| self.emitter.param()).collect();
        self.enter_depth();
        // The call is to blame for a wrong argument.
        self.emitter.site = Site::HIDDEN;
        for (&param, arg) in routine.params.iter().zip(args) {
            let variable = &resolution.variables[param];
            let subject = || format!("argument `{}` of `{}`", variable.name, syntax.head.name);
            let value = self.coerce(arg, variable.declared, subject);
            self.begin_variable(param, value);
            self.emitter.probe(variable.span, value);
        }
        for &local in &routine.locals[routine.params.len()..] {
            if resolution.variables[local].storage == Storage::Cell {
                let unset = self.emitter.unset();
                self.begin_variable(local, unset);
            }
        }
        self.statements(&syntax.body);
        self.return_statement(None);
        self.emitter.end_function(outer);
    }

    pub fn return_statement(&mut self, result: Option<&Expr>) {
        let value = match result {
            None => self.emitter.null(),
            Some(expr) => {
                let value = self.expression(expr);
                let routine = self.frame.routine;
                let name = &self.syntax(routine).head.name;
                self.emitter.at(expr.span);
                self.coerce(value, self.resolution.routines[routine].result, || format!("the result of `{name}`"))
            }
        };
        self.leave_depth();
        self.emitter.exit(Exit::Return(value));
    }
}
