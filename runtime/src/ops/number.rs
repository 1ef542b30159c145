//! The numeric tower: Int widens to Long, and either to Float.

use crate::builtin::Parameter;
use crate::data::Whole;
use crate::{Fault, Long, Outcome, Runtime, Value};
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};
use std::cmp::Ordering;

/// A whole Float below this size fits [`Whole::Small`].
pub const FITS_SMALL: f64 = 1e38;

/// A result with less than one part in this many of an operand's bits is copied to memory of its own.
const SHRUNKEN_RATIO: u64 = 4;

/// A number of any of the three types.
#[derive(Clone, Copy)]
pub enum Number {
    Int(i64),
    Long(Long),
    Float(f64),
}

/// Two numbers, widened to one type.
pub enum Pair {
    Ints(i64, i64),
    Longs(Whole, Whole),
    Floats(f64, f64),
}

/// `fraction` times two to the power `exponent`.
#[derive(Clone, Copy)]
pub struct Scaled {
    pub fraction: f64,
    /// It is zero for whatever a Float can hold, and otherwise even, so that it has a square root.
    pub exponent: i64,
}

impl Scaled {
    fn of(number: Whole) -> Scaled {
        /// The fraction keeps about this many bits, which is more than rounding looks at.
        const KEPT_BITS: u64 = 128;
        let nearest = number.to_float();
        if nearest.is_finite() {
            return Scaled { fraction: nearest, exponent: 0 };
        }
        let exponent = (number.bits() - KEPT_BITS) & !1;
        Scaled { fraction: (&*number.to_big() >> exponent).to_f64().unwrap_or(f64::NAN), exponent: exponent as i64 }
    }

    /// The nearest Float, or an infinity.
    #[inline(always)]
    pub fn to_float(self) -> f64 {
        /// Two to this power is a Float, and three such factors reach from the least Float to the greatest.
        const LONGEST_STEP: i64 = 1000;
        let (mut number, mut rest) = (self.fraction, self.exponent.clamp(-3 * LONGEST_STEP, 3 * LONGEST_STEP));
        while rest != 0 {
            let step = rest.clamp(-LONGEST_STEP, LONGEST_STEP);
            (number, rest) = (number * 2f64.powi(step as i32), rest - step);
        }
        number
    }
}

impl From<Number> for Value {
    #[inline(always)]
    fn from(number: Number) -> Value {
        match number {
            Number::Int(number) => number.into(),
            Number::Long(long) => long.into(),
            Number::Float(number) => number.into(),
        }
    }
}

impl Pair {
    #[inline(always)]
    pub fn of(left: Value, right: Value) -> Option<Self> {
        Some(Number::accept(left)?.with(Number::accept(right)?))
    }
}

impl Number {
    /// Widens both numbers to one type.
    #[inline(always)]
    pub fn with(self, other: Number) -> Pair {
        if let (Number::Int(left), Number::Int(right)) = (self, other) {
            return Pair::Ints(left, right);
        }
        match (self.whole(), other.whole()) {
            (Some(left), Some(right)) => Pair::Longs(left, right),
            _ => Pair::Floats(self.to_float(), other.to_float()),
        }
    }

    #[inline(always)]
    pub fn whole(self) -> Option<Whole> {
        Whole::accept(self.into())
    }

    #[inline(always)]
    pub fn to_float(self) -> f64 {
        match self {
            Number::Int(number) => number as f64,
            Number::Long(long) => long.get().to_float(),
            Number::Float(number) => number,
        }
    }

    /// The number, in a form that also holds a Long past the range of Floats.
    #[inline(always)]
    pub fn scaled(self) -> Scaled {
        match self {
            Number::Long(long) => Scaled::of(long.get()),
            _ => Scaled { fraction: self.to_float(), exponent: 0 },
        }
    }

    pub fn is_nan(self) -> bool {
        matches!(self, Number::Float(number) if number.is_nan())
    }

    /// Compares exactly, even where a Float cannot hold the whole number. NaN has no order.
    #[inline]
    pub fn order(self, other: Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Int(left), Number::Int(right)) => Some(left.cmp(&right)),
            (Number::Float(left), Number::Float(right)) => left.partial_cmp(&right),
            (_, Number::Float(right)) => order_mixed(self.whole()?, right),
            (Number::Float(left), _) => order_mixed(other.whole()?, left).map(Ordering::reverse),
            _ => Some(self.whole()?.compare(other.whole()?)),
        }
    }
}

fn order_mixed(whole: Whole, float: f64) -> Option<Ordering> {
    // Rounding keeps order, so only a tie needs an exact look; the Float is then whole.
    match whole.to_float().partial_cmp(&float)? {
        Ordering::Equal if float.is_infinite() => 0.0.partial_cmp(&float),
        Ordering::Equal if float.abs() < FITS_SMALL => Some(whole.compare(Whole::Small(float as i128))),
        Ordering::Equal => Some((*whole.to_big()).cmp(&BigInt::from_f64(float)?)),
        order => Some(order),
    }
}

/// Drops the fraction of a Float whose whole part fits an Int.
#[inline]
pub fn truncate(number: f64) -> Outcome<i64> {
    const LIMIT: f64 = -(i64::MIN as f64);
    if (-LIMIT..LIMIT).contains(&number) {
        return Ok(number as i64);
    }
    Err(Fault::error(format_args!("{} does not fit an Int", super::display::float_text(number))))
}

/// Applies `small` while that fits 128 bits, and otherwise `big`.
#[inline]
pub fn long_result(
    rt: &mut Runtime,
    (left, right): (Whole, Whole),
    small: impl FnOnce(i128, i128) -> Option<i128>,
    big: impl FnOnce(&BigInt, &BigInt) -> BigInt,
) -> Outcome<Number> {
    if let (Whole::Small(left), Whole::Small(right)) = (left, right)
        && let Some(result) = small(left, right)
    {
        return Long::small(rt, result).map(Number::Long);
    }
    admit_bits(rt, left.bits() + right.bits())?;
    let result = big(&left.to_big(), &right.to_big());
    // A small result of large operands lies at the start of their room, and would keep a page of it resident.
    let has_shrunk = result.bits() < left.bits().max(right.bits()) / SHRUNKEN_RATIO;
    Long::big(rt, if has_shrunk { result.clone() } else { result }).map(Number::Long)
}

/// Fails if computing a Long of this size would pass the heap's limit.
pub fn admit_bits(rt: &mut Runtime, bits: u64) -> Outcome<()> {
    /// Past this, one multiplication takes hours.
    const MOST_BITS: u64 = 1 << 32;
    /// The operands and temporaries of an operation take a few times the memory of its result.
    const WORKING_COPIES: usize = 4;
    if bits > MOST_BITS {
        Err(Fault::out_of_memory())
    } else {
        rt.heap.make_room_outside(WORKING_COPIES * bits as usize / u8::BITS as usize)
    }
}
