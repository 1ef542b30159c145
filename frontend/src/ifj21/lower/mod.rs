//! From IFJ21 to IR: functions and statements.
//!
//! Declared types only choose operations. Inference finds which variables are never nil.

mod expressions;

use super::Status;
use super::ast::{Body, Expr, ExprKind, For, Function, Module, Stmt, Ty};
use super::library::not_nil;
use crate::common::conditions::LowerCondition;
use crate::common::emit::{Emitter, Lower};
use symjit_ir::{Builtin, Exit, FuncId, Place, Program, Role, Slot, Statuses, Val};

struct Lowerer<'m> {
    emitter: Emitter,
    module: &'m Module,
    functions: Vec<FuncId>,
    /// The function being lowered, and a slot for each of its locals.
    current: usize,
    slots: Vec<Slot>,
}

pub fn lower(mut emitter: Emitter, module: &Module) -> Program {
    emitter.program.tables.wording.null = "nil".into();
    emitter.program.tables.statuses = Statuses {
        error: Status::UnexpectedNil as u8,
        zero_step: Status::Semantic as u8,
        division_by_zero: Status::DivisionByZero as u8,
        exhausted: Status::Exhausted as u8,
    };
    let functions =
        module.functions.iter().map(|it| emitter.declare(&it.name.text, Role::User, it.name.span)).collect();
    let mut lowerer = Lowerer { emitter, module, functions, current: 0, slots: Vec::new() };
    for (index, function) in module.functions.iter().enumerate() {
        lowerer.emitter.allow_split();
        lowerer.function(index, function);
    }
    for call in &module.calls {
        lowerer.emitter.allow_split();
        lowerer.call(call);
    }
    lowerer.emitter.finish()
}

impl Lower for Lowerer<'_> {
    fn emitter(&mut self) -> &mut Emitter {
        &mut self.emitter
    }
}

impl Lowerer<'_> {
    /// Results after the first travel in globals, which the caller reads at once.
    fn result_place(&mut self, function: usize, position: usize) -> Place {
        self.emitter.global(&format!("{}.{position}", self.module.functions[function].name))
    }

    fn function(&mut self, index: usize, function: &Function) {
        // A first value of the declared type keeps each of those globals unboxed.
        for (position, ty) in function.signature.results.iter().enumerate().skip(1) {
            let zero = match ty {
                Ty::Integer => self.emitter.int(0),
                Ty::Number => self.emitter.float(0.0),
                Ty::String => self.emitter.text(""),
                Ty::Boolean => self.emitter.bool(false),
                Ty::Nil | Ty::Unknown => self.emitter.null(),
            };
            let place = self.result_place(index, position);
            self.emitter.store(place, &[zero]);
        }
        let outer = self.emitter.begin_function(self.functions[index]);
        self.current = index;
        self.slots = function.locals.iter().map(|_| self.emitter.slot()).collect();
        for local in 0..function.signature.params.len() {
            let arg = self.emitter.param();
            self.assign(local, arg);
        }
        self.body(&function.body);
        self.return_values(&[]);
        self.emitter.end_function(outer);
    }

    fn assign(&mut self, local: usize, value: Val) {
        self.emitter.probe(self.module.functions[self.current].locals[local].span, value);
        self.emitter.set(self.slots[local], value);
    }

    fn return_values(&mut self, values: &[Val]) {
        let nil = self.emitter.null();
        let result = |position: usize| values.get(position).copied().unwrap_or(nil);
        for position in 1..self.module.functions[self.current].signature.results.len() {
            let place = self.result_place(self.current, position);
            self.emitter.store(place, &[result(position)]);
        }
        self.emitter.exit(Exit::Return(result(0)));
    }

    fn body(&mut self, body: &Body) {
        body.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Assign(targets, values) => {
                let mut values = self.values(values, true);
                let nil = self.emitter.null();
                values.resize(targets.len(), nil);
                targets.iter().zip(values).rev().for_each(|(&local, value)| self.assign(local, value));
            }
            Stmt::Call(call) => _ = self.call(call),
            Stmt::If(arms, otherwise) => self.if_statement(arms, otherwise, Lowerer::body),
            Stmt::While(condition, body) => {
                let (open, exits) = self.emitter.begin_loop();
                self.test(condition, true, exits.done);
                self.body(body);
                self.emitter.end_loop(open);
            }
            Stmt::Repeat(body, condition) => {
                let (open, exits) = self.emitter.begin_loop();
                self.body(body);
                self.test(condition, false, exits.done);
                self.emitter.end_loop(open);
            }
            Stmt::For(counting) => self.for_loop(counting),
            Stmt::Break => {
                let done = self.emitter.loops().last().expect("the parser has checked it").done;
                self.emitter.jump(done, &[]);
            }
            Stmt::Return(values) => {
                let values = self.values(values, false);
                self.return_values(&values);
            }
        }
    }

    fn bound(&mut self, bound: &Expr, ty: Ty) -> Val {
        let value = self.value(bound);
        let value = not_nil(self.emitter.at(bound.span), value, "this bound of `for`");
        if ty == Ty::Number { self.emitter.builtin(Builtin::ToFloat, &[value]) } else { value }
    }

    fn for_loop(&mut self, counting: &For) {
        let For { variable, ty, first, last, step, body } = counting;
        let bounds = [self.bound(first, *ty), self.bound(last, *ty)];
        let skip = match step.as_ref().map(|step| &step.kind) {
            None => 0,
            Some(ExprKind::Integer(step @ 1..)) => step - 1,
            Some(_) => return self.stepped_loop(counting, bounds),
        };
        if *ty == Ty::Number || last.ty == Ty::Number {
            return self.stepped_loop(counting, bounds);
        }
        let skip = self.emitter.int(skip);
        let (open, counter) = self.emitter.begin_count(bounds[0], bounds[1], skip);
        self.assign(*variable, counter);
        self.body(body);
        self.emitter.end_loop(open);
    }

    /// Lowers a loop whose step may be negative or fractional.
    fn stepped_loop(&mut self, For { variable, ty, step, body, .. }: &For, [first, last]: [Val; 2]) {
        let zero = self.emitter.int(0);
        let one = self.emitter.int(1);
        let step = step.as_ref().map_or(one, |step| self.bound(step, *ty));
        self.emitter.builtin(Builtin::NonzeroStep, &[step]);
        let rises = self.emitter.builtin(Builtin::Greater, &[step, zero]);
        let is_in_order = |e: &mut Emitter, pair: [Val; 2]| {
            e.choose(rises, |e| e.builtin(Builtin::LessEqual, &pair), |e| e.builtin(Builtin::GreaterEqual, &pair))
        };
        let counter = self.emitter.slot();
        self.emitter.set(counter, first);
        let (open, exits) = self.emitter.begin_loop();
        let current = self.emitter.get(counter);
        let goes_on = is_in_order(&mut self.emitter, [current, last]);
        self.emitter.jump_unless(goes_on, true, exits.done);
        self.assign(*variable, current);
        self.body(body);
        let next = self
            .emitter
            .builtin(if *ty == Ty::Integer { Builtin::WrappingAdd } else { Builtin::Add }, &[current, step]);
        if *ty == Ty::Integer {
            let has_not_wrapped = is_in_order(&mut self.emitter, [current, next]);
            self.emitter.jump_unless(has_not_wrapped, true, exits.done);
        }
        self.emitter.set(counter, next);
        self.emitter.end_loop(open);
    }
}
