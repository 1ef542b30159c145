//! Function bodies, and functions as values.

use super::{Frame, Lowerer, ShapeKey};
use crate::sym::ast::{Expr, Function};
use crate::sym::resolve::{Home, RoutineId};
use symjit_ir::{Constant, Exit, FuncId, Method, Place, Role, Shape, ShapeId, Site, Val};

impl<'t> Lowerer<'_, 't> {
    pub fn syntax(&self, routine: RoutineId) -> &'t Function {
        self.found.routines[routine].syntax.expect("only the top level has no definition")
    }

    /// Declares it the first time.
    pub fn function(&mut self, id: RoutineId) -> FuncId {
        if let Some(function) = self.functions[id] {
            return function;
        }
        let (routine, name) = (&self.found.routines[id], &self.syntax(id).head.name);
        let full_name = match routine.class.filter(|_| routine.is_method) {
            Some((class, _)) => format!("{}.{name}", self.found.classes[class].syntax.name),
            None => name.to_string(),
        };
        self.pending.push_back(id);
        *self.functions[id].insert(self.e.declare(&full_name, Role::User, name.span))
    }

    /// Lets the values that an earlier compilation made of this function be called.
    pub fn revive_function(&mut self, id: RoutineId) {
        if self.continuity.shapes.contains_key(&self.shape_key(id)) {
            self.function_shape(id);
        }
    }

    fn shape_key(&self, id: RoutineId) -> ShapeKey {
        let captures = self.found.routines[id].captures.iter().map(|&variable| &self.found.variables[variable]);
        ShapeKey::Function(self.syntax(id).head.name.span.start, captures.map(|it| (it.span.start, it.home)).collect())
    }

    /// The shape of the function's values; for a method, of those that are bound to an object.
    pub fn function_shape(&mut self, id: RoutineId) -> ShapeId {
        let (found, name) = (self.found, &self.syntax(id).head.name);
        let routine = &found.routines[id];
        let captures = routine.captures.iter().map(|&variable| found.variables[variable].name);
        let fields = captures.chain(routine.is_method.then_some("self"));
        let shape = self.shape(self.shape_key(id), || Shape::new(&name.text, true, fields));
        if !routine.is_method {
            let function = self.function(id);
            self.answer(shape, "", routine.params.len(), function, !routine.captures.is_empty());
        }
        shape
    }

    pub fn answer(&mut self, shape: ShapeId, name: &str, arity: usize, function: FuncId, takes_receiver: bool) {
        let selector = self.e.selector(name, arity);
        let methods = &mut self.e.program.tables.shapes[shape].methods;
        methods.retain(|method| method.selector != selector);
        methods.push(Method { selector, function, takes_receiver });
    }

    pub fn function_value(&mut self, routine: RoutineId) -> Val {
        let shape = self.function_shape(routine);
        self.e.constant(Constant::Record(shape.as_u32()))
    }

    /// All are allocated before any is filled in, because they may capture each other.
    pub fn make_closures(&mut self, routines: &[RoutineId]) {
        let mut records = Vec::new();
        for &routine in routines {
            let shape = self.function_shape(routine);
            let record = self
                .e
                .at(self.found.routines[routine].syntax.map(|it| it.head.name.span).unwrap_or_default())
                .new_record(shape);
            self.found.routines[routine].names.iter().for_each(|&name| _ = self.write(name, record));
            records.push((shape, record));
        }
        for (&routine, (shape, record)) in routines.iter().zip(records) {
            for (index, &variable) in self.found.routines[routine].captures.iter().enumerate() {
                let handle = self.handle(variable);
                self.e.store(Place::Field(shape, index as u32), &[record, handle]);
            }
        }
    }

    pub fn define_function(&mut self, id: RoutineId) {
        let (found, syntax) = (self.found, self.syntax(id));
        let routine = &found.routines[id];
        let function = self.function(id);
        let outer = self.e.begin_function(function);
        self.frame = Frame {
            routine: id,
            closure: (!routine.captures.is_empty()).then(|| self.e.param()),
            captures: routine.captures.iter().copied().zip(0..).collect(),
            ..Frame::default()
        };
        if let Some((_, this)) = routine.class.filter(|_| routine.is_method) {
            let object = self.e.param();
            self.begin_variable(this, object);
        }
        self.e.function.takes_receiver = !self.e.function.params().is_empty();
        let args: Vec<Val> = routine.params.iter().map(|_| self.e.param()).collect();
        self.enter_depth();
        // The call is to blame for a wrong argument.
        self.e.site = Site::HIDDEN;
        for (&param, arg) in routine.params.iter().zip(args) {
            let variable = &found.variables[param];
            let subject = || format!("argument `{}` of `{}`", variable.name, syntax.head.name);
            let value = self.conform(arg, variable.declared, subject);
            self.begin_variable(param, value);
            self.e.probe(variable.span, value);
        }
        for &local in &routine.locals[routine.params.len()..] {
            if found.variables[local].home == Home::Cell {
                let unset = self.e.unset();
                self.begin_variable(local, unset);
            }
        }
        self.statements(&syntax.body);
        self.leave(None);
        self.e.end_function(outer);
    }

    pub fn leave(&mut self, result: Option<&Expr>) {
        let value = match result {
            None => self.e.null(),
            Some(expr) => {
                let (value, routine) = (self.expression(expr), self.frame.routine);
                let name = &self.syntax(routine).head.name;
                self.e.at(expr.span);
                self.conform(value, self.found.routines[routine].result, || format!("the result of `{name}`"))
            }
        };
        self.leave_depth();
        self.e.exit(Exit::Return(value));
    }
}
