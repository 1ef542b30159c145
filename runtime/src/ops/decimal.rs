//! A Float with a fixed number of decimals, by exact integer arithmetic where 128 bits are enough.

use super::display::{LONGEST_INT, Sink, int_digits};
use super::float_bits::{EXPONENT_BIAS, FRACTION_BITS, FRACTION_MASK};
use crate::Outcome;
use std::io::Write;

/// The size of `number` in units of `10 ** -decimals`, rounded to the nearest and on a tie to even.
fn scaled(number: f64, decimals: usize) -> Option<i64> {
    let bits = number.abs().to_bits();
    let significand = bits & FRACTION_MASK | 1 << FRACTION_BITS;
    // The number is the significand divided by two to this power.
    let power = EXPONENT_BIAS + i64::from(FRACTION_BITS) - (bits >> FRACTION_BITS) as i64;
    let shift = u32::try_from(power).ok().filter(|shift| (1..u128::BITS).contains(shift))?;
    let exact = u128::from(significand) * u128::from(10u64.checked_pow(decimals as u32)?);
    let (kept, rest, half) = (exact >> shift, exact & ((1 << shift) - 1), 1 << (shift - 1));
    (kept + u128::from(rest > half || (rest == half && kept & 1 == 1))).try_into().ok()
}

/// Writes a finite number with exactly so many decimals.
pub fn write_fixed(out: &mut Sink, number: f64, decimals: usize) -> Outcome<()> {
    let Some(units) = scaled(number, decimals) else {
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
