//! Compiles the entries typed at a prompt.
//!
//! Each entry becomes a program of its own, together with the definitions that it needs, so old code
//! calls new definitions. Its tables extend the last one's, so it can run on the same heap.

mod entry;
mod eval6;
mod gameparser;
mod kept;
mod sym;

pub use entry::Entry;

use crate::common::tokens::{Kind, Token};
use crate::common::unit::{Mode, Unit};
use crate::{Checked, Dialect, EVAL6, GAMEPARSER, Language, SYM};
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
    dialect: Dialect,
    /// The last entry that compiled, whose tables the next one takes over.
    latest: Program,
    entries: usize,
}

impl Dialogue {
    /// The languages that have a prompt.
    pub const LANGUAGES: [&Language; 3] = [&SYM, &GAMEPARSER, &EVAL6];

    /// Returns `None` if the language has no prompt.
    pub fn new(language: &'static Language, dialect: Dialect) -> Option<Dialogue> {
        let session: Box<dyn Session> = match language {
            _ if *language == SYM => Box::<sym::SymSession>::default(),
            _ if *language == GAMEPARSER => Box::<gameparser::GameparserSession>::default(),
            _ if *language == EVAL6 => Box::<eval6::Eval6Session>::default(),
            _ => return None,
        };
        Some(Dialogue {
            session,
            language,
            dialect: dialect.for_language(language),
            latest: Program::default(),
            entries: 0,
        })
    }

    /// Says whether `lines` are a whole entry, and describes the state in which they leave the parser.
    fn progress(&self, lines: &str) -> (Progress, String) {
        let mut unit = Unit { mode: Mode::Prompt, ..Unit::default() };
        let file = unit.add("".as_ref(), lines.as_bytes());
        self.session.parse(&mut unit, &file);
        let tokens = self.language.tokens(&file);
        let sequel = self.session.sequel(&tokens);
        let progress = match sequel {
            _ if !unit.diagnostics.unfinished.is_empty() => Progress::Unfinished,
            // An entry of one line is answered at once.
            Some(word) if file.lines().len() > 1 => Progress::Unless(word),
            _ => Progress::Whole,
        };
        let last = tokens.iter().rfind(|token| !matches!(token.kind, Kind::Comment | Kind::End));
        let last = last.map(|token| (token.kind, token.fixed()));
        let count = |sign| tokens.iter().filter(|token| token.fixed() == sign).count() as isize;
        let open_brackets = [["(", ")"], ["[", "]"], ["{", "}"]].map(|[open, close]| count(open) - count(close));
        (progress, format!("{:?}", (unit.diagnostics.unfinished, open_brackets, sequel, last)))
    }

    /// Compiles an entry for the interpreter. The program prints the entry's value if it has one.
    pub fn compile(&mut self, lines: &str) -> Checked<&Program> {
        self.entries += 1;
        // The tables are moved along and never copied, since they grow with every entry.
        let mut earlier = std::mem::take(&mut self.latest.tables);
        let mut unit = Unit {
            sources: std::mem::take(&mut earlier.sources),
            earlier,
            dialect: self.dialect,
            mode: Mode::Prompt,
            ..Unit::default()
        };
        let file = unit.add(format!("<entry {}>", self.entries).as_ref(), lines.as_bytes());
        let Some(program) = self.session.compile(&mut unit, &file) else {
            self.latest.tables = Tables { sources: unit.sources.clone(), ..std::mem::take(&mut unit.earlier) };
            return unit.finish(None);
        };
        self.latest = program;
        pipeline::entry_to_ssa(&mut self.latest);
        unit.finish(Some(&self.latest))
    }

    /// The names and keywords that the line editor can complete.
    pub fn names(&self) -> BTreeSet<String> {
        let globals = self.latest.tables.globals.values().map(|global| &*global.name);
        // The compiler's own globals have names that cannot be typed.
        let names = self.session.names().into_iter().chain(globals.filter(|name| !name.contains(['.', ' '])));
        names.map(str::to_owned).collect()
    }
}
