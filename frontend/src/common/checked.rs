//! The result of a stage of compilation.

use super::diagnostic::Diagnostic;
use super::unit::FileRequest;
use symjit_ir::report::Level;
use symjit_ir::{Sources, Span};

/// What a stage produced, together with its errors and warnings.
pub struct Checked<T> {
    /// The product, which is absent if there were errors.
    pub value: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
    /// The files that the spans of the diagnostics refer to.
    pub sources: Sources,
    /// The other files that were looked for, whether or not they are there.
    pub consulted: Vec<std::path::PathBuf>,
    /// The functions that the host of an embedded program can call.
    pub exports: crate::Exports,
    pub(super) requests: Vec<FileRequest>,
}

impl<T> Checked<T> {
    /// Traces a span in an included file back to the text in the main file that includes it.
    /// A span in the main file is returned as it is.
    pub fn blame(&self, mut span: Span) -> Span {
        while let Some(request) = self.requests.iter().find(|it| it.base == self.sources.file_at(span.start).base) {
            span = request.asked_at;
        }
        span
    }

    /// The exit status for the first error, or zero if there is none.
    pub fn status(&self) -> u8 {
        self.diagnostics.iter().find(|found| found.level == Level::Error).map_or(0, |error| error.status)
    }
}
