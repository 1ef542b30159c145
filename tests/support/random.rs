//! SplitMix64. A seed must give the same program for ever, which no crate promises.

/// The generator's state, which starts as the seed.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mix = |bits: u64, shift: u32, factor: u64| (bits ^ bits >> shift).wrapping_mul(factor);
        mix(mix(mix(self.0, 30, 0xbf58_476d_1ce4_e5b9), 27, 0x94d0_49bb_1331_11eb), 31, 1)
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.bits() % end as u64) as usize
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }

    /// Of any size, and often next to a power of two.
    pub fn int(&mut self) -> i64 {
        match self.below(3) {
            0 => (*self.pick(&[1i64, -1]) << self.below(64)).wrapping_add(self.below(3) as i64 - 1),
            _ => self.bits() as i64 >> self.below(64),
        }
    }
}
