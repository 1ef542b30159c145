//! Messages, output and exit statuses.

use std::fmt::Display;
use std::io;
use std::path::Path;
use symjit_frontend::Checked;
use symjit_runtime::report::{self, Level};
use symjit_runtime::{Host, StandardStreams, Stream, describe_io_error};

pub const FAILURE: u8 = 1;
/// A wrong command line, an unreadable file or a missing linker.
pub const MISUSE: u8 = 2;

/// An exit status, whose cause has been reported.
pub struct Stop(pub u8);

pub type Outcome<T = ()> = Result<T, Stop>;

pub fn tell(text: &str) {
    let _ = StandardStreams.write(Stream::Errors, text.as_bytes());
}

pub fn stop(status: u8, message: impl Display) -> Stop {
    tell(&report::render(Level::Error, &message.to_string(), None, None, StandardStreams::wants_colour()));
    Stop(status)
}

/// `action` is a verb, such as `read`.
pub fn cannot(action: &str, path: &Path, error: &io::Error) -> Stop {
    stop(MISUSE, format_args!("cannot {action} `{}`: {}", path.display(), describe_io_error(error)))
}

pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    StandardStreams.write(Stream::Output, text.as_ref()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Stop(0),
        _ => stop(FAILURE, format_args!("cannot write the output: {}", describe_io_error(&error))),
    })
}

/// Shows a stage's messages, and gives its result.
pub fn report<T>(checked: Checked<T>) -> Outcome<T> {
    let colour = StandardStreams::wants_colour();
    checked.diagnostics.iter().for_each(|found| tell(&found.render(&checked.sources, colour)));
    let status = checked.status();
    checked.value.ok_or(Stop(status))
}

/// Does all of them, and gives the first failure.
pub fn all(outcomes: impl Iterator<Item = Outcome>) -> Outcome {
    outcomes.collect::<Vec<_>>().into_iter().collect()
}

impl From<symjit_jit::Error> for Stop {
    fn from(error: symjit_jit::Error) -> Stop {
        stop(if matches!(error, symjit_jit::Error::Link(_)) { MISUSE } else { FAILURE }, error)
    }
}
