//! Strings of bytes, and numbers written and read as C does.

use super::io::input_limit;
use crate::{Outcome, Runtime, Str};

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// The string of the low byte of `code`.
pub fn byte(rt: &mut Runtime, code: i64) -> Str {
    rt.letters.get(code as u8)
}

pub fn read_line(rt: &mut Runtime) -> Outcome<Option<Str>> {
    let limit = input_limit(rt);
    let line = rt.console.read_line(&mut rt.journal, limit)?.map(<[u8]>::to_vec);
    line.map(|line| Str::narrow(rt, &line)).transpose()
}

/// As `%a` prints it.
pub fn hex_float(rt: &mut Runtime, number: f64) -> Outcome<Str> {
    let sign = if number.is_sign_negative() { "-" } else { "" };
    let (biased, fraction) = (number.abs().to_bits() >> FRACTION_BITS, number.to_bits() & ((1 << FRACTION_BITS) - 1));
    let text = match number {
        // The sign of a NaN depends on how the code was compiled.
        _ if number.is_nan() => "nan".to_owned(),
        _ if number.is_infinite() => format!("{sign}inf"),
        0.0 => format!("{sign}0x0p+0"),
        _ => {
            let digits = format!(".{fraction:013x}");
            let digits = digits.trim_end_matches('0').trim_end_matches('.');
            format!("{sign}0x{}{digits}p{:+}", biased.min(1), biased.max(1) as i64 - 1023)
        }
    };
    Str::narrow(rt, text.as_bytes())
}

/// Whether the numeral is negative, its digits, and whether `0x` stood before them.
fn numeral(line: &Str) -> Option<(bool, &str, bool)> {
    let text = std::str::from_utf8(line.bytes()).ok()?.trim();
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let hex = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"));
    let digits = hex.unwrap_or(unsigned);
    let starts_well = digits.starts_with(|it: char| it == '.' || it.is_digit(if hex.is_some() { 16 } else { 10 }));
    starts_well.then_some((text.starts_with('-'), digits, hex.is_some()))
}

pub fn scan_int(_: &mut Runtime, line: Str) -> Option<i64> {
    let (is_negative, digits, is_hex) = numeral(&line)?;
    let size = i128::from(u64::from_str_radix(digits, if is_hex { 16 } else { 10 }).ok()?);
    i64::try_from(if is_negative { -size } else { size }).ok()
}

pub fn scan_float(_: &mut Runtime, line: Str) -> Option<f64> {
    let (is_negative, digits, is_hex) = numeral(&line)?;
    let size = if is_hex { parse_hex(digits)? } else { digits.parse().ok()? };
    Some(if is_negative { -size } else { size })
}

/// Rounds once, to the nearest and on a tie to even.
fn parse_hex(text: &str) -> Option<f64> {
    let (digits, power) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut exponent = i64::from(power.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let mut bits = (whole.len() + fraction.len() > 0).then_some(0u64)?;
    for letter in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(letter.to_digit(16)?);
        // Of the digits that do not fit, rounding needs only to know whether any is set.
        (bits, exponent) =
            if bits >> 59 == 0 { (bits << 4 | digit, exponent) } else { (bits | digit.min(1), exponent + 4) };
    }
    let Some(top) = bits.checked_ilog2() else { return Some(0.0) };
    let lowest = (exponent + i64::from(top) - i64::from(FRACTION_BITS)).max(-1074);
    let wide = (u128::from(bits) << 64) >> (64 + lowest - exponent - 8).min(127);
    let is_exact = u128::from(bits).trailing_zeros() as i64 >= lowest - exponent - 8;
    let (kept, rest) = ((wide >> 8) as u64, wide as u8 | u8::from(!is_exact));
    let rounded = kept + u64::from(rest > 0x80 || (rest == 0x80 && kept & 1 == 1));
    let encoded = (((lowest + 1074).min(2046) as u64) << FRACTION_BITS) + rounded;
    Some(f64::from_bits(encoded.min(f64::INFINITY.to_bits())))
}
