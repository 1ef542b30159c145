//! Arithmetic without limits: a whole result is an Int if it fits one, and otherwise a Long.
//!
//! Each function is the twin of one that keeps Ints and Longs apart. It steps in where two Ints
//! would overflow, and leaves the rest to its twin, whose result it narrows.

use super::number::{Number, Pair, admit_bits, truncate};
use super::{arithmetic, bits, convert, lists, math, number_theory, random};
use crate::builtin::Parameter;
use crate::data::Whole;
use crate::fault::fail;
use crate::{List, Long, Outcome, Runtime, Str, Value, View};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

/// Turns a Long that fits into an Int.
#[inline(always)]
fn narrow(number: Number) -> Number {
    match number {
        Number::Long(long) => long.get().to_int().map_or(number, Number::Int),
        _ => number,
    }
}

/// Turns an Int into a Long, on which nothing overflows.
fn widen(rt: &mut Runtime, number: Number) -> Outcome<Number> {
    match number {
        Number::Int(int) => Long::small(rt, int.into()).map(Number::Long),
        _ => Ok(number),
    }
}

#[inline(always)]
fn whole(rt: &mut Runtime, number: i128) -> Outcome<Number> {
    i64::try_from(number).map(Number::Int).or_else(|_| Long::small(rt, number).map(Number::Long))
}

/// Drops the fraction of a Float, however large it is.
#[inline(always)]
fn whole_part(rt: &mut Runtime, number: Number) -> Outcome<Number> {
    match number {
        Number::Float(float) if float.is_finite() && float.to_i64().is_none() => {
            convert::to_long(rt, float.into()).map(Number::Long)
        }
        Number::Float(float) => truncate(float).map(Number::Int),
        _ => Ok(narrow(number)),
    }
}

/// Applies `on_ints` to two Ints, and `twin` to anything else.
#[inline(always)]
fn exactly<T: Into<Value>>(
    rt: &mut Runtime,
    (left, right): (Value, Value),
    on_ints: impl FnOnce(i128, i128) -> i128,
    twin: impl FnOnce(&mut Runtime, Value, Value) -> Outcome<T>,
) -> Outcome<Value> {
    if let Some(Pair::Ints(left, right)) = Pair::of(left, right) {
        return whole(rt, on_ints(left.into(), right.into())).map(Value::from);
    }
    let result = twin(rt, left, right)?.into();
    Ok(Number::accept(result).map_or(result, |number| narrow(number).into()))
}

pub fn add(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Value> {
    exactly(rt, (left, right), |a, b| a + b, arithmetic::add)
}

pub fn subtract(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Number> {
    let difference = exactly(rt, (left, right), |a, b| a - b, arithmetic::subtract)?;
    Ok(Number::accept(difference).expect("only numbers can be subtracted"))
}

pub fn multiply(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Value> {
    exactly(rt, (left, right), |a, b| a * b, arithmetic::multiply)
}

pub fn divide(rt: &mut Runtime, left: Value, right: Value) -> Outcome<Number> {
    match Pair::of(left, right) {
        Some(Pair::Ints(dividend, -1)) => whole(rt, -i128::from(dividend)),
        _ => arithmetic::divide(rt, left, right).map(narrow),
    }
}

pub fn power(rt: &mut Runtime, base: Value, exponent: Value) -> Outcome<Number> {
    let fits = |base: i64, exponent: i64| u32::try_from(exponent).is_ok_and(|it| base.checked_pow(it).is_some());
    let base = match Pair::of(base, exponent) {
        Some(Pair::Ints(base, exponent @ 0..)) if !fits(base, exponent) => Long::small(rt, base.into())?.into(),
        _ => base,
    };
    arithmetic::power(rt, base, exponent).map(narrow)
}

/// Defines twins of functions that never overflow.
macro_rules! narrowed {
    ($($module:ident::$name:ident($($operand:ident),*: $kind:ty);)*) => {$(
        pub fn $name(rt: &mut Runtime, $($operand: $kind),*) -> Outcome<Number> {
            $module::$name(rt, $($operand),*).map(narrow)
        }
    )*};
}

narrowed! {
    arithmetic::modulo(left, right: Value);
    arithmetic::euclid_mod(left, right: Value);
    arithmetic::remainder(left, right: Value);
    number_theory::pow_mod(base, exponent, modulus: Number);
    number_theory::isqrt(number: Number);
}

/// Defines twins of bit operators, which take the whole part of a Float.
macro_rules! bitwise {
    ($($name:ident($($operand:ident),*);)*) => {$(
        pub fn $name(rt: &mut Runtime, $($operand: Number),*) -> Outcome<Number> {
            $(let $operand = whole_part(rt, $operand)?;)*
            bits::$name(rt, $($operand),*).map(narrow)
        }
    )*};
}

bitwise! {
    and(left, right);
    or(left, right);
    xor(left, right);
    not(number);
    shift_right(number, count);
}

pub fn shift_left(rt: &mut Runtime, number: Number, count: Number) -> Outcome<Number> {
    match (whole_part(rt, number)?, whole_part(rt, count)?) {
        (Number::Int(number), Number::Int(count @ 0..64)) => whole(rt, i128::from(number) << count),
        (number, count) => {
            let number = widen(rt, number)?;
            bits::shift_left(rt, number, count).map(narrow)
        }
    }
}

pub fn plus(_: &mut Runtime, number: Number) -> Number {
    narrow(number)
}

/// Widens the one Int whose magnitude is no Int.
fn widen_least(rt: &mut Runtime, number: Number) -> Outcome<Number> {
    if matches!(number, Number::Int(i64::MIN)) { widen(rt, number) } else { Ok(number) }
}

pub fn negate(rt: &mut Runtime, number: Number) -> Outcome<Number> {
    let number = widen_least(rt, number)?;
    arithmetic::negate(rt, number).map(narrow)
}

pub fn abs(rt: &mut Runtime, number: Number) -> Outcome<Number> {
    let number = widen_least(rt, number)?;
    math::abs(rt, number).map(narrow)
}

pub fn gcd(rt: &mut Runtime, left: Number, right: Number) -> Outcome<Number> {
    let (left, right) = (widen_least(rt, left)?, widen_least(rt, right)?);
    number_theory::gcd(rt, left, right).map(narrow)
}

macro_rules! roundings {
    ($($name:ident)*) => {$(
        pub fn $name(rt: &mut Runtime, number: Number) -> Outcome<Number> {
            whole_part(rt, if let Number::Float(float) = number { Number::Float(float.$name()) } else { number })
        }
    )*};
}

roundings! { floor ceil round }

pub fn sum(rt: &mut Runtime, numbers: List) -> Outcome<Number> {
    // An overflow is the only failure that starting from a Long avoids. Any other comes again.
    let total = math::sum(rt, numbers).or_else(|_| {
        let zero = widen(rt, Number::Int(0))?;
        math::sum_from(rt, zero, numbers)
    });
    total.map(narrow)
}

pub fn to_int(rt: &mut Runtime, value: Value) -> Outcome<Number> {
    match (Number::accept(value), value.view()) {
        (Some(number), _) => whole_part(rt, number),
        (_, View::Str(_)) => convert::to_int(rt, value)
            .map(Number::Int)
            .or_else(|fault| convert::to_long(rt, value).map(Number::Long).map_err(|_| fault)),
        _ => convert::to_int(rt, value).map(Number::Int),
    }
}

pub fn to_int_in_base(rt: &mut Runtime, text: Str, base: i64) -> Outcome<Number> {
    /// A digit of any base holds less than this.
    const BITS_PER_DIGIT: u64 = 6;
    convert::to_int_in_base(rt, text, base).map(Number::Int).or_else(|fault| {
        admit_bits(rt, BITS_PER_DIGIT * text.bytes().len() as u64)?;
        // The library would skip underscores, which a short numeral may not have either.
        let is_plain = convert::BASES.contains(&base) && !text.bytes().contains(&b'_');
        let number = is_plain.then(|| BigInt::parse_bytes(text.text().trim().as_bytes(), base as u32)).flatten();
        Long::big(rt, number.ok_or(fault)?).map(Number::Long)
    })
}

pub fn count_bits(rt: &mut Runtime, number: Whole) -> Outcome<usize> {
    match number.to_int() {
        Some(_) => number_theory::count_bits(rt, number),
        None if number.is_negative() => fail!("a negative argument of `count_bits` must fit an Int"),
        None => Ok(number.to_big().magnitude().count_ones() as usize),
    }
}

pub fn random_int(rt: &mut Runtime, low: Whole, high: Whole) -> Outcome<Number> {
    if low.to_int().is_some() && high.to_int().is_some() {
        return random::random_int(rt, low, high).map(Number::Int);
    }
    admit_bits(rt, low.bits().max(high.bits()))?;
    let Some(span) = (&*high.to_big() - &*low.to_big()).to_biguint() else {
        fail!("`random_int` has no number from {} to {}", *low.to_big(), *high.to_big());
    };
    // As for Ints, a number with as many bits as the span is drawn until one is within it.
    let digits = span.bits().div_ceil(u32::BITS.into());
    let excess = digits * u64::from(u32::BITS) - span.bits();
    loop {
        let offset = BigUint::new((0..digits).map(|_| rt.random.next() as u32).collect()) >> excess;
        if offset <= span {
            return Long::big(rt, &*low.to_big() + BigInt::from(offset)).map(Number::Long).map(narrow);
        }
    }
}

pub fn range(rt: &mut Runtime, list: List, start: Whole, stop: Whole, step: Whole) -> Outcome<List> {
    if [start, stop, step].iter().all(|number| number.to_int().is_some()) {
        return lists::range(rt, list, start, stop, step);
    }
    let [mut item, stop, step] = [start, stop, step].map(|number| BigInt::clone(&number.to_big()));
    if step.is_zero() {
        return Err(lists::zero_step());
    }
    let count = (stop - &item).div_ceil(&step).max(BigInt::ZERO).to_usize().unwrap_or(usize::MAX);
    list.array().reserve_exactly(&mut rt.heap, count)?;
    for _ in 0..count {
        let number = narrow(Number::Long(Long::big(rt, item.clone())?));
        list.push(rt, number.into())?;
        item += &step;
    }
    Ok(list)
}
