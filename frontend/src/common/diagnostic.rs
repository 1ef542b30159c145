//! Errors and warnings about source text.

use symjit_ir::report::{self, Level};
use symjit_ir::{Sources, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub level: Level,
    pub span: Span,
    pub message: String,
    pub hint: Option<String>,
    /// The exit status if this is the first error.
    pub status: u8,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { level: Level::Error, span, message: message.into(), hint: None, status: 1 }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { level: Level::Warning, ..Diagnostic::error(span, message) }
    }

    pub fn hint(&mut self, hint: impl Into<String>) -> &mut Diagnostic {
        self.hint = Some(hint.into());
        self
    }

    pub fn suggest<'a>(&mut self, name: &str, candidates: impl IntoIterator<Item = &'a str>) {
        self.hint = closest(name, candidates).map(did_you_mean).or(self.hint.take());
    }

    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let place = sources.snippet(self.span);
        report::render(self.level, &self.message, Some(&place), self.hint.as_deref(), colour)
    }
}

pub fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}

/// The candidate that is spelled most like `name`, if one is close.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Longer names are not typed by hand, and comparing them is slow.
    const LONGEST: usize = 64;
    let (folded, allowed) = (name.to_lowercase(), name.chars().count().div_ceil(4).min(3));
    let close = (candidates.into_iter())
        .filter(|&other| other != name && name.len().max(other.len()) <= LONGEST)
        .map(|other| (strsim::osa_distance(&folded, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed && distance < name.len());
    close.min().map(|best| best.1)
}

/// Past this many errors, more would help nobody.
pub const MOST_ERRORS: usize = 100;

#[derive(Default)]
pub struct Diagnostics {
    all: Vec<Diagnostic>,
    errors: usize,
    /// The exit status of the errors from here on, if it is not 1.
    pub status: Option<u8>,
    /// Whether the text ended where more was needed, which further lines may mend.
    pub has_run_out: bool,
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
        self.errors >= MOST_ERRORS
    }

    pub fn absorb(&mut self, other: Diagnostics) {
        self.all.extend(other.all);
        self.errors += other.errors;
    }

    /// In text order, and one for each place.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.all.sort_by_key(|found| (found.span.start, found.level == Level::Warning));
        self.all.dedup_by_key(|found| found.span.start);
        let mut errors = 0;
        self.all.retain(|found| {
            errors += usize::from(found.level == Level::Error);
            errors <= MOST_ERRORS
        });
        self.all
    }
}

/// `1 argument`, `2 arguments`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
