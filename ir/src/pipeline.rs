//! The way from general IR to the IR that is compiled, as a list of stages.

use crate::analysis::CallGraph;
use crate::infer::infer;
use crate::passes::*;
use crate::select::select;
use crate::Program;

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

pub fn compile(program: Program) -> Program {
    specialise(program)
}
