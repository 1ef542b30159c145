//! The passes, one a file, and the two tables that name them. [`crate::pipeline`] has their order.
//!
//! Each pass takes and leaves functions in canonical form, and keeps the rule in [`crate::typing`].
//! In debug builds and in the checking mode the verifier runs after each. The comments on the
//! variants here are also the text of the IR reference.

mod appends;
mod code_motion;
mod dead_code;
mod dead_functions;
mod global_types;
mod global_values;
mod guess_inputs;
mod if_conversion;
mod initial_values;
mod inlining;
mod jump_threading;
mod loop_peeling;
mod loop_unrolling;
mod loop_versioning;
mod ranges;
mod record_params;
mod refinements;
mod scalar_replacement;
mod small_fills;
mod ssa;
mod support;
mod text_joins;
mod type_propagation;
mod value_numbering;

pub(crate) use guess_inputs::has_inputs_to_guess;
pub(crate) use support::canonicalise;

use crate::analysis::{CallGraph, Effects, Heat};
use crate::verify::{self, Violation};
use crate::{FuncId, Limits, Options, Program, Tables};
use std::fmt::Display;
use strum::{Display, EnumIter, EnumMessage, EnumString};

/// A pass over a whole program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumIter, EnumMessage, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum ProgramPass {
    /// Turns slots, and the globals that only one part of the top level uses, into SSA values.
    BuildSsa,
    /// Turns only slots into SSA values, for an entry at a prompt.
    BuildSsaKeepingGlobals,
    /// Guesses that each `>>` which runs at most once reads a Natural.
    GuessInputs,
    /// Replaces each global that is set once by its constant, and says where the others are surely set.
    PropagateGlobals,
    /// Drops a field's first value if it is overwritten before anything can see it.
    DropInitialValues,
    /// Writes out a short `fill`, or a short list repeated a few times, as a literal.
    ExpandFills,
    /// Turns `xs = xs + ys` into an append where nothing else can see `xs`.
    AppendInPlace,
    /// Adds a `refine` wherever a test has shown more about a value, and makes `type(x) == "Int"` such a test.
    InsertRefinements,
    /// Infers types, and selects typed operations for each instance of a function.
    Select,
    /// Takes Unset out of the type of each global that is stored on every path to a load of it.
    NarrowGlobals,
    /// Removes the functions that nothing calls any more.
    DropDeadFunctions,
}

impl ProgramPass {
    pub fn run(self, program: &mut Program) {
        match self {
            ProgramPass::BuildSsa => {
                ssa::localise_globals(program);
                program.functions.values_mut().for_each(ssa::build_ssa);
            }
            ProgramPass::BuildSsaKeepingGlobals => program.functions.values_mut().for_each(ssa::build_ssa),
            ProgramPass::GuessInputs => guess_inputs::guess_inputs(program),
            ProgramPass::PropagateGlobals => global_values::propagate_globals(program),
            ProgramPass::DropInitialValues => initial_values::drop_initial_values(program),
            ProgramPass::ExpandFills => small_fills::expand_fills(program),
            ProgramPass::AppendInPlace => appends::append_in_place(program),
            ProgramPass::InsertRefinements => refinements::insert_refinements(program),
            ProgramPass::Select => *program = crate::select::select(&crate::infer::infer(program)),
            ProgramPass::NarrowGlobals => global_types::narrow_globals(program),
            ProgramPass::DropDeadFunctions => dead_functions::drop_dead_functions(program),
        }
        verify_after(self, program, verify::program);
    }
}

/// A pass over one function of a typed program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumIter, EnumMessage, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum FunctionPass {
    /// Replaces calls in hot code by the bodies of their callees.
    Inline,
    /// Inlines a small recursive function into itself.
    UnrollRecursion,
    /// Folds constants, shares equal instructions and forwards stores to loads.
    NumberValues,
    /// Narrows the types of block parameters to what can arrive there.
    PropagateTypes,
    /// Removes the instructions and parameters that nothing needs.
    DropDeadCode,
    /// Skips the branches whose outcome a path already knows.
    ThreadJumps,
    /// Replaces a record that does not escape by its fields.
    ReplaceScalars,
    /// Passes the fields of an unchanging record between blocks in place of the record.
    SplitRecordParams,
    /// Moves the instructions that are not pinned, and do not change, out of loops.
    HoistInvariants,
    /// Writes out every pass of a short loop that has only a few.
    UnrollLoops,
    /// Copies the first pass of a loop in front of it, so that unchanging checks are made only there.
    PeelLoops,
    /// Drops the overflow and bounds checks that range analysis shows cannot fail.
    DropChecks,
    /// Checks the indexes of a counted loop once, and keeps a copy with its checks in case any is out of range.
    VersionLoops,
    /// Makes one call of a chain of `+` on strings, with any `str` of an Int in it.
    FuseJoins,
    /// Turns a short choice between Ints into a `select`.
    ConvertIfs,
}

/// What a pass over one function may know of the rest of the program.
#[derive(Clone, Copy)]
struct Context<'a> {
    tables: &'a Tables,
    effects: &'a Effects,
    options: &'a Options,
}

/// Runs passes on the functions of a typed program, and holds the analyses that they share.
///
/// The analyses are made once. They stay true, since no pass adds to what a function can write.
pub struct Optimiser<'p> {
    program: &'p mut Program,
    graph: CallGraph,
    effects: Effects,
    heat: Heat,
    inliner: inlining::Inliner,
}

impl Optimiser<'_> {
    /// Calls `optimise` on each function that has hot code, callees first.
    pub fn for_hot_functions(program: &mut Program, mut optimise: impl FnMut(&mut Optimiser, FuncId)) {
        let graph = CallGraph::of(program);
        let (effects, heat) = (Effects::of(program, &graph), Heat::of(program, &graph));
        let mut hot = graph.components.concat();
        hot.retain(|&id| heat.has_hot_code(id));
        let mut optimiser = Optimiser { inliner: inlining::Inliner::new(&graph), program, graph, effects, heat };
        hot.into_iter().for_each(|id| optimise(&mut optimiser, id));
        verify_after("the passes on functions", program, verify::program);
    }

    pub fn limits(&self) -> &Limits {
        &self.program.options.limits
    }

    /// Says whether the pass may have changed the function. The passes that nearly always do so
    /// do not keep track.
    pub fn run(&mut self, pass: FunctionPass, id: FuncId) -> bool {
        let is_called_often = self.heat.is_called_often(id);
        let Program { functions, tables, options, .. } = self.program;
        let (function, context) = (&mut functions[id], Context { tables, effects: &self.effects, options });
        let has_changed = match pass {
            FunctionPass::Inline => self.inliner.inline_calls(self.program, id, is_called_often, &self.graph),
            FunctionPass::UnrollRecursion => inlining::unroll_recursion(self.program, id),
            FunctionPass::NumberValues => {
                value_numbering::number_values(function, context);
                true
            }
            FunctionPass::PropagateTypes => type_propagation::propagate_types(function, context),
            FunctionPass::DropDeadCode => {
                dead_code::drop_dead_code(function);
                true
            }
            FunctionPass::ThreadJumps => jump_threading::thread_jumps(function),
            FunctionPass::ReplaceScalars => scalar_replacement::replace_scalars(function, context),
            FunctionPass::SplitRecordParams => record_params::split_record_params(function, context),
            FunctionPass::HoistInvariants => code_motion::hoist_invariants(function, context),
            FunctionPass::UnrollLoops => loop_unrolling::unroll_loops(function, context),
            FunctionPass::VersionLoops => loop_versioning::version_loops(function, context),
            FunctionPass::FuseJoins => text_joins::fuse_joins(function, context),
            FunctionPass::PeelLoops => loop_peeling::peel_loops(function, context),
            FunctionPass::DropChecks => {
                ranges::drop_checks(function, context);
                true
            }
            FunctionPass::ConvertIfs => if_conversion::convert_ifs(function, is_called_often, context),
        };
        if has_changed {
            verify_after(pass, self.program, |program| verify::function(program, id));
        }
        has_changed
    }
}

/// A violation is a fault of the compiler, so it panics, and shows the function.
fn verify_after(pass: impl Display, program: &Program, verify: impl FnOnce(&Program) -> Result<(), Violation>) {
    if program.options.verifies()
        && let Err(violation) = verify(program)
    {
        panic!("after {pass}: {violation}\n{}", crate::text::function_text(program, violation.function));
    }
}
