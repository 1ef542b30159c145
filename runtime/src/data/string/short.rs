//! Short narrow strings, which are put together in registers and written as whole words.

use super::{KNOWN_UTF8, Str};
use crate::heap::WORD;
use crate::{Outcome, Runtime};

/// The bytes of a narrow string that is being made.
#[derive(Clone, Copy, Default)]
pub struct Short {
    /// The first byte is the lowest.
    bytes: u128,
    size: usize,
}

/// Up to a word of bytes, with zeros for the rest.
#[inline(always)]
fn word_of(bytes: &[u8]) -> u64 {
    let (size, byte) = (bytes.len(), |at: usize| u64::from(bytes[at]) << (u8::BITS as usize * at));
    match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&head), Some(&tail)) => {
            u64::from(u32::from_le_bytes(head))
                | u64::from(u32::from_le_bytes(tail)) << (u8::BITS as usize * (size - 4))
        }
        _ if size == 0 => 0,
        _ => byte(0) | byte(size / 2) | byte(size - 1),
    }
}

impl Short {
    pub const LONGEST: usize = size_of::<u128>();

    /// Adds bytes, for which there must be room.
    #[inline(always)]
    pub fn with(self, more: &[u8]) -> Short {
        assert!(self.size + more.len() <= Short::LONGEST, "the string is short");
        let bytes = match more.split_first_chunk() {
            Some((&head, rest)) => u128::from(u64::from_le_bytes(head)) | u128::from(word_of(rest)) << u64::BITS,
            None => word_of(more).into(),
        };
        let shifted = bytes.unbounded_shl(u8::BITS * self.size as u32);
        Short { bytes: self.bytes | shifted, size: self.size + more.len() }
    }

    /// The string in which each byte is one character.
    #[inline(always)]
    pub fn finish(self, rt: &mut Runtime) -> Outcome<Str> {
        const HIGH_BITS: u128 = u128::from_le_bytes([0x80; _]);
        let Short { bytes, size } = self;
        if size <= 1 {
            return Ok(rt.letters.find(&[bytes as u8][..size], size).expect("it is a letter"));
        }
        let flags = if bytes & HIGH_BITS == 0 { KNOWN_UTF8 } else { 0 };
        // SAFETY: each cell has room for the words that are written. ASCII is UTF-8.
        unsafe {
            if size <= WORD {
                Str::allocate(rt, flags, WORD, size, size).inspect(|text| text.tail().cast::<u64>().write(bytes as u64))
            } else {
                Str::allocate(rt, flags, 2 * WORD, size, size)
                    .inspect(|text| text.tail().cast::<u128>().write_unaligned(bytes))
            }
        }
    }
}
