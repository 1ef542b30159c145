//! Whole numbers of any size. Those that fit 128 bits need no memory beyond their cell.

use super::handle;
use crate::heap::{Header, IMMORTAL};
use crate::{Outcome, Runtime, Tag};
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use std::borrow::Cow;

#[repr(C)]
pub struct LongCell {
    header: Header,
    /// In halves, because cells are aligned to 8 bytes only.
    small: [u64; 2],
    big: Option<Box<BigInt>>,
}

handle! {
    Long -> LongCell
}

/// A whole number of either type. `Big` is used only for what does not fit `Small`.
#[derive(Clone, Copy)]
pub enum Whole<'a> {
    Small(i128),
    Big(&'a BigInt),
}

impl Long {
    pub(crate) const SIZE: usize = size_of::<LongCell>();

    /// Makes a Long that is never collected in `memory`, from its two's complement bytes.
    pub(crate) fn immortal_in(memory: &mut [u64], bytes: &[u8]) -> Long {
        assert!(size_of_val(memory) >= Long::SIZE);
        let header = Header { mark: IMMORTAL, ..Header::new(Tag::Long, 0, 0) };
        let number = BigInt::from_signed_bytes_le(bytes);
        let cell = match number.to_i128() {
            Some(small) => LongCell { header, small: halves(small), big: None },
            None => LongCell { header, small: [0; 2], big: Some(Box::new(number)) },
        };
        let long = Long::at(memory.as_mut_ptr() as usize);
        // SAFETY: the memory has room for the cell.
        unsafe { long.0.write(cell) };
        long
    }

    pub(crate) fn small(rt: &mut Runtime, number: i128) -> Outcome<Long> {
        let header = Header::new(Tag::Long, 0, 0);
        let long = Long::at(rt.heap.allocate(size_of::<LongCell>(), header)?);
        // SAFETY: the cell is fresh; writing it whole drops nothing that was there.
        unsafe { long.0.write(LongCell { header, small: halves(number), big: None }) };
        Ok(long)
    }

    pub(crate) fn big(rt: &mut Runtime, number: BigInt) -> Outcome<Long> {
        if let Some(small) = number.to_i128() {
            return Long::small(rt, small);
        }
        rt.heap.make_room(number.bits() as usize / 8)?;
        let long = Long::small(rt, 0)?;
        long.cell().big = Some(Box::new(number));
        rt.heap.adopt(long);
        Ok(long)
    }

    #[inline]
    pub(crate) fn get<'a>(self) -> Whole<'a> {
        let LongCell { small: [low, high], big, .. } = self.cell();
        match big {
            Some(big) => Whole::Big(big),
            None => Whole::Small((i128::from(*high as i64) << 64) | i128::from(*low)),
        }
    }

    pub(crate) fn owned_bytes(self) -> usize {
        self.cell().big.as_ref().map_or(0, |big| big.bits() as usize / 8 + 2 * size_of::<BigInt>())
    }

    pub(crate) fn release(self) {
        self.cell().big = None;
    }
}

fn halves(number: i128) -> [u64; 2] {
    [number as u64, (number >> 64) as u64]
}

impl<'a> Whole<'a> {
    pub fn to_big(self) -> Cow<'a, BigInt> {
        match self {
            Whole::Small(number) => Cow::Owned(number.into()),
            Whole::Big(number) => Cow::Borrowed(number),
        }
    }

    pub fn to_int(self) -> Option<i64> {
        match self {
            Whole::Small(number) => number.try_into().ok(),
            Whole::Big(_) => None,
        }
    }

    /// The nearest Int.
    pub fn saturate(self) -> i64 {
        self.to_int().unwrap_or(if self.is_negative() { i64::MIN } else { i64::MAX })
    }

    /// The nearest Float, or an infinity.
    pub fn to_float(self) -> f64 {
        match self {
            Whole::Small(number) => number as f64,
            Whole::Big(number) => number.to_f64().unwrap_or(f64::NAN),
        }
    }

    pub fn is_negative(self) -> bool {
        match self {
            Whole::Small(number) => number < 0,
            Whole::Big(number) => number.sign() == num_bigint::Sign::Minus,
        }
    }

    pub fn bits(self) -> u64 {
        match self {
            Whole::Small(number) => (128 - number.unsigned_abs().leading_zeros()).into(),
            Whole::Big(number) => number.bits(),
        }
    }

    pub fn compare(self, other: Whole) -> std::cmp::Ordering {
        match (self, other) {
            (Whole::Small(left), Whole::Small(right)) => left.cmp(&right),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}
