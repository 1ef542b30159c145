//! Runs inference for a survey.

use crate::common::unit::Unit;

use crate::sym::{Resolution, Tree};
use crate::tools::testing;
use std::collections::{BTreeMap, BTreeSet};
use symjit_ir::infer::{self, Findings, ProbedType};
use symjit_ir::{Span, pipeline};

/// What inference found, keyed by the span of a name.
#[derive(Default)]
pub struct Types {
    values: BTreeMap<Span, ProbedType>,
    signatures: Findings,
}

impl Types {
    /// The type of the value that a name reads or is assigned.
    pub fn value_at(&self, name: Span) -> ProbedType {
        self.values.get(&name).cloned().unwrap_or_default()
    }

    /// The signature of each copy of the function that is defined with this name.
    pub fn signatures_at(&self, name: Span) -> BTreeSet<String> {
        self.signatures.get(&name).cloned().unwrap_or_default()
    }
}

/// Infers the types of a program. Tests count as called, or else a file of functions and tests would have no types.
pub fn infer(unit: &mut Unit, tree: &Tree, resolution: &Resolution) -> Types {
    let mut tests = testing::find_tests(resolution);
    tests.retain(|test| test.syntax.params.is_empty());
    let program = testing::lower_with_tests(resolution, tree, &tests, unit.start_despite_errors());
    let program = pipeline::prepare_first_version(program);
    let inference = infer::infer(&program);
    Types { values: inference.probed_types(), signatures: inference.signatures() }
}
