//! `format`: templates in the style of Rust's.

use super::Number;
use super::display::{self, Sink};
use crate::builtin::Parameter;
use crate::fault::fail;
use crate::{Fault, List, Outcome, Runtime, Str, Value, View};
use std::io::Write;

/// `[[fill]align][+][#][0][width][.precision][style]`
#[derive(Default)]
struct Spec {
    fill: Option<char>,
    align: Option<char>,
    has_plus: bool,
    has_prefix: bool,
    has_zeros: bool,
    width: usize,
    precision: Option<usize>,
    style: Option<char>,
}

impl Spec {
    fn parse(mut text: &str) -> Option<Spec> {
        let mut spec = Spec::default();
        let mut letters = text.chars();
        match (letters.next(), letters.next()) {
            (fill, align @ Some('<' | '^' | '>')) => {
                (spec.fill, spec.align, text) = (fill, align, letters.as_str());
            }
            (align @ Some('<' | '^' | '>'), _) => (spec.align, text) = (align, &text[1..]),
            _ => {}
        }
        let mut take = |mark: char| text.strip_prefix(mark).map(|rest| text = rest).is_some();
        (spec.has_plus, spec.has_prefix, spec.has_zeros) = (take('+'), take('#'), take('0'));
        let sizes = text.trim_end_matches(['x', 'X', 'b', 'o', 'e']);
        spec.style = match &text[sizes.len()..] {
            "" => None,
            style => Some(style.parse().ok()?),
        };
        let (width, precision) = sizes.split_once('.').map_or((sizes, None), |(w, p)| (w, Some(p)));
        if !width.is_empty() {
            spec.width = width.parse().ok()?;
        }
        if let Some(precision) = precision {
            spec.precision = Some(precision.parse::<u16>().ok()?.into());
        }
        Some(spec)
    }

    fn write(&self, rt: &Runtime, out: &mut Sink, value: Value) -> Outcome<()> {
        let (start, number) = (out.bytes.len(), Number::accept(value));
        let mut prefix = "";
        match (self.style, self.precision, number) {
            (Some('e'), precision, Some(number)) if number.to_float().is_finite() => {
                let number = number.to_float();
                let _ = match precision {
                    Some(precision) => write!(out.bytes, "{number:.precision$e}"),
                    None => write!(out.bytes, "{number:e}"),
                };
            }
            (Some('e'), _, Some(_)) => display::show(rt, out, value)?,
            (Some(style), ..) => prefix = write_in_radix(rt, out, value, style)?,
            (None, Some(precision), Some(Number::Float(number))) if number.is_finite() => {
                let _ = write!(out.bytes, "{number:.precision$}");
            }
            (None, Some(precision @ 1..), Some(Number::Int(_) | Number::Long(_))) => {
                display::show(rt, out, value)?;
                let _ = write!(out.bytes, ".{:0<precision$}", "");
            }
            (None, precision, _) => {
                display::show(rt, out, value)?;
                if let (Some(precision), None) = (precision, number) {
                    let cut = letter_starts(&out.bytes[start..]).nth(precision);
                    out.bytes.truncate(cut.map_or(usize::MAX, |cut| start + cut));
                }
            }
        }
        let mut digits = start;
        if number.is_some() {
            if self.has_plus && out.bytes[start] != b'-' {
                out.bytes.insert(start, b'+');
            }
            digits += usize::from(matches!(out.bytes[start], b'+' | b'-'));
            if self.has_prefix {
                out.bytes.splice(digits..digits, prefix.bytes());
                digits += prefix.len();
            }
        }
        let padding = self.width.saturating_sub(letter_starts(&out.bytes[start..]).count());
        if self.has_zeros && number.is_some() {
            return pad(out, digits, '0', padding);
        }
        let before = match self.align {
            Some('>') => padding,
            Some('^') => padding / 2,
            None if number.is_some() => padding,
            _ => 0,
        };
        let fill = self.fill.unwrap_or(' ');
        pad(out, start, fill, before)?;
        pad(out, out.bytes.len(), fill, padding - before)
    }
}

/// Writes a whole number in the radix that `style` names, and gives that radix's prefix.
fn write_in_radix(rt: &Runtime, out: &mut Sink, value: Value, style: char) -> Outcome<&'static str> {
    let (radix, prefix) = match style {
        'b' => (2, "0b"),
        'o' => (8, "0o"),
        _ => (16, "0x"),
    };
    let number = match value.view() {
        // As in Rust, a negative Int shows its two's complement.
        View::Int(number) if style != 'e' => (number as u64).into(),
        View::Long(long) if style != 'e' => long.get().to_big().into_owned(),
        _ => fail!("`format` cannot show {} as `{{:{style}}}`", rt.type_name(value)),
    };
    let digits = num_bigint::BigInt::to_str_radix(&number, radix);
    out.put(if style == 'X' { digits.to_ascii_uppercase() } else { digits }.as_bytes())?;
    Ok(prefix)
}

fn letter_starts(bytes: &[u8]) -> impl Iterator<Item = usize> {
    (0..bytes.len()).filter(|&index| bytes[index] & 0xc0 != 0x80)
}

fn pad(out: &mut Sink, position: usize, fill: char, count: usize) -> Outcome<()> {
    out.reserve(count.saturating_mul(fill.len_utf8()))?;
    (0..count).try_for_each(|_| out.put(fill.encode_utf8(&mut [0; 4]).as_bytes()))?;
    out.bytes[position..].rotate_right(count * fill.len_utf8());
    Ok(())
}

pub fn format(rt: &mut Runtime, template: Str, values: List) -> Outcome<Str> {
    display::compose(rt, |rt, out| {
        let (mut rest, mut next, mut needed) = (template.text(), 0, 0);
        while let Some(brace) = rest.bytes().position(|byte| matches!(byte, b'{' | b'}')) {
            let (literal, hole) = rest.split_at(brace);
            out.put(literal.as_bytes())?;
            if hole.starts_with("{{") || hole.starts_with("}}") {
                out.put(&hole.as_bytes()[..1])?;
                rest = &hole[2..];
                continue;
            }
            let Some(end @ 1..) = hole.bytes().position(|byte| byte == b'}') else {
                fail!("`format` found an unmatched `{}`; double it for a brace", &hole[..1]);
            };
            let bad = || Fault::error(format_args!("`format` does not know `{}`", &hole[..=end]));
            let inside = &hole[1..end];
            let colon = inside.bytes().position(|byte| byte == b':');
            let index = match &inside[..colon.unwrap_or(inside.len())] {
                "" => (next, next += 1).0,
                position => position.parse::<u32>().map_err(|_| bad())? as usize,
            };
            needed = needed.max(index + 1);
            let spec = colon.map(|at| Spec::parse(&inside[at + 1..]).ok_or_else(bad)).transpose()?;
            match spec {
                _ if index >= values.len() => {}
                Some(spec) => spec.write(rt, out, values.get(index))?,
                None => display::show(rt, out, values.get(index))?,
            }
            rest = &hole[end + 1..];
        }
        if needed != values.len() {
            let plural = if needed == 1 { "" } else { "s" };
            fail!("this `format` needs {needed} value{plural}, but got {}", values.len());
        }
        out.put(rest.as_bytes())
    })
}
