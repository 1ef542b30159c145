//! The standard streams and files.

use super::display::{self, Sink, quote};
use super::{Number, convert};
use crate::console::BYTE_ORDER_MARK;
use crate::fault::fail;
use crate::journal::Journal;
use crate::{Fault, Outcome, Runtime, Str, Value, describe_io_error};
use std::io::Read;

/// Prints a value, followed by the byte `ending` unless that is zero.
pub fn print(rt: &mut Runtime, value: Value, ending: i64) -> Outcome<()> {
    print_with(rt, |rt, out| {
        display::show(rt, out, value)?;
        if ending == 0 { Ok(()) } else { out.put(&[ending as u8]) }
    })
}

/// Prints all that `write` writes, or nothing if it fails.
#[inline(always)]
pub fn print_with(rt: &mut Runtime, write: impl FnOnce(&Runtime, &mut Sink) -> Outcome<()>) -> Outcome<()> {
    let pending = std::mem::take(&mut rt.console.output);
    let (start, mut sink) = (pending.len(), Sink::new(rt, pending));
    let outcome = write(rt, &mut sink).inspect_err(|_| sink.bytes.truncate(start));
    rt.console.output = sink.bytes;
    outcome.and_then(|()| rt.console.flush_if_due(start))
}

pub fn print_error(rt: &mut Runtime, value: Value) -> Outcome<()> {
    let mut line = Sink::new(rt, Vec::new());
    display::show(rt, &mut line, value)?;
    line.put(b"\n")?;
    rt.console.print_error(&line.bytes)
}

/// How much input may be held at once. It is half the heap's limit, because a buffer grows by
/// doubling and is then copied to the heap.
pub fn input_limit(rt: &Runtime) -> usize {
    (rt.heap.max_bytes() / 2).min(u32::MAX as usize)
}

pub fn read_line(rt: &mut Runtime) -> Outcome<Option<Str>> {
    let mut line = std::mem::take(&mut rt.scratch);
    let limit = input_limit(rt);
    let has_line = rt.console.read_line(&mut rt.journal, limit)?.map(|bytes| line.extend(bytes));
    let text = has_line.map(|()| Str::from_utf8(rt, &line)).transpose();
    line.clear();
    rt.scratch = line;
    text
}

pub fn input(rt: &mut Runtime) -> Outcome<Str> {
    match read_line(rt)? {
        Some(line) => Ok(line),
        None => fail!("end of input: there is no line left to read"),
    }
}

/// Replaces `parse_input` where the compiler has guessed that the line is an Int of zero or more.
/// The program makes `guesses` such guesses in all.
pub fn guess_int(rt: &mut Runtime, line: Str, guesses: i64) -> Outcome<usize> {
    let Some(Number::Int(number @ 0..)) = convert::input_number(rt, line.text())? else {
        return Err(Journal::wrong_guess());
    };
    rt.journal.confirm_guess(guesses as usize);
    Ok(number as usize)
}

/// Decodes a whole file, without a byte order mark and with Unix line ends.
fn text_of_file(rt: &mut Runtime, mut bytes: Vec<u8>) -> Outcome<Str> {
    if memchr::memchr(b'\r', &bytes).is_some() {
        let mut kept = 0;
        for index in 0..bytes.len() {
            if !bytes[index..].starts_with(b"\r\n") {
                bytes[kept] = bytes[index];
                kept += 1;
            }
        }
        bytes.truncate(kept);
    }
    Str::from_utf8(rt, bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&bytes))
}

pub fn read_all(rt: &mut Runtime) -> Outcome<Str> {
    let limit = input_limit(rt);
    let bytes = rt.console.read_all(&mut rt.journal, limit)?.to_vec();
    text_of_file(rt, bytes)
}

pub fn read_file(rt: &mut Runtime, path: Str) -> Outcome<Str> {
    let (name, limit) = (quote(rt, path.into()), input_limit(rt));
    let bytes = rt.journal.once(|| {
        let mut bytes = Vec::new();
        std::fs::File::open(path.text())
            .and_then(|file| file.take(limit as u64).read_to_end(&mut bytes))
            .map_err(|error| Fault::error(format_args!("cannot read {name}: {}", describe_io_error(&error))))?;
        if bytes.len() == limit { Err(Fault::out_of_memory()) } else { Ok(bytes) }
    })?;
    text_of_file(rt, bytes)
}

pub fn write_file(rt: &mut Runtime, path: Str, text: Str) -> Outcome<()> {
    // The file may be the terminal or the pipe that the output goes to.
    rt.console.flush()?;
    let name = quote(rt, path.into());
    let write = || match crate::files::replace(path.text().as_ref(), text.bytes()) {
        Ok(()) => Ok(Vec::new()),
        Err(error) => fail!("cannot write {name}: {}", describe_io_error(&error)),
    };
    rt.journal.once(write).map(drop)
}

pub fn file_exists(rt: &mut Runtime, path: Str) -> Outcome<bool> {
    let answer = rt.journal.once(|| Ok(vec![std::fs::metadata(path.text()).is_ok().into()]))?;
    Ok(answer == [1])
}
