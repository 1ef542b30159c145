//! Exact functions of whole numbers. As in arithmetic, the result is a Long if any operand is.

use super::display::quote;
use super::number::admit_bits;
use super::{Number, arithmetic};
use crate::data::Whole;
use crate::fault::fail;
use crate::{Long, Outcome, Runtime};
use num_integer::Integer;

fn whole(rt: &Runtime, name: &str, number: Number) -> Outcome<Whole> {
    let Some(whole) = number.whole() else {
        fail!("`{name}` needs a whole number, not {}", rt.type_name(number.into()))
    };
    Ok(whole)
}

pub fn gcd(rt: &mut Runtime, left: Number, right: Number) -> Outcome<Number> {
    if let (Number::Int(left), Number::Int(right)) = (left, right) {
        return arithmetic::checked(rt, left.unsigned_abs().gcd(&right.unsigned_abs()).try_into().ok(), "gcd");
    }
    let (left, right) = (whole(rt, "gcd", left)?, whole(rt, "gcd", right)?);
    admit_bits(rt, left.bits() + right.bits())?;
    let (mut left, mut right) = ((*left.to_big()).clone(), (*right.to_big()).clone());
    // The library's method removes a bit or two at each step, which is slow while the sizes differ.
    while right.bits() > 0 && left.bits().abs_diff(right.bits()) > u64::BITS.into() {
        left %= &right;
        std::mem::swap(&mut left, &mut right);
    }
    Long::big(rt, left.gcd(&right)).map(Number::Long)
}

pub fn pow_mod(rt: &mut Runtime, base: Number, exponent: Number, modulus: Number) -> Outcome<Number> {
    if let (Number::Int(base), Number::Int(exponent @ 0..), Number::Int(modulus @ 1..)) = (base, exponent, modulus) {
        return Ok(Number::Int(small_pow_mod(base.rem_euclid(modulus) as u64, exponent as u64, modulus as u64) as i64));
    }
    let [base, exponent, modulus] = [base, exponent, modulus].map(|number| whole(rt, "pow_mod", number));
    let (base, exponent, modulus) = (base?, exponent?, modulus?);
    if exponent.is_negative() {
        fail!("the exponent of `pow_mod` cannot be negative");
    }
    if modulus.compare(Whole::Small(0)).is_le() {
        fail!("the modulus of `pow_mod` must be above zero");
    }
    admit_bits(rt, base.bits() + 2 * modulus.bits())?;
    let power = base.to_big().modpow(&exponent.to_big(), &modulus.to_big());
    Long::big(rt, power).map(Number::Long)
}

/// Exponentiation by squaring. The base is below the modulus.
fn small_pow_mod(mut base: u64, mut exponent: u64, modulus: u64) -> u64 {
    let multiply = |left: u64, right: u64| match left.checked_mul(right) {
        Some(product) => product % modulus,
        None => (u128::from(left) * u128::from(right) % u128::from(modulus)) as u64,
    };
    let mut power = 1 % modulus;
    while exponent > 0 {
        if exponent.is_odd() {
            power = multiply(power, base);
        }
        (base, exponent) = (multiply(base, base), exponent / 2);
    }
    power
}

pub fn isqrt(rt: &mut Runtime, number: Number) -> Outcome<Number> {
    if let Number::Int(number @ 0..) = number {
        return Ok(Number::Int(number.isqrt()));
    }
    let square = whole(rt, "isqrt", number)?;
    if square.is_negative() {
        fail!("`isqrt` needs a number that is not negative, not {}", quote(rt, number.into()));
    }
    admit_bits(rt, square.bits())?;
    let root = square.to_big().sqrt();
    Long::big(rt, root).map(Number::Long)
}

pub fn count_bits(_: &mut Runtime, number: Whole) -> Outcome<usize> {
    let Some(number) = number.to_int() else { fail!("the argument of `count_bits` must fit an Int") };
    Ok(number.count_ones() as usize)
}
