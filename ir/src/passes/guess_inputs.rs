//! Guesses that a line of input which the program computes with is a Natural.
//!
//! The runtime's `journal` explains how a wrong guess is undone. It stops recording once it has
//! counted as many right guesses as the program has, so each must be proved to run at most once.

use super::support::canonicalise;
use crate::analysis::{CallGraph, RunBounds};
use crate::{Block, FuncId, Function, Op, Program, Val};
use rustc_hash::FxHashSet;
use symjit_runtime::{Builtin, Kinds};

const READ: Op = Op::Builtin(Builtin::ParseInput);

pub fn has_inputs_to_guess(program: &Program) -> bool {
    !choose_guesses(program).is_empty()
}

pub fn guess_inputs(program: &mut Program) {
    let guesses = choose_guesses(program);
    for same_function in guesses.chunk_by(|left, right| left.0 == right.0) {
        let function = &mut program[same_function[0].0];
        let total = function.make_int(guesses.len() as i64);
        function[Block::ENTRY].insts.insert(0, total);
        for &(_, inst) in same_function {
            let line = function[inst].args[0];
            function[inst].rewrite(Op::Builtin(Builtin::GuessInt), &[line, total]);
        }
        canonicalise(function);
    }
}

fn choose_guesses(program: &Program) -> Vec<(FuncId, Val)> {
    let readers: Vec<_> =
        program.functions.iter().filter(|(_, function)| function.ops().any(|op| op == READ)).collect();
    if readers.is_empty() {
        return Vec::new();
    }
    let bounds = RunBounds::of(program, &CallGraph::of(program));
    let mut guesses = Vec::new();
    for (id, function) in readers {
        let texts = meant_as_text(function);
        for (block, inst) in function.insts() {
            if function[inst].op == READ && bounds.of_block(id, block) == 1 && !texts.contains(&inst) {
                guesses.push((id, inst));
            }
        }
    }
    guesses
}

/// The values that are evidently not meant to be Ints. This only saves hopeless guesses.
fn meant_as_text(function: &Function) -> FxHashSet<Val> {
    let mut found = FxHashSet::default();
    for inst in function.values.values() {
        let Op::Builtin(builtin) = inst.op else { continue };
        let meets_text = matches!(builtin.bounded(), Builtin::Add | Builtin::Equal | Builtin::Identical)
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
