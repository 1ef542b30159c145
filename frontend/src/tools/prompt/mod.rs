//! Compiles the entries typed at a prompt.
//!
//! Each entry becomes a program of its own, together with all the definitions so far, so old code
//! calls new definitions. Its tables extend the last one's, so it can run on the same heap.

mod eval6;
mod gameparser;
mod sym;

use crate::common::tokens::Token;
use crate::common::unit::{Mode, Unit};
use crate::{Checked, EVAL6, GAMEPARSER, Language, SYM};
use std::collections::BTreeSet;
use symjit_ir::{Program, SourceFile, Tables, pipeline};

/// What one language remembers between entries.
trait Session {
    /// Parses an entry only to report its syntax errors.
    fn parse(&self, unit: &mut Unit, file: &SourceFile);

    /// Compiles an entry, and remembers its definitions. An entry with errors leaves no trace.
    fn compile(&mut self, unit: &mut Unit, file: &SourceFile) -> Option<Program>;

    /// The words that are worth completing.
    fn names(&self) -> Vec<&str>;

    /// Returns the keyword, such as `else`, that could continue an entry which is already complete.
    fn sequel(&self, _: &[Token]) -> Option<&'static str> {
        None
    }
}

/// Whether the lines that have been typed so far make a whole entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Whole,
    Unfinished,
    /// The entry is whole unless the next line starts with this word.
    Unless(&'static str),
}

/// The compiler's state for the whole life of one prompt.
pub struct Dialogue {
    session: Box<dyn Session>,
    language: &'static Language,
    tables: Tables,
    entries: usize,
}

impl Dialogue {
    /// The languages that have a prompt.
    pub const LANGUAGES: [&Language; 3] = [&SYM, &GAMEPARSER, &EVAL6];

    /// Returns `None` if the language has no prompt.
    pub fn new(language: &'static Language) -> Option<Dialogue> {
        let session: Box<dyn Session> = match language {
            _ if *language == SYM => Box::<sym::SymSession>::default(),
            _ if *language == GAMEPARSER => Box::<gameparser::GameparserSession>::default(),
            _ if *language == EVAL6 => Box::<eval6::Eval6Session>::default(),
            _ => return None,
        };
        Some(Dialogue { session, language, tables: Tables::default(), entries: 0 })
    }

    /// Says whether `lines` are a whole entry. Each of them must have its line end.
    pub fn progress(&self, lines: &str) -> Progress {
        let mut unit = Unit { mode: Mode::Prompt(Box::default()), ..Unit::default() };
        let file = unit.add("".as_ref(), lines.as_bytes());
        self.session.parse(&mut unit, &file);
        if unit.diagnostics.is_incomplete {
            return Progress::Unfinished;
        }
        // An entry of one line is answered at once.
        let sequel = (file.lines().len() > 1).then(|| self.session.sequel(&self.language.tokens(&file)));
        sequel.flatten().map_or(Progress::Whole, Progress::Unless)
    }

    /// Compiles an entry for the interpreter. The program prints the entry's value if it has one.
    pub fn compile(&mut self, lines: &str) -> Checked<Program> {
        self.entries += 1;
        let sources = std::mem::take(&mut self.tables.sources);
        let mut unit = Unit { sources, mode: Mode::Prompt(Box::new(self.tables.clone())), ..Unit::default() };
        let file = unit.add(format!("<entry {}>", self.entries).as_ref(), lines.as_bytes());
        let mut program = self.session.compile(&mut unit, &file);
        match &mut program {
            Some(program) => {
                pipeline::entry_to_ssa(program);
                self.tables = program.tables.clone();
            }
            None => self.tables.sources = unit.sources.clone(),
        }
        unit.finish(program)
    }

    /// The names and keywords that the line editor can complete.
    pub fn names(&self) -> BTreeSet<String> {
        let globals = self.tables.globals.values().map(|global| &*global.name);
        // The compiler's own globals have names that cannot be typed.
        let names = self.session.names().into_iter().chain(globals.filter(|name| !name.contains(['.', ' '])));
        names.map(str::to_owned).collect()
    }
}
