//! Operators and builtins. Where one depends on a type, it branches, and inference drops the branch.

use super::Lowerer;
use crate::common::collections::{Item, LowerCollections};
use crate::common::conditions::short_circuit_chain;
use crate::common::emit::Emitter;
use crate::common::operator::Operator;
use crate::gameparser::ast::{Expr, ExprKind, Link, Native};
use symjit_ir::{Builtin, Constant, Kinds, Literal, Val};

/// Gives what `special` does if the operands have these kinds, and otherwise what `plain` does.
fn overloaded(
    e: &mut Emitter,
    args: [Val; 2],
    kinds: [Kinds; 2],
    special: impl FnOnce(&mut Emitter, [Val; 2]) -> Val,
    plain: Operator,
) -> Val {
    if (0..2).any(|side| !e.kinds(args[side]).meets(kinds[side])) {
        return e.operate(plain, args);
    }
    let join = e.new_join(Kinds::VALUE);
    let otherwise = e.new_block();
    let refined = [0, 1].map(|side| {
        let has_kind = e.is(args[side], kinds[side]);
        e.jump_unless(has_kind, true, otherwise);
        e.refine(args[side], kinds[side])
    });
    let value = special(e, refined);
    e.end_arm(join, value, otherwise);
    let value = e.operate(plain, args);
    e.end_last_arm(join, value)
}

fn operate(e: &mut Emitter, operator: Operator, args: [Val; 2]) -> Val {
    let builtin = |builtin| move |e: &mut Emitter, args: [Val; 2]| e.builtin(builtin, &args);
    match operator {
        Operator::Builtin(Builtin::Push) => native(e, Native::Append, &args),
        Operator::Builtin(Builtin::Subtract) => {
            overloaded(e, args, [Kinds::LIST; 2], builtin(Builtin::Without), operator)
        }
        Operator::Builtin(Builtin::Multiply) => {
            overloaded(e, args, [Kinds::LIST, Kinds::STR], builtin(Builtin::JoinFlat), operator)
        }
        _ if operator.is_ordering() => {
            overloaded(e, args, [Kinds::STR; 2], |e, args| e.order(operator, args), operator)
        }
        _ => e.operate(operator, args),
    }
}

fn index(e: &mut Emitter, position: Val) -> Val {
    e.require(position, Kinds::INT, "an index must be an integer, not {}")
}

fn native(e: &mut Emitter, native: Native, args: &[Val]) -> Val {
    let mut receiver = |verb: &str| e.require(args[0], Kinds::LIST, &format!("cannot {verb} {{}}, only a list"));
    match (native, args) {
        (Native::Write, []) => {
            let nil = e.null();
            e.builtin(Builtin::PrintLines, &[nil])
        }
        (Native::Write, _) => e.builtin(Builtin::PrintLines, args),
        (Native::Read, _) => {
            args.iter().for_each(|&prompt| _ = e.builtin(Builtin::PrintLines, &[prompt]));
            e.builtin(Builtin::Input, &[])
        }
        (Native::Wait, _) => e.builtin(Builtin::Sleep, args),
        (Native::Str, _) => e.builtin(Builtin::Inspect, args),
        (Native::Clear, _) => e.builtin(Builtin::ClearScreen, args),
        (Native::Len, _) => e.builtin(Builtin::Len, args),
        (Native::Append, _) => {
            let list = receiver("append to");
            e.builtin(Builtin::Push, &[list, args[1]]);
            list
        }
        (Native::Insert, _) => {
            let list = receiver("insert into");
            e.builtin(Builtin::InsertPadded, &[list, args[1], args[2]]);
            list
        }
        (Native::Remove, _) => {
            let list = receiver("remove from");
            let last = e.int(-1);
            e.builtin(Builtin::RemoveOrNull, &[list, args.get(1).copied().unwrap_or(last)])
        }
    }
}

impl LowerCollections for Lowerer<'_> {
    type Expr = Expr;

    fn classify(expr: &Expr) -> Item<'_, Expr> {
        match &expr.kind {
            ExprKind::Bool(flag) => Item::Scalar(Literal::Bool(*flag)),
            ExprKind::Int(number) => Item::Scalar(Literal::Int(*number)),
            ExprKind::Signed { negates: true, operand } if let ExprKind::Int(number @ 0..) = operand.kind => {
                Item::Scalar(Literal::Int(-number))
            }
            ExprKind::Text(text) => Item::Constant(Constant::Text(text.clone())),
            ExprKind::List(items) => Item::List(items),
            _ => Item::Computed,
        }
    }

    fn item(&mut self, expr: &Expr) -> Val {
        self.value(expr)
    }
}

impl Lowerer<'_> {
    pub fn value(&mut self, expr: &Expr) -> Val {
        let definitions = self.definitions;
        match &expr.kind {
            ExprKind::Int(number) => self.emitter.int(*number),
            ExprKind::Bool(flag) => self.emitter.bool(*flag),
            ExprKind::Text(text) => self.emitter.text(text),
            ExprKind::Variable(name) => self.read(name),
            ExprKind::List(items) => self.list_literal(items, expr.span),
            ExprKind::Range(range) => {
                let [from, to, step] = self.bounds(range);
                let list = self.emitter.at(expr.span).fill_list(Builtin::Range, &[from, to, step]);
                if range.is_inclusive { native(&mut self.emitter, Native::Append, &[list, to]) } else { list }
            }
            ExprKind::Not(operand) => {
                let value = self.value(operand);
                let truth = self.emitter.is_present(value);
                self.emitter.builtin(Builtin::Not, &[truth])
            }
            ExprKind::Signed { negates, operand } => {
                let value = self.value(operand);
                self.emitter.at(expr.span).builtin(if *negates { Builtin::Negate } else { Builtin::Plus }, &[value])
            }
            ExprKind::Chain(first, links) => short_circuit_chain(self, &**first, links, Lowerer::value, Lowerer::link),
            ExprKind::Call(name, args) => self.call(name, "function", definitions.functions.get(&name.text), args),
            ExprKind::New(name, args) => {
                self.call(name, "prop", definitions.props.get(&name.text).map(|it| &it.init), args)
            }
            ExprKind::Native(which, args) => {
                let args: Vec<Val> = args.iter().map(|arg| self.value(arg)).collect();
                native(self.emitter.at(expr.span), *which, &args)
            }
            ExprKind::Load { event, picture } => self.load_event(event, picture.as_deref()),
            ExprKind::Index(sequence, position) => {
                let sequence = self.value(sequence);
                let position = self.value(position);
                let sequence = self.emitter.at(expr.span).require(sequence, Kinds::SEQUENCE, "cannot index {}");
                let position = index(&mut self.emitter, position);
                self.emitter.builtin(Builtin::ItemOrNull, &[sequence, position])
            }
            ExprKind::Field(object, name) => {
                let object = self.value(object);
                self.read_field(object, name)
            }
            ExprKind::Assign(target, value) => self.assign(target, value),
            ExprKind::If(arms, otherwise) => self.first_of(arms, otherwise, Lowerer::condition),
            ExprKind::Switch(subject, cases) => self.switch(subject, cases),
            ExprKind::While(condition, body) => self.while_loop(condition, body),
            ExprKind::For(name, items, body) => self.for_loop(name, items, body),
            ExprKind::Break => self.leave(),
        }
    }

    fn link(&mut self, left: Val, Link { operator, span, operand }: &Link) -> Val {
        let right = self.value(operand);
        operate(self.emitter.at(*span), *operator, [left, right])
    }

    fn assign(&mut self, target: &Expr, value: &Expr) -> Val {
        let value = self.value(value);
        match &target.kind {
            ExprKind::Variable(name) => self.write(name, value),
            ExprKind::Field(object, name) => {
                let object = self.value(object);
                self.write_field(object, name, value);
            }
            ExprKind::Index(list, position) => {
                let list = self.value(list);
                let position = self.value(position);
                let list = self.emitter.at(target.span).require(
                    list,
                    Kinds::LIST,
                    "cannot change an item of {}, only of a list",
                );
                let position = index(&mut self.emitter, position);
                self.emitter.builtin(Builtin::SetPadded, &[list, position, value]);
            }
            _ => unreachable!("the parser has checked the target"),
        }
        value
    }
}
