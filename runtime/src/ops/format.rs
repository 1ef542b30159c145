//! `format`: templates in the style of Rust's.

use super::Number;
use super::display::{self, Sink};
use crate::builtin::Parameter;
use crate::data::Whole;
use crate::fault::fail;
use crate::{Fault, List, Outcome, Runtime, Str, Value, View};
use num_bigint::BigInt;
use std::io::Write;

/// Style `f` without a precision shows as many decimals as C's does.
const USUAL_DECIMALS: usize = 6;

/// How to show one value: `[[fill]align][+][#][0][width][.precision][style]`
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
    fn parse(text: &str) -> Option<Spec> {
        let mut spec = Spec::default();
        let fill = text.chars().next().unwrap_or_default();
        let mut rest = text.as_bytes();
        if let Some([align @ (b'<' | b'^' | b'>'), after @ ..]) = rest.get(fill.len_utf8()..) {
            (spec.fill, spec.align, rest) = (Some(fill), Some(char::from(*align)), after);
        } else if let [align @ (b'<' | b'^' | b'>'), after @ ..] = rest {
            (spec.align, rest) = (Some(char::from(*align)), after);
        }
        let take = |rest: &mut &[u8], mark: u8| rest.first() == Some(&mark) && rest.split_off_first().is_some();
        (spec.has_plus, spec.has_prefix, spec.has_zeros) =
            (take(&mut rest, b'+'), take(&mut rest, b'#'), take(&mut rest, b'0'));
        spec.width = take_number(&mut rest)?;
        if take(&mut rest, b'.') {
            rest.first().filter(|next| next.is_ascii_digit())?;
            spec.precision = Some(take_number(&mut rest).filter(|&it| it <= u16::MAX.into())?);
        }
        spec.style = match *rest {
            [] => None,
            [style @ (b'x' | b'X' | b'b' | b'o' | b'e' | b'f')] => Some(style.into()),
            _ => return None,
        };
        Some(spec)
    }

    fn write(&self, rt: &Runtime, out: &mut Sink, value: Value) -> Outcome<()> {
        let (start, number) = (out.bytes.len(), Number::accept(value));
        let mut prefix = "";
        let (style, precision) = match self.style {
            Some('f') if number.is_some() => (None, self.precision.or(Some(USUAL_DECIMALS))),
            style => (style, self.precision),
        };
        match (style, precision, number) {
            (Some('e'), precision, Some(number)) if number.to_float().is_finite() => {
                let number = number.to_float();
                let _ = match precision {
                    Some(precision) => write!(out.bytes, "{number:.precision$e}"),
                    None => write!(out.bytes, "{number:e}"),
                };
            }
            (Some('e'), precision, Some(Number::Long(long))) => write_huge_scientific(out, long.get(), precision)?,
            (Some('e'), _, Some(_)) => display::show(rt, out, value)?,
            (Some(style), ..) => prefix = write_in_radix(rt, out, value, style)?,
            (None, Some(precision), Some(Number::Float(number))) if number.is_finite() => {
                super::decimal::write_fixed(out, number, precision)?;
            }
            (None, Some(precision @ 1..), Some(Number::Int(_) | Number::Long(_))) => {
                display::show(rt, out, value)?;
                let _ = write!(out.bytes, ".{:0<precision$}", "");
            }
            (None, precision, _) => {
                display::show(rt, out, value)?;
                if let (Some(precision), View::Str(_)) = (precision, value.view()) {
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
        // Zeros go before digits, which NaN and Infinity lack.
        if self.has_zeros && number.is_some_and(|number| number.scaled().fraction.is_finite()) {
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

/// Writes a Long that is past the range of Floats in style `e`. Without a precision it gets as many
/// digits as a Float could have, less any zeros at the end.
fn write_huge_scientific(out: &mut Sink, number: Whole, precision: Option<usize>) -> Outcome<()> {
    const FLOAT_DECIMALS: usize = 16;
    let (text, decimals) = (display::whole_text(number), precision.unwrap_or(FLOAT_DECIMALS));
    let unsigned = text.trim_start_matches('-');
    let (kept, dropped) = unsigned.split_at(unsigned.len().min(1 + decimals));
    // As for Floats, a tie goes to the even digit.
    let rounds_up = match dropped.trim_end_matches('0') {
        "5" => kept.ends_with(['1', '3', '5', '7', '9']),
        dropped => dropped > "5",
    };
    let digits = (kept.parse::<BigInt>().expect("they are digits") + u8::from(rounds_up)).to_string();
    let exponent = dropped.len() + digits.len() - 1;
    let fraction = &digits[1..kept.len()];
    let (fraction, width) =
        if precision.is_some() { (fraction, decimals) } else { (fraction.trim_end_matches('0'), 0) };
    let (sign, point) = (&text[..text.len() - unsigned.len()], if fraction.is_empty() { "" } else { "." });
    out.put(format!("{sign}{}{point}{fraction:0<width$}e{exponent}", &digits[..1]).as_bytes())
}

/// Takes a number from the front. Gives zero if there are no digits, and nothing if there are too many.
fn take_number(rest: &mut &[u8]) -> Option<usize> {
    let mut number = 0usize;
    while let [digit @ b'0'..=b'9', after @ ..] = *rest {
        (number, *rest) = (number.checked_mul(10)?.checked_add(usize::from(digit - b'0'))?, after);
    }
    Some(number)
}

/// Writes a whole number in the radix that `style` names, and gives that radix's prefix.
fn write_in_radix(rt: &Runtime, out: &mut Sink, value: Value, style: char) -> Outcome<&'static str> {
    let (radix, prefix) = match style {
        'b' => (2u32, "0b"),
        'o' => (8, "0o"),
        _ => (16, "0x"),
    };
    let start = out.bytes.len();
    match value.view() {
        // As in Rust, a negative Int shows its two's complement.
        View::Int(number) if style != 'e' => {
            let (number, width) = (number as u64, radix.ilog2());
            let digit = |place: u32| b"0123456789abcdef"[(number >> (place * width)) as usize & (radix as usize - 1)];
            out.bytes.extend((0..=number.max(1).ilog2() / width).rev().map(digit));
        }
        View::Long(long) if style != 'e' => out.put(long.get().to_big().to_str_radix(radix).as_bytes())?,
        _ => fail!("`format` cannot show {} as `{{:{style}}}`", rt.type_name(value)),
    }
    if style == 'X' {
        out.bytes[start..].make_ascii_uppercase();
    }
    Ok(prefix)
}

/// The offsets at which characters start in UTF-8.
fn letter_starts(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let is_continuation = |byte: u8| (0x80..0xc0).contains(&byte);
    (0..bytes.len()).filter(move |&index| !is_continuation(bytes[index]))
}

/// Inserts `count` copies of `fill` at a position in the text.
fn pad(out: &mut Sink, position: usize, fill: char, count: usize) -> Outcome<()> {
    if count > 0 {
        let mut buffer = [0; 4];
        let (fill, end) = (fill.encode_utf8(&mut buffer).as_bytes(), out.bytes.len());
        let size = count.saturating_mul(fill.len());
        out.reserve(size)?;
        out.bytes.resize(end + size, 0);
        out.bytes.copy_within(position..end, position + size);
        out.bytes[position..][..size].iter_mut().zip(fill.iter().cycle()).for_each(|(to, &byte)| *to = byte);
    }
    Ok(())
}

/// Whether this may follow the colon in a hole.
pub fn is_format_style(text: &str) -> bool {
    Spec::parse(text).is_some()
}

/// Shows one value in a style that the compiler has checked.
pub fn format_value(rt: &mut Runtime, value: Value, style: Str) -> Outcome<Str> {
    let spec = Spec::parse(style.text()).expect("the style is valid");
    display::compose(rt, |rt, out| spec.write(rt, out, value))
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
            let bad = || {
                Fault::error(format_args!(
                    "`format` does not know `{}`; it takes forms such as `{{:.2}}` and `{{:>8}}`",
                    &hole[..=end]
                ))
            };
            let inside = &hole[1..end];
            let colon = inside.bytes().position(|byte| byte == b':');
            let index = match &inside[..colon.unwrap_or(inside.len())] {
                "" => {
                    next += 1;
                    next - 1
                }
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
