//! The host's readers and writers, made safe to call from compiled code.

use std::any::Any;
use std::io::{self, Read, Write};
use std::panic::{self, AssertUnwindSafe};
use symjit_runtime::{Blocking, Host, StandardStreams, Stream};

/// The three standard streams of one run.
pub struct Streams<'a> {
    pub input: Box<dyn Read + 'a>,
    /// `None` stands for the standard output of the process, which may be a terminal.
    pub output: Option<Box<dyn Write + 'a>>,
    pub errors: Box<dyn Write + 'a>,
    /// A panic cannot unwind through compiled code, so it waits here.
    panic: Option<Box<dyn Any + Send>>,
}

impl Default for Streams<'_> {
    fn default() -> Self {
        Streams {
            input: Box::new(Blocking(io::stdin())),
            output: None,
            errors: Box::new(Blocking(io::stderr())),
            panic: None,
        }
    }
}

impl Streams<'_> {
    pub fn resume_panic(self) {
        if let Some(payload) = self.panic {
            panic::resume_unwind(payload);
        }
    }

    fn guarded<T>(&mut self, act: impl FnOnce(&mut Self) -> io::Result<T>) -> io::Result<T> {
        if self.panic.is_none() {
            match panic::catch_unwind(AssertUnwindSafe(|| act(self))) {
                // Without its kind, a closed pipe is an error like any other.
                Ok(outcome) => return outcome.map_err(io::Error::other),
                Err(payload) => self.panic = Some(payload),
            }
        }
        // No handler in the script can catch this.
        Err(io::ErrorKind::Interrupted.into())
    }
}

impl Host for &mut Streams<'_> {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let send = |writer: &mut dyn Write| writer.write_all(bytes).and_then(|()| writer.flush());
        self.guarded(|streams| match (stream, &mut streams.output) {
            (Stream::Output, Some(output)) => send(output),
            (Stream::Output, None) => send(&mut Blocking(io::stdout())),
            (Stream::Errors, _) => match send(&mut streams.errors) {
                // As on the command line, the work goes on when nobody listens to these.
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
                outcome => outcome,
            },
        })
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.guarded(|streams| {
            loop {
                match streams.input.read(buffer) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    outcome => return outcome,
                }
            }
        })
    }

    fn is_terminal(&self, stream: Stream) -> bool {
        stream == Stream::Output && self.output.is_none() && StandardStreams.is_terminal(stream)
    }
}
