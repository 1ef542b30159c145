//! Strings of bytes, and numbers written and read as C does.

use super::float_bits::{EXPONENT_BIAS, FRACTION_BITS, FRACTION_MASK, LARGEST_BIASED_EXPONENT, SMALLEST_POWER};
use super::{convert, io};
use crate::input::Reading;
use crate::{Outcome, Runtime, Str};
use num_traits::ToPrimitive;

/// The string of the low byte of `code`.
pub fn byte(rt: &mut Runtime, code: i64) -> Str {
    rt.letters.of_byte(code as u8)
}

/// Reads a line as it is, without decoding it.
pub fn read_line(rt: &mut Runtime) -> Outcome<Option<Str>> {
    io::with_input(rt, |rt, input| {
        let line = io::take_line(rt, input, Reading::Bytes)?;
        line.map(|line| Str::narrow(rt, input.bytes(line))).transpose()
    })
}

pub fn hex_float(rt: &mut Runtime, number: f64) -> Outcome<Str> {
    Str::narrow(rt, hex_float_text(number).as_bytes())
}

/// Like [`hex_float`], but gives a whole number as C converts it to a `long long` on x86-64. That
/// makes the least Int of all that is out of range.
pub fn whole_or_hex_float(rt: &mut Runtime, number: f64) -> Outcome<Str> {
    if number.trunc() != number {
        return hex_float(rt, number);
    }
    convert::to_str(rt, number.to_i64().unwrap_or(i64::MIN).into())
}

/// Formats a Float as C's `%a` does.
pub fn hex_float_text(number: f64) -> String {
    let sign = if number.is_sign_negative() { "-" } else { "" };
    let (biased, fraction) = (number.abs().to_bits() >> FRACTION_BITS, number.to_bits() & FRACTION_MASK);
    match number {
        // The sign of a NaN depends on how the code was compiled.
        _ if number.is_nan() => "nan".to_owned(),
        _ if number.is_infinite() => format!("{sign}inf"),
        0.0 => format!("{sign}0x0p+0"),
        _ => {
            let digits = format!(".{fraction:013x}");
            let digits = digits.trim_end_matches('0').trim_end_matches('.');
            format!("{sign}0x{}{digits}p{:+}", biased.min(1), biased.max(1) as i64 - EXPONENT_BIAS)
        }
    }
}

/// A number as it is written.
struct Numeral<'a> {
    is_negative: bool,
    /// Whether `0x` stood before the digits.
    is_hex: bool,
    digits: &'a str,
}

fn numeral(line: &Str) -> Option<Numeral<'_>> {
    let text = std::str::from_utf8(line.bytes()).ok()?.trim();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let hex = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"));
    let digits = hex.unwrap_or(unsigned);
    let starts_well = digits.starts_with(|it: char| it == '.' || it.is_digit(if hex.is_some() { 16 } else { 10 }));
    starts_well.then_some(Numeral { is_negative: text.starts_with('-'), is_hex: hex.is_some(), digits })
}

pub fn scan_int(_: &mut Runtime, line: Str) -> Option<i64> {
    let Numeral { is_negative, is_hex, digits } = numeral(&line)?;
    let size = i128::from(u64::from_str_radix(digits, if is_hex { 16 } else { 10 }).ok()?);
    i64::try_from(if is_negative { -size } else { size }).ok()
}

pub fn scan_float(_: &mut Runtime, line: Str) -> Option<f64> {
    let Numeral { is_negative, is_hex, digits } = numeral(&line)?;
    let size = if is_hex { parse_hex(digits)? } else { digits.parse().ok()? };
    Some(if is_negative { -size } else { size })
}

/// Reads hexadecimal digits, with an optional point and power of two.
fn parse_hex(text: &str) -> Option<f64> {
    const DIGIT_BITS: i64 = 4;
    /// Digits are gathered below this, which is precise enough to round and leaves room for another.
    const FULL: u64 = 1 << 59;
    let (digits, power) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut exponent = i64::from(power.parse::<i32>().ok()?) - DIGIT_BITS * fraction.len() as i64;
    let mut bits = (whole.len() + fraction.len() > 0).then_some(0u64)?;
    for letter in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(letter.to_digit(16)?);
        // Of the digits that do not fit, rounding needs only to know whether any is set.
        (bits, exponent) = if bits < FULL {
            (bits << DIGIT_BITS | digit, exponent)
        } else {
            (bits | digit.min(1), exponent + DIGIT_BITS)
        };
    }
    Some(nearest_float(bits, exponent))
}

/// Rounds `bits * 2 ** exponent` once, to the nearest Float and on a tie to even.
fn nearest_float(bits: u64, exponent: i64) -> f64 {
    /// One byte below the last bit of the result decides the rounding.
    const GUARD_BITS: i64 = u8::BITS as i64;
    const HALF: u8 = 1 << (GUARD_BITS - 1);
    let Some(top) = bits.checked_ilog2() else { return 0.0 };
    // The last bit of the result is worth two to this power.
    let lowest = (exponent + i64::from(top) - i64::from(FRACTION_BITS)).max(SMALLEST_POWER);
    let dropped = lowest - exponent - GUARD_BITS;
    // Starting from the high half makes one right shift serve a negative count too.
    let wide = (u128::from(bits) << u64::BITS) >> (i64::from(u64::BITS) + dropped).min((u128::BITS - 1).into());
    let is_exact = i64::from(bits.trailing_zeros()) >= dropped;
    let (kept, rest) = ((wide >> GUARD_BITS) as u64, wide as u8 | u8::from(!is_exact));
    let rounded = kept + u64::from(rest > HALF || (rest == HALF && kept & 1 == 1));
    // The implicit bit of the significand carries into the exponent.
    let encoded = (((lowest - SMALLEST_POWER).min(LARGEST_BIASED_EXPONENT) as u64) << FRACTION_BITS) + rounded;
    f64::from_bits(encoded.min(f64::INFINITY.to_bits()))
}
