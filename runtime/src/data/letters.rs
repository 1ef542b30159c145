//! The strings of one character or none. Each exists only once, so compiled code compares them by
//! address, and indexes a string without allocating.

use super::{Immortals, Str};
use crate::heap::WORD;
use std::mem::offset_of;

/// The distance between two strings of one byte: a cell, and a word for the byte.
pub const LETTER_SIZE: usize = Str::CELL_SIZE + WORD;
/// The index of the empty string, which follows those of one byte.
const EMPTY: usize = u8::MAX as usize + 1;

/// The strings of one byte, and those of the longer characters that the program has met.
#[repr(C)]
pub struct Letters {
    /// The strings of one byte, in order, followed by the empty string.
    bytes: Box<[[usize; LETTER_SIZE / WORD]; EMPTY + 1]>,
    /// The start and the length of `by_code`, for compiled code.
    by_code_start: *const usize,
    by_code_count: usize,
    /// The address of each character's string by its code point, or zero.
    by_code: Vec<usize>,
    wide: Immortals,
}

impl Letters {
    pub const BYTES_OFFSET: usize = offset_of!(Letters, bytes);
    pub const BY_CODE_OFFSET: usize = offset_of!(Letters, by_code_start);
    pub const COUNT_OFFSET: usize = offset_of!(Letters, by_code_count);

    pub fn new() -> Letters {
        let mut bytes = Box::new([[0; _]; _]);
        for (index, cell) in bytes.iter_mut().enumerate() {
            let byte = u8::try_from(index).ok();
            // SAFETY: the memory has room for a cell, a byte and a zero, and lasts as long as the runtime.
            unsafe { Str::write_immortal(cell.as_mut_ptr() as usize, byte.as_slice(), byte.as_slice().len()) };
        }
        let by_code: Vec<usize> = (0..=0x7f).map(|code| bytes[code].as_mut_ptr() as usize).collect();
        Letters {
            bytes,
            by_code_start: by_code.as_ptr(),
            by_code_count: by_code.len(),
            by_code,
            wide: Immortals::default(),
        }
    }

    #[inline(always)]
    fn at(&mut self, index: usize) -> Str {
        // SAFETY: `new` has written a string in each element.
        unsafe { Str::at(self.bytes[index].as_mut_ptr() as usize) }
    }

    #[inline(always)]
    pub fn of_byte(&mut self, byte: u8) -> Str {
        self.at(byte.into())
    }

    #[inline(always)]
    pub fn of_char(&mut self, letter: char) -> Str {
        match self.by_code.get(letter as usize) {
            // SAFETY: an address in the table is that of an immortal string.
            Some(&address) if address != 0 => unsafe { Str::at(address) },
            _ => self.add(letter),
        }
    }

    #[cold]
    fn add(&mut self, letter: char) -> Str {
        let text = Str::new_immortal(&mut self.wide, letter.encode_utf8(&mut [0; 4]).as_bytes(), 1);
        self.by_code.resize(self.by_code.len().max(letter as usize + 1), 0);
        self.by_code[letter as usize] = text.address();
        (self.by_code_start, self.by_code_count) = (self.by_code.as_ptr(), self.by_code.len());
        text
    }

    /// The only string with these bytes, if they make up so few characters that there is one.
    #[inline(always)]
    pub fn find(&mut self, bytes: &[u8], chars: usize) -> Option<Str> {
        match *bytes {
            _ if chars > 1 => None,
            [] => Some(self.at(EMPTY)),
            [byte] => Some(self.of_byte(byte)),
            _ => Some(self.find_wide(bytes)),
        }
    }

    #[inline(never)]
    fn find_wide(&mut self, bytes: &[u8]) -> Str {
        /// The bits of a code point in each byte after the first.
        const CONTINUATION_BITS: u32 = 6;
        let lead = u32::from(bytes[0] & (0x7f >> bytes.len()));
        let code = bytes[1..].iter().fold(lead, |code, byte| code << CONTINUATION_BITS | u32::from(byte & 0x3f));
        self.of_char(char::from_u32(code).expect("the bytes are one character"))
    }
}
