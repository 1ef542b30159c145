//! The way from general IR to the IR that is compiled, as a list of stages.

use crate::analysis::{CallGraph, Effects, Heat};
use crate::infer::infer;
use crate::passes::*;
use crate::select::select;
use crate::{Function, Program, Tables};
use rustc_hash::FxHashMap;

/// A closure that is replaced by its fields may free a cell, and that a record.
const MOST_ESCAPE_ROUNDS: usize = 6;

/// Takes a front end's output, whose variables are in memory, to SSA form.
pub fn to_ssa(program: &mut Program) {
    localise_globals(program);
    entry_to_ssa(program);
}

/// The same for an entry at a prompt, whose globals stay in memory for the entries after it.
pub fn entry_to_ssa(program: &mut Program) {
    program.functions.values_mut().for_each(into_ssa);
}

/// A program in the versions that guessing its inputs needs.
pub struct Versions {
    /// The version that runs first.
    pub first: Program,
    /// The version to fall back on, if the first makes guesses.
    pub general: Option<Program>,
}

pub fn versions(program: Program) -> Versions {
    match guess_inputs(&program) {
        Some(first) => Versions { first, general: Some(program) },
        None => Versions { first: program, general: None },
    }
}

/// The version that runs first, as inference sees it. Tools show its types.
pub fn prepare_first_version(program: Program) -> Program {
    let mut program = versions(program).first;
    prepare(&mut program);
    program
}

pub fn compile(program: Program) -> Program {
    let mut program = specialise(program);
    optimise(&mut program);
    program
}

/// Restates a program so that inference learns the most from it.
pub fn prepare(program: &mut Program) {
    settle_globals(program, &CallGraph::of(program));
    drop_unseen_initial_values(program);
    for function in program.functions.values_mut() {
        narrow(function, &program.tables);
    }
}

/// Infers types, and gives a program of typed operations.
pub fn specialise(mut program: Program) -> Program {
    prepare(&mut program);
    select(&infer(&program))
}

fn optimise(program: &mut Program) {
    inline_bottom_up(program);
    prune(program);
    let graph = CallGraph::of(program);
    let (effects, heat) = (Effects::of(program, &graph), Heat::of(program, &graph));
    for (id, function) in program.functions.iter_mut().filter(|entry| heat.has_hot_code(entry.0)) {
        let tables = &program.tables;
        hoist(function, &effects);
        clean(function, tables, &effects);
        if peel(function) {
            clean(function, tables, &effects);
            hoist(function, &effects);
        }
        use_ranges(function);
        clean(function, tables, &effects);
        convert_ifs(function, heat.is_called_often(id));
    }
}

fn inline_bottom_up(program: &mut Program) {
    let graph = CallGraph::of(program);
    let (effects, heat) = (Effects::of(program, &graph), Heat::of(program, &graph));
    let mut sizes = FxHashMap::default();
    for component in &graph.components {
        for &id in component.iter().filter(|&&id| heat.has_hot_code(id)) {
            inline_calls(program, id, heat.is_called_often(id), &graph, &sizes);
            let (function, tables) = (&mut program.functions[id], &mut program.tables);
            clean(function, tables, &effects);
            if !graph.is_recursive(component) {
                sizes.insert(id, size(function));
            } else if unroll_recursion(function, id, tables) {
                clean(function, tables, &effects);
            }
            for _ in 0..MOST_ESCAPE_ROUNDS {
                if !replace_records(function, tables) && !split_record_params(function, &effects) {
                    break;
                }
                clean(function, tables, &effects);
            }
        }
    }
}

fn clean(function: &mut Function, tables: &Tables, effects: &Effects) {
    simplify(function, tables, effects);
    if sharpen_types(function) {
        simplify(function, tables, effects);
    }
    remove_dead_code(function);
    thread_jumps(function);
}
