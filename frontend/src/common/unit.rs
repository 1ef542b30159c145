//! One compilation: its files, and what is wrong with them.

use super::decode::{Decoded, decode, read_file};
use super::diagnostic::Diagnostics;
use super::emit::Emitter;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use symjit_ir::{Program, SourceFile, Sources, Span};

#[derive(Default)]
pub struct Unit {
    /// Of the main file. Other files are found relative to it.
    pub path: PathBuf,
    /// A table that respells Actions, if one is named.
    pub actions: Option<Box<crate::Input>>,
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    pub has_syntax_errors: bool,
    /// Whether the program is compiled to show its types, not to run.
    pub wants_probes: bool,
}

impl Unit {
    pub fn add(&mut self, path: &Path, bytes: &[u8]) -> Arc<SourceFile> {
        let Decoded { text, doubt } = decode(bytes);
        let file = self.sources.add(path.display().to_string(), text);
        if let Some((offset, message)) = doubt {
            let start = file.base + offset as u32;
            self.diagnostics.warning(Span { start, end: start }, message).hint("save it as UTF-8");
        }
        file
    }

    /// Reads a file that the text at `blame` asks for.
    pub fn read(&mut self, path: &Path, blame: Span) -> Option<Arc<SourceFile>> {
        // A byte of Windows-1252 may take three in UTF-8.
        let why = match read_file(path) {
            Ok(bytes) if self.sources.has_room_for(3 * bytes.len()) => return Some(self.add(path, &bytes)),
            Ok(_) => "the program is too large".to_owned(),
            Err(error) => symjit_ir::describe_io_error(&error),
        };
        self.diagnostics.error(blame, format!("cannot read `{}`: {why}", path.display()));
        None
    }

    /// Starts a program over these sources, unless they have errors.
    pub fn start_program(&self) -> Option<Emitter> {
        let mut program = Program::default();
        program.tables.sources = self.sources.clone();
        (!self.diagnostics.has_errors()).then(|| Emitter::new(program, self.wants_probes))
    }
}
