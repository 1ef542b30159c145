//! The arithmetic operators.

use super::number::{Number, Pair, Scaled, admit_bits, long_result};
use super::{bits, lists, text};
use crate::builtin::Parameter;
use crate::data::Whole;
use crate::fault::fail;
use crate::{Cause, Fault, Long, Outcome, Runtime, Str, Tag, Value, View};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Euclid, Pow};

/// The error for operands that an operator does not take.
#[cold]
pub fn mismatch(rt: &Runtime, operator: &str, left: Value, right: Value) -> Fault {
    let hint = match (operator, left.tag(), right.tag()) {
        ("+", Tag::Str, _) | ("+", _, Tag::Str) => "; convert with `str` first",
        ("*", Tag::Int, Tag::Str | Tag::List) => "; the count goes on the right",
        ("<" | "<=" | ">" | ">=", Tag::Str | Tag::List, Tag::Str | Tag::List) => "; use `compare`",
        _ => "",
    };
    let (left, right) = (rt.type_name(left), rt.type_name(right));
    Fault::error(format_args!("cannot apply `{operator}` to {left} and {right}{hint}"))
}

#[inline(always)]
fn numbers(rt: &Runtime, operator: &str, left: Value, right: Value) -> Outcome<Pair> {
    Pair::of(left, right).ok_or_else(|| mismatch(rt, operator, left, right))
}

/// Turns a missing result into an overflow error.
#[inline(always)]
pub fn checked(rt: &Runtime, result: Option<i64>, operator: &str) -> Outcome<Number> {
    match result {
        Some(number) => Ok(Number::Int(number)),
        None => fail!("Int overflow in `{operator}`{}", rt.image.wording.overflow_advice),
    }
}

pub fn division_by_zero() -> Fault {
    Fault::new(Cause::DivisionByZero, "division by zero")
}

#[inline(always)]
pub fn add_numbers(rt: &mut Runtime, pair: Pair) -> Outcome<Number> {
    match pair {
        Pair::Ints(a, b) => checked(rt, a.checked_add(b), "+"),
        Pair::Floats(a, b) => Ok(Number::Float(a + b)),
        Pair::Longs(a, b) => long_result(rt, (a, b), i128::checked_add, |a, b| a + b),
    }
}

/// Compiled code adds most numbers itself, so this is kept small for the sake of strings.
#[inline(always)]
pub fn add(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Value> {
    match (Str::accept(left), Str::accept(right)) {
        (Some(left), Some(right)) => Ok(left.concat(rt, right)?.into()),
        _ => add_lists_or_numbers(rt, left, right),
    }
}

#[inline(never)]
fn add_lists_or_numbers(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Value> {
    Ok(match (left.view(), right.view()) {
        (View::List(left), View::List(right)) => lists::concat(rt, left.array(), right.array())?.into(),
        _ => add_numbers(rt, numbers(rt, "+", left, right)?)?.into(),
    })
}

pub fn subtract(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Number> {
    match numbers(rt, "-", left, right)? {
        Pair::Ints(a, b) => checked(rt, a.checked_sub(b), "-"),
        Pair::Floats(a, b) => Ok(Number::Float(a - b)),
        Pair::Longs(a, b) => long_result(rt, (a, b), i128::checked_sub, |a, b| a - b),
    }
}

pub fn multiply(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Value> {
    let product = match (left.view(), i64::accept(right)) {
        (View::Str(_) | View::List(_), Some(..0)) => fail!("cannot repeat a negative number of times"),
        (View::Str(text), Some(count)) => return Ok(text::repeat(rt, text, count as usize)?.into()),
        (View::List(list), Some(count)) => return Ok(lists::repeat(rt, list.array(), count as usize)?.into()),
        _ => match numbers(rt, "*", left, right)? {
            Pair::Ints(a, b) => checked(rt, a.checked_mul(b), "*")?,
            Pair::Floats(a, b) => Number::Float(a * b),
            Pair::Longs(a, b) => long_result(rt, (a, b), i128::checked_mul, |a, b| a * b)?,
        },
    };
    Ok(product.into())
}

/// The operands of a division. Fails if the divisor is zero.
#[inline(always)]
fn dividing(rt: &Runtime, operator: &str, left: Value, right: Value) -> Outcome<Pair> {
    match numbers(rt, operator, left, right)? {
        Pair::Ints(_, 0) | Pair::Longs(_, Whole::Small(0)) | Pair::Floats(_, 0.0) => Err(division_by_zero()),
        pair => Ok(pair),
    }
}

pub fn divide(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Number> {
    match dividing(rt, "/", left, right)? {
        Pair::Ints(a, b) => checked(rt, a.checked_div(b).map(|_| Integer::div_floor(&a, &b)), "/"),
        Pair::Floats(a, b) => Ok(Number::Float(a / b)),
        Pair::Longs(a, b) => {
            let small = |a: i128, b| (a != i128::MIN).then(|| Integer::div_floor(&a, &b));
            long_result(rt, (a, b), small, Integer::div_floor)
        }
    }
}

/// The remainder with the divisor's sign. The divisor is not zero.
pub fn floor_mod(a: i64, b: i64) -> i64 {
    let rest = a.wrapping_rem(b);
    if rest != 0 && (rest ^ b) < 0 { rest + b } else { rest }
}

/// The same as C's `fmod`. That is slow, so whole numbers use the processor's division, and others
/// with a modest quotient a fused multiplication, which leaves the remainder exact.
fn float_rest(a: f64, b: f64) -> f64 {
    const LARGEST_QUOTIENT: f64 = (1u64 << (f64::MANTISSA_DIGITS - 1)) as f64;
    let (size, quotient) = (b.abs(), (a / b).abs());
    let whole = |number: f64| Some(number as i64).filter(|&int| int as f64 == number && int != i64::MAX);
    match whole(a).zip(whole(b)).and_then(|(a, b)| a.checked_rem(b)) {
        Some(rest) => (rest as f64).copysign(a),
        None if quotient < LARGEST_QUOTIENT && b.is_finite() => {
            // The quotient may have been rounded up to the next whole number.
            let rest = (-(quotient as i64 as f64)).mul_add(size, a.abs());
            (if rest < 0.0 { rest + size } else { rest }).copysign(a)
        }
        None => a % b,
    }
}

pub fn float_floor_mod(a: f64, b: f64) -> f64 {
    match float_rest(a, b) {
        0.0 => 0f64.copysign(b),
        rest if (rest < 0.0) != (b < 0.0) => rest + b,
        rest => rest,
    }
}

pub fn modulo(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Number> {
    match dividing(rt, "%", left, right)? {
        Pair::Ints(a, b) => Ok(Number::Int(floor_mod(a, b))),
        Pair::Floats(a, b) => Ok(Number::Float(float_floor_mod(a, b))),
        Pair::Longs(a, b) => {
            let small = |a: i128, b| (a != i128::MIN).then(|| a.mod_floor(&b));
            long_result(rt, (a, b), small, Integer::mod_floor)
        }
    }
}

pub fn euclid_mod(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Number> {
    match dividing(rt, "mod", left, right)? {
        Pair::Ints(a, b) => Ok(Number::Int(a.wrapping_rem_euclid(b))),
        Pair::Floats(a, b) => {
            let rest = float_floor_mod(a, b.abs());
            Ok(Number::Float(if rest == b.abs() { 0.0 } else { rest }))
        }
        Pair::Longs(a, b) => long_result(rt, (a, b), i128::checked_rem_euclid, Euclid::rem_euclid),
    }
}

pub fn remainder(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Number> {
    match dividing(rt, "rem", left, right)? {
        Pair::Ints(a, b) => Ok(Number::Int(a.wrapping_rem(b))),
        Pair::Floats(_, b) if b.round() == 0.0 => Err(division_by_zero()),
        Pair::Floats(a, b) => Ok(Number::Float(float_rest(a, b.round()))),
        Pair::Longs(a, b) => long_result(rt, (a, b), i128::checked_rem, |a, b| a % b),
    }
}

/// Divides as C does, rounding towards zero.
pub fn truncate_divide(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Number> {
    match dividing(rt, "/", left, right)? {
        Pair::Ints(a, b) => checked(rt, a.checked_div(b), "/"),
        Pair::Floats(a, b) => Ok(Number::Float(a / b)),
        Pair::Longs(a, b) => long_result(rt, (a, b), i128::checked_div, |a, b| a / b),
    }
}

/// The remainder with the dividend's sign. Unlike `rem`, it does not round a Float divisor.
pub fn truncate_modulo(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Number> {
    match dividing(rt, "%", left, right)? {
        Pair::Floats(a, b) => Ok(Number::Float(float_rest(a, b))),
        _ => remainder(rt, left, right),
    }
}

pub fn power(rt: &mut Runtime, base: Value, exponent: Value) -> Outcome<Number> {
    match numbers(rt, "**", base, exponent)? {
        Pair::Floats(..) | Pair::Ints(_, ..0) => Ok(Number::Float(inexact_power(base, exponent))),
        Pair::Longs(_, count) if count.is_negative() => Ok(Number::Float(inexact_power(base, exponent))),
        Pair::Ints(base, exponent) => checked(rt, base.checked_pow(shorten(exponent)), "**"),
        Pair::Longs(base, exponent) => {
            let is_odd = exponent.to_big().is_odd();
            // Only the parity of an exponent that does not fit can still matter.
            let count = exponent.to_int().unwrap_or(exponent.saturate() & !1 | i64::from(is_odd));
            admit_bits(rt, base.bits().saturating_sub(1).saturating_mul(count as u64))?;
            let result: BigInt = Pow::pow(&*base.to_big(), shorten(count));
            Long::big(rt, result).map(Number::Long)
        }
    }
}

/// A power whose result is a Float. Both operands are numbers.
#[inline(always)]
fn inexact_power(base: Value, exponent: Value) -> f64 {
    let [base, exponent] = [base, exponent].map(|operand| Number::accept(operand).expect("it is a number"));
    let (Scaled { fraction, exponent: scale }, power) = (base.scaled(), exponent.to_float());
    // A square is one correctly rounded product, as it is in compiled code.
    if scale == 0 && power == 2.0 {
        return fraction * fraction;
    }
    let result = if scale == 0 { fraction.powf(power) } else { huge_power(fraction, scale, power) };
    // A Float past 2 ** 53 is even, but the whole number that it was rounded from may not be.
    let is_odd = exponent.whole().is_some_and(|whole| bits::low_word(whole) & 1 == 1);
    if is_odd && !result.is_nan() { result.copysign(fraction) } else { result }
}

/// A power of a Long that is past the range of Floats. A root of it may well be within.
#[cold]
fn huge_power(fraction: f64, scale: i64, power: f64) -> f64 {
    if power.abs() >= 2.0 || power.is_nan() {
        return f64::INFINITY.copysign(fraction).powf(power);
    }
    let product = scale as f64 * power;
    let remainder = product.fract() + (scale as f64).mul_add(power, -product);
    Scaled { fraction: fraction.powf(power) * remainder.exp2(), exponent: product as i64 }.to_float()
}

/// Fits an exponent into 32 bits. A larger one works only on 0, 1 and -1, where its parity is all
/// that counts.
fn shorten(exponent: i64) -> u32 {
    u32::try_from(exponent).unwrap_or(u32::MAX - 1 + (exponent & 1) as u32)
}

pub fn negate(rt: &mut Runtime, number: Number) -> Outcome<Number> {
    match number {
        Number::Float(number) => Ok(Number::Float(-number)),
        _ => subtract(rt, 0i64.into(), number.into()),
    }
}

pub fn plus(_: &mut Runtime, number: Number) -> Number {
    number
}
