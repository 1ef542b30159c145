//! Finding a character by its position in a wide string, in amortised constant time.
//!
//! A string that is looked into only a few times, or only near its ends, is simply scanned. It
//! counts that work, and once the work would have paid for an *index*, it gets one. That way a loop
//! over one string runs at full speed, and a loop that makes a new string in each pass to look at
//! its last character stays linear.
//!
//! An index has the code point of each character in 16 bits, which compiled code reads. Behind
//! those it has the byte offset of every [`STRIDE`]th character, for slices and for the characters
//! that need more bits.

use super::Str;
use crate::data::{Buffer, Contents};
use crate::heap::WORD;
use crate::{Outcome, Runtime};
use std::cell::Cell;

const STRIDE: usize = 16;
/// Stands for a character beyond 16 bits. It is a surrogate, and so has no letter.
const TOO_WIDE: u16 = 0xd800;
/// A call of the runtime costs as much as scanning about this many characters.
const WORK_PER_CALL: usize = 16;

/// The size of the code points of an index, which leaves the offsets aligned.
fn codes_size(chars: usize) -> usize {
    (chars * size_of::<u16>()).next_multiple_of(size_of::<u32>())
}

/// How many characters start in a word of UTF-8. All other bytes begin with the bits 1 and 0.
fn starts_in(bytes: &[u8; WORD]) -> usize {
    const LOW_BITS: u64 = u64::from_le_bytes([1; WORD]);
    let word = u64::from_le_bytes(*bytes);
    // The product gathers the sum of all bytes in the highest.
    (((!word >> 7 | word >> 6) & LOW_BITS).wrapping_mul(LOW_BITS) >> (u64::BITS - u8::BITS)) as usize
}

impl Str {
    /// The bit that is set in the index word until it holds an address. The others count the work.
    pub(crate) const NO_INDEX: usize = 1;

    /// The word that follows the cell of a wide string.
    #[inline(always)]
    fn index_word(&self) -> &Cell<usize> {
        assert!(!self.is_narrow(), "the string is wide");
        // SAFETY: a wide string has the word.
        unsafe { &*((self.address() + Str::CELL_SIZE) as *const Cell<usize>) }
    }

    #[inline(always)]
    fn index(self) -> Option<*mut u8> {
        Some(self.index_word().get()).filter(|word| word & Str::NO_INDEX == 0).map(|word| word as *mut u8)
    }

    /// The buffer of the index of a string in the heap.
    #[inline(always)]
    pub(crate) fn index_buffer(self) -> Option<Buffer> {
        let is_buffered = !self.is_narrow() && !self.cell().header.is_immortal();
        // SAFETY: the index of such a string lies in a buffer, which the string keeps alive.
        is_buffered.then(|| self.index())?.map(|index| unsafe { Buffer::holding(index) })
    }

    /// The byte offset of the character at a position, or of the end, in a wide string.
    pub(crate) fn offset_of(self, rt: &mut Runtime, position: usize) -> Outcome<usize> {
        let (chars, size) = (self.chars(), self.bytes().len());
        assert!(position <= chars, "the position is in the string");
        if self.index().is_none() && chars > 1 {
            let work = WORK_PER_CALL + position.min(chars - position);
            self.index_word().update(|word| word + (work << 1));
            if self.index_word().get() >> 1 > chars + WORK_PER_CALL {
                self.build_index(rt)?;
            }
        }
        Ok(match self.index() {
            _ if position == chars => size,
            Some(index) => {
                // SAFETY: the index has an offset for each stride.
                let start = unsafe { index.add(codes_size(chars)).cast::<u32>().add(position / STRIDE).read() };
                self.skip(start as usize, position % STRIDE)
            }
            None if position <= chars / 2 => self.skip_far(position),
            None => self.skip_far_back(chars - position),
        })
    }

    /// The byte offset after so many characters. Whole words are passed at once.
    fn skip_far(self, mut count: usize) -> usize {
        let mut offset = 0;
        for word in self.bytes().as_chunks().0 {
            let Some(rest) = count.checked_sub(starts_in(word)) else { break };
            (offset, count) = (offset + WORD, rest);
        }
        self.skip(self.text().ceil_char_boundary(offset), count)
    }

    /// The byte offset before so many last characters.
    fn skip_far_back(self, mut count: usize) -> usize {
        let mut offset = self.bytes().len();
        for word in self.bytes().as_rchunks().1.iter().rev() {
            let Some(rest @ 1..) = count.checked_sub(starts_in(word)) else { break };
            (offset, count) = (offset - WORD, rest);
        }
        (0..count).fold(offset, |offset, _| self.text().floor_char_boundary(offset - 1))
    }

    /// The byte offset that lies so many characters after another.
    #[inline(always)]
    pub(crate) fn skip(self, offset: usize, count: usize) -> usize {
        let bytes = self.bytes();
        (0..count).fold(offset, |offset, _| offset + bytes[offset].leading_ones().max(1) as usize)
    }

    #[cold]
    fn build_index(self, rt: &mut Runtime) -> Outcome<()> {
        let chars = self.chars();
        let size = codes_size(chars) + chars.div_ceil(STRIDE) * size_of::<u32>();
        // An immortal cell must not point into the heap.
        let index = match self.cell().header.is_immortal() {
            true => rt.immortals.allocate(size) as *mut u8,
            false => Buffer::new(&mut rt.heap, Contents::Plain, size.div_ceil(2), 2)?.items(),
        };
        let mut letters = self.text().char_indices();
        for position in 0..chars {
            let (offset, letter) = letters.next().expect("the string has that many characters");
            // SAFETY: the index has room for each character, and for each stride.
            unsafe {
                index.cast::<u16>().add(position).write(u16::try_from(letter).unwrap_or(TOO_WIDE));
                if position % STRIDE == 0 {
                    index.add(codes_size(chars)).cast::<u32>().add(position / STRIDE).write(offset as u32);
                }
            }
        }
        self.index_word().set(index as usize);
        rt.heap.note_store(&self.cell().header);
        Ok(())
    }
}
