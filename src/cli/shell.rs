//! Messages, output and exit statuses.

use std::fmt::Display;
use std::io::{self, BufRead};
use std::path::Path;
use symjit_frontend::Checked;
use symjit_runtime::files::{self, Purpose};
use symjit_runtime::report::{self, Level};
use symjit_runtime::{Blocking, Host, StandardStreams, Stream, describe_io_error};

/// The exit status for an error in a program or a failed check.
pub const FAILURE: u8 = 1;
/// The exit status for a wrong command line, an unreadable file or a missing linker.
pub const MISUSE: u8 = 2;

/// Ends a command with this exit status. Its cause has already been reported.
pub struct Stop(pub u8);

/// The result of a command, or of one step of it.
pub type Outcome<T = ()> = Result<T, Stop>;

/// Writes to standard error. A failure is ignored, since there is nowhere left to report it.
pub fn print_error(text: &str) {
    let _ = StandardStreams.write(Stream::Errors, text.as_bytes());
}

/// Reports an error that has no place in a source file.
pub fn stop(status: u8, message: impl Display) -> Stop {
    say(Level::Error, message);
    Stop(status)
}

pub fn warn(message: impl Display) {
    say(Level::Warning, message);
}

fn say(level: Level, message: impl Display) {
    print_error(&report::render(level, &message.to_string(), None, None, StandardStreams::wants_colour()));
}

/// Reports a failed operation on a file. `action` is a verb, such as `read`.
pub fn cannot(action: &str, path: &Path, error: &io::Error) -> Stop {
    stop(MISUSE, format_args!("cannot {action} `{}`: {}", path.display(), describe_io_error(error)))
}

pub fn save(path: &Path, contents: &[u8], purpose: Purpose) -> Outcome {
    files::write(path, contents, purpose).map_err(|error| cannot("write", path, &error))
}

/// Standard input. Each use goes through the one buffer that Rust keeps for it.
pub fn input() -> impl BufRead {
    Blocking(io::stdin().lock())
}

/// Writes to standard output. A closed pipe ends the command quietly, with status 0.
pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    StandardStreams.write(Stream::Output, text.as_ref()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Stop(0),
        _ => stop(FAILURE, format_args!("cannot write the output: {}", describe_io_error(&error))),
    })
}

/// Shows a stage's messages, and gives its result.
pub fn report<T>(checked: Checked<T>) -> Outcome<T> {
    let colour = StandardStreams::wants_colour();
    checked.diagnostics.iter().for_each(|found| print_error(&found.render(&checked.sources, colour)));
    let status = checked.status();
    checked.value.ok_or(Stop(status))
}

/// Runs every step even after one fails, and returns the first failure.
pub fn all(outcomes: impl Iterator<Item = Outcome>) -> Outcome {
    outcomes.collect::<Vec<_>>().into_iter().collect()
}

impl From<symjit_jit::Error> for Stop {
    fn from(error: symjit_jit::Error) -> Stop {
        stop(if matches!(error, symjit_jit::Error::Link(_)) { MISUSE } else { FAILURE }, error)
    }
}
