//! The host's readers and writers, made safe to call from compiled code.

use super::border::Border;
use std::io::{self, Read, Write};
use std::rc::Rc;
use symjit_runtime::{Blocking, Embedder, Host, StandardStreams, Stream, platform};

/// The three standard streams of one run.
pub struct Streams<'a> {
    pub input: Box<dyn Read + 'a>,
    /// `None` stands for the standard output of the process, which may be a terminal.
    pub output: Option<Box<dyn Write + 'a>>,
    pub errors: Box<dyn Write + 'a>,
}

impl Default for Streams<'_> {
    fn default() -> Self {
        Streams { input: Box::new(Blocking(io::stdin())), output: None, errors: Box::new(Blocking(io::stderr())) }
    }
}

impl<'a> Streams<'a> {
    /// Has `start` run a script's top level with these streams, and then lets any panic of the host's carry on.
    pub(super) fn lend<T>(self, border: &Rc<Border>, start: impl FnOnce(Box<dyn Host + 'a>) -> T) -> T {
        let host = Box::new(GuardedHost { streams: self, border: border.clone() });
        // A wrong guess about the input compiles again, so the compiler needs its room here too.
        let outcome = platform::on_large_stack(|| start(host));
        border.panic.resume();
        outcome
    }
}

/// The host as the runtime sees it.
struct GuardedHost<'a> {
    streams: Streams<'a>,
    border: Rc<Border>,
}

impl GuardedHost<'_> {
    fn guarded<T>(&mut self, act: impl FnOnce(&mut Streams) -> io::Result<T>) -> io::Result<T> {
        match self.border.panic.guard(|| act(&mut self.streams)) {
            // Without its kind, a closed pipe is an error like any other.
            Some(outcome) => outcome.map_err(io::Error::other),
            // No handler in the script can catch this.
            None => Err(io::ErrorKind::Interrupted.into()),
        }
    }
}

impl Host for GuardedHost<'_> {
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
        stream == Stream::Output && self.streams.output.is_none() && StandardStreams.is_terminal(stream)
    }

    fn embedder(&self) -> Option<Rc<dyn Embedder>> {
        Some(self.border.clone())
    }
}
