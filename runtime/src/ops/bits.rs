//! Bit operators on two's complement whole numbers, and arithmetic that wraps.

use super::number::{Number, Pair, admit_bits, long_result, truncate};
use crate::data::Whole;
use crate::fault::fail;
use crate::{Long, Outcome, Runtime};

/// Widens both operands to one whole type, dropping the fraction of a Float.
#[inline(always)]
fn truncated(left: Number, right: Number) -> Outcome<Pair> {
    let whole = |number| match number {
        Number::Float(number) => truncate(number).map(Number::Int),
        whole => Ok(whole),
    };
    Ok(whole(left)?.with(whole(right)?))
}

macro_rules! bitwise {
    ($($name:ident $operator:tt)*) => {$(
        pub fn $name(rt: &mut Runtime, left: Number, right: Number) -> Outcome<Number> {
            match truncated(left, right)? {
                Pair::Ints(a, b) => Ok(Number::Int(a $operator b)),
                Pair::Longs(a, b) => {
                    long_result(rt, (a, b), |a, b| Some(a $operator b), |a, b| a $operator b)
                }
                Pair::Floats(..) => unreachable!("Floats were truncated"),
            }
        }
    )*};
}

bitwise! { and & or | xor ^ }

pub fn not(rt: &mut Runtime, number: Number) -> Outcome<Number> {
    xor(rt, number, Number::Int(-1))
}

pub fn shift_left(rt: &mut Runtime, number: Number, count: Number) -> Outcome<Number> {
    match truncated(number, count)? {
        Pair::Ints(number, count @ 0..) => Ok(Number::Int(number.unbounded_shl(count.min(i64::BITS.into()) as u32))),
        Pair::Longs(number, count) if !count.is_negative() => {
            let count = if number.bits() == 0 { 0 } else { count.saturate() as u64 };
            admit_bits(rt, number.bits() + count)?;
            match number {
                Whole::Small(small) if number.bits() + count < (i128::BITS - 1).into() => {
                    Long::small(rt, small << count)
                }
                _ => Long::big(rt, &*number.to_big() << count),
            }
            .map(Number::Long)
        }
        _ => fail!("cannot shift by a negative count"),
    }
}

pub fn shift_right(rt: &mut Runtime, number: Number, count: Number) -> Outcome<Number> {
    match truncated(number, count)? {
        Pair::Ints(number, count @ 0..) => Ok(Number::Int(number >> count.min((i64::BITS - 1).into()))),
        Pair::Longs(number, count) if !count.is_negative() => match number {
            Whole::Small(small) => Long::small(rt, small >> count.saturate().min((i128::BITS - 1).into())),
            Whole::Big(_) => Long::big(rt, &*number.to_big() >> (count.saturate() as u64).min(number.bits())),
        }
        .map(Number::Long),
        _ => fail!("cannot shift by a negative count"),
    }
}

/// The lowest 64 bits of a number in two's complement.
pub fn low_word(number: Whole) -> i64 {
    match number {
        Whole::Small(small) => small as i64,
        Whole::Big(_) => {
            let low = number.to_big().iter_u64_digits().next().unwrap_or(0) as i64;
            if number.is_negative() { low.wrapping_neg() } else { low }
        }
    }
}

pub fn wrapping_add(_: &mut Runtime, left: Whole, right: Whole) -> i64 {
    low_word(left).wrapping_add(low_word(right))
}

pub fn wrapping_subtract(_: &mut Runtime, left: Whole, right: Whole) -> i64 {
    low_word(left).wrapping_sub(low_word(right))
}

pub fn wrapping_multiply(_: &mut Runtime, left: Whole, right: Whole) -> i64 {
    low_word(left).wrapping_mul(low_word(right))
}
