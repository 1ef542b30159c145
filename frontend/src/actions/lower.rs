//! From Actions to IR.

use super::ast::{Stmt, Tree};
use crate::common::emit::{Emitter, Lower};
use crate::common::formula::Calculate;
use crate::common::logic::Logic;
use crate::common::tokens::Name;
use rustc_hash::FxHashMap;
use symjit_ir::{Builtin, Kinds, Program, Test, Val};

struct Lowerer<'t> {
    e: Emitter,
    /// The conversion to each variable's type, unless its declarations differ.
    types: FxHashMap<&'t str, Option<Builtin>>,
}

pub fn lower(e: Emitter, tree: &Tree) -> Program {
    let mut lowerer = Lowerer { e, types: tree.variables.iter().map(|(name, ty)| (&*name.text, *ty)).collect() };
    for statement in &tree.body {
        lowerer.e.allow_cut();
        lowerer.statement(statement);
    }
    for (name, _) in tree.variables.iter().filter(|_| !tree.has_print) {
        lowerer.e.allow_cut();
        lowerer.show(name);
    }
    lowerer.e.finish()
}

impl Lower for Lowerer<'_> {
    fn emitter(&mut self) -> &mut Emitter {
        &mut self.e
    }
}

impl Calculate for Lowerer<'_> {
    fn variable(&mut self, name: &Name) -> Val {
        let value = self.peek(name);
        self.e.require(value, Test::IS_SET, &format!("`{name}` is used before its declaration has run"))
    }

    fn function(&mut self, name: &Name, _: &[Val]) -> Val {
        unreachable!("Actions has no functions, such as `{name}`")
    }
}

impl Lowerer<'_> {
    fn peek(&mut self, name: &Name) -> Val {
        let place = self.e.at(name.span).global(&name.text);
        self.e.load(place, &[])
    }

    fn store(&mut self, name: &Name, value: Val) {
        let place = self.e.global(&name.text);
        self.e.store(place, &[value]);
        self.e.probe(name.span, value);
    }

    /// Stores `value` as the type that the variable's `old` value has.
    fn update(&mut self, name: &Name, old: Val, value: Val) {
        let convert = |builtin| move |e: &mut Emitter| e.builtin(builtin, &[value]);
        let value = match self.types[&*name.text] {
            Some(builtin) => convert(builtin)(self.e.at(name.span)),
            None => {
                let is_float = self.e.at(name.span).is(old, Kinds::FLOAT);
                self.e.choose(is_float, convert(Builtin::ToFloat), convert(Builtin::ToInt))
            }
        };
        self.store(name, value);
    }

    fn show(&mut self, name: &Name) {
        let value = self.peek(name);
        let is_declared = self.e.is(value, Test::IS_SET);
        self.e.when(is_declared, |e| {
            let (label, value) = (e.text(&format!("{name} =")), e.refine(value, Test::IS_SET));
            e.print(label, b' ');
            e.print(value, b'\n');
        });
    }

    fn statements(&mut self, body: &[Stmt]) {
        body.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Declare(name, ty, value) => {
                let value = self.number(value);
                let value = self.e.at(name.span).builtin(*ty, &[value]);
                self.store(name, value);
            }
            Stmt::Update(name, value) => {
                let (old, value) = (self.variable(name), self.number(value));
                self.update(name, old, value);
            }
            Stmt::Print(formula) => {
                let value = self.number(formula);
                self.e.at(formula.span).print(value, b'\n');
            }
            Stmt::If { arms, otherwise } => self.choice(arms, otherwise, |this, body| this.statements(body)),
            Stmt::While(condition, body) | Stmt::For { condition, body, .. } => {
                let (open, exits) = self.e.begin_loop();
                self.test(condition, true, exits.done);
                if let Stmt::For { counter, step, .. } = statement {
                    let args = [self.variable(counter), self.number(step)];
                    let next = self.e.at(counter.span).builtin(Builtin::Add, &args);
                    self.update(counter, args[0], next);
                }
                self.statements(body);
                self.e.end_loop(open);
            }
            Stmt::Do(body, condition) => {
                let (open, exits) = self.e.begin_loop();
                self.statements(body);
                self.test(condition, true, exits.done);
                self.e.end_loop(open);
            }
        }
    }
}
