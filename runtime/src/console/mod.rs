//! What lies between a program and its [`Host`].

mod outbox;

use crate::{Cause, Fault, Host, Outcome, Stream, describe_io_error, os_text};
use outbox::Outbox;
use std::io::{self, ErrorKind};
use std::sync::atomic::{AtomicUsize, Ordering};

/// How many bytes have gone to a stream. The counts differ while a restarted program repeats itself.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// Counted from the start of this attempt.
    printed: usize,
    /// Counted over all attempts.
    accepted: usize,
}

impl Progress {
    /// Counts `bytes`, and gives those that no earlier attempt has printed.
    #[inline(always)]
    fn fresh<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let fresh = bytes.get(self.accepted - self.printed..).unwrap_or_default();
        self.printed += bytes.len();
        self.accepted += fresh.len();
        fresh
    }
}

/// A program's standard streams.
pub(crate) struct Console {
    host: Box<dyn Host>,
    /// Whether standard output is a terminal, which gets each line as soon as it is complete.
    pub is_terminal: bool,
    /// Whether the program has been given a string with escapes; see [`os_text`].
    pub has_escapes: bool,
    /// Writes out what C has printed, once a library is open. The outbox is emptied before each call of C,
    /// and this is called before it is filled again.
    pub flush_c_output: Option<fn() -> io::Result<()>>,
    outbox: Outbox,
    /// Indexed by [`Stream`].
    progress: [Progress; 2],
}

impl Console {
    pub fn new(host: Box<dyn Host>) -> Console {
        Console {
            is_terminal: host.is_terminal(Stream::Output),
            has_escapes: false,
            flush_c_output: None,
            outbox: Outbox::new(host.owns_process()),
            host,
            progress: Default::default(),
        }
    }

    /// Prepares for a restart, in which the program will print everything again.
    pub fn rewind(&mut self) {
        self.progress.iter_mut().for_each(|progress| progress.printed = 0);
        self.has_escapes = false;
    }

    /// Prints `text` and then `ending`. One write carries both if they fit the buffer, so that
    /// processes which share a log do not cut each other's lines.
    #[inline(always)]
    pub fn print(&mut self, text: &[u8], ending: &[u8]) -> Outcome<()> {
        if self.flush_c_output.is_some() && !self.has_pending_output() {
            self.let_c_finish()?;
        }
        let printable = self.has_escapes.then(|| printable(text));
        let progress = &mut self.progress[Stream::Output as usize];
        let parts = [progress.fresh(printable.as_deref().unwrap_or(text)), progress.fresh(ending)];
        if !self.outbox.put(parts) {
            self.overflow(parts)?;
        }
        if self.is_terminal && parts.iter().any(|part| part.contains(&b'\n')) { self.flush() } else { Ok(()) }
    }

    /// Prints bytes that need not be text, and so have no escapes to replace.
    pub fn print_raw(&mut self, bytes: &[u8]) -> Outcome<()> {
        let has_escapes = std::mem::take(&mut self.has_escapes);
        let outcome = self.print(bytes, b"");
        self.has_escapes = has_escapes;
        outcome
    }

    #[inline(never)]
    fn let_c_finish(&self) -> Outcome<()> {
        self.flush_c_output.map_or(Ok(()), |flush| flush().map_err(output_fault))
    }

    /// Prints what the buffer has no room for.
    #[inline(never)]
    fn overflow(&mut self, parts: [&[u8]; 2]) -> Outcome<()> {
        if parts[0].len() + parts[1].len() > outbox::CAPACITY {
            return self.send(&parts);
        }
        self.send(&[])?;
        assert!(self.outbox.put(parts), "an empty buffer has room");
        Ok(())
    }

    /// Writes to standard error. Pending output goes first, since both may lead to one place.
    pub fn print_error(&mut self, text: &[u8]) -> Outcome<()> {
        self.flush()?;
        let printable = self.has_escapes.then(|| printable(text));
        let fresh = self.progress[Stream::Errors as usize].fresh(printable.as_deref().unwrap_or(text));
        match if fresh.is_empty() { Ok(()) } else { self.host.write(Stream::Errors, fresh) } {
            // That nobody listens to a program's remarks is no reason to abandon its work.
            Err(error) if error.kind() == ErrorKind::BrokenPipe || error.raw_os_error() == Some(libc::EBADF) => Ok(()),
            outcome => outcome.map_err(output_fault),
        }
    }

    /// The number of bytes that have been printed but not yet written.
    #[inline]
    pub fn pending_count(&self) -> &AtomicUsize {
        self.outbox.count()
    }

    /// Whether a flush could write anything, of the program's own or of C's.
    #[inline]
    pub fn may_hold_output(&self) -> bool {
        self.has_pending_output() || self.flush_c_output.is_some()
    }

    #[inline]
    pub fn has_pending_output(&self) -> bool {
        self.pending_count().load(Ordering::Relaxed) > 0
    }

    /// Writes the pending output. A restarted program leaves that to the flush at which it would
    /// have gone without a guess, which comes after the program has caught up.
    pub fn flush(&mut self) -> Outcome<()> {
        let Progress { printed, accepted } = self.progress[Stream::Output as usize];
        if printed < accepted { Ok(()) } else { self.finish() }
    }

    /// Writes the pending output of a program that has ended.
    pub fn finish(&mut self) -> Outcome<()> {
        self.send(&[])
    }

    /// Writes the pending output and then `more`. No handler can catch a failure here, so none is
    /// ever replayed.
    fn send(&mut self, more: &[&[u8]]) -> Outcome<()> {
        self.let_c_finish()?;
        if more.is_empty() && !self.has_pending_output() {
            return Ok(());
        }
        let outcome = self.outbox.drain(|pending| {
            let mut parts = std::iter::once(pending).chain(more.iter().copied()).filter(|part| !part.is_empty());
            parts.try_for_each(|part| self.host.write(Stream::Output, part))
        });
        outcome.map_err(output_fault)
    }

    /// Fills the front of `buffer` from standard input, and gives the count.
    pub fn read(&mut self, buffer: &mut [u8]) -> Outcome<usize> {
        self.host.read(buffer).map_err(|error| match error.kind() {
            ErrorKind::Interrupted => Fault::interrupted(),
            _ => Fault::error(format_args!("cannot read input: {}", describe_io_error(&error))),
        })
    }

    /// Whether the host wants the program to stop waiting.
    pub fn is_interrupted(&self) -> bool {
        self.host.is_interrupted()
    }
}

#[cold]
fn printable(text: &[u8]) -> Vec<u8> {
    os_text::printable(&String::from_utf8_lossy(text)).into()
}

/// A reader that has had enough, as `head` has, ends the program quietly.
fn output_fault(error: io::Error) -> Fault {
    match error.kind() {
        ErrorKind::BrokenPipe => Fault::new(Cause::Exit(0), ""),
        _ => Fault::new(Cause::Output, &format!("cannot write output: {}", describe_io_error(&error))),
    }
}
