//! Guesses that a line of input which the program computes with is an Int.
//!
//! The runtime's `journal` explains how a wrong guess is undone.

use super::tidy;
use crate::analysis::{CallGraph, Heat};
use crate::{FuncId, Function, Op, Program, Val};
use symjit_runtime::{Builtin, Kinds};

/// Gives the program with its guesses, if it has any to make.
pub fn guess_inputs(program: &Program) -> Option<Program> {
    let reads = |function: &Function| function.ops().any(|op| op == Op::Builtin(Builtin::ParseInput));
    program.functions.values().find(|function| reads(function))?;
    let heat = Heat::of(program, &CallGraph::of(program));
    let mut guesses: Vec<(FuncId, Val)> = Vec::new();
    for (id, function) in program.functions.iter().filter(|entry| reads(entry.1)) {
        let other_uses = used_as_no_int(function);
        for (block, inst) in function.insts() {
            let is_read = function[inst].op == Op::Builtin(Builtin::ParseInput);
            if is_read && heat.runs(id, block) == 1 && !other_uses.contains(&inst) {
                guesses.push((id, inst));
            }
        }
    }
    guesses.first()?;
    let mut guessed = program.clone();
    for same in guesses.chunk_by(|left, right| left.0 == right.0) {
        let function = &mut guessed[same[0].0];
        let total = function.make_int(guesses.len() as i64);
        function[crate::Block::ENTRY].insts.insert(0, total);
        for &(_, inst) in same {
            let line = function[inst].args[0];
            function[inst].rewrite(Op::Builtin(Builtin::GuessInt), &[line, total]);
        }
        tidy(function);
    }
    Some(guessed)
}

/// The values that are evidently meant to be text.
fn used_as_no_int(function: &Function) -> rustc_hash::FxHashSet<Val> {
    let mut found = rustc_hash::FxHashSet::default();
    for inst in function.values.values() {
        let Op::Builtin(builtin) = inst.op else { continue };
        let meets_text = matches!(builtin, Builtin::Add | Builtin::Equal | Builtin::Identical)
            && inst.args.iter().any(|&arg| function[arg].ty.is(Kinds::STR));
        for (index, (&arg, wanted)) in inst.args.iter().zip(builtin.declaration().parameters).enumerate() {
            let is_taken_apart = index == 0 && matches!(builtin, Builtin::Index | Builtin::EachVersion);
            if meets_text || is_taken_apart || !wanted.meets(Kinds::INT) {
                found.insert(function.unrefined(arg));
            }
        }
    }
    found
}
