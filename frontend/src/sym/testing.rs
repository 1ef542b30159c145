//! Finds the `test_*` functions of a file.

use super::resolve::{self, Resolution, RoutineId};
use crate::common::tokens::{Kind, Name, Token};
use crate::common::unit::Unit;
use symjit_ir::{Program, SourceFile};

const PREFIX: &str = "test_";

/// A program that runs its top level, and then the test that the runtime's settings choose.
pub struct Suite {
    pub program: Program,
    pub tests: Vec<Name>,
}

/// Judges by the tokens, so that a file which does not compile is not overlooked.
pub(crate) fn has_tests(file: &SourceFile) -> bool {
    let tokens = crate::SYM.tokens(file);
    let is_head = |line: &&[Token]| line.iter().any(|token| token.text == "$/");
    let names_test = |line: &[Token]| line.iter().take_while(|it| it.text != "(").any(|it| it.text.starts_with(PREFIX));
    tokens.split(|token| token.kind == Kind::LineEnd).filter(is_head).any(names_test)
}

pub(crate) fn compile(unit: &mut Unit, file: &SourceFile) -> Option<Suite> {
    let tree = super::parse(unit, file);
    let found = resolve::resolve(&tree, &mut unit.diagnostics);
    // An included file has its own turn.
    let is_own = |(_, name): &(RoutineId, &Name)| unit.sources.file_at(name.span.start).base == file.base;
    let (routines, tests): (Vec<RoutineId>, Vec<&Name>) = tests(&found).filter(is_own).unzip();
    for param in routines.iter().filter_map(|&test| found.routines[test].syntax?.params.first()) {
        let error = unit.diagnostics.error(param.name.span, "a test takes no parameters");
        error.hint(format!("if this function is a helper, give it a name that does not start with `{PREFIX}`"));
    }
    let program = super::lower::lower(&found, &tree.body, &routines, unit.start_program()?);
    Some(Suite { program, tests: tests.into_iter().cloned().collect() })
}

pub(super) fn tests<'t>(found: &Resolution<'t>) -> impl Iterator<Item = (RoutineId, &'t Name)> {
    found.routines.iter().filter_map(|(id, routine)| {
        let name = &routine.syntax?.head.name;
        let is_top_level = matches!(found.binding(name), Some(resolve::Binding::Function(_)));
        (is_top_level && name.text.starts_with(PREFIX)).then_some((id, name))
    })
}
