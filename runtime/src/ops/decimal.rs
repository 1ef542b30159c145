//! Numbers with a fixed number of decimals, by exact integer arithmetic. 128 bits are usually enough.

use super::Number;
use super::display::{LONGEST_INT, Sink, int_digits};
use super::float_bits::{EXPONENT_BIAS, FRACTION_BITS, FRACTION_MASK, SMALLEST_POWER};
use crate::{Outcome, Runtime};
use num_bigint::BigUint;
use num_traits::Float;
use std::io::Write;

/// Every finite Float is less than half of ten to this power.
const MOST_DIGITS: i64 = f64::MAX_10_EXP as i64 + 1;

/// Where a number goes that lies halfway between two results.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ties {
    ToEven,
    AwayFromZero,
}

/// The size of `number` in units of `10 ** -decimals`, rounded to the nearest.
fn scaled(number: f64, decimals: usize, ties: Ties) -> Option<i64> {
    let bits = number.abs().to_bits();
    let significand = bits & FRACTION_MASK | 1 << FRACTION_BITS;
    // The number is the significand divided by two to this power.
    let power = EXPONENT_BIAS + i64::from(FRACTION_BITS) - (bits >> FRACTION_BITS) as i64;
    let shift = u32::try_from(power).ok().filter(|shift| (1..u128::BITS).contains(shift))?;
    let exact = u128::from(significand) * u128::from(10u64.checked_pow(decimals as u32)?);
    let (kept, rest, half) = (exact >> shift, exact & ((1 << shift) - 1), 1 << (shift - 1));
    (kept + u128::from(rest > half || (rest == half && (kept & 1 == 1 || ties == Ties::AwayFromZero)))).try_into().ok()
}

/// Writes a finite number with exactly so many decimals.
pub fn write_fixed(out: &mut Sink, number: f64, decimals: usize) -> Outcome<()> {
    let Some(units) = scaled(number, decimals, Ties::ToEven) else {
        let _ = write!(out.bytes, "{number:.decimals$}");
        return Ok(());
    };
    let mut buffer = [b'0'; LONGEST_INT];
    let count = int_digits(units, &mut buffer).len().max(decimals + 1);
    let (whole, fraction) = buffer[buffer.len() - count..].split_at(count - decimals);
    out.bytes.extend(number.is_sign_negative().then_some(b'-'));
    out.put(whole)?;
    out.bytes.extend((decimals > 0).then_some(b'.'));
    out.put(fraction)
}

/// The Float nearest to `number` rounded to so many decimals.
pub fn round_to(_: &mut Runtime, number: Number, decimals: i64) -> f64 {
    let float = number.to_float();
    // No Float has more decimals than that, and no whole number has any.
    let most_decimals = if matches!(number, Number::Float(_)) { -SMALLEST_POWER } else { 0 };
    if decimals >= most_decimals || !float.is_finite() {
        return float;
    }
    let units = u8::try_from(decimals).ok().and_then(|decimals| scaled(float, decimals.into(), Ties::AwayFromZero));
    let size = match units.filter(|units| units >> f64::MANTISSA_DIGITS == 0) {
        // Both are exact as Floats, so the quotient is rounded only once.
        Some(units) => units as f64 / 10u64.pow(decimals as u32) as f64,
        None => round_size_slowly(number, decimals.max(-MOST_DIGITS)),
    };
    size.copysign(float)
}

fn round_size_slowly(number: Number, decimals: i64) -> f64 {
    let (mut above, power_of_two) = match number.whole() {
        Some(whole) => (whole.to_big().magnitude().clone(), 0),
        None => {
            let (significand, power, _) = number.to_float().integer_decode();
            (significand.into(), power)
        }
    };
    let mut below = BigUint::from(1u8);
    *(if power_of_two >= 0 { &mut above } else { &mut below }) <<= power_of_two.unsigned_abs();
    *(if decimals >= 0 { &mut above } else { &mut below }) *= BigUint::from(10u8).pow(decimals.unsigned_abs() as u32);
    let units = (above * 2u8 + &below) / (below * 2u8);
    format!("{units}e{}", -decimals).parse().expect("it is a numeral")
}
