//! One compilation: its files, and what is wrong with them.

use super::decode::{Decoded, decode, read_file};
use super::diagnostic::Diagnostics;
use super::emit::Emitter;
use crate::Checked;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use symjit_ir::{Options, Program, SourceFile, Sources, Span, Tables};

/// By canonical path.
pub type Unsaved = HashMap<PathBuf, Arc<SourceFile>>;

#[derive(Default)]
pub struct Unit {
    /// Of the main file. Other files are found relative to it.
    pub path: PathBuf,
    /// A table that respells Actions, if one is named.
    pub actions: Option<Box<crate::Input>>,
    pub options: Options,
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    pub has_syntax_errors: bool,
    /// Whether the program is compiled to show its types, not to run.
    pub wants_probes: bool,
    /// Whether it is compiled to be checked.
    pub wants_advice: bool,
    /// If the main file was typed at a prompt: the tables of the entries before it.
    pub earlier: Option<Tables>,
    /// Text that an editor holds in place of these files.
    pub unsaved: Unsaved,
    /// For each file that was asked for, its base and the text that asked.
    pub requests: Vec<(u32, Span)>,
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
        let unsaved = path.canonicalize().ok().and_then(|real| self.unsaved.get(&real));
        // A byte of Windows-1252 may take three in UTF-8.
        let why = match unsaved.map_or_else(|| read_file(path), |file| Ok(file.text.as_bytes().into())) {
            Ok(bytes) if self.sources.has_room_for(3 * bytes.len()) => {
                let file = self.add(path, &bytes);
                self.requests.push((file.base, blame));
                return Some(file);
            }
            Ok(_) => "the program is too large".to_owned(),
            Err(error) => symjit_ir::describe_io_error(&error),
        };
        self.diagnostics.error(blame, format!("cannot read `{}`: {why}", path.display()));
        None
    }

    pub fn is_at_prompt(&self) -> bool {
        self.earlier.is_some()
    }

    /// Starts a program over these sources, unless they have errors.
    pub fn start_program(&self) -> Option<Emitter> {
        (!self.diagnostics.has_errors()).then(|| self.start_regardless())
    }

    pub fn start_regardless(&self) -> Emitter {
        let mut program = Program { options: self.options, ..Program::default() };
        if let Some(earlier) = &self.earlier {
            // All code is lowered anew, so its sites and methods are too.
            program.tables = Tables { sites: program.tables.sites, ..earlier.clone() };
            program.tables.shapes.values_mut().for_each(|shape| shape.methods.clear());
        }
        program.tables.sources = self.sources.clone();
        Emitter::new(program, self.wants_probes)
    }

    /// Gives `value` only if there are no errors.
    pub fn finish<T>(self, value: Option<T>) -> Checked<T> {
        let value = value.filter(|_| !self.diagnostics.has_errors());
        Checked { value, diagnostics: self.diagnostics.finish(), sources: self.sources, requests: self.requests }
    }
}
