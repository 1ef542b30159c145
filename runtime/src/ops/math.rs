//! The numeric library.

use super::arithmetic;
use super::number::{Number, truncate};
use crate::builtin::Parameter;
use crate::fault::fail;
use crate::{List, Outcome, Runtime, Storage, Value};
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
    if right.order(left) == Some(Ordering::Less) { right } else { left }
}

pub fn max(_: &mut Runtime, left: Number, right: Number) -> Number {
    if right.order(left) == Some(Ordering::Greater) { right } else { left }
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
    choose(rt, "min", numbers, min)
}

pub fn max_of(rt: &mut Runtime, numbers: List) -> Outcome<Number> {
    choose(rt, "max", numbers, max)
}

pub fn sum(rt: &mut Runtime, numbers: List) -> Outcome<Number> {
    if numbers.storage() == Storage::Ints {
        // SAFETY: the storage is Ints, and the slice is only read, here.
        let ints = unsafe { numbers.as_slice::<i64>() };
        return arithmetic::checked(rt, ints.iter().try_fold(0i64, |a, &b| a.checked_add(b)), "+");
    }
    numbers
        .iter()
        .try_fold(Number::Int(0), |total, item| arithmetic::add_numbers(rt, total.with(number_in(rt, "sum", item)?)))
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

float_functions! { sqrt exp log2 log10 sin cos tan asin acos atan }

pub fn log(_: &mut Runtime, number: f64) -> f64 {
    number.ln()
}

pub fn atan2(_: &mut Runtime, y: f64, x: f64) -> f64 {
    y.atan2(x)
}
