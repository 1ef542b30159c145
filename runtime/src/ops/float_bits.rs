//! The layout of a Float, which is IEEE 754's binary64.

/// How many bits of the significand are stored. A normal number has another, implicit one above them.
pub const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
pub const FRACTION_MASK: u64 = (1 << FRACTION_BITS) - 1;
/// What is added to an exponent to store it.
pub const EXPONENT_BIAS: i64 = f64::MAX_EXP as i64 - 1;
/// The stored exponent of the largest finite numbers.
pub const LARGEST_BIASED_EXPONENT: i64 = 2 * EXPONENT_BIAS;
/// The smallest positive Float is two to this power.
pub const SMALLEST_POWER: i64 = 1 - EXPONENT_BIAS - FRACTION_BITS as i64;
