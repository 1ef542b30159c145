//! The buffers between a program and its [`Host`].

use crate::journal::Journal;
use crate::{Cause, Fault, Host, Outcome, Stream, describe_io_error};
use std::io::ErrorKind;

/// Input is read, and output is written, in pieces of about this size.
const BUFFER_SIZE: usize = 64 << 10;
pub(crate) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
pub(crate) const ESCAPE: u8 = 0x1b;

/// How many bytes have gone to a stream. The counts differ while a restarted program repeats itself.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// Counted from the start of this attempt.
    written: usize,
    /// Counted over all attempts.
    delivered: usize,
}

/// A program's standard streams.
pub(crate) struct Console {
    host: Box<dyn Host>,
    /// Whether standard output is a terminal, which gets each line as soon as it is complete.
    pub is_terminal: bool,
    /// What has been printed but not yet flushed.
    pub output: Vec<u8>,
    /// Indexed by [`Stream`].
    progress: [Progress; 2],
    input: Vec<u8>,
    /// How many bytes of `input` the program has had.
    consumed: usize,
    /// Whether `input` still starts where the stream does, and so may have a byte order mark.
    is_at_start: bool,
}

impl Console {
    pub fn new(host: Box<dyn Host>) -> Console {
        Console {
            is_terminal: host.is_terminal(Stream::Output),
            host,
            output: Vec::new(),
            progress: Default::default(),
            input: Vec::new(),
            consumed: 0,
            is_at_start: true,
        }
    }

    /// Prepares for a restart. The program will print its pending output again, and the journal
    /// will supply the input again.
    pub fn rewind(&mut self) {
        self.output = Vec::new();
        self.progress.iter_mut().for_each(|progress| progress.written = 0);
        (self.input, self.consumed, self.is_at_start) = (Vec::new(), 0, true);
    }

    /// Flushes if that is due. Call it after appending to `output` from position `start` on.
    #[inline]
    pub fn flush_if_due(&mut self, start: usize) -> Outcome<()> {
        let ends_line = self.is_terminal && self.output[start..].contains(&b'\n');
        if ends_line || self.output.len() >= BUFFER_SIZE { self.flush() } else { Ok(()) }
    }

    pub fn print(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.output.extend_from_slice(bytes);
        self.flush_if_due(self.output.len() - bytes.len())
    }

    /// Writes to standard error. Pending output goes first, since both may lead to one place.
    pub fn print_error(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.flush()?;
        self.send(Stream::Errors, bytes)
    }

    pub fn flush(&mut self) -> Outcome<()> {
        let mut output = std::mem::take(&mut self.output);
        let outcome = self.send(Stream::Output, &output);
        output.clear();
        self.output = output;
        outcome
    }

    /// Gives the host those of `bytes` that no earlier attempt has given it. No handler can catch
    /// a failure here, so none is ever replayed.
    fn send(&mut self, stream: Stream, bytes: &[u8]) -> Outcome<()> {
        let progress = &mut self.progress[stream as usize];
        let repeated = (progress.delivered - progress.written).min(bytes.len());
        let fresh = &bytes[repeated..];
        progress.written += bytes.len();
        progress.delivered += fresh.len();
        if fresh.is_empty() {
            return Ok(());
        }
        self.host.write(stream, fresh).map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Fault::new(Cause::Exit(0), ""),
            _ => Fault::new(Cause::Output, &format!("cannot write output: {}", describe_io_error(&error))),
        })
    }

    /// Reads more input, and says whether there was any. Fails if over `limit` bytes are waiting.
    fn refill(&mut self, journal: &mut Journal, limit: usize) -> Outcome<bool> {
        self.flush()?;
        if self.consumed > 0 {
            self.input.drain(..self.consumed);
            (self.consumed, self.is_at_start) = (0, false);
        }
        let filled = self.input.len();
        if filled > limit || self.input.try_reserve(BUFFER_SIZE).is_err() {
            return Err(Fault::out_of_memory());
        }
        self.input.resize(filled + BUFFER_SIZE, 0);
        let outcome = journal.read_once(&mut self.input[filled..], |buffer| {
            self.host.read(buffer).map_err(|error| match error.kind() {
                ErrorKind::Interrupted => Fault::interrupted(),
                _ => Fault::error(format_args!("cannot read input: {}", describe_io_error(&error))),
            })
        });
        self.input.truncate(filled + outcome.as_ref().map_or(0, |&count| count));
        outcome.map(|count| count > 0)
    }

    /// Takes `count` bytes of input, and gives them without any byte order mark.
    fn consume(&mut self, count: usize) -> &[u8] {
        let is_first = self.is_at_start && self.consumed == 0;
        self.consumed += count;
        let bytes = &self.input[self.consumed - count..self.consumed];
        bytes.strip_prefix(BYTE_ORDER_MARK).filter(|_| is_first).unwrap_or(bytes)
    }

    /// The next line without its end, or nothing at an end of input.
    pub fn read_line(&mut self, journal: &mut Journal, limit: usize) -> Outcome<Option<&[u8]>> {
        let mut searched = 0;
        let length = loop {
            let pending = &self.input[self.consumed..];
            if let Some(end) = memchr::memchr(b'\n', &pending[searched..]) {
                break searched + end + 1;
            }
            searched = pending.len();
            if !self.refill(journal, limit)? {
                break searched;
            }
        };
        let line = self.consume(length);
        let text = line.strip_suffix(b"\n").map(|text| text.strip_suffix(b"\r").unwrap_or(text));
        Ok((!line.is_empty()).then_some(text.unwrap_or(line)))
    }

    /// Everything up to the next end of input.
    pub fn read_all(&mut self, journal: &mut Journal, limit: usize) -> Outcome<&[u8]> {
        while self.refill(journal, limit)? {}
        Ok(self.consume(self.input.len() - self.consumed))
    }

    /// Waits for one of `keys` and gives it, or nothing at an end of input. Other keys are dropped.
    pub fn await_key(&mut self, journal: &mut Journal, keys: &[u8]) -> Outcome<Option<u8>> {
        loop {
            self.consumed = self.input.len();
            if !self.refill(journal, usize::MAX)? {
                return Ok(None);
            }
            if let Some(at) = self.input[self.consumed..].iter().position(|key| keys.contains(key)) {
                let key = self.input[self.consumed + at];
                // An arrow key sends more after its Escape.
                self.consumed = if key == ESCAPE { self.input.len() } else { self.consumed + at + 1 };
                return Ok(Some(key));
            }
        }
    }
}
