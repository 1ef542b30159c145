//! Intervals of Ints, and arithmetic on them.

use crate::IntOp;
use symjit_runtime::Kinds;

/// The numbers from `low` to `high`, both included. The ends are wide enough to hold any exact result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Default for Interval {
    fn default() -> Interval {
        Interval::INT
    }
}

impl Interval {
    pub const INT: Interval = Interval::new(i64::MIN as i128, i64::MAX as i128);
    pub const NATURAL: Interval = Interval::new(0, i64::MAX as i128);
    /// The runtime counts items and bytes in 32 bits.
    pub const LENGTH: Interval = Interval::new(0, u32::MAX as i128);

    pub const fn new(low: i128, high: i128) -> Interval {
        Interval { low, high }
    }

    pub fn exactly(number: i128) -> Interval {
        Interval::new(number, number)
    }

    pub fn of(kinds: Kinds) -> Interval {
        if kinds.meets(Kinds::NEGATIVE) { Interval::INT } else { Interval::NATURAL }
    }

    pub fn within(self, other: Interval) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    /// The smallest interval that holds both.
    pub fn or(self, other: Interval) -> Interval {
        Interval::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// The intersection. If the two do not meet, the code is unreachable and any answer will do.
    pub fn and(self, other: Interval) -> Interval {
        Interval::new(
            self.low.clamp(other.low, other.high.max(other.low)),
            self.high.clamp(other.low, other.high.max(other.low)),
        )
    }

    pub fn shifted(self, by: i128) -> Interval {
        Interval::new(self.low + by, self.high + by)
    }

    /// Moves each end that `next` has passed to one of a few stops, so that iteration ends.
    pub fn widened(self, next: Interval) -> Interval {
        let stop = [0, -1].into_iter().find(|&stop| stop <= next.low).unwrap_or(Interval::INT.low);
        let low = if next.low < self.low { stop } else { self.low };
        Interval::new(low, if next.high > self.high { Interval::INT.high } else { self.high })
    }

    fn magnitude(self) -> i128 {
        self.high.max(-self.low)
    }

    /// The exact results, which may not be Ints.
    pub fn apply(op: IntOp, a: Interval, b: Interval) -> Interval {
        let corners = |apply: fn(i128, i128) -> i128| {
            let results = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
            results.map(|(a, b)| Interval::exactly(apply(a, b))).into_iter().reduce(Interval::or).unwrap_or_default()
        };
        let is_count = b.within(Interval::new(0, 63));
        let largest_rest = (b.magnitude() - 1).max(0);
        match op {
            IntOp::Add => corners(|a, b| a + b),
            IntOp::Subtract => corners(|a, b| a - b),
            IntOp::Multiply => corners(|a, b| a * b),
            IntOp::Min => corners(i128::min),
            IntOp::Max => corners(i128::max),
            IntOp::FloorDivide if b.low >= 0 => corners(|a, b| a.div_euclid(b.max(1))),
            IntOp::TruncateDivide if b.low >= 0 => corners(|a, b| a / b.max(1)),
            IntOp::FloorDivide | IntOp::TruncateDivide => Interval::new(-a.magnitude(), a.magnitude()),
            IntOp::FloorModulo if b.low < 0 => Interval::new(-largest_rest, largest_rest),
            IntOp::Remainder if a.low < 0 => Interval::new(-largest_rest, largest_rest),
            IntOp::FloorModulo | IntOp::Remainder | IntOp::EuclidModulo => {
                Interval::new(0, if a.low >= 0 { largest_rest.min(a.high) } else { largest_rest })
            }
            IntOp::And => [a, b]
                .into_iter()
                .filter(|it| it.low >= 0)
                .fold(Interval::INT, |known, it| known.and(Interval::new(0, it.high))),
            IntOp::Or | IntOp::Xor if a.low >= 0 && b.low >= 0 => {
                Interval::new(0, (a.high.max(b.high) as u128 + 1).next_power_of_two() as i128 - 1)
            }
            IntOp::ShiftLeft if is_count => corners(|a, b| a << b),
            IntOp::ShiftRight if is_count => corners(|a, b| a >> b),
            IntOp::ShiftRight => Interval::new(a.low.min(0), a.high.max(0)),
            IntOp::Or | IntOp::Xor | IntOp::ShiftLeft => Interval::INT,
        }
    }
}
