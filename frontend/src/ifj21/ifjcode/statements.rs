//! Statements.

use super::{Operand, Translator, emit};
use crate::ifj21::Status;
use crate::ifj21::ast::{Body, Expr, For, Local, Stmt, Ty, Values};

impl Translator<'_, '_> {
    pub fn block(&mut self, body: &Body) {
        body.iter().for_each(|statement| self.scoped(|this| this.statement(statement)));
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Assign(targets, values) => self.assignment(targets, values),
            Stmt::Call(call) => _ = self.call(call),
            Stmt::If(arms, otherwise) => self.conditional(arms, otherwise),
            Stmt::While(condition, body) => self.repeat(|this, end| {
                this.test(condition, false, end);
                this.block(body);
            }),
            Stmt::Repeat(body, condition) => self.repeat(|this, end| {
                this.block(body);
                this.test(condition, true, end);
            }),
            Stmt::For(counting) => self.for_loop(counting),
            Stmt::Break => emit!(self, "JUMP {}", self.loop_ends.last().expect("the parser has checked it")),
            Stmt::Return(values) => {
                let values = self.values(values, false);
                self.return_values(values);
            }
        }
    }

    fn assignment(&mut self, targets: &[Local], values: &Values) {
        let mut values = self.values(values, true);
        values.resize(targets.len(), Operand::nil());
        let targets: Vec<String> = targets.iter().map(|&local| self.variable(local)).collect();
        if let ([target], [value]) = (&targets[..], &values[..]) {
            return emit!(self, "MOVE {target} {value}");
        }
        // A value may be one of the targets, so all are read before any is written.
        values.iter().for_each(|value| emit!(self, "PUSHS {value}"));
        targets.iter().rev().for_each(|target| emit!(self, "POPS {target}"));
    }

    pub fn return_values(&mut self, mut values: Vec<Operand>) {
        values.resize(self.current().signature.results.len(), Operand::nil());
        values.iter().for_each(|value| emit!(self, "PUSHS {value}"));
        emit!(self, "POPFRAME\nRETURN");
    }

    /// Jumps to `label` if the truth of `condition` is `outcome`.
    fn test(&mut self, condition: &Expr, outcome: bool, label: &str) {
        self.scoped(|this| {
            let value = this.value(condition);
            this.jump_if(&value, outcome, label);
        });
    }

    fn conditional(&mut self, arms: &[(Expr, Body)], otherwise: &Body) {
        let end = self.new_label("endif");
        for (condition, body) in arms {
            let next = self.new_label("else");
            self.test(condition, false, &next);
            self.block(body);
            emit!(self, "JUMP {end}\nLABEL {next}");
        }
        self.block(otherwise);
        emit!(self, "LABEL {end}");
    }

    /// Emits a loop, which `pass` leaves by jumping to the label that it is given.
    fn repeat(&mut self, pass: impl FnOnce(&mut Self, &str)) {
        let [start, end] = ["loop", "endloop"].map(|purpose| self.new_label(purpose));
        emit!(self, "LABEL {start}");
        self.loop_ends.push(end.clone());
        pass(self, &end);
        self.loop_ends.pop();
        emit!(self, "JUMP {start}\nLABEL {end}");
    }

    /// The value of a bound or step, which the body cannot change.
    fn bound(&mut self, bound: &Expr, ty: Ty) -> Operand {
        let value = self.value(bound);
        let value = self.require(value, bound.span, "this bound of `for`");
        let value = self.convert(value, ty);
        if value.as_number().is_some() { value } else { self.compute(value.ty, "MOVE", &[&value]) }
    }

    fn for_loop(&mut self, For { variable, ty, first, last, step, body }: &For) {
        let [first, last] = [first, last].map(|bound| self.bound(bound, *ty));
        let step = match step {
            None => self.convert(Operand::integer(1), *ty),
            Some(step) => {
                let value = self.bound(step, *ty);
                self.fail_if(&value, &Operand::zero(*ty), Status::Semantic, step.span, "a step cannot be zero");
                value
            }
        };
        let counter = self.compute(*ty, "MOVE", &[&first]);
        let variable = self.variable(*variable);
        self.repeat(|this, end| {
            this.scoped(|this| this.leave_unless_in_order([&counter, &last], &step, end));
            emit!(this, "MOVE {variable} {counter}");
            this.block(body);
            let next = this.compute(*ty, "ADD", &[&counter, &step]);
            // An integer that has wrapped around is past any bound.
            if *ty == Ty::Integer {
                this.leave_unless_in_order([&counter, &next], &step, end);
            }
            emit!(this, "MOVE {counter} {next}");
        });
    }

    /// Jumps to `end` unless `to` is `from`, or lies from it in the direction of `step`.
    fn leave_unless_in_order(&mut self, [from, to]: [&Operand; 2], step: &Operand, end: &str) {
        let leave_unless = |this: &mut Self, relation| {
            let holds = this.order(relation, from.clone(), to.clone());
            this.jump_if(&holds, false, end);
        };
        if let Some(step) = step.as_number() {
            return leave_unless(self, if step > 0.0 { "<=" } else { ">=" });
        }
        let [falling, done] = ["falling", "ordered"].map(|purpose| self.new_label(purpose));
        let rises = self.order(">", step.clone(), Operand::zero(step.ty));
        self.jump_if(&rises, false, &falling);
        leave_unless(self, "<=");
        emit!(self, "JUMP {done}\nLABEL {falling}");
        leave_unless(self, ">=");
        emit!(self, "LABEL {done}");
    }
}
