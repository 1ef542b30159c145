//! Errors as values.

use std::fmt;
use symjit_frontend::{Checked, Diagnostic};
use symjit_ir::Sources;
use symjit_runtime::report::{self, Level, Snippet};
use symjit_runtime::{Cause, Failure};

/// Why a script did not compile, or did not run to its end. It displays as `symjit run` reports it.
///
/// ```
/// let program = symjit::Program::compile("$/half(n)\n    return 1 / n\n\\$\n<< half(0)")?;
/// let error = program.runner().run().unwrap_err();
/// assert_eq!(error.kind(), symjit::ErrorKind::Run);
/// assert_eq!(error.messages()[0].place().unwrap().line, 2);
/// assert!(error.to_string().ends_with("at top level, <script>:4:4"));
/// # Ok::<(), symjit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    status: u8,
    messages: Vec<Message>,
}

/// What sort of [`Error`] it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source could not be compiled.
    Compile,
    /// The script met an error that it did not handle.
    Run,
    /// Its calls nested too deeply.
    StackOverflow,
    /// Its heap was full.
    OutOfMemory,
    /// Its output could not be written.
    Output,
    /// It ran for longer than its time limit.
    TimedOut,
    /// Its [`Cancellation`](crate::Cancellation) was thrown.
    Cancelled,
    /// It called `exit` while it was loaded or called, and [`Error::status`] is what it passed.
    Exit,
    /// The host has called a function that is not there, with the wrong number of arguments, or with an argument or a
    /// result that does not convert.
    Call,
}

/// One error or warning. It displays with its line of source.
#[derive(Clone, Debug)]
pub struct Message {
    text: String,
    place: Option<Place>,
    report: String,
}

/// A place in source text. It displays as `FILE:LINE:COLUMN`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The path that the source was given, or that of a file which it includes.
    pub file: String,
    /// The line, counted from 1.
    pub line: u32,
    /// The column, counted in code points from 1.
    pub column: u32,
}

impl Error {
    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The exit status that `symjit run` would give.
    pub fn status(&self) -> u8 {
        self.status
    }

    /// Each compile error, or the one run-time error. There is always at least one.
    pub fn messages(&self) -> &[Message] {
        &self.messages
    }

    pub(super) fn rejection<T>(checked: &Checked<T>) -> Error {
        let errors = checked.diagnostics.iter().filter(|found| found.level == Level::Error);
        let messages = errors.map(|found| Message::new(found, &checked.sources)).collect();
        Error { kind: ErrorKind::Compile, status: checked.status(), messages }
    }

    /// A compile error that no place is to blame for.
    pub(super) fn refusal(text: String) -> Error {
        Error::plain(ErrorKind::Compile, text)
    }

    /// An error that no place is to blame for.
    #[cold]
    pub(super) fn plain(kind: ErrorKind, text: String) -> Error {
        let report = report::render(Level::Error, &text, None, None, false);
        Error { kind, status: 1, messages: vec![Message { text, place: None, report }] }
    }

    /// The error of a script that has stopped for this reason.
    pub(super) fn stop(kind: ErrorKind, failure: Failure) -> Error {
        let report = failure.render(false);
        let place = failure.frames.first().map(|frame| Place::of(&frame.snippet));
        Error { kind, status: failure.status, messages: vec![Message { text: failure.message, place, report }] }
    }

    pub(super) fn failure(failure: Failure) -> Error {
        match failure.cause {
            Cause::StackOverflow => Error::stop(ErrorKind::StackOverflow, failure),
            Cause::OutOfMemory => Error::stop(ErrorKind::OutOfMemory, failure),
            Cause::Output => Error::stop(ErrorKind::Output, failure),
            Cause::Exit(status) => {
                // The report of an exit would be empty.
                let message = format!("the script has called `exit({status})`");
                Error::stop(ErrorKind::Exit, Failure { cause: Cause::Error, message, ..failure })
            }
            _ => Error::stop(ErrorKind::Run, failure),
        }
    }

    pub(super) fn code_generation(why: symjit_jit::Error) -> Error {
        Error::refusal(why.to_string())
    }
}

impl Message {
    /// What is wrong, without the place.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where it is wrong, if a place is to blame.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    pub(super) fn new(found: &Diagnostic, sources: &Sources) -> Message {
        let place = Some(Place::of(&sources.snippet(found.span)));
        Message { text: found.message.clone(), place, report: found.render(sources, false) }
    }
}

impl Place {
    fn of(snippet: &Snippet) -> Place {
        Place { file: snippet.file.clone(), line: snippet.line, column: snippet.column }
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.messages.iter().map(|message| &*message.report).collect::<String>().trim_end())
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.report.trim_end())
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
