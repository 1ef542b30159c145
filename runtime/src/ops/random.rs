//! Random numbers, from SplitMix64 (Steele, Lea and Flood, 2014).

use super::bits::low_word;
use crate::data::Whole;
use crate::fault::fail;
use crate::{Outcome, Runtime};
use std::hash::{BuildHasher, RandomState};

/// The state of a program's random numbers.
#[derive(Clone)]
pub struct Generator(u64);

impl Generator {
    pub fn unpredictable() -> Generator {
        Generator(RandomState::new().hash_one(0))
    }

    /// The constants are those of the published algorithm.
    pub(super) fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    }
}

/// A Float from zero up to but not including one, with as many random bits as a Float holds.
pub fn random(rt: &mut Runtime) -> f64 {
    const BITS: u32 = f64::MANTISSA_DIGITS;
    (rt.random.next() >> (u64::BITS - BITS)) as f64 / (1u64 << BITS) as f64
}

pub fn random_int(rt: &mut Runtime, low: Whole, high: Whole) -> Outcome<i64> {
    let (Some(low), Some(high)) = (low.to_int(), high.to_int()) else {
        fail!("the bounds of `random_int` must fit an Int");
    };
    if low > high {
        fail!("`random_int` has no number from {low} to {high}");
    }
    // Drawing again, rather than taking a remainder, keeps every number equally likely.
    let span = high.abs_diff(low);
    loop {
        let offset = rt.random.next().unbounded_shr(span.leading_zeros());
        if offset <= span {
            return Ok(low.wrapping_add_unsigned(offset));
        }
    }
}

pub fn seed(rt: &mut Runtime, number: Whole) {
    rt.random = Generator(low_word(number) as u64);
}
