//! Calls of the program's functions, of builtins and of the support library.

use super::{Operand, Translator, emit};
use crate::ifj21::ast::{Call, Callee, Expr, ExprKind, Ty, Values};
use crate::ifj21::library::Native;
use symjit_ir::Span;

impl Translator<'_, '_> {
    /// Evaluates a list, and gives the values that are taken from it.
    pub fn values(&mut self, Values { exprs, taken }: &Values, is_right_to_left: bool) -> Vec<Operand> {
        let evaluate = |(index, expr): (usize, &Expr)| match &expr.kind {
            ExprKind::Call(call) if index + 1 == exprs.len() => self.call(call),
            _ => vec![self.value(expr)],
        };
        let in_order = exprs.iter().enumerate();
        let groups: Vec<Vec<Operand>> = match is_right_to_left {
            true => in_order.rev().map(evaluate).collect::<Vec<_>>().into_iter().rev().collect(),
            false => in_order.map(evaluate).collect(),
        };
        groups.into_iter().flatten().zip(taken).map(|(value, &ty)| self.convert(value, ty)).collect()
    }

    /// Gives all the results.
    pub fn call(&mut self, call: &Call) -> Vec<Operand> {
        let args = self.values(&call.args, false);
        match call.callee {
            Callee::Defined(index) if self.source.is_library => {
                self.call_routine(index, &args).into_iter().map(Operand::not_nil).collect()
            }
            Callee::Defined(index) => self.call_label(&self.source.label_of(index), &args, &call.results),
            Callee::Native(Native::Write) => {
                args.into_iter().for_each(|value| self.scoped(|this| this.write(value)));
                Vec::new()
            }
            Callee::Native(native) if self.source.is_library => vec![self.instruction(native, &args)],
            Callee::Native(native) => vec![self.builtin(native, args, call.span)],
        }
    }

    fn call_label(&mut self, label: &str, args: &[Operand], results: &[Ty]) -> Vec<Operand> {
        args.iter().for_each(|arg| emit!(self, "PUSHS {arg}"));
        emit!(self, "CALL {label}");
        let results: Vec<Operand> = results.iter().map(|&ty| self.new_temporary(ty).or_nil()).collect();
        results.iter().rev().for_each(|result| emit!(self, "POPS {result}"));
        results
    }

    fn call_routine(&mut self, index: usize, args: &[Operand]) -> Vec<Operand> {
        if !self.output.routines.contains(&index) {
            self.output.routines.push(index);
        }
        let library = self.output.library;
        let signature = &library.module.functions[index].signature;
        let args = args.iter().zip(&signature.params).map(|(arg, &ty)| self.convert(arg.clone(), ty));
        let args: Vec<Operand> = args.collect();
        self.call_label(&library.label_of(index), &args, &signature.results)
    }

    /// Calls the function of the support library that has this name, and one result.
    pub fn routine(&mut self, name: &str, args: &[Operand]) -> Operand {
        let index = self.output.library.module.functions.iter().position(|function| *function.name.text == *name);
        self.call_routine(index.expect("the library has the routine"), args).remove(0)
    }

    fn write(&mut self, value: Operand) {
        let shown = match value.ty {
            Ty::Nil => Operand::string(b"nil"),
            _ if !value.may_be_nil && (value.ty != Ty::Number || value.as_number().is_some()) => value,
            // The target writes nothing for nil, and a sign before a NaN that depends on the processor.
            ty => {
                let (shown, done) =
                    (self.compute(Ty::String, "MOVE", &[&Operand::string(b"nil")]), self.new_label("write"));
                emit!(self, "JUMPIFEQ {done} {value} nil@nil");
                if ty == Ty::Number {
                    emit!(self, "MOVE {shown} string@nan\nJUMPIFNEQ {done} {value} {value}");
                }
                emit!(self, "MOVE {shown} {value}\nLABEL {done}");
                shown
            }
        };
        emit!(self, "WRITE {shown}");
    }

    /// A builtin of the program, other than `write`.
    fn builtin(&mut self, native: Native, mut args: Vec<Operand>, span: Span) -> Operand {
        let name = native.name();
        if native != Native::ToInteger {
            let required = |(index, arg)| self.require(arg, span, &format!("argument {index} of `{name}`"));
            args = (1..).zip(args).map(required).collect();
        } else if args[0].ty == Ty::Integer {
            return args.remove(0);
        }
        self.routine(&format!("builtin_{name}"), &args)
    }

    /// A builtin as the support library has it: the target's nearest instruction, with no checks.
    fn instruction(&mut self, native: Native, args: &[Operand]) -> Operand {
        match native {
            Native::ReadString | Native::ReadNumber => {
                let (ty, word) =
                    if native == Native::ReadString { (Ty::String, "string") } else { (Ty::Number, "float") };
                let result = self.new_temporary(ty);
                emit!(self, "READ {result} {word}");
                result.or_nil()
            }
            Native::ToInteger => self.compute(Ty::Integer, "FLOAT2INT", &[&args[0]]),
            Native::Chr => self.compute(Ty::String, "INT2CHAR", &[&args[0]]),
            Native::Ord => self.compute(Ty::Integer, "STRI2INT", &[&args[0], &args[1]]),
            Native::Write | Native::ReadInteger | Native::Substring => unreachable!("the library has no use for it"),
        }
    }
}
