//! Finds the `test_*` functions of a Sym file, and compiles a program that can run any one of them.
//!
//! The file is compiled once. After its top level, it asks the runtime which test is chosen.

use crate::common::emit::Emitter;
use crate::common::tokens::{Kind, Name, Token};
use crate::common::unit::{Mode, Unit};
use crate::sym::{self, Binding, Resolution, RoutineId, Tree, ast};
use crate::{Checked, Input, SYM};
use symjit_ir::{Builtin, FuncId, Program, Site, SourceFile, pipeline};

const PREFIX: &str = "test_";

/// A program that runs its top level, and then the test that the runtime's settings choose.
pub struct Suite {
    pub program: Program,
    /// The names of the tests. A test is chosen by its index here.
    pub tests: Vec<Name>,
}

/// A top-level function whose name marks it as a test.
pub(super) struct Test<'t> {
    routine: RoutineId,
    pub syntax: &'t ast::Function,
}

/// Whether a top-level function has the name and the form of a test.
pub(super) fn is_test(function: &ast::Function) -> bool {
    function.head.name.text.starts_with(PREFIX) && function.params.is_empty()
}

/// Whether a file seems to define a test. This goes by the tokens, so that a file which does not
/// compile is reported and not overlooked.
pub fn has_tests(input: &Input) -> bool {
    let (_, file) = input.open(Mode::Run);
    let tokens = SYM.tokens(&file);
    let is_head = |line: &&[Token]| line.iter().any(|token| token.text == "$/");
    let names_test = |line: &[Token]| line.iter().take_while(|it| it.text != "(").any(|it| it.text.starts_with(PREFIX));
    tokens.split(|token| token.kind == Kind::LineEnd).filter(is_head).any(names_test)
}

/// Compiles a file with its own tests. Those of an included file run when that file has its turn.
pub fn compile(input: &Input) -> Checked<Suite> {
    input.stage(Mode::Run, compile_file)
}

fn compile_file(unit: &mut Unit, file: &SourceFile) -> Option<Suite> {
    let tree = sym::parse(unit, file);
    let resolution = sym::resolve(&tree, &mut unit.diagnostics);
    let mut tests = find_tests(&resolution);
    let is_own = |name: &Name| file.span().touches(name.span.start);
    tests.retain(|test| is_own(&test.syntax.head.name));
    for param in tests.iter().filter_map(|test| test.syntax.params.first()) {
        let error = unit.diagnostics.error(param.variable.name.span, "a test takes no parameters");
        error.hint(format!("if this function is a helper, give it a name that does not start with `{PREFIX}`"));
    }
    let is_chosen_test =
        |name: &&Name| name.text.starts_with(PREFIX) && resolution.made_in_place.contains_key(&name.span.start);
    let is_top_level = |name: &&Name| resolution.top_level_names().contains_key(&*name.text) && is_own(name);
    let names = resolution.routines.values().filter_map(|routine| Some(&routine.syntax?.head.name));
    for name in names.filter(is_chosen_test).filter(is_top_level) {
        unit.diagnostics
            .error(name.span, "a test cannot be defined in several arms")
            .hint("put the `?/` inside the test");
    }
    let program = lower_with_tests(&resolution, &tree, &tests, unit.start_program()?);
    Some(Suite { program, tests: tests.iter().map(|test| test.syntax.head.name.clone()).collect() })
}

pub(super) fn find_tests<'t>(resolution: &Resolution<'t>) -> Vec<Test<'t>> {
    let is_test =
        |name: &Name| name.text.starts_with(PREFIX) && matches!(resolution.binding(name), Some(Binding::Function(_)));
    let functions =
        resolution.routines.iter().filter_map(|(id, routine)| Some(Test { routine: id, syntax: routine.syntax? }));
    functions.filter(|function| is_test(&function.syntax.head.name)).collect()
}

/// Lowers a program to SSA form, ending in a call of the chosen test. No test may have parameters.
pub(super) fn lower_with_tests(resolution: &Resolution, tree: &Tree, tests: &[Test], emitter: Emitter) -> Program {
    let routines: Vec<RoutineId> = tests.iter().map(|test| test.routine).collect();
    let mut program = sym::lower_with_calls(resolution, &tree.body, emitter, &routines, |e, functions| {
        for (index, (test, &function)) in tests.iter().zip(functions).enumerate() {
            call_if_chosen(e, index, function, &test.syntax.head.name);
        }
    });
    pipeline::to_ssa(&mut program);
    program
}

fn call_if_chosen(e: &mut Emitter, index: usize, function: FuncId, name: &Name) {
    e.allow_split();
    e.site = Site::HIDDEN;
    let args = [e.builtin(Builtin::ChosenTest, &[]), e.int(index as i64)];
    let is_chosen = e.builtin(Builtin::Equal, &args);
    e.when(is_chosen, |e| {
        // A type test cannot tell `false` from `true`, so this compares the value.
        let args = [e.call(function, &[]), e.bool(false)];
        let is_false = e.builtin(Builtin::Identical, &args);
        e.at(name.span).when(is_false, |e| _ = e.fail("the test returned false"));
    });
}
