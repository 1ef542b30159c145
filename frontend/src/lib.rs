//! Source text to IR, for each of the five languages.
//!
//! This crate is internal to symjit and has no stable API.

#![forbid(unsafe_code)]

mod actions;
mod common;
mod eval6;
mod gameparser;
mod ifj21;
mod language;
pub mod sym;

pub use common::decode::{decode, encode_like, read_file, read_source};
pub use common::diagnostic::{Diagnostic, counted};
pub use language::*;
use sym::testing::Suite;

use common::unit::Unit;
use std::path::PathBuf;
use symjit_ir::report::Level;
use symjit_ir::{Program, SourceFile, Sources, infer, passes, pipeline};

/// A main file, and how to read it.
#[derive(Clone)]
pub struct Input {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    /// If there is none, the extension decides, and failing that it is Sym.
    pub language: Option<&'static Language>,
    /// A table that respells Actions.
    pub actions: Option<Box<Input>>,
}

/// What a stage gave, unless there were errors, and the messages either way.
pub struct Checked<T> {
    pub value: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
}

impl<T> Checked<T> {
    /// The exit status for the first error, or zero.
    pub fn status(&self) -> u8 {
        self.diagnostics.iter().find(|found| found.level == Level::Error).map_or(0, |error| error.status)
    }
}

impl Input {
    pub fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Input {
        Input { path: path.into(), bytes: bytes.into(), language: None, actions: None }
    }

    pub fn language(&self) -> &'static Language {
        self.language.or_else(|| Language::of(&self.path)).unwrap_or(&SYM)
    }

    fn stage<T>(&self, run: impl FnOnce(&mut Unit, &SourceFile) -> Option<T>) -> Checked<T> {
        let mut unit = Unit { path: self.path.clone(), actions: self.actions.clone(), ..Unit::default() };
        let file = unit.add(&self.path, &self.bytes);
        let value = run(&mut unit, &file).filter(|_| !unit.diagnostics.has_errors());
        let mut diagnostics = unit.diagnostics.finish();
        let is_guessed = self.language.or_else(|| Language::of(&self.path)).is_none();
        if let Some(first) = diagnostics.first_mut().filter(|_| is_guessed && unit.has_syntax_errors) {
            let advice = "this file was read as Sym; name another language with `--lang`";
            first.hint = Some(first.hint.take().map_or(advice.into(), |hint| format!("{hint}; {advice}")));
        }
        Checked { value, diagnostics, sources: unit.sources }
    }

    /// The program in SSA form.
    pub fn compile(&self) -> Checked<Program> {
        self.lower(false)
    }

    /// The program with a probe at each name, ready for inference. It is not for running.
    pub fn probed(&self) -> Checked<Program> {
        let mut checked = self.lower(true);
        checked.value = checked.value.map(|program| passes::guess_inputs(&program).unwrap_or(program));
        checked.value.iter_mut().for_each(pipeline::prepare);
        checked
    }

    fn lower(&self, wants_probes: bool) -> Checked<Program> {
        self.stage(|unit, file| {
            unit.wants_probes = wants_probes;
            let mut program = (self.language().compile)(unit, file)?;
            into_ssa(&mut program);
            Some(program)
        })
    }

    /// Whether it is Sym that seems to define a test.
    pub fn has_tests(&self) -> bool {
        self.stage(|_, file| Some(sym::testing::has_tests(file))).value == Some(true)
    }

    pub fn compile_tests(&self) -> Checked<Suite> {
        let mut checked = self.stage(sym::testing::compile);
        checked.value.iter_mut().for_each(|suite| into_ssa(&mut suite.program));
        checked
    }

    /// Also warns of the operations that must fail if they are reached.
    pub fn check(&self) -> Checked<Program> {
        let mut checked = self.compile();
        if let Some(program) = &mut checked.value {
            pipeline::prepare(program);
            for (span, why) in infer::infer(program).doomed_operations() {
                let message = format!("this fails whenever it is reached: {why}");
                checked.diagnostics.push(Diagnostic { level: Level::Warning, span, message, hint: None, status: 0 });
            }
            checked.diagnostics.sort_by_key(|found| found.span.start);
        }
        checked
    }

    /// The text in Sym's one style.
    pub fn format(&self) -> Checked<String> {
        self.stage(|unit, file| sym::format(file, &mut unit.diagnostics))
    }

    pub fn show_tokens(&self) -> Checked<String> {
        self.stage(|unit, file| {
            let tokens = (self.language().lex)(file, &mut unit.diagnostics);
            let show = |token: common::tokens::Token| {
                format!("{} {:?} {:?}\n", file.line_of(token.span.start) + 1, token.kind, token.text)
            };
            Some(tokens.into_iter().map(show).collect())
        })
    }

    /// The pre-parse table of an Actions program.
    pub fn show_symbols(&self) -> Checked<String> {
        self.stage(|unit, file| Some(actions::show_symbols(unit, file)))
    }

    pub fn show_tree(&self) -> Checked<String> {
        self.stage(|unit, file| Some((self.language().show_tree)(unit, file)))
    }
}

fn into_ssa(program: &mut Program) {
    passes::localise_globals(program);
    program.functions.values_mut().for_each(passes::into_ssa);
}
