//! Runs inference for a survey.

use crate::common::unit::Unit;

use crate::sym::{Resolution, Tree};
use crate::tools::testing;
use std::collections::BTreeSet;
use symjit_ir::infer::{self, Findings};
use symjit_ir::{Span, pipeline};

/// By the span of a name.
#[derive(Default)]
pub struct Types {
    pub values: Findings,
    pub signatures: Findings,
}

pub fn at(findings: &Findings, name: Span) -> BTreeSet<String> {
    findings.get(&name).cloned().unwrap_or_default()
}

/// Tests count as called, or else a file of functions and tests would have no types.
pub fn infer(unit: &Unit, tree: &Tree, found: &Resolution) -> Types {
    let mut tests = testing::find_tests(found);
    tests.retain(|test| test.syntax.params.is_empty());
    let program = testing::lower_with_tests(found, tree, &tests, unit.start_regardless());
    let program = pipeline::prepare_first_version(program);
    let inference = infer::infer(&program);
    Types { values: inference.probed_types(), signatures: inference.signatures() }
}

/// The alternatives of a type, without what they contain: `List` and `Point` for `List<Int | Null> | Point`.
pub fn alternatives(ty: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_outer_bar = move |letter| {
        depth += i32::from(letter == '<') - i32::from(letter == '>');
        letter == '|' && depth == 0
    };
    ty.split(is_outer_bar).filter_map(|part| part.trim().split('<').next())
}
