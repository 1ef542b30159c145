//! Whole numbers of any size. Those that fit 128 bits need no memory beyond their cell.

use super::{Immortals, handle};
use crate::heap::Header;
use crate::{Outcome, Runtime, Tag};
use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;
use std::cmp::Ordering;
use std::ops::Deref;

#[repr(C)]
struct LongCell {
    header: Header,
    /// The number if it fits 128 bits. It is in halves, because cells are aligned to 8 bytes only.
    low: u64,
    high: i64,
    big: Option<Box<BigInt>>,
}

handle! {
    /// An immutable whole number of any size.
    Long -> LongCell
}

/// The value of an Int or a Long. `Big` is used only for what does not fit `Small`.
#[derive(Clone, Copy)]
pub enum Whole {
    Small(i128),
    Big(Long),
}

impl LongCell {
    #[inline(always)]
    fn new(header: Header, small: i128, big: Option<Box<BigInt>>) -> LongCell {
        LongCell { header, low: small as u64, high: (small >> u64::BITS) as i64, big }
    }
}

impl Long {
    /// A Long that is never collected, from its bytes in two's complement, least significant first.
    pub(crate) fn immortal(immortals: &mut Immortals, bytes: &[u8]) -> Long {
        let header = Header::new(Tag::Long, 0, 0).immortal();
        let number = BigInt::from_signed_bytes_le(bytes);
        let cell = match number.to_i128() {
            Some(small) => LongCell::new(header, small, None),
            None => LongCell::new(header, 0, Some(Box::new(number))),
        };
        let long = Long(immortals.allocate(size_of::<LongCell>()) as *mut LongCell);
        // SAFETY: the memory has room for the cell, and belongs to `immortals`.
        unsafe {
            long.0.write(cell);
            immortals.adopt(long);
        }
        long
    }

    /// The number in decimal.
    pub fn to_decimal(self) -> String {
        self.get().to_big().to_string()
    }

    pub(crate) fn small(rt: &mut Runtime, number: i128) -> Outcome<Long> {
        let header = || Header::new(Tag::Long, 0, 0);
        // SAFETY: the cell has the size of a Long. Writing it whole drops nothing that was there.
        unsafe {
            let cell = rt.heap.allocate(size_of::<LongCell>(), header())? as *mut LongCell;
            cell.write(LongCell::new(header(), number, None));
            Ok(Long(cell))
        }
    }

    pub(crate) fn big(rt: &mut Runtime, number: BigInt) -> Outcome<Long> {
        if let Some(small) = number.to_i128() {
            return Long::small(rt, small);
        }
        rt.heap.make_room_outside(size_in_bytes(&number))?;
        let long = Long::small(rt, 0)?;
        // SAFETY: the cell is new, and nothing else refers to it yet.
        unsafe {
            (*long.0).big = Some(Box::new(number));
            rt.heap.adopt(long);
        }
        Ok(long)
    }

    #[inline]
    pub(crate) fn get(self) -> Whole {
        match *self.cell() {
            LongCell { big: Some(_), .. } => Whole::Big(self),
            LongCell { low, high, .. } => Whole::Small(i128::from(high) << u64::BITS | i128::from(low)),
        }
    }

    /// The digits of a Long that does not fit 128 bits. They lie outside the heap, so the reference
    /// does not keep them alive, and must not be held across an allocation.
    fn digits(&self) -> &BigInt {
        self.cell().big.as_ref().expect("the Long is big")
    }

    /// An estimate of the memory that it owns outside the heap.
    pub(crate) fn owned_bytes(self) -> usize {
        self.cell().big.as_ref().map_or(0, |big| size_in_bytes(big) + 2 * size_of::<BigInt>())
    }

    /// Frees the memory that it owns outside the heap.
    ///
    /// # Safety
    /// The Long is not used again.
    pub(crate) unsafe fn release(self) {
        // SAFETY: nothing else refers to the cell.
        unsafe { (*self.0).big = None };
    }
}

fn size_in_bytes(number: &BigInt) -> usize {
    (number.bits() / u64::from(u8::BITS)) as usize
}

/// A [`Whole`] as a `BigInt`. It keeps the Long whose digits it lends alive until it is dropped.
pub enum Digits {
    Own(BigInt),
    Lent(Long),
}

impl Deref for Digits {
    type Target = BigInt;

    fn deref(&self) -> &BigInt {
        match self {
            Digits::Own(number) => number,
            Digits::Lent(long) => long.digits(),
        }
    }
}

impl Drop for Digits {
    fn drop(&mut self) {
        // Without a last use, the optimiser could discard the handle where the collector looks for it.
        if let Digits::Lent(long) = *self {
            std::hint::black_box(long);
        }
    }
}

impl Whole {
    pub fn to_big(self) -> Digits {
        match self {
            Whole::Small(number) => Digits::Own(number.into()),
            Whole::Big(long) => Digits::Lent(long),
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
        self.to_int().unwrap_or_else(|| if self.is_negative() { i64::MIN } else { i64::MAX })
    }

    /// The nearest Float, or an infinity.
    pub fn to_float(self) -> f64 {
        match self {
            Whole::Small(number) => number as f64,
            Whole::Big(long) => long.digits().to_f64().unwrap_or(f64::NAN),
        }
    }

    pub fn is_negative(self) -> bool {
        match self {
            Whole::Small(number) => number < 0,
            Whole::Big(long) => long.digits().sign() == Sign::Minus,
        }
    }

    /// How many bits its magnitude needs.
    pub fn bits(self) -> u64 {
        match self {
            Whole::Small(number) => (u128::BITS - number.unsigned_abs().leading_zeros()).into(),
            Whole::Big(long) => long.digits().bits(),
        }
    }

    pub fn compare(self, other: Whole) -> Ordering {
        match (self, other) {
            (Whole::Small(left), Whole::Small(right)) => left.cmp(&right),
            _ => BigInt::cmp(&self.to_big(), &other.to_big()),
        }
    }
}
