//! Where a program's standard streams lead.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::mem::ManuallyDrop;
use std::os::fd::FromRawFd;

/// One of the two streams that a program writes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Output,
    Errors,
}

/// Provides a program's standard streams, without buffering them.
pub trait Host {
    /// Writes all of `bytes`.
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()>;

    /// Fills the front of `buffer` and gives the count, which is zero at an end of input.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize>;

    fn is_terminal(&self, _stream: Stream) -> bool {
        false
    }
}

/// The streams of this process.
pub struct StandardStreams;

impl StandardStreams {
    /// The file behind `stream`, or standard input if there is none. Rust's own handles would
    /// buffer a second time, and would hide a closed descriptor.
    fn file(stream: Option<Stream>) -> ManuallyDrop<File> {
        let descriptor = match stream {
            None => libc::STDIN_FILENO,
            Some(Stream::Output) => libc::STDOUT_FILENO,
            Some(Stream::Errors) => libc::STDERR_FILENO,
        };
        // SAFETY: the file is never dropped, so the descriptor is only borrowed.
        ManuallyDrop::new(unsafe { File::from_raw_fd(descriptor) })
    }

    /// Whether messages on standard error should be in colour.
    pub fn wants_colour() -> bool {
        let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        StandardStreams.is_terminal(Stream::Errors) && !is_refused
    }
}

impl Host for StandardStreams {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        StandardStreams::file(Some(stream)).write_all(bytes)
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        StandardStreams::file(None).read(buffer)
    }

    fn is_terminal(&self, stream: Stream) -> bool {
        StandardStreams::file(Some(stream)).is_terminal()
    }
}

/// The system's words for an error, without its number.
pub fn describe_io_error(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
