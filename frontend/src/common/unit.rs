//! One compilation: its files, and what is wrong with them.

use super::checked::Checked;
use super::decode::{Decoded, EncodingWarning, decode, read_file};
use super::diagnostic::Diagnostics;
use super::emit::Emitter;
use crate::{Dialect, Embedding, Exports};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use symjit_ir::{Options, Program, SourceFile, Sources, Span, Tables};

/// A byte of Windows-1252 may take this many in UTF-8.
const MAX_DECODED_GROWTH: usize = 3;

/// The text that an editor holds in place of some files, keyed by their canonical paths.
pub type Unsaved = HashMap<PathBuf, Arc<SourceFile>>;

/// What a program is compiled for. It is all that the compiler knows of the tool that runs it.
#[derive(Default)]
pub enum Mode {
    #[default]
    Run,
    /// The compiler also warns of code that is doubtful but may well be meant.
    Check,
    /// Lowering puts a probe at each name, so that inference can report its type.
    ShowTypes,
    /// The main file is an entry at a prompt, where a bare expression shows its value.
    Prompt,
}

/// A record of why a file other than the main one was read.
pub struct FileRequest {
    /// The offset at which the file starts among the sources.
    pub base: u32,
    /// The text that names the file.
    pub asked_at: Span,
}

/// The path of `name` in the folder of `file`. If nothing is there and `file` is a link, as an
/// installed script often is, the folder of its target is tried, and so on.
pub fn beside(file: &Path, name: impl AsRef<Path>) -> PathBuf {
    let within = |file: PathBuf| file.parent().unwrap_or(Path::new("")).join(&name);
    let mut places = symjit_ir::link_chain(file).map(within);
    places.find(|path| path.exists()).unwrap_or_else(|| within(file.into()))
}

/// A compilation unit: the state that every stage of one compilation shares.
#[derive(Default)]
pub struct Unit {
    /// The path of the main file. Other files are found relative to it.
    pub path: PathBuf,
    /// A table of Actions commands, if the user has named one.
    pub actions: Option<Box<crate::Input>>,
    pub dialect: Dialect,
    pub options: Options,
    pub mode: Mode,
    pub embedding: Option<Embedding>,
    pub exports: Exports,
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    pub has_syntax_errors: bool,
    pub unsaved: Unsaved,
    pub requests: Vec<FileRequest>,
    /// The other files that were looked for, whether or not they are there.
    pub consulted: Vec<PathBuf>,
    /// The tables that earlier entries at a prompt made. The program extends them, so that it can run on their heap.
    pub earlier: Tables,
}

impl Unit {
    /// Decodes a file and adds it to the sources, with a warning if its encoding is doubtful.
    pub fn add(&mut self, path: &Path, bytes: &[u8]) -> Arc<SourceFile> {
        let Decoded { text, warning } = decode(bytes);
        let file = self.sources.add(path.display().to_string(), text);
        if let Some(EncodingWarning { offset, message }) = warning {
            let start = file.base + offset as u32;
            self.diagnostics.warning(Span { start, end: start }, message).hint("save it as UTF-8");
        }
        file
    }

    /// Reads a file that the text at `blame` asks for.
    pub fn read(&mut self, path: &Path, blame: Span) -> Option<Arc<SourceFile>> {
        self.consulted.push(path.into());
        let unsaved = path.canonicalize().ok().and_then(|real| self.unsaved.get(&real));
        let why = match unsaved.map_or_else(|| read_file(path), |file| Ok(file.text.as_bytes().into())) {
            Ok(bytes) if self.sources.has_room_for(MAX_DECODED_GROWTH * bytes.len()) => {
                let file = self.add(path, &bytes);
                self.requests.push(FileRequest { base: file.base, asked_at: blame });
                return Some(file);
            }
            Ok(_) => "the program is too large".to_owned(),
            Err(error) => symjit_ir::describe_io_error(&error),
        };
        self.diagnostics.error(blame, format!("cannot read `{}`: {why}", path.display()));
        None
    }

    /// Whether files other than the main one may be read, or even looked for.
    pub fn may_use_files(&self) -> bool {
        self.embedding.as_ref().is_none_or(|embedding| embedding.allows_files)
    }

    pub fn is_at_prompt(&self) -> bool {
        matches!(self.mode, Mode::Prompt)
    }

    /// Starts a program over these sources, unless they have errors.
    pub fn start_program(&mut self) -> Option<Emitter> {
        (!self.diagnostics.has_errors()).then(|| self.start_despite_errors())
    }

    /// Starts a program even if there are errors, for a tool that works on unfinished text.
    pub fn start_despite_errors(&mut self) -> Emitter {
        let mut program = Program { options: self.options, ..Program::default() };
        // All code is lowered anew, so its sites and methods are too.
        program.tables = Tables { sites: program.tables.sites, ..std::mem::take(&mut self.earlier) };
        program.tables.shapes.values_mut().for_each(|shape| shape.methods.clear());
        program.tables.sources = self.sources.clone();
        Emitter::new(program, matches!(self.mode, Mode::ShowTypes), self.dialect)
    }

    /// Ends the compilation. `value` is kept only if there are no errors.
    pub fn finish<T>(self, value: Option<T>) -> Checked<T> {
        let value = value.filter(|_| !self.diagnostics.has_errors());
        Checked {
            value,
            diagnostics: self.diagnostics.finish(),
            sources: self.sources,
            requests: self.requests,
            consulted: self.consulted,
            exports: self.exports,
        }
    }
}
