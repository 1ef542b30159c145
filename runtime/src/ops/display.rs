//! Values as text.

use super::deeper;
use crate::data::{Key, Whole};
use crate::heap::Header;
use crate::{Cause, Dict, Fault, Outcome, Runtime, Str, Tag, Value, View, platform};
use std::io::{Cursor, Write};
use std::ops::Range;

/// The most characters of an Int, with its sign.
pub const LONGEST_INT: usize = 20;

/// Text up to this size counts for nothing against the heap's limit, and its buffer is kept for reuse.
const SMALL_TEXT: usize = 1 << 20;
/// Text that passes one part in this many of its limit gets a buffer as large as the limit.
const LAST_MOVE_SHARE: usize = 8;

/// Text under construction, which may not outgrow a limit.
pub struct Sink {
    pub bytes: Vec<u8>,
    limit: usize,
    /// Whether the strings inside a list or dict get quotes, as they do in messages.
    quotes_items: bool,
}

impl Sink {
    fn new(bytes: Vec<u8>, limit: usize) -> Sink {
        Sink { bytes, limit, quotes_items: false }
    }

    #[inline(always)]
    pub fn reserve(&mut self, size: usize) -> Outcome<()> {
        if size <= self.bytes.capacity() - self.bytes.len() { Ok(()) } else { self.grow(size) }
    }

    #[cold]
    fn grow(&mut self, size: usize) -> Outcome<()> {
        let needed = self.bytes.len().saturating_add(size);
        if needed > self.limit {
            return Err(Fault::out_of_memory());
        }
        // Each move leaves a copy that stays resident, so near the limit the text moves for the last time.
        let is_near_limit = needed > SMALL_TEXT.max(self.limit / LAST_MOVE_SHARE);
        if is_near_limit && self.bytes.try_reserve_exact(self.limit - self.bytes.len()).is_ok() {
            platform::trim_allocator();
            return Ok(());
        }
        self.bytes.try_reserve(size).map_err(|_| Fault::out_of_memory())
    }

    #[inline(always)]
    pub fn put(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.reserve(bytes.len())?;
        match *bytes {
            [byte] => self.bytes.push(byte),
            _ => self.bytes.extend_from_slice(bytes),
        }
        Ok(())
    }
}

/// Passes all that `write` writes to `take`. If the heap's limit is in the way, room is made and
/// `write` starts again, since it cannot collect garbage itself.
#[inline(always)]
pub fn with_text<T>(
    rt: &mut Runtime,
    write: impl Fn(&Runtime, &mut Sink) -> Outcome<()>,
    take: impl FnOnce(&mut Runtime, &[u8]) -> Outcome<T>,
) -> Outcome<T> {
    let mut sink = Sink::new(std::mem::take(&mut rt.scratch), text_limit(rt));
    while let Err(fault) = write(rt, &mut sink) {
        sink = roomier_sink(rt, sink, fault)?;
    }
    let result = take(rt, &sink.bytes);
    if sink.bytes.capacity() <= SMALL_TEXT {
        sink.bytes.clear();
        rt.scratch = sink.bytes;
    }
    result
}

#[inline(always)]
fn text_limit(rt: &Runtime) -> usize {
    rt.heap.headroom().clamp(SMALL_TEXT, u32::MAX as usize)
}

/// A sink with a higher limit, if the lack of one was the cause of `fault` and there can be one.
#[cold]
fn roomier_sink(rt: &mut Runtime, Sink { bytes, limit, .. }: Sink, fault: Fault) -> Outcome<Sink> {
    drop(bytes);
    if fault.cause() == Cause::OutOfMemory {
        rt.heap.free_all();
        if text_limit(rt) > limit {
            return Ok(Sink::new(Vec::new(), text_limit(rt)));
        }
    }
    Err(fault)
}

/// The string that `write` writes, as UTF-8.
#[inline]
pub fn compose(rt: &mut Runtime, write: impl Fn(&Runtime, &mut Sink) -> Outcome<()>) -> Outcome<Str> {
    with_text(rt, write, |rt, text| {
        if text.len() > SMALL_TEXT {
            // The text and its copy are in memory together.
            rt.heap.make_room_outside(2 * text.len())?;
        }
        Str::from_utf8(rt, text)
    })
}

/// Writes a value as `<<` prints it.
#[inline]
pub fn show(rt: &Runtime, out: &mut Sink, value: Value) -> Outcome<()> {
    match value.view() {
        View::Str(text) => out.put(text.bytes()),
        View::Int(number) => out.put(int_digits(number, &mut [0; _]).as_bytes()),
        _ => show_at(rt, out, value, 0),
    }
}

fn show_at(rt: &Runtime, out: &mut Sink, value: Value, depth: usize) -> Outcome<()> {
    let show_inner = |out: &mut Sink, inner| show_at(rt, out, inner, deeper(depth)?);
    match value.view() {
        View::Str(text) if out.quotes_items => {
            [b"\"", text.bytes(), b"\""].into_iter().try_for_each(|part| out.put(part))
        }
        View::Str(_) | View::Int(_) => show(rt, out, value),
        View::Unset | View::Null => out.put(b"NULL"),
        View::Bool(flag) => out.put(if flag { b"true" } else { b"false" }),
        View::Float(number) => show_float(out, number),
        View::Long(long) => out.put(whole_text(long.get()).as_bytes()),
        View::Function(record) if rt.shape_name(record).is_empty() => out.put(b"<function>"),
        View::Function(record) => out.put(format!("<function {}>", rt.shape_name(record)).as_bytes()),
        View::Object(record) => out.put(format!("<{}>", rt.shape_name(record)).as_bytes()),
        View::List(list) => show_items(out, list.header(), b"[]", list.iter(), show_inner),
        View::Dict(dict) => show_entries(out, dict, b":", show_inner),
    }
}

/// Shows a dict, with `colon` between each key and its value.
pub fn show_entries(
    out: &mut Sink,
    dict: Dict,
    colon: &[u8],
    show_inner: impl Fn(&mut Sink, Value) -> Outcome<()> + Copy,
) -> Outcome<()> {
    show_items(out, dict.header(), b"{}", dict.numbers(), |out, number| {
        match dict.key(number) {
            Key::Value(key) => show_inner(out, key)?,
            Key::Packed(key) => show_items(out, &Header::new(Tag::List, 0, 0), b"[]", key.items(), show_inner)?,
        }
        out.put(colon)?;
        show_inner(out, dict.value(number))
    })
}

/// Shows the items of a list, dict or object between brackets, or dots if it is being shown already.
pub fn show_items<T>(
    out: &mut Sink,
    header: &Header,
    brackets: &[u8; 2],
    items: impl Iterator<Item = T>,
    mut show_item: impl FnMut(&mut Sink, T) -> Outcome<()>,
) -> Outcome<()> {
    out.put(&brackets[..1])?;
    if header.detail.replace(header.detail.get() | Header::PRINTING) & Header::PRINTING != 0 {
        out.put(b"...")?;
    } else {
        let outcome = items.enumerate().try_for_each(|(index, item)| {
            out.put(if index > 0 { b", " } else { b"" })?;
            show_item(out, item)
        });
        header.detail.update(|detail| detail & !Header::PRINTING);
        outcome?;
    }
    out.put(&brackets[1..])
}

/// Writes an Int at the end of `buffer`, and gives that part.
#[inline]
pub fn int_digits(number: i64, buffer: &mut [u8; LONGEST_INT]) -> &str {
    let (mut rest, mut start) = (number.unsigned_abs(), buffer.len());
    // Two digits at a time halve the chain of divisions.
    loop {
        let pair = (rest % 100) as u8;
        (rest, start) = (rest / 100, start - 2);
        buffer[start..start + 2].copy_from_slice(&[b'0' + pair / 10, b'0' + pair % 10]);
        if rest == 0 {
            start += usize::from(pair < 10);
            break;
        }
    }
    if number < 0 {
        start -= 1;
        buffer[start] = b'-';
    }
    // SAFETY: only digits and a sign have been written there.
    unsafe { std::str::from_utf8_unchecked(&buffer[start..]) }
}

pub fn whole_text(number: Whole) -> String {
    match number {
        Whole::Small(small) => small.to_string(),
        Whole::Big(_) => number.to_big().to_string(),
    }
}

pub fn float_text(number: f64) -> String {
    let mut out = Sink::new(Vec::new(), usize::MAX);
    let _ = show_float(&mut out, number);
    String::from_utf8_lossy(&out.bytes).into_owned()
}

/// Writes the shortest digits that read back as the same Float.
pub fn show_float(out: &mut Sink, number: f64) -> Outcome<()> {
    /// Numbers of any other size but zero get an exponent.
    const PLAIN_SIZES: Range<f64> = 1e-4..1e16;
    /// This is more than either form needs.
    const ROOM: usize = 32;
    if !number.is_finite() {
        let infinity = if number < 0.0 { "-Infinity" } else { "Infinity" };
        return out.put(if number.is_nan() { "NaN" } else { infinity }.as_bytes());
    }
    let mut cursor = Cursor::new([0; ROOM]);
    let is_plain = number == 0.0 || PLAIN_SIZES.contains(&number.abs());
    let _ = if is_plain { write!(cursor, "{number}") } else { write!(cursor, "{number:e}") };
    let mut parts = cursor.get_ref()[..cursor.position() as usize].split(|&byte| byte == b'e');
    let mantissa = parts.next().unwrap_or_default();
    out.put(mantissa)?;
    if !mantissa.contains(&b'.') {
        out.put(b".0")?;
    }
    let Some(exponent) = parts.next() else { return Ok(()) };
    let digits = exponent.strip_prefix(b"-");
    out.put(if digits.is_some() { b"e-" } else { b"e+" })?;
    let digits = digits.unwrap_or(exponent);
    out.put(if digits.len() < 2 { b"0" } else { b"" })?;
    out.put(digits)
}

/// A short form of a value for a message, with strings in quotes.
pub fn quote(rt: &Runtime, value: Value) -> String {
    const LONGEST: usize = 60;
    excerpt(rt, value, LONGEST)
}

/// The same, with up to so many characters.
pub fn excerpt(rt: &Runtime, value: Value, longest: usize) -> String {
    /// Showing stops after this many bytes, so that a huge value costs little.
    const MOST_SHOWN: usize = 64 << 10;
    let mut out = Sink { quotes_items: true, ..Sink::new(Vec::new(), MOST_SHOWN) };
    let is_whole = show(rt, &mut out, value).is_ok();
    let text = String::from_utf8_lossy(&out.bytes);
    let mut short: String = text.chars().take(longest).collect();
    if !is_whole || short.len() < text.len() {
        short.push_str("...");
    }
    let short = short.replace('\n', "\\n");
    if value.tag() == Tag::Str { format!("\"{short}\"") } else { short }
}

/// Says where a byte lies in some data, for a message.
pub fn place_in(text: &str, offset: usize) -> String {
    let before = &text[..text.floor_char_boundary(offset)];
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let column = before.chars().rev().take_while(|&letter| letter != line_end).count() + 1;
    format!("line {}, column {column}", before.matches(line_end).count() + 1)
}
