//! Runs inference for a survey.

use crate::common::unit::Unit;
use crate::sym::parser::Tree;
use crate::sym::resolve::{Resolution, RoutineId};
use crate::sym::{lower, testing};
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
pub fn infer(unit: &mut Unit, tree: &Tree, found: &Resolution) -> Types {
    unit.wants_probes = true;
    let tests: Vec<RoutineId> = testing::tests(found).map(|test| test.0).collect();
    let mut program = lower::lower(found, &tree.body, &tests, unit.start_regardless());
    pipeline::to_ssa(&mut program);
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
