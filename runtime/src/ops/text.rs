//! The string library.

use super::convert;
use super::display::{self, quote};
use crate::builtin::Parameter;
use crate::data::{SHORTEST_VIEW, Short};
use crate::fault::fail;
use crate::{Fault, List, Outcome, Runtime, Str, Tag, Value, View};
use std::ops::Range;

/// A range of characters, which lies within the string.
#[inline(always)]
pub fn slice(rt: &mut Runtime, string: Str, chars: Range<usize>) -> Outcome<Str> {
    if string.is_narrow() { string.slice(rt, chars.clone(), chars.len()) } else { wide_slice(rt, string, chars) }
}

#[inline(never)]
fn wide_slice(rt: &mut Runtime, string: Str, chars: Range<usize>) -> Outcome<Str> {
    /// The end of a shorter slice is found by walking on from its start.
    const LONGEST_WALKED: usize = 32;
    let start = string.offset_of(rt, chars.start)?;
    let end = match chars.len() {
        count @ ..=LONGEST_WALKED => string.skip(start, count),
        _ => string.offset_of(rt, chars.end)?,
    };
    string.slice(rt, start..end, chars.len())
}

/// Where `part` first occurs, in characters.
#[inline]
pub fn find(text: Str, part: Str) -> Option<usize> {
    find_in(text.text(), text.is_narrow(), part)
}

#[inline(always)]
fn find_in(text: &str, is_narrow: bool, part: Str) -> Option<usize> {
    /// A shorter text is searched before a cleverer method would have started.
    const SHORTEST_PREPARED: usize = 48;
    let offset = match *part.bytes() {
        [first, ref rest @ ..] if text.len() < SHORTEST_PREPARED => {
            let has_rest = |at: usize| rest.is_empty() || text.as_bytes()[at + 1..].starts_with(rest);
            text.bytes().enumerate().position(|(at, byte)| byte == first && has_rest(at))?
        }
        [byte] => memchr::memchr(byte, text.as_bytes())?,
        _ => text.find(part.text())?,
    };
    Some(if is_narrow { offset } else { text[..offset].chars().count() })
}

/// Where `part` first occurs from the character at `start` on, which lies within the string or at its end.
pub fn find_from(rt: &mut Runtime, text: Str, part: Str, start: usize) -> Outcome<Option<usize>> {
    let offset = if text.is_narrow() { start } else { text.offset_of(rt, start)? };
    Ok(find_in(&text.text()[offset..], text.is_narrow(), part).map(|at| start + at))
}

pub fn repeat(rt: &mut Runtime, text: Str, count: usize) -> Outcome<Str> {
    let count = if text.bytes().is_empty() { 0 } else { count };
    let size = text.bytes().len().checked_mul(count).ok_or_else(Fault::out_of_memory)?;
    Str::build(rt, size, text.chars() * count, |out| (0..count).for_each(|_| out.put(text.bytes())))
}

pub fn starts_with(_: &mut Runtime, text: Str, prefix: Str) -> bool {
    text.bytes().starts_with(prefix.bytes())
}

pub fn ends_with(_: &mut Runtime, text: Str, suffix: Str) -> bool {
    text.bytes().ends_with(suffix.bytes())
}

/// Pushes each of the parts of `text`.
#[inline(always)]
fn collect<'a>(rt: &mut Runtime, pieces: List, text: Str, parts: impl Iterator<Item = &'a str>) -> Outcome<List> {
    for part in parts {
        let piece = text.part(rt, part)?;
        pieces.push(rt, piece.into())?;
    }
    // An iterator at the end of the text points just past its cell, which keeps nothing alive.
    std::hint::black_box(text);
    Ok(pieces)
}

pub fn split_blanks(rt: &mut Runtime, pieces: List, text: Str) -> Outcome<List> {
    // The vertical tab is the one ASCII blank that Rust's quicker splitter leaves alone.
    const VERTICAL_TAB: u8 = 0x0b;
    if text.is_narrow() && !text.bytes().contains(&VERTICAL_TAB) {
        collect(rt, pieces, text, text.text().split_ascii_whitespace())
    } else {
        collect(rt, pieces, text, text.text().split_whitespace())
    }
}

pub fn split(rt: &mut Runtime, pieces: List, text: Str, separator: Str) -> Outcome<List> {
    match *separator.bytes() {
        [] => fail!("`split` needs a separator that is not empty; `../ c : text` visits each character"),
        [byte] => collect(rt, pieces, text, text.text().split(char::from(byte))),
        _ => collect(rt, pieces, text, text.text().split(separator.text())),
    }
}

/// Cuts at no more than the first `most` separators.
pub fn split_at_most(rt: &mut Runtime, pieces: List, text: Str, separator: Str, most: i64) -> Outcome<List> {
    let Ok(most) = usize::try_from(most) else { fail!("`split` cannot cut a negative number of times") };
    match *separator.bytes() {
        [] => split(rt, pieces, text, separator),
        [byte] => collect(rt, pieces, text, text.text().splitn(most + 1, char::from(byte))),
        _ => collect(rt, pieces, text, text.text().splitn(most + 1, separator.text())),
    }
}

pub fn lines(rt: &mut Runtime, pieces: List, text: Str) -> Outcome<List> {
    collect(rt, pieces, text, text.text().lines())
}

pub fn join(rt: &mut Runtime, items: List, separator: Str) -> Outcome<Str> {
    let gaps = items.len().saturating_sub(1);
    let start = (gaps * separator.bytes().len(), gaps * separator.chars());
    let sizes = items.iter().try_fold(start, |(size, chars), item| match item.view() {
        View::Str(text) => Some((size + text.bytes().len(), chars + text.chars())),
        _ => None,
    });
    let Some((size, chars)) = sizes else {
        return display::compose(rt, |rt, out| {
            items.iter().enumerate().try_for_each(|(index, item)| {
                out.put(if index > 0 { separator.bytes() } else { b"" })?;
                display::show(rt, out, item)
            })
        });
    };
    Str::build(rt, size, chars, |out| {
        for (index, item) in items.iter().enumerate() {
            if index > 0 && !separator.bytes().is_empty() {
                out.put(separator.bytes());
            }
            if let View::Str(text) = item.view() {
                out.put(text.bytes());
            }
        }
    })
}

/// Joins strings and the digits of Ints, and leaves out anything else.
#[inline(always)]
pub fn join_parts(rt: &mut Runtime, first: Value, second: Value, third: Value, fourth: Value) -> Outcome<Str> {
    let parts = [first, second, third, fourth];
    let (texts, mut buffers) = (parts.map(Str::accept), [[0; display::LONGEST_INT]; 4]);
    let (mut pieces, mut size, mut chars) = ([&[][..]; 4], 0, 0);
    for (((piece, part), text), buffer) in pieces.iter_mut().zip(parts).zip(&texts).zip(&mut buffers) {
        *piece = match (part.view(), text) {
            (View::Int(number), _) => display::int_digits(number, buffer).as_bytes(),
            (_, text) => text.as_ref().map_or(&[], Str::bytes),
        };
        (size, chars) = (size + piece.len(), chars + text.map_or(piece.len(), Str::chars));
    }
    match size {
        ..=Short::LONGEST if size == chars => pieces.into_iter().fold(Short::default(), Short::with).finish(rt),
        ..SHORTEST_VIEW => Str::build(rt, size, chars, |out| pieces.into_iter().for_each(|piece| out.put(piece))),
        _ => join_in_turn(rt, parts),
    }
}

/// Joins one part after another, so that a long string among them can grow in place.
#[inline(never)]
fn join_in_turn(rt: &mut Runtime, [first, rest @ ..]: [Value; 4]) -> Outcome<Str> {
    let first = convert::to_str(rt, first)?;
    rest.into_iter().filter(|part| part.tag() != Tag::Null).try_fold(first, |joined, part| {
        let part = convert::to_str(rt, part)?;
        joined.concat(rt, part)
    })
}

pub fn replace(rt: &mut Runtime, text: Str, old: Str, new: Str) -> Outcome<Str> {
    display::compose(rt, |_, out| {
        text.text().split(old.text()).enumerate().try_for_each(|(index, kept)| {
            out.put(if index > 0 { new.bytes() } else { b"" })?;
            out.put(kept.as_bytes())
        })
    })
}

pub fn upper(rt: &mut Runtime, text: Str) -> Outcome<Str> {
    change_case(rt, text, u8::to_ascii_uppercase, str::to_uppercase)
}

pub fn lower(rt: &mut Runtime, text: Str) -> Outcome<Str> {
    change_case(rt, text, u8::to_ascii_lowercase, str::to_lowercase)
}

#[inline(always)]
fn change_case(rt: &mut Runtime, text: Str, ascii: impl Fn(&u8) -> u8, unicode: fn(&str) -> String) -> Outcome<Str> {
    match text.bytes() {
        [byte] => Ok(rt.letters.of_byte(ascii(byte))),
        bytes if text.is_narrow() => Str::build(rt, bytes.len(), bytes.len(), |out| {
            bytes.iter().for_each(|byte| out.put(&[ascii(byte)]));
        }),
        _ => Str::new(rt, &unicode(text.text())),
    }
}

pub fn trim(rt: &mut Runtime, text: Str) -> Outcome<Str> {
    match text.text().trim() {
        trimmed if trimmed.len() == text.bytes().len() => Ok(text),
        trimmed => text.part(rt, trimmed),
    }
}

/// Whether a string has characters, all of which pass `test`.
#[inline(always)]
fn consists_of(text: Str, test: impl Fn(char) -> bool) -> bool {
    match *text.bytes() {
        [] => false,
        [byte] => test(byte.into()),
        _ => text.text().chars().all(test),
    }
}

pub fn is_digit(_: &mut Runtime, text: Str) -> bool {
    consists_of(text, |letter| letter.is_ascii_digit())
}

pub fn is_letter(_: &mut Runtime, text: Str) -> bool {
    consists_of(text, char::is_alphabetic)
}

pub fn is_space(_: &mut Runtime, text: Str) -> bool {
    consists_of(text, char::is_whitespace)
}

pub fn ord(rt: &mut Runtime, letter: Str) -> Outcome<usize> {
    if let [byte] = *letter.bytes() {
        return Ok(byte.into());
    }
    match letter.text().chars().next() {
        Some(first) if letter.chars() == 1 => Ok(first as usize),
        _ => fail!("`ord` needs one character, not {}", quote(rt, letter.into())),
    }
}

pub fn chr(rt: &mut Runtime, code: i64) -> Outcome<Str> {
    match u32::try_from(code).ok().and_then(char::from_u32) {
        Some(letter) => Ok(rt.letters.of_char(letter)),
        None => fail!("`chr` needs a Unicode code point, not {code}"),
    }
}
