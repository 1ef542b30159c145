//! A program's standard streams: buffered here, and provided by a [`Host`].

use crate::{Cause, Fault, Outcome};
use std::io::{self, IsTerminal, Read, Write};
use std::mem::ManuallyDrop;
use std::os::fd::FromRawFd;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Output,
    Errors,
}

pub trait Host {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()>;
    /// Gives zero at the end of input.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize>;
    fn is_terminal(&self, _stream: Stream) -> bool {
        false
    }
}

/// The streams of this process.
pub struct StandardStreams;

impl StandardStreams {
    /// Rust's own handles would buffer a second time, and hide a closed descriptor.
    fn file(descriptor: i32) -> ManuallyDrop<std::fs::File> {
        // SAFETY: the file is never dropped, so the descriptor is only borrowed.
        ManuallyDrop::new(unsafe { std::fs::File::from_raw_fd(descriptor) })
    }

    /// Whether messages on standard error should be in colour.
    pub fn wants_colour() -> bool {
        let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        StandardStreams.is_terminal(Stream::Errors) && !is_refused
    }
}

impl Host for StandardStreams {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        StandardStreams::file(1 + stream as i32).write_all(bytes)
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        StandardStreams::file(0).read(buffer)
    }

    fn is_terminal(&self, stream: Stream) -> bool {
        StandardStreams::file(1 + stream as i32).is_terminal()
    }
}

const BUFFER_SIZE: usize = 64 << 10;
pub(crate) const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(crate) struct Console {
    host: Box<dyn Host>,
    pub is_terminal: bool,
    pub output: Vec<u8>,
    /// For each stream, the bytes that this attempt has written and that the host has received.
    /// They differ while a restarted program repeats itself.
    written: [(usize, usize); 2],
    input: Vec<u8>,
    consumed: usize,
    /// Whether `input` still starts where the stream does.
    is_at_start: bool,
    /// Keeps consumed input, for a restart to read again.
    pub keeps_input: bool,
}

impl Console {
    pub fn new(host: Box<dyn Host>) -> Console {
        Console {
            is_terminal: host.is_terminal(Stream::Output),
            host,
            output: Vec::new(),
            written: [(0, 0); 2],
            input: Vec::new(),
            consumed: 0,
            is_at_start: true,
            keeps_input: false,
        }
    }

    /// Call after appending to `output` from position `start` on.
    #[inline]
    pub fn wrote(&mut self, start: usize) -> Outcome<()> {
        let ends_line = self.is_terminal && self.output[start..].contains(&b'\n');
        if ends_line || self.output.len() >= BUFFER_SIZE { self.flush() } else { Ok(()) }
    }

    pub fn print(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.output.extend_from_slice(bytes);
        self.wrote(self.output.len() - bytes.len())
    }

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

    fn send(&mut self, stream: Stream, bytes: &[u8]) -> Outcome<()> {
        let (attempted, received) = &mut self.written[stream as usize];
        let fresh = &bytes[(*received - *attempted).min(bytes.len())..];
        *attempted += bytes.len();
        *received += fresh.len();
        if fresh.is_empty() {
            return Ok(());
        }
        self.host.write(stream, fresh).map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Fault::new(Cause::Exit(0), ""),
            _ => Fault::new(Cause::Output, &format!("cannot write output: {}", describe(&error))),
        })
    }

    pub fn rewind(&mut self) {
        self.output.clear();
        self.written.iter_mut().for_each(|counts| counts.0 = 0);
        self.consumed = 0;
    }

    /// Reads more input, up to `limit` bytes in all, and says whether there was any.
    fn refill(&mut self, limit: usize) -> Outcome<bool> {
        self.flush()?;
        if !self.keeps_input && self.consumed > 0 {
            self.input.drain(..self.consumed);
            (self.consumed, self.is_at_start) = (0, false);
        }
        let filled = self.input.len();
        if filled > limit || self.input.try_reserve(BUFFER_SIZE).is_err() {
            return Err(Fault::out_of_memory());
        }
        self.input.resize(filled + BUFFER_SIZE, 0);
        let outcome = self.host.read(&mut self.input[filled..]);
        self.input.truncate(filled + outcome.as_ref().map_or(0, |&count| count));
        outcome.map(|count| count > 0).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => Fault::new(Cause::Interrupted, "interrupted"),
            _ => Fault::error(format_args!("cannot read input: {}", describe(&error))),
        })
    }

    fn consume(&mut self, count: usize) -> &[u8] {
        let is_first = self.is_at_start && self.consumed == 0;
        self.consumed += count;
        let bytes = &self.input[self.consumed - count..self.consumed];
        bytes.strip_prefix(BYTE_ORDER_MARK).filter(|_| is_first).unwrap_or(bytes)
    }

    /// The next line without its end, or nothing at the end of input.
    pub fn read_line(&mut self, limit: usize) -> Outcome<Option<&[u8]>> {
        let mut searched = 0;
        let length = loop {
            let pending = &self.input[self.consumed..];
            if let Some(end) = memchr::memchr(b'\n', &pending[searched..]) {
                break searched + end + 1;
            }
            searched = pending.len();
            if !self.refill(limit)? {
                break searched;
            }
        };
        let line = self.consume(length);
        let text = line.strip_suffix(b"\n").map(|text| text.strip_suffix(b"\r").unwrap_or(text));
        Ok((!line.is_empty()).then_some(text.unwrap_or(line)))
    }

    /// Drops what is typed until one of `keys` is, and gives that; or nothing at the end of input.
    pub fn await_key(&mut self, keys: &[u8]) -> Outcome<Option<u8>> {
        loop {
            self.consumed = self.input.len();
            if !self.refill(usize::MAX)? {
                return Ok(None);
            }
            if let Some(at) = self.input[self.consumed..].iter().position(|key| keys.contains(key)) {
                let key = self.input[self.consumed + at];
                // An arrow key sends more after its Escape.
                self.consumed = if key == b'\x1b' { self.input.len() } else { self.consumed + at + 1 };
                return Ok(Some(key));
            }
        }
    }

    pub fn read_all(&mut self, limit: usize) -> Outcome<&[u8]> {
        while self.refill(limit)? {}
        Ok(self.consume(self.input.len() - self.consumed))
    }
}

/// The system's words for an error, without its number.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
