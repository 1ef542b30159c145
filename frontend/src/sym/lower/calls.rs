//! Calls by name, of values, and of methods.

use super::Lowerer;
use crate::common::diagnostic::counted;
use crate::sym::ast::{Expr, ExprKind, Name};
use crate::sym::library::{self, Entry};
use crate::sym::resolve::{Binding, RoutineId};
use symjit_ir::{Builtin, Kinds, Test, Val};

/// What a call needs of its callee, which is evaluated before the arguments.
enum Callee {
    /// With its closure or object, if it takes one.
    Known(RoutineId, Option<Val>),
    Builtin(&'static Entry),
    Value(Val),
    /// A variable that hides a builtin only while it holds a function.
    Either(Val, &'static Entry),
}

impl Lowerer<'_, '_> {
    pub fn call(&mut self, callee: &Expr, args: &[Expr]) -> Val {
        let target = match &callee.kind {
            ExprKind::Name(name) => self.callee(name),
            _ => Callee::Value(self.expression(callee)),
        };
        let args = self.expressions(args);
        self.e.at(callee.span);
        self.apply(target, &args)
    }

    fn callee(&mut self, name: &Name) -> Callee {
        self.e.at(name.span);
        let Some(binding) = self.binding(name) else { return Callee::Value(self.read_name(name)) };
        match (binding, library::find(&name.text)) {
            (Binding::Function(routine), _) => Callee::Known(routine, None),
            (Binding::Method(method), _) => Callee::Known(method, Some(self.this())),
            (Binding::Builtin(entry), _) => Callee::Builtin(entry),
            (Binding::Variable(id), hidden) => match (self.found.variables[id].function, hidden) {
                (Some(routine), _) if routine == self.frame.routine => Callee::Known(routine, self.frame.closure),
                (Some(routine), _) if self.found.routines[routine].captures.is_empty() => Callee::Known(routine, None),
                (Some(routine), _) => Callee::Known(routine, Some(self.read(id))),
                (None, Some(entry)) => Callee::Either(self.peek(id), entry),
                (None, None) => Callee::Value(self.read(id)),
            },
            (_, Some(entry)) => Callee::Either(self.read_name(name), entry),
            (_, None) => Callee::Value(self.read_name(name)),
        }
    }

    fn apply(&mut self, callee: Callee, args: &[Val]) -> Val {
        match callee {
            Callee::Known(routine, first) => {
                let syntax = self.syntax(routine);
                if syntax.params.len() == args.len() {
                    let function = self.function(routine);
                    return self.e.call(function, &[first.as_slice(), args].concat());
                }
                let wanted = counted(syntax.params.len(), "argument");
                self.e.fail(&format!("`{}` takes {wanted}, but got {}", syntax.head.name, args.len()))
            }
            Callee::Builtin(entry) if entry.arity().contains(&args.len()) => self.call_builtin(entry, args),
            Callee::Builtin(Entry { name, parameters, .. }) => {
                self.e.fail(&format!("`{name}({parameters})` cannot take {}", counted(args.len(), "argument")))
            }
            Callee::Value(function) => self.e.invoke("", &[&[function], args].concat()),
            Callee::Either(value, entry) => {
                let (join, is_function) = (self.e.new_join(Kinds::VALUE), self.e.is(value, Kinds::FUNCTION));
                let otherwise = self.e.branch(is_function);
                let function = self.e.refine(value, Test::from(Kinds::FUNCTION));
                let result = self.apply(Callee::Value(function), args);
                self.e.end_arm(join, result, otherwise);
                let result = self.apply(Callee::Builtin(entry), args);
                self.e.end_last_arm(join, result)
            }
        }
    }

    pub fn method_call(&mut self, receiver: &Expr, name: &Name, args: &[Expr]) -> Val {
        if let ExprKind::Name(class_name) = &receiver.kind
            && let Some(Binding::Class(class)) = self.binding(class_name)
        {
            let args = self.expressions(args);
            self.e.at(receiver.span.to(name.span));
            return self.construct(class, &args);
        }
        let args = self.expressions(std::iter::once(receiver).chain(args));
        if let Some(guess) = self.found.guesses.get(&name.span.start) {
            let complaint = self.e.at(name.span).text(&format!("{{}} has no method `{name}`; did you mean `{guess}`?"));
            return self.e.diverge(Builtin::Complain, &[complaint, args[0]]);
        }
        let Some(binding) = self.found.binding(name) else { return self.e.at(name.span).invoke(&name.text, &args) };
        let join = self.e.at(name.span).new_join(Kinds::VALUE);
        if !self.found.classes.is_empty() {
            let is_object = self.e.is(args[0], Kinds::OBJECT);
            let otherwise = self.e.branch(is_object);
            let result = self.e.invoke(&name.text, &args);
            self.e.end_arm(join, result, otherwise);
        }
        // A variable that only shares the name must not turn a missing method into another error.
        if let Binding::Variable(id) = binding
            && self.found.variables[id].function.is_none()
            && library::find(&name.text).is_none()
        {
            let value = self.peek(id);
            let is_other = self.e.is(value, Kinds::ANY - Kinds::FUNCTION);
            self.e.when(is_other, |e| {
                let (name, arity) = (e.text(&name.text), e.int(args.len() as i64 - 1));
                e.diverge(Builtin::Unanswered, &[args[0], name, arity]);
            });
        }
        let callee = self.callee(name);
        let result = self.apply(callee, &args);
        self.e.end_last_arm(join, result)
    }
}
