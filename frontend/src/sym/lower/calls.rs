//! Calls by name, of values, and of methods.

use super::Lowerer;
use crate::common::conditions::LowerCondition;
use crate::common::diagnostic::counted;
use crate::common::emit::CALL;
use crate::sym::ast::{Expr, ExprKind, Link, Name};
use crate::sym::library::{self, Entry};
use crate::sym::resolve::{Binding, RoutineId, Storage};
use crate::sym::standard::Intrinsic;
use crate::sym::wrong_count;
use symjit_ir::{Builtin, Kinds, Span, Test, Val};

/// What a call needs of its callee, which is evaluated before the arguments.
enum Callee {
    /// A function that is known at compile time, with its closure or object if it takes one.
    Known(RoutineId, Option<Val>),
    Builtin(&'static Entry),
    Intrinsic(Intrinsic),
    /// A function of the host, by its index.
    Host(usize),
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
        if let (Callee::Builtin(Entry { name: "assert", .. }), [Expr { kind: ExprKind::Chain(first, links), .. }]) =
            (&target, args)
            && let Some((last, before)) = links.split_last()
            && last.operator.is_comparison()
        {
            return self.assert_comparison(first, before, last, callee.span);
        }
        let args = self.expressions(args);
        self.emitter.at(callee.span);
        self.apply(target, &args)
    }

    /// Lowers `assert(a == b)` and the like, so that a failure shows both sides.
    fn assert_comparison(&mut self, first: &Expr, before: &[Link], last: &Link, span: Span) -> Val {
        let sides = [self.chain(first, before), self.expression(&last.operand)];
        let holds = self.emitter.at(last.span).operate(last.operator, sides);
        let has_failed = self.emitter.at(span).builtin(Builtin::Not, &[holds]);
        self.emitter.when(has_failed, |e| _ = e.diverge(Builtin::FailComparison, &sides));
        self.emitter.null()
    }

    fn callee(&mut self, name: &Name) -> Callee {
        self.callee_hiding(name, library::find(&name.text))
    }

    /// `hidden` is the builtin to call if the name turns out to hold no function.
    fn callee_hiding(&mut self, name: &Name, hidden: Option<&'static Entry>) -> Callee {
        self.emitter.at(name.span);
        let Some(binding) = self.binding(name) else { return Callee::Value(self.read_name(name)) };
        match (binding, hidden) {
            (Binding::Function(routine), _) => Callee::Known(routine, None),
            (Binding::Method(method), _) => Callee::Known(method, Some(self.this())),
            (Binding::Builtin(entry), _) => Callee::Builtin(entry),
            (Binding::Intrinsic(intrinsic), _) => Callee::Intrinsic(intrinsic),
            (Binding::Host(index), _) => Callee::Host(index),
            (Binding::Variable(id), hidden) => match (self.resolution.variables[id].function, hidden) {
                // At a prompt, the global may still hold what an earlier entry left there.
                (Some(_), _) if self.is_at_prompt && self.resolution.variables[id].storage == Storage::Global => {
                    Callee::Value(self.read(id))
                }
                (Some(routine), _) if routine == self.frame.routine => Callee::Known(routine, self.frame.closure),
                (Some(routine), _) if self.resolution.routines[routine].captures.is_empty() => {
                    Callee::Known(routine, None)
                }
                (Some(routine), _) => Callee::Known(routine, Some(self.read(id))),
                (None, Some(entry)) => Callee::Either(self.read_unchecked(id), entry),
                (None, None) => Callee::Value(self.read(id)),
            },
            (_, Some(entry)) => Callee::Either(self.read_name(name), entry),
            (_, None) => Callee::Value(self.read_name(name)),
        }
    }

    /// Calls a function with its closure or object, if it takes one, or fails if the arguments do not fit.
    pub fn call_routine(&mut self, routine: RoutineId, first: Option<Val>, args: &[Val]) -> Val {
        let arity = self.syntax(routine).arity();
        if arity.contains(&args.len()) {
            let function = self.function(routine, args.len());
            return self.emitter.call(function, &[first.as_slice(), args].concat());
        }
        self.emitter.fail(&wrong_count(&self.title(routine), arity, args.len()))
    }

    fn apply(&mut self, callee: Callee, args: &[Val]) -> Val {
        match callee {
            Callee::Known(routine, first) => self.call_routine(routine, first, args),
            Callee::Builtin(entry) if entry.arity().contains(&args.len()) => self.call_builtin(entry, args),
            Callee::Builtin(Entry { name, parameters, .. }) => {
                self.emitter.fail(&format!("`{name}({parameters})` cannot take {}", counted(args.len(), "argument")))
            }
            Callee::Intrinsic(intrinsic) => self.call_intrinsic(intrinsic, args),
            Callee::Host(index) => self.call_host(index, args),
            Callee::Value(function) => self.emitter.invoke(CALL, &[&[function], args].concat()),
            Callee::Either(value, entry) => {
                let join = self.emitter.new_join(Kinds::VALUE);
                let is_function = self.emitter.is(value, Kinds::FUNCTION);
                let otherwise = self.emitter.branch(is_function);
                let function = self.emitter.refine(value, Test::from(Kinds::FUNCTION));
                let result = self.apply(Callee::Value(function), args);
                self.emitter.end_arm(join, result, otherwise);
                let result = self.apply(Callee::Builtin(entry), args);
                self.emitter.end_last_arm(join, result)
            }
        }
    }

    /// Lowers `x.f(y)`. That calls a function of `x` if that is a module, makes an object if it is a class,
    /// calls a method or a field's function if it is an object, and otherwise means `f(x, y)`.
    pub fn method_call(&mut self, receiver: &Expr, name: &Name, args: &[Expr]) -> Val {
        if self.is_module(receiver) {
            let (callee, args) = (self.callee_hiding(name, None), self.expressions(args));
            self.emitter.at(receiver.span.to(name.span));
            return self.apply(callee, &args);
        }
        if let Some(class_name) = self.as_name(receiver)
            && let Some(Binding::Class(class)) = self.binding(class_name)
        {
            let args = self.expressions(args);
            self.emitter.at(receiver.span.to(name.span));
            return self.construct(class, &args);
        }
        let args = self.expressions(std::iter::once(receiver).chain(args));
        self.emitter.at(name.span);
        self.relay_calls_to_fields(name, args.len() - 1);
        let Some(field) = self.own_field(name) else { return self.dispatch(name, &args) };
        let call_field = |this: &mut Self, object| this.call_field(field, &[&[object], &args[1..]].concat());
        self.if_of_class(field.0, args[0], call_field, |this| this.dispatch(name, &args))
    }

    /// Calls the method of the first of `args` if that is an object, and otherwise the function of that name.
    fn dispatch(&mut self, name: &Name, args: &[Val]) -> Val {
        if let Some(guess) = self.resolution.guesses.get(&name.span.start) {
            self.emitter.at(name.span);
            return self.complain(&format!("{{}} has no method `{name}`; did you mean `{guess}`?"), args[0]);
        }
        let Some(binding) = self.resolution.binding(name) else {
            return self.emitter.at(name.span).invoke(&name.text, args);
        };
        let join = self.emitter.at(name.span).new_join(Kinds::VALUE);
        if !self.resolution.classes.is_empty() {
            let is_object = self.emitter.is(args[0], Kinds::OBJECT);
            let otherwise = self.emitter.branch(is_object);
            let result = self.emitter.invoke(&name.text, args);
            self.emitter.end_arm(join, result, otherwise);
        }
        // A variable that only shares the name must not turn a missing method into another error.
        if let Binding::Variable(id) = binding
            && self.resolution.variables[id].function.is_none()
            && library::find(&name.text).is_none()
        {
            let value = self.read_unchecked(id);
            let is_other = self.emitter.is(value, Kinds::ANY - Kinds::FUNCTION);
            self.emitter.when(is_other, |e| {
                let name = e.text(&name.text);
                let arity = e.int(args.len() as i64 - 1);
                e.diverge(Builtin::Unanswered, &[args[0], name, arity]);
            });
        }
        let callee = self.callee(name);
        let result = self.apply(callee, args);
        self.emitter.end_last_arm(join, result)
    }
}
