//! From Actions to IR.

use super::ast::{LoopTest, Stmt, Tree};
use crate::common::conditions::LowerCondition;
use crate::common::emit::{Emitter, Lower};
use crate::common::formula::LowerFormula;
use crate::common::tokens::Name;
use rustc_hash::FxHashMap;
use symjit_ir::{Block, Builtin, Kinds, Program, Test, Val};

struct Lowerer<'t> {
    emitter: Emitter,
    /// The conversion to each variable's type, unless its declarations differ.
    types: FxHashMap<&'t str, Option<Builtin>>,
}

pub fn lower(emitter: Emitter, tree: &Tree) -> Program {
    let mut lowerer =
        Lowerer { emitter, types: tree.variables.iter().map(|it| (&*it.name.text, it.conversion)).collect() };
    for statement in &tree.body {
        lowerer.emitter.allow_split();
        lowerer.statement(statement);
    }
    for variable in tree.variables.iter().filter(|_| !tree.has_print) {
        lowerer.emitter.allow_split();
        lowerer.show(&variable.name);
    }
    lowerer.emitter.finish()
}

impl Lower for Lowerer<'_> {
    fn emitter(&mut self) -> &mut Emitter {
        &mut self.emitter
    }
}

impl LowerFormula for Lowerer<'_> {
    fn variable(&mut self, name: &Name) -> Val {
        let value = self.peek(name);
        self.emitter.require(value, Test::IS_SET, &format!("`{name}` is used before its declaration has run"))
    }

    fn function(&mut self, name: &Name, _: &[Val]) -> Val {
        unreachable!("Actions has no functions, such as `{name}`")
    }
}

impl Lowerer<'_> {
    fn peek(&mut self, name: &Name) -> Val {
        let place = self.emitter.at(name.span).global(&name.text);
        self.emitter.load(place, &[])
    }

    fn store(&mut self, name: &Name, value: Val) {
        let place = self.emitter.global(&name.text);
        self.emitter.store(place, &[value]);
        self.emitter.probe(name.span, value);
    }

    /// Stores `value` as the type that the variable's `old` value has.
    fn update(&mut self, name: &Name, old: Val, value: Val) {
        let convert = |builtin| move |e: &mut Emitter| e.builtin(builtin, &[value]);
        let value = match self.types[&*name.text] {
            Some(builtin) => convert(builtin)(self.emitter.at(name.span)),
            None => {
                let is_float = self.emitter.at(name.span).is(old, Kinds::FLOAT);
                self.emitter.choose(is_float, convert(Builtin::ToFloat), convert(Builtin::ToInt))
            }
        };
        self.store(name, value);
    }

    fn show(&mut self, name: &Name) {
        let value = self.peek(name);
        let is_declared = self.emitter.is(value, Test::IS_SET);
        self.emitter.when(is_declared, |e| {
            let label = e.text(&format!("{name} ="));
            let value = e.refine(value, Test::IS_SET);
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
                let value = self.emitter.at(name.span).builtin(*ty, &[value]);
                self.store(name, value);
            }
            Stmt::Update(name, value) => {
                let old = self.variable(name);
                let value = self.number(value);
                self.update(name, old, value);
            }
            Stmt::Print(formula) => {
                let value = self.number(formula);
                self.emitter.at(formula.span).print(value, b'\n');
            }
            Stmt::If { arms, otherwise } => self.if_statement(arms, otherwise, |this, body| this.statements(body)),
            Stmt::Loop { before, body, after } => {
                let (open, exits) = self.emitter.begin_loop();
                before.iter().for_each(|test| self.loop_test(test, exits.done));
                self.statements(body);
                after.iter().for_each(|test| self.loop_test(test, exits.done));
                self.emitter.end_loop(open);
            }
            Stmt::Jump { depth, leaves } => {
                let exits = self.emitter.loops()[*depth];
                self.emitter.jump(if *leaves { exits.done } else { exits.next }, &[]);
            }
        }
    }

    fn loop_test(&mut self, LoopTest { condition, step }: &LoopTest, done: Block) {
        self.test(condition, true, done);
        if let Some((counter, step)) = step {
            let args = [self.variable(counter), self.number(step)];
            let next = self.emitter.at(counter.span).builtin(Builtin::Add, &args);
            self.update(counter, args[0], next);
        }
    }
}
