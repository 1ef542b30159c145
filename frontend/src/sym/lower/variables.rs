//! Reading and writing variables, wherever they live.

use super::{Lowerer, ShapeKey};
use crate::sym::ast::{Expr, ExprKind, Name};
use crate::sym::library;
use crate::sym::resolve::{Binding, Declared, Storage, VarId};
use symjit_ir::{Builtin, Kinds, Op, Place, Shape, ShapeId, ShapeKind, Slot, Test, Val};

/// The index of a cell's only field.
const CELL_VALUE: u32 = 0;

impl Lowerer<'_, '_> {
    fn slot(&mut self, variable: VarId) -> Slot {
        *self.frame.slots.entry(variable).or_insert_with(|| self.emitter.slot())
    }

    fn cell_shape(&mut self, variable: VarId) -> ShapeId {
        let variable = &self.resolution.variables[variable];
        self.shape(ShapeKey::Cell { offset: variable.span.start }, || {
            Shape::new("cell", ShapeKind::Class, [variable.name])
        })
    }

    /// Returns what a closure captures for a variable: its cell if it has one, and otherwise its value.
    pub fn value_or_cell(&mut self, variable: VarId) -> Val {
        match (self.frame.closure, self.frame.captures.get(&variable).copied()) {
            (Some(closure), Some(index)) => {
                let shape = self.function_shape(self.frame.routine);
                self.emitter.load(Place::Field(shape, index), &[closure])
            }
            _ => {
                let slot = self.slot(variable);
                self.emitter.get(slot)
            }
        }
    }

    /// Starts a new lifetime of a local variable. It gets a fresh cell, so that earlier closures keep the old one.
    pub fn begin_variable(&mut self, variable: VarId, mut value: Val) {
        if self.resolution.variables[variable].storage == Storage::Cell {
            let shape = self.cell_shape(variable);
            let cell = self.emitter.new_record(shape);
            self.emitter.store(Place::Field(shape, CELL_VALUE), &[cell, value]);
            value = cell;
        }
        let slot = self.slot(variable);
        self.emitter.set(slot, value);
    }

    /// Loads a variable without checking that it has a value.
    pub fn read_unchecked(&mut self, variable: VarId) -> Val {
        if self.resolution.variables[variable].storage == Storage::Local {
            return self.value_or_cell(variable);
        }
        let (place, operands) = self.place(variable);
        self.emitter.load(place, operands.as_slice())
    }

    fn place(&mut self, id: VarId) -> (Place, Option<Val>) {
        let variable = &self.resolution.variables[id];
        match variable.storage {
            Storage::Local => (Place::Slot(self.slot(id)), None),
            Storage::Cell => (Place::Field(self.cell_shape(id), CELL_VALUE), Some(self.value_or_cell(id))),
            Storage::Global => (self.emitter.global(&self.resolution.global_name(id)), None),
        }
    }

    pub fn read(&mut self, variable: VarId) -> Val {
        let name = self.resolution.variables[variable].name;
        let value = self.read_unchecked(variable);
        let Some(predefined) = library::constant(name) else { return self.emitter.require_set(value, name) };
        let is_unset = self.emitter.is(value, Kinds::UNSET);
        self.emitter.choose(is_unset, |e| e.float(predefined), |e| e.refine(value, Test::IS_SET))
    }

    /// Assigns a variable, and returns the value as stored, which its declared type may have widened.
    pub fn write(&mut self, id: VarId, value: Val) -> Val {
        let variable = &self.resolution.variables[id];
        let value = self.coerce(value, variable.declared, || format!("`{}`", variable.name));
        let (place, cell) = self.place(id);
        self.emitter.store(place, &[cell.as_slice(), &[value]].concat());
        value
    }

    pub fn this(&mut self) -> Val {
        let class = self.resolution.routines[self.frame.routine].class.expect("inside a method");
        let this = self.value_or_cell(class.this);
        let shape = self.class_shape(class.id);
        let ty = self.emitter.program.tables.type_of_record(shape);
        self.emitter.push(Op::Refine(Test::of_shape(Kinds::OBJECT, shape)), &[this], ty)
    }

    /// Returns what a name refers to, or `None` if the name has a fault.
    pub fn binding(&self, name: &Name) -> Option<Binding> {
        self.resolution.binding(name).filter(|_| !self.resolution.faults.contains_key(&name.span.start))
    }

    pub fn is_module(&self, expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Name(name) if matches!(self.binding(name), Some(Binding::Module(..))))
    }

    /// The name that an expression is, be it `x` or a module's `m.x`.
    pub fn as_name<'e>(&self, expr: &'e Expr) -> Option<&'e Name> {
        match &expr.kind {
            ExprKind::Name(name) => Some(name),
            ExprKind::Field(owner, name) if self.is_module(owner) => Some(name),
            _ => None,
        }
    }

    /// Lowers a fault to a run-time error. Only the tools lower a program that has faults.
    fn fault(&mut self, name: &Name) -> Val {
        self.emitter.fail(&self.resolution.faults[&name.span.start].error.message)
    }

    pub fn read_name(&mut self, name: &Name) -> Val {
        self.emitter.at(name.span);
        let Some(binding) = self.binding(name) else { return self.fault(name) };
        let value = match binding {
            Binding::Variable(variable) => self.read(variable),
            Binding::Function(routine) => self.function_value(routine),
            Binding::Field(class, index) => {
                let this = self.this();
                self.use_known_field((class, index), this, None)
            }
            Binding::Method(method) => self.bound_method(method),
            Binding::Builtin(entry) => self.builtin_value(entry),
            Binding::Host(index) => self.host_function_value(index),
            Binding::Predefined(number) => self.emitter.float(number),
            Binding::Class(_) | Binding::Module(..) | Binding::Intrinsic(_) => unreachable!("`{name}` is no value"),
        };
        self.emitter.probe(name.span, value)
    }

    pub fn write_name(&mut self, name: &Name, value: Val) {
        self.emitter.at(name.span);
        let Some(binding) = self.binding(name) else {
            self.fault(name);
            return;
        };
        let stored = match binding {
            Binding::Variable(variable) => self.write(variable, value),
            Binding::Field(class, index) => {
                let this = self.this();
                self.use_known_field((class, index), this, Some(value))
            }
            _ => unreachable!("nothing else can be assigned"),
        };
        self.emitter.probe(name.span, stored);
    }

    /// Checks a value against a declared type, and widens a number to it. `subject` names the value in the message.
    pub fn coerce(&mut self, value: Val, declared: Declared, subject: impl Fn() -> String) -> Val {
        let (test, wanted, widen) = match declared {
            Declared::Anything => return value,
            Declared::Kinds(Kinds::LONG) => (Kinds::WHOLE.into(), "Long".into(), Some(Builtin::ToLong)),
            Declared::Kinds(Kinds::FLOAT) => (Kinds::NUMBER.into(), "Float".into(), Some(Builtin::ToFloat)),
            Declared::Kinds(kinds) => (kinds.into(), kinds.to_string(), None),
            Declared::Class(class) => {
                let name = &self.resolution.classes[class].syntax.name;
                self.refuse_namesakes(value, class, |other| format!("{} must be {name}, not {other}", subject()));
                let test = Test::of_shape(Kinds::OBJECT | Kinds::NULL, self.class_shape(class));
                (test, name.to_string(), None)
            }
        };
        let value = self.emitter.require(value, test, &format!("{} must be {wanted}, not {{}}", subject()));
        widen.map_or(value, |widen| self.emitter.builtin(widen, &[value]))
    }
}
