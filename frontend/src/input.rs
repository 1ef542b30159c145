//! The way into the compiler: a main file, and the stages that can run on it.

use crate::common::unit::{Mode, Unit};
use crate::{Checked, Diagnostic, Dialect, Embedding, Language, SYM, Unsaved, ifj21};
use std::path::PathBuf;
use std::sync::Arc;
use symjit_ir::{Options, Program, SourceFile, infer, pipeline};

/// A main file, and the settings for reading it.
#[derive(Clone)]
pub struct Input {
    /// The name of the file in messages. The files that it refers to are found relative to it.
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    /// The language, if the user has named one. See [`Input::language`].
    pub language: Option<&'static Language>,
    /// A table of Actions commands, to use in place of the `actions.cfg` beside the file.
    pub actions: Option<Box<Input>>,
    pub dialect: Dialect,
    pub unsaved: Unsaved,
    pub options: Options,
    /// The program's host, if it is embedded. Sym then gets a dispatcher for its exports.
    pub embedding: Option<Embedding>,
}

impl Input {
    pub fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Input {
        Input {
            path: path.into(),
            bytes: bytes.into(),
            language: None,
            actions: None,
            dialect: Dialect::default(),
            unsaved: Unsaved::new(),
            options: Options::default(),
            embedding: None,
        }
    }

    /// The language that the user named, or else the one for the extension, or else Sym.
    pub fn language(&self) -> &'static Language {
        self.stated_language().unwrap_or(&SYM)
    }

    /// The language that the user named, or else the one for the extension.
    pub fn stated_language(&self) -> Option<&'static Language> {
        self.language.or_else(|| Language::of(&self.path))
    }

    /// Compiles the program to SSA form.
    pub fn compile(&self) -> Checked<Program> {
        self.lower(Mode::Run)
    }

    /// Translates an IFJ21 program to IFJcode21.
    pub fn to_ifjcode(&self) -> Checked<String> {
        self.stage(Mode::Run, ifj21::to_ifjcode)
    }

    /// Compiles the program with a probe at each name, ready for inference. It is not for running.
    pub fn probed(&self) -> Checked<Program> {
        let mut checked = self.lower(Mode::ShowTypes);
        checked.value = checked.value.map(pipeline::prepare_first_version);
        checked
    }

    /// Compiles the program, and also warns of doubtful code and of operations that must fail.
    pub fn check(&self) -> Checked<Program> {
        let mut checked = self.lower(Mode::Check);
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

    fn lower(&self, mode: Mode) -> Checked<Program> {
        self.stage(mode, |unit, file| {
            let mut program = (self.language().compile)(unit, file)?;
            pipeline::to_ssa(&mut program);
            Some(program)
        })
    }

    /// Starts a compilation, and decodes the main file into it.
    pub(crate) fn open(&self, mode: Mode) -> (Unit, Arc<SourceFile>) {
        let mut unit = Unit {
            path: self.path.clone(),
            actions: self.actions.clone(),
            dialect: self.dialect.for_language(self.language()),
            unsaved: self.unsaved.clone(),
            options: self.options,
            embedding: self.embedding.clone(),
            mode,
            ..Unit::default()
        };
        let file = unit.add(&self.path, &self.bytes);
        (unit, file)
    }

    /// Runs one stage on the main file, and collects its messages.
    pub(crate) fn stage<T>(&self, mode: Mode, run: impl FnOnce(&mut Unit, &SourceFile) -> Option<T>) -> Checked<T> {
        let (mut unit, file) = self.open(mode);
        let value = run(&mut unit, &file);
        let may_be_other_language = unit.has_syntax_errors && self.stated_language().is_none();
        let mut checked = unit.finish(value);
        if may_be_other_language && let Some(first) = checked.diagnostics.first_mut() {
            let advice = "this file was read as Sym; name another language with `--lang`";
            first.hint = Some(first.hint.take().map_or(advice.into(), |hint| format!("{hint}; {advice}")));
        }
        checked
    }
}
