//! Gives a value a new name wherever a test has shown more about it, so that inference, which
//! keeps one type for each name, becomes sensitive to flow. This is the extended SSA form of Bodík,
//! Gupta and Sarkar ("ABCD", 2000), for types.

use super::support::canonicalise;
use crate::analysis::{ControlFlow, ScopedMap};
use crate::{Block, Function, Literal, Op, Program, ShapeKind, Site, Tables, Test, Val};
use symjit_runtime::{Builtin, Kinds};

pub fn insert_refinements(program: &mut Program) {
    program.functions.values_mut().for_each(|function| refine_function(function, &program.tables));
}

fn refine_function(function: &mut Function, tables: &Tables) {
    let (flow, mut names) = (ControlFlow::of(function), Names(ScopedMap::default()));
    for &block in flow.preorder() {
        names.0.enter(flow.depth(block));
        let mut insts = Vec::new();
        if let Some((value, test)) = learned_on_entry(function, &flow, block) {
            insts.extend(names.refine(function, value, test));
        }
        for inst in std::mem::take(&mut function[block].insts) {
            for index in 0..function[inst].args.len() {
                function[inst].args[index] = names.current(function, function[inst].args[index]);
            }
            if let Some((value, test)) = test_of_type(function, inst, tables) {
                let value = names.current(function, value);
                function[inst].rewrite(Op::Is(test), &[value]);
            }
            insts.push(inst);
            match function[inst].op {
                Op::Require(..) | Op::Refine(_) if function[inst].ty != function[function[inst].args[0]].ty => {
                    names.0.insert(function.unrefined(inst), inst)
                }
                // The loop has checked its last bound, which its other steps use.
                Op::Builtin(Builtin::CountStart) => {
                    insts.extend(names.refine(function, function[inst].args[1], Kinds::WHOLE.into()));
                }
                _ => {}
            }
        }
        function[block].insts = insts;
        let mut exit = std::mem::take(&mut function[block].exit);
        exit.args_mut().iter_mut().for_each(|arg| *arg = names.current(function, *arg));
        function[block].exit = exit;
    }
    canonicalise(function);
}

/// The narrowest name of each value at the current point.
struct Names(ScopedMap<Val, Val>);

impl Names {
    fn current(&self, function: &Function, value: Val) -> Val {
        self.0.get(&function.unrefined(value)).copied().unwrap_or(value)
    }

    fn refine(&mut self, function: &mut Function, value: Val, test: Test) -> Option<Val> {
        let value = self.current(function, value);
        let ty = Some(function[value].ty).filter(|ty| !ty.passes(test))?;
        let refined = function.make(Op::Refine(test), &[value], ty.refined(test), Site::HIDDEN);
        self.0.insert(function.unrefined(value), refined);
        Some(refined)
    }
}

/// The test that a value is known to pass, if a branch on it is the only way into `block`.
fn learned_on_entry(function: &Function, flow: &ControlFlow, block: Block) -> Option<(Val, Test)> {
    let (mut condition, mut holds) = flow.condition_for(function, block)?;
    while function[condition].op == Op::Builtin(Builtin::Not) {
        (condition, holds) = (function[condition].args[0], !holds);
    }
    let args = &function[condition].args;
    let (value, test) = match function[condition].op {
        Op::Is(test) => (args[0], test),
        Op::Builtin(Builtin::Truthy) if holds => (args[0], (Kinds::ANY - Kinds::NULL).into()),
        Op::Builtin(Builtin::Equal | Builtin::Identical) => {
            let null = args.iter().position(|&arg| function.literal(arg) == Some(Literal::Null))?;
            (args[1 - null], Kinds::NULL.into())
        }
        _ => return None,
    };
    let opposite = Test::from(Kinds::ANY - test.kinds);
    if holds { Some((value, test)) } else { test.shape.is_none().then_some((value, opposite)) }
}

/// Reads `type(x) == "Int"` as a test of `x`, unless several types have the name.
fn test_of_type(function: &Function, inst: Val, tables: &Tables) -> Option<(Val, Test)> {
    let Op::Builtin(Builtin::Equal | Builtin::Identical) = function[inst].op else { return None };
    let args = &function[inst].args;
    let asked = args.iter().position(|&arg| function[arg].op == Op::Builtin(Builtin::TypeOf))?;
    let name = std::str::from_utf8(tables.bytes_of(function.literal(args[1 - asked])?)?).ok()?;
    let classes = tables.shapes.iter().filter(|(_, shape)| shape.kind == ShapeKind::Class && *shape.name == *name);
    let built_in = Kinds::named(name).filter(|&kinds| kinds != Kinds::OBJECT).map(Test::from);
    let mut tests = classes.map(|(shape, _)| Test::of_shape(Kinds::OBJECT, shape)).chain(built_in);
    let only = tests.next().filter(|_| tests.next().is_none())?;
    Some((function[args[asked]].args[0], only))
}
