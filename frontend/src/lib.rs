//! Source text to IR, for each of the five languages.
//!
//! This crate is internal to symjit and has no stable API.

#![forbid(unsafe_code)]

mod actions;
mod common;
mod dialogue;
mod eval6;
mod gameparser;
mod ifj21;
mod language;
pub mod sym;

pub use common::decode::{LARGEST_SOURCE, decode, encode_like, read_file, read_source};
pub use common::diagnostic::{Diagnostic, counted};
pub use common::scanner::continues_name;
pub use common::tokens::{Kind, Token};
pub use common::unit::Unsaved;
pub use dialogue::{Dialogue, Progress};
pub use language::*;
use std::sync::Arc;
use sym::survey::Survey;
use sym::testing::Suite;
use symjit_ir::Span;

use common::unit::Unit;
use std::path::PathBuf;
use symjit_ir::report::Level;
use symjit_ir::{Options, Program, SourceFile, Sources, infer, pipeline};

/// A main file, and how to read it.
#[derive(Clone)]
pub struct Input {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    /// If there is none, the extension decides, and failing that it is Sym.
    pub language: Option<&'static Language>,
    /// A table that respells Actions.
    pub actions: Option<Box<Input>>,
    pub unsaved: Unsaved,
    pub options: Options,
}

/// What a stage gave, unless there were errors, and the messages either way.
pub struct Checked<T> {
    pub value: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
    requests: Vec<(u32, Span)>,
}

impl<T> Checked<T> {
    /// The text in the main file that led to the file which `span` is in, or `span` if it is there.
    pub fn blame(&self, mut span: Span) -> Span {
        while let Some(request) = self.requests.iter().find(|it| it.0 == self.sources.file_at(span.start).base) {
            span = request.1;
        }
        span
    }

    /// The exit status for the first error, or zero.
    pub fn status(&self) -> u8 {
        self.diagnostics.iter().find(|found| found.level == Level::Error).map_or(0, |error| error.status)
    }
}

impl Input {
    pub fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Input {
        Input {
            path: path.into(),
            bytes: bytes.into(),
            language: None,
            actions: None,
            unsaved: Unsaved::new(),
            options: Options::default(),
        }
    }

    pub fn language(&self) -> &'static Language {
        self.language.or_else(|| Language::of(&self.path)).unwrap_or(&SYM)
    }

    fn begin(&self) -> (Unit, Arc<SourceFile>) {
        let Input { path, actions, unsaved, options, .. } = self;
        let mut unit = Unit {
            path: path.clone(),
            actions: actions.clone(),
            unsaved: unsaved.clone(),
            options: *options,
            ..Unit::default()
        };
        let file = unit.add(path, &self.bytes);
        (unit, file)
    }

    fn stage<T>(&self, run: impl FnOnce(&mut Unit, &SourceFile) -> Option<T>) -> Checked<T> {
        let (mut unit, file) = self.begin();
        let value = run(&mut unit, &file);
        let is_doubtful = unit.has_syntax_errors && self.language.or_else(|| Language::of(&self.path)).is_none();
        let mut checked = unit.finish(value);
        if let Some(first) = checked.diagnostics.first_mut().filter(|_| is_doubtful) {
            let advice = "this file was read as Sym; name another language with `--lang`";
            first.hint = Some(first.hint.take().map_or(advice.into(), |hint| format!("{hint}; {advice}")));
        }
        checked
    }

    /// The program in SSA form.
    pub fn compile(&self) -> Checked<Program> {
        self.lower(|_| {})
    }

    /// The program with a probe at each name, ready for inference. It is not for running.
    pub fn probed(&self) -> Checked<Program> {
        let mut checked = self.lower(|unit| unit.wants_probes = true);
        checked.value = checked.value.map(pipeline::prepare_first_version);
        checked
    }

    fn lower(&self, prepare: fn(&mut Unit)) -> Checked<Program> {
        self.stage(|unit, file| {
            prepare(unit);
            let mut program = (self.language().compile)(unit, file)?;
            pipeline::to_ssa(&mut program);
            Some(program)
        })
    }

    /// Whether it is Sym that seems to define a test.
    pub fn has_tests(&self) -> bool {
        sym::testing::has_tests(&self.begin().1)
    }

    pub fn compile_tests(&self) -> Checked<Suite> {
        let mut checked = self.stage(sym::testing::compile);
        checked.value.iter_mut().for_each(|suite| pipeline::to_ssa(&mut suite.program));
        checked
    }

    /// Also warns of the operations that must fail if they are reached.
    pub fn check(&self) -> Checked<Program> {
        let mut checked = self.lower(|unit| unit.wants_advice = true);
        if let Some(program) = &mut checked.value {
            pipeline::prepare(program);
            for (span, why) in infer::infer(program).doomed_operations() {
                let message = format!("this fails whenever it is reached: {why}");
                checked.diagnostics.push(Diagnostic::warning(span, message));
            }
            checked.diagnostics.sort_by_key(|found| found.span.start);
            checked.diagnostics.dedup_by_key(|found| found.span.start);
        }
        checked
    }

    /// The names of a Sym program, whatever its errors.
    pub fn survey(&self) -> Survey {
        let (mut unit, file) = self.begin();
        Survey::of(&mut unit, &file)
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
