//! Errors and warnings about source text.

use super::spelling::{closest, did_you_mean};
use symjit_ir::report::{self, Level};
use symjit_ir::{Sources, Span};

/// One error or warning, with the text that it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub level: Level,
    pub span: Span,
    pub message: String,
    pub hint: Option<String>,
    pub note: Option<Note>,
    /// The exit status if this is the first error.
    pub status: u8,
}

/// A second place that a message is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub span: Span,
    pub message: String,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { level: Level::Error, span, message: message.into(), hint: None, note: None, status: 1 }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { level: Level::Warning, ..Diagnostic::error(span, message) }
    }

    pub fn hint(&mut self, hint: impl Into<String>) -> &mut Diagnostic {
        self.hint = Some(hint.into());
        self
    }

    pub fn note(&mut self, span: Span, message: &str) -> &mut Diagnostic {
        self.note = Some(Note { span, message: message.into() });
        self
    }

    /// Points to the definition that this one clashes with, unless it is predefined.
    pub fn note_other(&mut self, span: Option<Span>) -> &mut Diagnostic {
        span.inspect(|&span| _ = self.note(span, "the other one is here"));
        self
    }

    /// Hints at the candidate that is spelled most like `name`. If none is close, the old hint stays.
    pub fn suggest<'a>(&mut self, name: &str, candidates: impl IntoIterator<Item = &'a str>) {
        self.hint = closest(name, candidates).map(did_you_mean).or(self.hint.take());
    }

    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let place = sources.snippet(self.span);
        let render_note =
            |note: &Note| report::render(Level::Note, &note.message, Some(&sources.snippet(note.span)), None, colour);
        let note = self.note.as_ref().map(render_note).unwrap_or_default();
        report::render(self.level, &self.message, Some(&place), self.hint.as_deref(), colour) + &note
    }
}

/// Compilation reports at most this many errors, since more would help nobody.
pub const MAX_ERRORS: usize = 100;

/// Collects the errors and warnings of one compilation.
#[derive(Default)]
pub struct Diagnostics {
    all: Vec<Diagnostic>,
    errors: usize,
    /// The exit status to give to errors from now on. The default is 1.
    pub status: Option<u8>,
    /// What was still open when the text ended, if anything. A prompt then asks for another line.
    /// The words only have to differ between constructs that need different endings.
    pub unfinished: String,
}

impl Diagnostics {
    pub fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.add(Diagnostic::error(span, message))
    }

    pub fn warning(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.add(Diagnostic::warning(span, message))
    }

    pub fn add(&mut self, found: Diagnostic) -> &mut Diagnostic {
        self.errors += usize::from(found.level == Level::Error);
        self.all.push_mut(Diagnostic { status: self.status.unwrap_or(1), ..found })
    }

    /// Gives the first error in `span` a hint that accounts for the others there, which are dropped.
    pub fn explain(&mut self, span: Span, hint: &str) {
        let is_inside = |found: &Diagnostic| found.level == Level::Error && span.touches(found.span.start);
        let Some(first) = self.all.iter().filter(|it| is_inside(it)).map(|it| it.span.start).min() else { return };
        self.all.retain(|found| found.span.start == first || !is_inside(found));
        self.all.iter_mut().filter(|found| found.span.start == first).for_each(|found| _ = found.hint(hint));
    }

    /// Drops the messages about text before `offset`.
    pub fn forget_before(&mut self, offset: u32) {
        self.all.retain(|found| found.span.start >= offset);
        self.errors = self.all.iter().filter(|found| found.level == Level::Error).count();
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether there are so many errors that looking for more is a waste.
    pub fn is_full(&self) -> bool {
        self.errors >= MAX_ERRORS
    }

    /// Adds the messages of `other`, which keep their own exit statuses.
    pub fn append(&mut self, other: Diagnostics) {
        self.all.extend(other.all);
        self.errors += other.errors;
    }

    /// Returns the messages in the order of the text. Each place keeps only one, an error if it has any.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.all.sort_by_key(|found| (found.span.start, found.level == Level::Warning));
        self.all.dedup_by_key(|found| found.span.start);
        let mut errors = 0;
        self.all.retain(|found| {
            errors += usize::from(found.level == Level::Error);
            errors <= MAX_ERRORS
        });
        self.all
    }
}

/// Writes a count with its noun, as in `1 argument` or `2 arguments`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
