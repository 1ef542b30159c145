//! The one pipeline: the order of all passes, from a front end's output to the IR that is compiled.
//!
//! ```text
//! to_ssa ─┬─ (the interpreter)
//!         └─ versions ─ prepare ─ specialise ─ optimise ─ (code generation)
//! ```

use crate::passes::{FunctionPass::*, Optimiser, ProgramPass, ProgramPass::*};
use crate::{FuncId, Program};

/// Takes a front end's output, whose variables are in memory, to SSA form.
pub fn to_ssa(program: &mut Program) {
    run(program, &[BuildSsa]);
}

/// The same for an entry at a prompt, whose globals stay in memory for the entries after it.
pub fn entry_to_ssa(program: &mut Program) {
    run(program, &[BuildSsaKeepingGlobals]);
}

/// A program in the versions that guessing its inputs needs.
pub struct Versions {
    /// The version that runs first.
    pub first: Program,
    /// The version to fall back on, if the first makes guesses.
    pub general: Option<Program>,
}

pub fn versions(program: Program) -> Versions {
    if !crate::passes::has_inputs_to_guess(&program) {
        return Versions { first: program, general: None };
    }
    let mut first = program.clone();
    run(&mut first, &[GuessInputs]);
    Versions { first, general: Some(program) }
}

/// Restates a program so that inference learns the most from it.
pub fn prepare(program: &mut Program) {
    run(program, &[PropagateGlobals, DropInitialValues, ExpandFills, AppendInPlace, InsertRefinements]);
}

/// The version that runs first, as inference sees it. Tools show its types.
pub fn prepare_first_version(program: Program) -> Program {
    let mut program = versions(program).first;
    prepare(&mut program);
    program
}

/// Infers types, and gives a program of typed operations.
pub fn specialise(mut program: Program) -> Program {
    prepare(&mut program);
    run(&mut program, &[Select, NarrowGlobals]);
    program
}

/// Takes one version of a program in SSA form all the way to the IR that is compiled.
pub fn compile(program: Program) -> Program {
    let mut program = specialise(program);
    // Callees come first, so that a body has been simplified before its size is judged.
    Optimiser::for_hot_functions(&mut program, inline_and_simplify);
    run(&mut program, &[DropDeadFunctions]);
    Optimiser::for_hot_functions(&mut program, optimise_loops);
    program
}

fn run(program: &mut Program, passes: &[ProgramPass]) {
    passes.iter().for_each(|pass| pass.run(program));
}

fn inline_and_simplify(optimiser: &mut Optimiser, id: FuncId) {
    optimiser.run(Inline, id);
    simplify(optimiser, id);
    if optimiser.run(UnrollRecursion, id) {
        simplify(optimiser, id);
    }
    for _ in 0..optimiser.limits().scalar_replacement_rounds {
        if !optimiser.run(ReplaceScalars, id) && !optimiser.run(SplitRecordParams, id) {
            break;
        }
        simplify(optimiser, id);
    }
}

fn optimise_loops(optimiser: &mut Optimiser, id: FuncId) {
    optimiser.run(HoistInvariants, id);
    simplify(optimiser, id);
    for _ in 0..optimiser.limits().deepest_unrolled_nest {
        if !optimiser.run(UnrollLoops, id) {
            break;
        }
        simplify(optimiser, id);
        optimiser.run(ReplaceScalars, id);
        optimiser.run(HoistInvariants, id);
        simplify(optimiser, id);
    }
    if optimiser.run(PeelLoops, id) {
        simplify(optimiser, id);
        optimiser.run(HoistInvariants, id);
    }
    optimiser.run(DropChecks, id);
    simplify(optimiser, id);
    optimiser.run(FuseJoins, id);
    optimiser.run(ConvertIfs, id);
    if optimiser.run(VersionLoops, id) {
        simplify(optimiser, id);
        optimiser.run(HoistInvariants, id);
    }
}

/// Cleans up after a pass that has exposed more work for the local ones.
fn simplify(optimiser: &mut Optimiser, id: FuncId) {
    optimiser.run(NumberValues, id);
    if optimiser.run(PropagateTypes, id) {
        optimiser.run(NumberValues, id);
    }
    optimiser.run(DropDeadCode, id);
    optimiser.run(ThreadJumps, id);
}
