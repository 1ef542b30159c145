//! The strings of one byte or none. Each exists only once, so compiled code compares them by
//! address, and indexes a string without allocating.

use super::Str;
use crate::heap::WORD;

/// The distance between two strings of the table: a cell, and a word for its byte.
pub const LETTER_SIZE: usize = Str::CELL_SIZE + WORD;
/// The index of the empty string, which follows those of one byte.
const EMPTY: usize = u8::MAX as usize + 1;

/// The strings of one byte, in order, followed by the empty string.
#[repr(transparent)]
pub struct Letters(Box<[[usize; LETTER_SIZE / WORD]; EMPTY + 1]>);

impl Letters {
    pub fn new() -> Letters {
        let mut cells = Box::new([[0; _]; _]);
        for (index, cell) in cells.iter_mut().enumerate() {
            let byte = u8::try_from(index).ok();
            // SAFETY: the memory has room for a cell and a byte, and lasts as long as the runtime.
            unsafe { Str::write_immortal(cell.as_mut_ptr() as usize, byte.as_slice(), byte.as_slice().len()) };
        }
        Letters(cells)
    }

    #[inline(always)]
    fn at(&mut self, index: usize) -> Str {
        // SAFETY: `new` has written a string in each element.
        unsafe { Str::at(self.0[index].as_mut_ptr() as usize) }
    }

    #[inline(always)]
    pub fn get(&mut self, byte: u8) -> Str {
        self.at(byte.into())
    }

    /// The only string with these bytes, if they are few enough to have one.
    #[inline(always)]
    pub fn find(&mut self, bytes: &[u8]) -> Option<Str> {
        match *bytes {
            [] => Some(self.at(EMPTY)),
            [byte] => Some(self.get(byte)),
            _ => None,
        }
    }
}
