//! Function bodies, and functions as values.

use super::{CaptureKey, Frame, Lowerer, ShapeKey, Version};
use crate::common::emit::CALL;
use crate::sym::ast::{Expr, Function, Name};
use crate::sym::modules::Origin;
use crate::sym::resolve::{RoutineId, Storage};
use symjit_ir::{Constant, Exit, FuncId, Method, Place, Role, Shape, ShapeId, ShapeKind, Site, Span, Val};

impl<'t> Lowerer<'_, 't> {
    pub fn syntax(&self, routine: RoutineId) -> &'t Function {
        self.resolution.syntax(routine)
    }

    /// What messages call a routine.
    pub fn title(&self, id: RoutineId) -> String {
        let name = &self.syntax(id).head.name;
        match self.resolution.module_of(id) {
            Some(module)
                if let Origin::Standard(owner) = module.origin
                    && !module.is_prelude() =>
            {
                format!("{owner}.{name}")
            }
            _ => name.to_string(),
        }
    }

    /// Returns the IR function for calls of a routine with so many arguments. The first use declares
    /// it, and queues its body to be lowered.
    pub fn function(&mut self, id: RoutineId, arity: usize) -> FuncId {
        let version = Version { routine: id, arity };
        if let Some(&function) = self.functions.get(&version) {
            return function;
        }
        let routine = &self.resolution.routines[id];
        let name = &self.syntax(id).head.name;
        let full_name = match routine.class.filter(|_| routine.is_method) {
            Some(class) => format!("{}.{name}", self.resolution.classes[class.id].syntax.name),
            None => self.title(id),
        };
        let role = if self.resolution.is_users_own(id) { Role::User } else { Role::Helper };
        self.pending.push_back(version);
        *self.functions.entry(version).or_insert(self.emitter.declare(&full_name, role, name.span))
    }

    /// Adds a function that the program does not spell out. `body` is given its parameters.
    pub fn define_helper(
        &mut self,
        name: &str,
        arity: usize,
        body: impl FnOnce(&mut Self, &mut [Val]) -> Val,
    ) -> FuncId {
        let function = self.emitter.declare(name, Role::Helper, Span::default());
        let outer = self.emitter.begin_function(function);
        let mut params: Vec<Val> = (0..arity).map(|_| self.emitter.param()).collect();
        let result = body(self, &mut params);
        self.emitter.exit(Exit::Return(result));
        self.emitter.end_function(outer);
        function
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
        let name = Some(&*self.syntax(id).head.name.text).filter(|&name| name != Function::NAMELESS);
        let routine = &resolution.routines[id];
        let captures = routine.captures.iter().map(|&variable| resolution.variables[variable].name);
        let fields = captures.chain(routine.is_method.then_some("self"));
        let shape = self.shape(self.shape_key(id), || Shape::new(name.unwrap_or(""), ShapeKind::Closure, fields));
        for arity in self.syntax(id).arity().filter(|_| !routine.is_method) {
            let function = self.function(id, arity);
            self.add_method(shape, CALL, arity, function, !routine.captures.is_empty());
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

    /// Makes the closures that are needed from `offset` on. All are allocated before any is filled in,
    /// because they may capture each other.
    pub fn make_closures(&mut self, offset: u32) {
        for &variable in self.resolution.renewals.get(&offset).into_iter().flatten() {
            let unset = self.emitter.unset();
            self.begin_variable(variable, unset);
        }
        let Some(routines) = self.resolution.creations.get(&offset) else { return };
        let mut records = Vec::new();
        for &routine in routines {
            let shape = self.function_shape(routine);
            let span = self.syntax(routine).head.name.span;
            let record = self.emitter.at(span).new_record(shape);
            self.resolution.routines[routine].names.iter().for_each(|&name| _ = self.write(name, record));
            records.push((shape, record));
        }
        for (&routine, (shape, record)) in routines.iter().zip(records) {
            self.store_captures(routine, shape, record);
        }
    }

    /// Makes the closure of the function with this name, if it is made where it stands.
    pub fn closure_in_place(&mut self, name: &Name) -> Option<Val> {
        let routine = *self.resolution.made_in_place.get(&name.span.start)?;
        let shape = self.function_shape(routine);
        let record = self.emitter.at(name.span).new_record(shape);
        self.store_captures(routine, shape, record);
        self.resolution.routines[routine].names.iter().for_each(|&name| _ = self.write(name, record));
        Some(record)
    }

    fn store_captures(&mut self, routine: RoutineId, shape: ShapeId, record: Val) {
        for (index, &variable) in self.resolution.routines[routine].captures.iter().enumerate() {
            let handle = self.value_or_cell(variable);
            self.emitter.store(Place::Field(shape, index as u32), &[record, handle]);
        }
    }

    pub fn define_function(&mut self, Version { routine: id, arity }: Version) {
        let resolution = self.resolution;
        let syntax = self.syntax(id);
        let routine = &resolution.routines[id];
        let (function, title) = (self.function(id, arity), self.title(id));
        if let Some(prototype) = &syntax.prototype {
            return self.define_foreign_function(function, syntax, prototype);
        }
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
        let args: Vec<Val> = (0..arity).map(|_| self.emitter.param()).collect();
        self.enter_depth();
        // The call is to blame for a wrong argument.
        self.emitter.site = Site::HIDDEN;
        for (&param, arg) in routine.params.iter().zip(args) {
            let variable = &resolution.variables[param];
            let subject = || format!("argument `{}` of `{title}`", variable.name);
            let value = self.coerce(arg, variable.declared, subject);
            self.begin_variable(param, value);
            self.emitter.probe(variable.span, value);
        }
        for &local in &routine.locals[arity..] {
            if resolution.variables[local].storage == Storage::Cell {
                let unset = self.emitter.unset();
                self.begin_variable(local, unset);
            }
        }
        for (index, param) in syntax.params.iter().enumerate() {
            self.make_closures(param.variable.name.span.start);
            if let Some(default) = param.default.as_ref().filter(|_| index >= arity) {
                let value = self.expression(default);
                self.write_name(&param.variable.name, value);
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
