//! Where a program's standard streams lead.

use crate::Embedder;
use std::fs::File;
use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::mem::ManuallyDrop;
use std::os::fd::{AsFd, AsRawFd, FromRawFd, RawFd};
use std::rc::Rc;

/// One of the two streams that a program writes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Output,
    Errors,
}

impl Stream {
    fn descriptor(self) -> RawFd {
        match self {
            Stream::Output => libc::STDOUT_FILENO,
            Stream::Errors => libc::STDERR_FILENO,
        }
    }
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

    /// Whether the program is all that this process does, and prints to its standard output. The
    /// runtime then handles the signals that end the process, so as to flush that first.
    fn owns_process(&self) -> bool {
        false
    }

    /// Whether the user has asked the program to stop. It is asked when a signal wakes a `sleep`.
    fn is_interrupted(&self) -> bool {
        false
    }

    /// The Rust program whose functions the program may call, if it is embedded.
    fn embedder(&self) -> Option<Rc<dyn Embedder>> {
        None
    }
}

/// A stream that waits when it is not ready, even if another process has made it non-blocking.
pub struct Blocking<T>(pub T);

impl<T: AsFd> Blocking<T> {
    fn retry<R>(&mut self, event: i16, mut attempt: impl FnMut(&mut T) -> io::Result<R>) -> io::Result<R> {
        loop {
            match attempt(&mut self.0) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                outcome => return outcome,
            }
            let mut request = libc::pollfd { fd: self.0.as_fd().as_raw_fd(), events: event, revents: 0 };
            // SAFETY: `poll` uses only the one request.
            if unsafe { libc::poll(&mut request, 1, -1) } < 0 {
                return Err(io::Error::last_os_error());
            }
        }
    }
}

impl<T: AsFd + Read> Read for Blocking<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(libc::POLLIN, |stream| stream.read(buffer))
    }
}

impl<T: AsFd + BufRead> BufRead for Blocking<T> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        // Asking again at an end of input would make a terminal wait for more.
        let is_end = self.retry(libc::POLLIN, |stream| stream.fill_buf().map(<[u8]>::is_empty))?;
        if is_end { Ok(&[]) } else { self.0.fill_buf() }
    }

    fn consume(&mut self, count: usize) {
        self.0.consume(count);
    }
}

impl<T: AsFd + Write> Write for Blocking<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(libc::POLLOUT, |stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(libc::POLLOUT, T::flush)
    }
}

/// Lends out a descriptor of this process as a file. Rust's own handles would buffer a second time,
/// and would hide a closed descriptor.
pub(crate) fn with_descriptor<T>(descriptor: RawFd, act: impl FnOnce(&File) -> T) -> T {
    // SAFETY: the file is never dropped, so the descriptor is only borrowed.
    act(&ManuallyDrop::new(unsafe { File::from_raw_fd(descriptor) }))
}

/// The streams of this process.
pub struct StandardStreams;

impl StandardStreams {
    /// Whether messages on standard error should be in colour.
    pub fn wants_colour() -> bool {
        let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        StandardStreams.is_terminal(Stream::Errors) && !is_refused
    }
}

impl Host for StandardStreams {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        with_descriptor(stream.descriptor(), |file| Blocking(file).write_all(bytes))
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        with_descriptor(libc::STDIN_FILENO, |file| Blocking(file).read(buffer))
    }

    fn is_terminal(&self, stream: Stream) -> bool {
        with_descriptor(stream.descriptor(), File::is_terminal)
    }

    fn owns_process(&self) -> bool {
        true
    }
}

/// The system's words for an error, without its number.
pub fn describe_io_error(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
