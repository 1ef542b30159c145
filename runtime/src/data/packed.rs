//! Short lists of small Ints, packed into one word to serve as keys.
//!
//! A dict keyed by `[x, y]` then allocates nothing for its keys, and compares them as it does Ints.
//! The lowest bits of the word hold the length less one. The items share the others equally, each
//! with a bias that makes it positive.

use crate::{List, Value};

/// A list of Ints in one word. Equal lists have equal words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Packed(pub(crate) u64);

impl Packed {
    pub const LENGTH_BITS: u32 = 2;
    pub const LONGEST: usize = 1 << Packed::LENGTH_BITS;

    /// How many bits each of so many items gets.
    pub const fn width(len: usize) -> u32 {
        (u64::BITS - Packed::LENGTH_BITS) / len as u32
    }

    /// What is added to each of so many items.
    pub const fn bias(len: usize) -> i64 {
        1 << (Packed::width(len) - 1)
    }

    /// Packs a list, if `as_int` takes each item and they all fit.
    #[inline(always)]
    pub(crate) fn of(list: List, as_int: impl Fn(Value) -> Option<i64>) -> Option<Packed> {
        let len = Some(list.len()).filter(|len| (1..=Packed::LONGEST).contains(len))?;
        let (width, bias) = (Packed::width(len), Packed::bias(len));
        let items = list.iter().try_fold(0, |word, item| {
            let biased = as_int(item)?.wrapping_add(bias) as u64;
            (biased >> width == 0).then_some(word << width | biased)
        })?;
        Some(Packed(items << Packed::LENGTH_BITS | (len - 1) as u64))
    }

    pub fn items(self) -> impl ExactSizeIterator<Item = Value> {
        let len = self.0 as usize % Packed::LONGEST + 1;
        let (width, items) = (Packed::width(len), self.0 >> Packed::LENGTH_BITS);
        let item = move |later: u32| (items >> (later * width) & ((1 << width) - 1)) as i64 - Packed::bias(len);
        (0..len as u32).rev().map(move |later| item(later).into())
    }
}
