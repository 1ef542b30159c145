//! The numeric library.

use super::arithmetic;
use super::number::{Number, Scaled, truncate};
use crate::builtin::Parameter;
use crate::data::Whole;
use crate::fault::fail;
use crate::{List, Outcome, Runtime, Value, View};
use num_bigint::BigInt;
use std::cmp::Ordering;

pub fn abs(rt: &mut Runtime, number: Number) -> Outcome<Number> {
    match number {
        Number::Float(number) => Ok(Number::Float(number.abs())),
        Number::Int(number) => arithmetic::checked(rt, number.checked_abs(), "abs"),
        Number::Long(long) if long.get().is_negative() => arithmetic::negate(rt, number),
        Number::Long(_) => Ok(number),
    }
}

pub fn min(_: &mut Runtime, left: Number, right: Number) -> Number {
    extreme(left, right, Ordering::Less)
}

pub fn max(_: &mut Runtime, left: Number, right: Number) -> Number {
    extreme(left, right, Ordering::Greater)
}

/// NaN wins wherever it stands, and a tie gives the first.
#[inline(always)]
fn extreme(left: Number, right: Number, wanted: Ordering) -> Number {
    if right.order(left) == Some(wanted) || right.is_nan() { right } else { left }
}

#[inline(always)]
fn number_in(rt: &Runtime, name: &str, item: Value) -> Outcome<Number> {
    match Number::accept(item) {
        Some(number) => Ok(number),
        None => fail!("`{name}` needs numbers, but the list holds {}", rt.type_name(item)),
    }
}

#[inline(always)]
fn choose(
    rt: &mut Runtime,
    name: &str,
    numbers: List,
    better: impl Fn(&mut Runtime, Number, Number) -> Number,
) -> Outcome<Number> {
    let Some(first) = numbers.iter().next() else { fail!("`{name}` of an empty list") };
    numbers.iter().try_fold(number_in(rt, name, first)?, |best, item| {
        let number = number_in(rt, name, item)?;
        Ok(better(rt, best, number))
    })
}

pub fn min_of(rt: &mut Runtime, numbers: List) -> Outcome<Number> {
    let quickly = numbers.as_array().and_then(|array| array.with_ints(|ints| ints.iter().copied().min())).flatten();
    quickly
        .map(Number::Int)
        .or_else(|| extreme_float(numbers, |a, b| a < b))
        .map_or_else(|| choose(rt, "min", numbers, min), Ok)
}

pub fn max_of(rt: &mut Runtime, numbers: List) -> Outcome<Number> {
    let quickly = numbers.as_array().and_then(|array| array.with_ints(|ints| ints.iter().copied().max())).flatten();
    quickly
        .map(Number::Int)
        .or_else(|| extreme_float(numbers, |a, b| a > b))
        .map_or_else(|| choose(rt, "max", numbers, max), Ok)
}

/// The best item of a list that is stored as Floats, by the rules of [`extreme`].
#[inline(always)]
fn extreme_float(numbers: List, is_better: impl Fn(f64, f64) -> bool) -> Option<Number> {
    let better = |best: f64, next: f64| if is_better(next, best) || next.is_nan() { next } else { best };
    numbers.as_array()?.with_floats(|floats| floats.iter().copied().reduce(better))?.map(Number::Float)
}

pub fn sum(rt: &mut Runtime, numbers: List) -> Outcome<Number> {
    if let Some(array) = numbers.as_array().filter(|array| array.len() > 0) {
        if let Some(total) = array.with_ints(|ints| ints.iter().try_fold(0i64, |a, &b| a.checked_add(b))) {
            return arithmetic::checked(rt, total, "+");
        } else if let Some(total) = array.with_floats(|floats| floats.iter().fold(0.0, |a, b| a + b)) {
            return Ok(Number::Float(total));
        } else if let Some(total) = array.with_bytes(|bytes| bytes.iter().copied().map(i64::from).sum()) {
            return Ok(Number::Int(total));
        }
    }
    sum_from(rt, Number::Int(0), numbers)
}

pub fn sum_from(rt: &mut Runtime, start: Number, numbers: List) -> Outcome<Number> {
    numbers.iter().try_fold(start, |total, item| match (total, item.view()) {
        (Number::Float(total), View::Float(item)) => Ok(Number::Float(total + item)),
        _ => arithmetic::add_numbers(rt, total.with(number_in(rt, "sum", item)?)),
    })
}

macro_rules! roundings {
    ($($name:ident)*) => {$(
        pub fn $name(_: &mut Runtime, number: Number) -> Outcome<Number> {
            match number {
                Number::Float(number) => truncate(number.$name()).map(Number::Int),
                whole => Ok(whole),
            }
        }
    )*};
}

roundings! { floor ceil round }

macro_rules! float_functions {
    ($($name:ident)*) => {$(
        pub fn $name(_: &mut Runtime, number: f64) -> f64 {
            number.$name()
        }
    )*};
}

float_functions! { exp sin cos tan asin acos atan }

pub fn sqrt(_: &mut Runtime, number: Number) -> f64 {
    let Scaled { fraction, exponent } = number.scaled();
    Scaled { fraction: fraction.sqrt(), exponent: exponent / 2 }.to_float()
}

pub fn log(_: &mut Runtime, number: Number) -> f64 {
    logarithm(number, f64::ln)
}

pub fn log2(_: &mut Runtime, number: Number) -> f64 {
    logarithm(number, f64::log2)
}

pub fn log10(_: &mut Runtime, number: Number) -> f64 {
    let estimate = logarithm(number, f64::log10);
    // Programs count digits this way, so a power of ten gets its exact logarithm.
    let nearest = estimate.round();
    let is_power = |whole: Whole| *whole.to_big() == BigInt::from(10).pow(nearest as u32);
    let is_close = nearest > f64::MAX_10_EXP.into() && (estimate - nearest).abs() <= 4.0 * f64::EPSILON * nearest;
    if is_close && number.whole().is_some_and(is_power) { nearest } else { estimate }
}

#[inline(always)]
fn logarithm(number: Number, of_float: impl Fn(f64) -> f64) -> f64 {
    match number.scaled() {
        Scaled { fraction, exponent: 0 } => of_float(fraction),
        Scaled { fraction, exponent } => of_float(fraction) + exponent as f64 * of_float(2.0),
    }
}

pub fn atan2(_: &mut Runtime, y: Number, x: Number) -> f64 {
    let (y, x) = (y.scaled(), x.scaled());
    let common = y.exponent.max(x.exponent);
    let [y, x] = [y, x].map(|it| Scaled { exponent: it.exponent - common, ..it }.to_float());
    y.atan2(x)
}
