//! Conversions between types, and reading numbers from text.

use super::display::{self, quote};
use super::number::{Number, admit_bits, truncate};
use crate::fault::fail;
use crate::{Fault, Long, Outcome, Runtime, Str, Value, View};
use num_bigint::BigInt;
use num_traits::FromPrimitive;
use std::ops::RangeInclusive;

/// The bases whose digits are numerals and letters.
pub const BASES: RangeInclusive<i64> = 2..=36;

#[cold]
fn unconvertible(rt: &Runtime, value: Value, target: &str) -> Fault {
    let source = match value.view() {
        View::Str(_) | View::Long(_) | View::Float(_) => quote(rt, value),
        _ => rt.type_name(value).to_owned(),
    };
    Fault::error(format_args!("cannot convert {source} to {target}"))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn to_int(rt: &mut Runtime, value: Value) -> Outcome<i64> {
    let converted = match value.view() {
        View::Int(number) => Some(number),
        View::Bool(flag) => Some(flag.into()),
        View::Float(number) => Some(truncate(number)?),
        View::Long(long) => match long.get().to_int() {
            None => fail!("{} does not fit an Int", quote(rt, value)),
            fitting => fitting,
        },
        View::Str(text) => match *text.bytes() {
            [digit @ b'0'..=b'9'] => Some((digit - b'0').into()),
            _ => text.text().parse().or_else(|_| text.text().trim().parse()).ok(),
        },
        _ => None,
    };
    converted.ok_or_else(|| unconvertible(rt, value, "Int"))
}

pub fn to_int_in_base(rt: &mut Runtime, text: Str, base: i64) -> Outcome<i64> {
    if !BASES.contains(&base) {
        fail!("the base of `int` must be from 2 to 36, not {base}");
    }
    let parsed = i64::from_str_radix(text.text().trim(), base as u32);
    parsed.map_err(|_| unconvertible(rt, text.into(), &format!("Int in base {base}")))
}

pub fn parse_long(rt: &mut Runtime, text: &str) -> Outcome<Option<BigInt>> {
    /// A decimal digit holds a little less than this.
    const BITS_PER_DIGIT: u64 = 4;
    admit_bits(rt, BITS_PER_DIGIT * text.len() as u64)?;
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let size = is_digits(digits).then(|| decimal_value(digits.as_bytes(), &mut Vec::new()));
    Ok(size.map(|size| if text.starts_with('-') { -size } else { size }))
}

/// The number that some digits spell. Reading them one by one is quadratic, so a long run is cut in
/// two, and the halves are joined by one quick multiplication. `powers` has ten to the power of
/// each size of low part that has been needed.
fn decimal_value(digits: &[u8], powers: &mut Vec<BigInt>) -> BigInt {
    const SHORTEST_LOW_PART: usize = 1024;
    if digits.len() <= SHORTEST_LOW_PART {
        return BigInt::parse_bytes(digits, 10).expect("they are digits");
    }
    let level = ((digits.len() - 1) / SHORTEST_LOW_PART).ilog2() as usize;
    while powers.len() <= level {
        let first = || BigInt::from(10).pow(SHORTEST_LOW_PART as u32);
        powers.push(powers.last().map_or_else(first, |last| last * last));
    }
    let (high, low) = digits.split_at(digits.len() - (SHORTEST_LOW_PART << level));
    let (high, low) = (decimal_value(high, powers), decimal_value(low, powers));
    &high * &powers[level] + low
}

pub fn to_long(rt: &mut Runtime, value: Value) -> Outcome<Long> {
    let converted = match value.view() {
        View::Long(long) => return Ok(long),
        View::Int(_) | View::Bool(_) => return Long::small(rt, (value.bits() as i64).into()),
        View::Float(number) => BigInt::from_f64(number.trunc()),
        View::Str(text) => parse_long(rt, text.text().trim())?,
        _ => None,
    };
    let number = converted.ok_or_else(|| unconvertible(rt, value, "Long"))?;
    Long::big(rt, number)
}

pub fn to_float(rt: &mut Runtime, value: Value) -> Outcome<f64> {
    let converted = match value.view() {
        View::Float(number) => Some(number),
        View::Int(_) | View::Bool(_) => Some(value.bits() as i64 as f64),
        View::Long(long) => Some(long.get().to_float()),
        View::Str(text) => match text.text().trim() {
            // Rust accepts more words, but only those that a Float prints as are wanted.
            word @ ("NaN" | "Infinity" | "-Infinity") => word.parse().ok(),
            text => text.parse().ok().filter(|_| text.contains(|c: char| c.is_ascii_digit())),
        },
        _ => None,
    };
    converted.ok_or_else(|| unconvertible(rt, value, "Float"))
}

pub fn to_str(rt: &mut Runtime, value: Value) -> Outcome<Str> {
    match value.view() {
        View::Str(text) => Ok(text),
        View::Int(number) => {
            let buffer = &mut [0; _];
            let digits = display::int_digits(number, buffer);
            Str::from_parts_quickly(rt, digits.as_bytes(), digits.len())
        }
        _ => display::compose(rt, |rt, out| display::show(rt, out, value)),
    }
}

pub fn type_of(rt: &mut Runtime, value: Value) -> Str {
    // Classes take the odd indices and the built-in types the even ones.
    let index = match value.view() {
        View::Object(record) => 2 * record.shape() as usize + 1,
        _ => 2 * value.tag() as usize,
    };
    if let Some(&Some(name)) = rt.type_names.get(index) {
        return name;
    }
    let text = rt.type_name(value).to_owned();
    let name = Str::immortal(rt, text.as_bytes(), text.chars().count());
    rt.type_names.resize(rt.type_names.len().max(index + 1), None);
    rt.type_names[index] = Some(name);
    name
}

/// The number that a line of input spells, if any.
pub fn input_number(rt: &mut Runtime, line: &str) -> Outcome<Option<Number>> {
    let text = line.trim();
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    if ![whole, fraction, exponent].into_iter().all(is_digits) {
        return Ok(None);
    }
    if whole != unsigned {
        return Ok(text.parse().ok().map(Number::Float));
    }
    if whole.starts_with('0') && whole != "0" {
        return Ok(None);
    }
    if let Ok(number) = text.parse() {
        return Ok(Some(Number::Int(number)));
    }
    parse_long(rt, text)?.map(|number| Long::big(rt, number).map(Number::Long)).transpose()
}

pub fn parse_input(rt: &mut Runtime, line: Str) -> Outcome<Value> {
    Ok(input_number(rt, line.text())?.map_or(line.into(), Value::from))
}

pub fn parse_bool(rt: &mut Runtime, line: Str) -> Outcome<bool> {
    line.text().trim().parse().map_err(|_| unconvertible(rt, line.into(), "Bool"))
}
