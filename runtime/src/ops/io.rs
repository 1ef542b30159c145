//! The standard streams.

use super::display::{self, Sink, int_digits};
use super::{Number, convert};
use crate::fault::fail;
use crate::heap::Heap;
use crate::input::{Binary, Doubt, Input, PIECE_SIZE, Reading};
use crate::journal::Journal;
use crate::report::{self, Level};
use crate::{Fault, Outcome, Runtime, Str, Value, View};
use std::borrow::Cow;
use std::ops::Range;

/// What messages call standard input.
const INPUT_NAME: &str = "the input";

/// Prints a value, followed by the byte `ending` unless that is zero.
pub fn print(rt: &mut Runtime, value: Value, ending: i64) -> Outcome<()> {
    let ending = &[ending as u8][..usize::from(ending != 0)];
    match value.view() {
        View::Str(text) => rt.console.print(text.bytes(), ending),
        View::Int(number) => rt.console.print(int_digits(number, &mut [0; _]).as_bytes(), ending),
        _ => print_with(rt, |rt, out| display::show(rt, out, value), ending),
    }
}

/// Prints all that `write` writes and then `ending`, or nothing if it fails.
#[inline(never)]
pub fn print_with(rt: &mut Runtime, write: impl Fn(&Runtime, &mut Sink) -> Outcome<()>, ending: &[u8]) -> Outcome<()> {
    display::with_text(rt, write, |rt, text| rt.console.print(text, ending))
}

pub fn print_error(rt: &mut Runtime, value: Value) -> Outcome<()> {
    let write = |rt: &Runtime, out: &mut Sink| display::show(rt, out, value).and_then(|()| out.put(b"\n"));
    display::with_text(rt, write, |rt, line| rt.console.print_error(line))
}

pub fn flush(rt: &mut Runtime) -> Outcome<()> {
    rt.console.flush()
}

/// Lends out standard input beside the runtime, so that a string can be made straight from its buffer.
#[inline(always)]
pub fn with_input<T>(rt: &mut Runtime, read: impl FnOnce(&mut Runtime, &mut Input) -> T) -> T {
    let mut input = std::mem::take(&mut rt.input);
    let result = read(rt, &mut input);
    input.shrink();
    rt.input = input;
    result
}

/// Fails unless `size` bytes of input can be held at once, and could then be one string.
pub fn make_room_for_input(heap: &mut Heap, size: usize) -> Outcome<()> {
    if size > u32::MAX as usize { Err(Fault::out_of_memory()) } else { heap.make_room_outside(size) }
}

/// Reads more input, and says whether there was any.
pub fn refill(rt: &mut Runtime, input: &mut Input, reading: Reading) -> Outcome<bool> {
    rt.console.flush()?;
    make_room_for_input(&mut rt.heap, input.pending().len())?;
    input.fill(reading, |buffer| rt.journal.read_once(buffer, |buffer| rt.console.read(buffer)))
}

/// Takes the next line without its end, or nothing at an end of input.
#[inline]
pub fn take_line(rt: &mut Runtime, input: &mut Input, reading: Reading) -> Outcome<Option<Range<usize>>> {
    take_line_with(input, |input| refill(rt, input, reading))
}

/// The same for any source. `refill` reads more of it, and says whether there was any.
#[inline(always)]
pub fn take_line_with(
    input: &mut Input,
    mut refill: impl FnMut(&mut Input) -> Outcome<bool>,
) -> Outcome<Option<Range<usize>>> {
    let (mut searched, mut has_more) = (0, true);
    let length = loop {
        if let Some(end) = memchr::memchr(b'\n', &input.pending()[searched..]) {
            break searched + end + 1;
        }
        if !has_more {
            break input.pending().len();
        }
        let length = input.pending().len();
        has_more = refill(input)?;
        // The end of the input may show that the carriage returns so far were line ends.
        searched = if has_more { length } else { 0 };
    };
    Ok((length > 0).then(|| input.take_line(length)))
}

/// Makes a string of a piece of `input`, which messages call `name`.
#[inline]
pub fn decode(rt: &mut Runtime, input: &mut Input, piece: Range<usize>, name: &str) -> Outcome<Str> {
    let size = piece.len();
    let (text, doubt) = match input.decode(piece) {
        Ok(decoded) => decoded,
        Err(Binary) => fail!("cannot read {name} as text: it is binary"),
    };
    if let Some(doubt) = doubt {
        warn_of_encoding(rt, name, doubt)?;
    }
    if size > PIECE_SIZE {
        let converted = if matches!(text, Cow::Owned(_)) { text.len() } else { 0 };
        rt.heap.make_room_outside(size + converted + text.len())?;
    }
    Str::new(rt, &text)
}

/// Warns once for each source of data.
#[cold]
fn warn_of_encoding(rt: &mut Runtime, name: &str, doubt: Doubt) -> Outcome<()> {
    let Err(place) = rt.doubted_sources.binary_search_by(|doubted| doubted.as_str().cmp(name)) else { return Ok(()) };
    rt.doubted_sources.insert(place, name.to_owned());
    let message = match doubt {
        Doubt::Guessed => format!("{name} is not valid UTF-8, so it is read as Windows-1252"),
        Doubt::Damaged => format!("{name} has bytes that are not valid UTF-16"),
    };
    rt.console.print_error(report::render(Level::Warning, &message, None, None, false).as_bytes())
}

pub fn read_line(rt: &mut Runtime) -> Outcome<Option<Str>> {
    with_input(rt, |rt, input| {
        let line = take_line(rt, input, Reading::Text)?;
        line.map(|line| decode(rt, input, line, INPUT_NAME)).transpose()
    })
}

pub fn read_all(rt: &mut Runtime) -> Outcome<Str> {
    with_input(rt, |rt, input| {
        while refill(rt, input, Reading::Text)? {}
        let all = input.take_all();
        decode(rt, input, all, INPUT_NAME)
    })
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
