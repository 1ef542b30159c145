//! Reading and writing variables, wherever they live.

use super::{Lowerer, ShapeKey};
use crate::sym::ast::Name;
use crate::sym::library;
use crate::sym::resolve::{Binding, Declared, Home, VarId};
use symjit_ir::{Builtin, Kinds, Op, Place, Shape, ShapeId, Slot, Test, Val};

impl Lowerer<'_, '_> {
    fn slot(&mut self, variable: VarId) -> Slot {
        *self.frame.slots.entry(variable).or_insert_with(|| self.e.slot())
    }

    fn cell_shape(&mut self, variable: VarId) -> ShapeId {
        let variable = &self.found.variables[variable];
        self.shape(ShapeKey::Cell(variable.span.start), || Shape::new("cell", false, [variable.name]))
    }

    /// What a closure captures: the variable's cell if it has one, and otherwise its value.
    pub fn handle(&mut self, variable: VarId) -> Val {
        match (self.frame.closure, self.frame.captures.get(&variable).copied()) {
            (Some(closure), Some(index)) => {
                let shape = self.function_shape(self.frame.routine);
                self.e.load(Place::Field(shape, index), &[closure])
            }
            _ => {
                let slot = self.slot(variable);
                self.e.get(slot)
            }
        }
    }

    /// Starts a new life of a local variable.
    pub fn begin_variable(&mut self, variable: VarId, mut value: Val) {
        if self.found.variables[variable].home == Home::Cell {
            let shape = self.cell_shape(variable);
            let cell = self.e.new_record(shape);
            self.e.store(Place::Field(shape, 0), &[cell, value]);
            value = cell;
        }
        let slot = self.slot(variable);
        self.e.set(slot, value);
    }

    /// The variable's value, which may be unset.
    pub fn peek(&mut self, variable: VarId) -> Val {
        if self.found.variables[variable].home == Home::Local {
            return self.handle(variable);
        }
        let (place, operands) = self.place(variable);
        self.e.load(place, operands.as_slice())
    }

    fn place(&mut self, id: VarId) -> (Place, Option<Val>) {
        let variable = &self.found.variables[id];
        match variable.home {
            Home::Local => (Place::Slot(self.slot(id)), None),
            Home::Cell => (Place::Field(self.cell_shape(id), 0), Some(self.handle(id))),
            Home::Global => (self.e.global(variable.name), None),
        }
    }

    pub fn read(&mut self, variable: VarId) -> Val {
        let (name, value) = (self.found.variables[variable].name, self.peek(variable));
        let Some(predefined) = library::constant(name) else { return self.e.require_set(value, name) };
        let is_unset = self.e.is(value, Kinds::UNSET);
        self.e.choose(is_unset, |e| e.float(predefined), |e| e.refine(value, Test::IS_SET))
    }

    /// Gives the value as it is stored, which may be wider.
    pub fn write(&mut self, id: VarId, value: Val) -> Val {
        let variable = &self.found.variables[id];
        let value = self.conform(value, variable.declared, || format!("`{}`", variable.name));
        let (place, cell) = self.place(id);
        self.e.store(place, &[cell.as_slice(), &[value]].concat());
        value
    }

    pub fn this(&mut self) -> Val {
        let (class, variable) = self.found.routines[self.frame.routine].class.expect("inside a method");
        let (this, shape) = (self.handle(variable), self.class_shape(class));
        let ty = self.e.program.tables.type_of_record(shape);
        self.e.push(Op::Refine(Test::of_shape(Kinds::OBJECT, shape)), &[this], ty)
    }

    /// Nothing, if the name is at fault.
    pub fn binding(&self, name: &Name) -> Option<Binding> {
        self.found.binding(name).filter(|_| !self.found.faults.contains_key(&name.span.start))
    }

    /// Only tools run a program with faults. Each is an error once it is reached.
    fn fault(&mut self, name: &Name) -> Val {
        self.e.fail(&self.found.faults[&name.span.start].error.message)
    }

    pub fn read_name(&mut self, name: &Name) -> Val {
        self.e.at(name.span);
        let Some(binding) = self.binding(name) else { return self.fault(name) };
        let value = match binding {
            Binding::Variable(variable) => self.read(variable),
            Binding::Function(routine) => self.function_value(routine),
            Binding::Field(class, index) => {
                let (this, shape) = (self.this(), self.class_shape(class));
                self.e.load_set(Place::Field(shape, index), &[this])
            }
            Binding::Method(method) => self.bound_method(method),
            Binding::Builtin(entry) => self.builtin_value(entry),
            Binding::Predefined(number) => self.e.float(number),
            Binding::Class(_) => unreachable!("a class is not a value"),
        };
        self.e.probe(name.span, value)
    }

    pub fn write_name(&mut self, name: &Name, value: Val) {
        self.e.at(name.span);
        let Some(binding) = self.binding(name) else {
            self.fault(name);
            return;
        };
        let stored = match binding {
            Binding::Variable(variable) => self.write(variable, value),
            Binding::Field(class, index) => {
                let this = self.this();
                self.write_field(class, index, this, value)
            }
            _ => unreachable!("nothing else can be assigned"),
        };
        self.e.probe(name.span, stored);
    }

    /// Checks a value against a declared type, and widens it.
    pub fn conform(&mut self, value: Val, declared: Declared, subject: impl Fn() -> String) -> Val {
        let (test, wanted, widen) = match declared {
            Declared::Anything => return value,
            Declared::Kinds(Kinds::LONG) => (Kinds::WHOLE.into(), "Long".into(), Some(Builtin::ToLong)),
            Declared::Kinds(Kinds::FLOAT) => (Kinds::NUMBER.into(), "Float".into(), Some(Builtin::ToFloat)),
            Declared::Kinds(kinds) => (kinds.into(), kinds.to_string(), None),
            Declared::Class(class) => {
                let test = Test::of_shape(Kinds::OBJECT | Kinds::NULL, self.class_shape(class));
                (test, self.found.classes[class].syntax.name.to_string(), None)
            }
        };
        let value = self.e.require(value, test, &format!("{} must be {wanted}, not {{}}", subject()));
        widen.map_or(value, |widen| self.e.builtin(widen, &[value]))
    }
}
