//! Values as Ruby shows them, and numbers as it reads them.

use super::display::{self, Sink};
use super::{deeper, io};
use crate::{List, Outcome, Runtime, Str, Value, View};

/// Converts a value to text. Strings inside a list are quoted, and NULL is `nil` there and nothing elsewhere.
pub fn inspect(rt: &mut Runtime, value: Value) -> Outcome<Str> {
    display::compose(rt, |rt, out| match value.view() {
        View::Null => Ok(()),
        View::List(_) => as_written(rt, out, value, 0),
        _ => display::show(rt, out, value),
    })
}

fn as_written(rt: &Runtime, out: &mut Sink, value: Value, depth: usize) -> Outcome<()> {
    match value.view() {
        View::Null => out.put(b"nil"),
        View::Str(text) => quoted(out, text.text()),
        View::List(list) => display::show_items(out, list.header(), b"[]", list.iter(), |out, item| {
            as_written(rt, out, item, deeper(depth)?)
        }),
        _ => display::show(rt, out, value),
    }
}

fn quoted(out: &mut Sink, text: &str) -> Outcome<()> {
    out.put(b"\"")?;
    for (at, letter) in text.char_indices() {
        match letter {
            '\x07'..='\r' => out.put(&[b'\\', b"abtnvfr"[letter as usize - '\x07' as usize]]),
            '\x1b' => out.put(b"\\e"),
            '"' | '\\' => out.put(&[b'\\', letter as u8]),
            '#' if text[at + 1..].starts_with(['{', '$', '@']) => out.put(b"\\#"),
            _ if letter.is_control() => out.put(format!("\\u{:04X}", u32::from(letter)).as_bytes()),
            _ => out.put(letter.encode_utf8(&mut [0; 4]).as_bytes()),
        }?;
    }
    out.put(b"\"")
}

/// Joins the items of a list, and those of any list inside it.
pub fn join_flat(rt: &mut Runtime, list: List, separator: Str) -> Outcome<Str> {
    display::compose(rt, |rt, out| joined(rt, out, list, separator, 0))
}

fn joined(rt: &Runtime, out: &mut Sink, list: List, separator: Str, depth: usize) -> Outcome<()> {
    list.iter().enumerate().try_for_each(|(index, item)| {
        out.put(if index == 0 { b"" } else { separator.bytes() })?;
        match item.view() {
            View::Null => Ok(()),
            View::List(inner) => joined(rt, out, inner, separator, deeper(depth)?),
            _ => display::show(rt, out, item),
        }
    })
}

/// Prints a value on a line, or each item of a list on its own.
pub fn print_lines(rt: &mut Runtime, value: Value) -> Outcome<()> {
    io::print_with(rt, |rt, out| lines(rt, out, value, &mut Vec::new()), b"")
}

/// Writes the lines of a value. `open` has the lists that this value is inside.
fn lines(rt: &Runtime, out: &mut Sink, value: Value, open: &mut Vec<u64>) -> Outcome<()> {
    match value.view() {
        View::List(_) if open.contains(&value.bits()) => out.put(b"[...]")?,
        View::List(list) => {
            deeper(open.len())?;
            open.push(value.bits());
            list.iter().try_for_each(|item| lines(rt, out, item, open))?;
            open.pop();
            return Ok(());
        }
        View::Str(text) if text.bytes().ends_with(b"\n") => return out.put(text.bytes()),
        View::Null => {}
        _ => display::show(rt, out, value)?,
    }
    out.put(b"\n")
}

/// The number that a text starts with: zero if there is none, and NULL if it does not fit an Int.
pub fn leading_int(_: &mut Runtime, text: Str) -> Option<i64> {
    let text = text.text().trim_start();
    let sign = usize::from(text.starts_with(['+', '-']));
    match text[sign..].bytes().take_while(u8::is_ascii_digit).count() {
        0 => Some(0),
        digits => text[..sign + digits].parse().ok(),
    }
}
