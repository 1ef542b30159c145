//! Immutable strings.
//!
//! A string normally holds its bytes in its own cell, padded with zeros to at least a word so that
//! compiled code can compare short ones whole. A long one may instead be one of the [`views`].
//!
//! A string whose length in characters equals its length in bytes is *narrow*, and is indexed
//! directly. That is ASCII text, or the byte strings of IFJ21; all other strings are *wide*.
//! They are UTF-8, and have a word for an [`index`]. A string remembers that it is UTF-8, so that
//! viewing it as text checks it at most once.

mod index;
mod short;
mod views;

pub(crate) use short::Short;

use super::hash::{TWO_WORDS, ends, hash_bytes};
use super::{Immortals, handle};
use crate::heap::{Header, WORD};
use crate::{Fault, Outcome, Runtime, Tag};
use std::ffi::c_char;
use std::mem::offset_of;
pub(crate) use views::SHORTEST_VIEW;

/// The index word of a wide string follows, and then the *tail*: the bytes, or the owner of a view.
#[repr(C)]
struct StrCell {
    header: Header,
    size: u32,
    chars: u32,
    bytes: *mut u8,
}

handle! {
    /// An immutable string of characters or of bytes.
    Str -> StrCell
}

/// The flag in a header's `detail` of a string that is known to be UTF-8.
const KNOWN_UTF8: u8 = 1;
/// The flag of a string whose bytes lie in another cell.
const IS_VIEW: u8 = 2;
/// The flag of a string that has been given a closing zero, and has no other.
pub(crate) const IS_TERMINATED: u8 = 4;
/// Set in every hash, so that zero can mean that there is none yet.
const HASHED: u32 = 1 << 31;

impl Str {
    pub(crate) const CELL_SIZE: usize = size_of::<StrCell>();
    pub(crate) const SIZE_OFFSET: usize = offset_of!(StrCell, size);
    pub(crate) const CHARS_OFFSET: usize = offset_of!(StrCell, chars);
    pub(crate) const BYTES_OFFSET: usize = offset_of!(StrCell, bytes);

    #[inline]
    pub fn new(rt: &mut Runtime, text: &str) -> Outcome<Str> {
        let chars = if text.is_ascii() { text.len() } else { text.chars().count() };
        Str::from_text(rt, text, chars)
    }

    /// A copy of `text`, which has `chars` characters.
    #[inline(always)]
    pub(crate) fn from_text(rt: &mut Runtime, text: &str, chars: usize) -> Outcome<Str> {
        // SAFETY: the bytes are those of a `str`.
        Str::from_parts(rt, text.as_bytes(), chars).inspect(|copy| unsafe { copy.assume_utf8() })
    }

    /// Decodes bytes as UTF-8. Invalid ones become U+FFFD.
    #[inline]
    pub(crate) fn from_utf8(rt: &mut Runtime, bytes: &[u8]) -> Outcome<Str> {
        if bytes.is_ascii() {
            // SAFETY: ASCII is UTF-8.
            Str::narrow(rt, bytes).inspect(|copy| unsafe { copy.assume_utf8() })
        } else {
            Str::new(rt, &String::from_utf8_lossy(bytes))
        }
    }

    /// A string in which every byte is one character.
    #[inline]
    pub(crate) fn narrow(rt: &mut Runtime, bytes: &[u8]) -> Outcome<Str> {
        Str::from_parts(rt, bytes, bytes.len())
    }

    /// A copy of `bytes`, which make up `chars` characters.
    #[inline(always)]
    pub(crate) fn from_parts(rt: &mut Runtime, bytes: &[u8], chars: usize) -> Outcome<Str> {
        match rt.letters.find(bytes, chars) {
            Some(letter) => Ok(letter),
            None => Str::build(rt, bytes.len(), chars, |out| out.put(bytes)),
        }
    }

    /// The same, quicker for a short narrow string but with more code.
    #[inline(always)]
    pub(crate) fn from_parts_quickly(rt: &mut Runtime, bytes: &[u8], chars: usize) -> Outcome<Str> {
        match bytes.len() {
            size @ ..=Short::LONGEST if size == chars => Short::default().with(bytes).finish(rt),
            _ => Str::from_parts(rt, bytes, chars),
        }
    }

    /// A string of `size` bytes, which `fill` writes. Panics if it writes more or fewer.
    #[inline(always)]
    pub(crate) fn build(rt: &mut Runtime, size: usize, chars: usize, fill: impl FnOnce(&mut Filler)) -> Outcome<Str> {
        // SAFETY: the cell has room for `size` bytes, and the handle leaves only once they are written.
        let (text, mut filler) = unsafe {
            let text = Str::allocate(rt, 0, size.max(WORD), size, chars)?;
            text.tail().cast::<u64>().write(0);
            (text, Filler::new(text.tail(), size))
        };
        fill(&mut filler);
        assert!(filler.room == 0, "the string is filled");
        Ok(rt.letters.find(text.bytes(), chars).unwrap_or(text))
    }

    /// The size of a cell without its tail.
    #[inline(always)]
    fn fixed_size(size: usize, chars: usize) -> usize {
        Str::CELL_SIZE + if size == chars { 0 } else { WORD }
    }

    /// A cell whose bytes are its tail.
    ///
    /// # Safety
    /// The caller writes the tail before anything reads it or allocates.
    #[inline(always)]
    unsafe fn allocate(rt: &mut Runtime, flags: u8, tail_size: usize, size: usize, chars: usize) -> Outcome<Str> {
        u32::try_from(size).map_err(|_| Fault::out_of_memory())?;
        // SAFETY: the cell has room for the fields.
        unsafe {
            let cell = rt.heap.allocate(Str::fixed_size(size, chars) + tail_size, Header::new(Tag::Str, flags, 0))?;
            Ok(Str::write_fields(cell, size, chars))
        }
    }

    /// Writes all of a cell but its header and its tail.
    ///
    /// # Safety
    /// `address` is aligned, and has room for that much.
    #[inline(always)]
    unsafe fn write_fields(address: usize, size: usize, chars: usize) -> Str {
        let text = Str(address as *mut StrCell);
        // SAFETY: the caller vouches for the room.
        unsafe {
            ((*text.0).size, (*text.0).chars) = (size as u32, chars as u32);
            (*text.0).bytes = text.tail();
            if size != chars {
                ((address + Str::CELL_SIZE) as *mut usize).write(Str::NO_INDEX);
            }
        }
        text
    }

    /// A string that is never collected.
    pub(crate) fn immortal(rt: &mut Runtime, bytes: &[u8], chars: usize) -> Str {
        rt.letters.find(bytes, chars).unwrap_or_else(|| Str::new_immortal(&mut rt.immortals, bytes, chars))
    }

    pub(super) fn new_immortal(immortals: &mut Immortals, bytes: &[u8], chars: usize) -> Str {
        let address = immortals.allocate(Str::fixed_size(bytes.len(), chars) + bytes.len() + size_of::<c_char>());
        // SAFETY: the memory is cleared, has room for the cell and its bytes, and lasts as long as the heap.
        unsafe { Str::write_immortal(address, bytes, chars) }
    }

    /// # Safety
    /// `address` is aligned and cleared, and has room for the string and a closing zero. The memory outlasts the handle.
    pub(super) unsafe fn write_immortal(address: usize, bytes: &[u8], chars: usize) -> Str {
        // SAFETY: the caller vouches for the room.
        unsafe {
            (address as *mut Header).write(Header::new(Tag::Str, 0, 0).immortal());
            let text = Str::write_fields(address, bytes.len(), chars);
            Filler::new(text.tail(), bytes.len()).put(bytes);
            text
        }
    }

    #[inline(always)]
    fn tail(self) -> *mut u8 {
        (self.address() + Str::fixed_size(self.cell().size as usize, self.chars())) as *mut u8
    }

    #[inline(always)]
    fn has_flag(self, flag: u8) -> bool {
        self.cell().header.detail.get() & flag != 0
    }

    /// Whether it points to another cell, or may come to.
    #[inline(always)]
    pub(crate) fn may_have_children(self) -> bool {
        self.has_flag(IS_VIEW) || !self.is_narrow()
    }

    /// The bytes, which are borrowed from the handle so that they cannot outlast it.
    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the bytes never change, and a pointer to them keeps their cell alive.
        unsafe { std::slice::from_raw_parts(self.cell().bytes, self.cell().size as usize) }
    }

    /// The text. Panics on a byte string that is not UTF-8, for which front ends use only the
    /// operations that work on [`Str::bytes`].
    #[inline(always)]
    pub fn text(&self) -> &str {
        assert!(self.is_utf8(), "the string is text");
        // SAFETY: that has just been checked.
        unsafe { std::str::from_utf8_unchecked(self.bytes()) }
    }

    #[inline(always)]
    fn is_known_utf8(self) -> bool {
        self.has_flag(KNOWN_UTF8)
    }

    #[inline(always)]
    fn is_utf8(self) -> bool {
        self.is_known_utf8() || self.check_utf8()
    }

    #[inline(never)]
    fn check_utf8(self) -> bool {
        let is_valid = self.bytes().is_ascii() || std::str::from_utf8(self.bytes()).is_ok();
        if is_valid {
            // SAFETY: that has just been checked.
            unsafe { self.assume_utf8() };
        }
        is_valid
    }

    /// # Safety
    /// The bytes are UTF-8.
    #[inline(always)]
    unsafe fn assume_utf8(self) {
        self.cell().header.detail.update(|detail| detail | KNOWN_UTF8);
    }

    /// The address of the bytes, if they are a C string where they lie, or can be made one.
    #[inline(always)]
    pub(crate) fn as_c_string(self) -> Option<*const u8> {
        (self.has_flag(IS_TERMINATED) || self.terminate()).then_some(self.bytes().as_ptr())
    }

    /// A constant has room for a closing zero. So do most short strings, which hold their own bytes in whole words.
    fn terminate(self) -> bool {
        let size = self.bytes().len();
        let has_room = self.cell().header.is_immortal() || size < SHORTEST_VIEW && !size.is_multiple_of(WORD);
        let can_be_closed = has_room && !self.bytes().contains(&0);
        if can_be_closed {
            // SAFETY: the byte is in the cell, and is no part of any string.
            unsafe { self.tail().add(size).write(0) };
            self.cell().header.detail.update(|detail| detail | IS_TERMINATED);
        }
        can_be_closed
    }

    /// The length in characters.
    #[inline(always)]
    pub fn chars(self) -> usize {
        self.cell().chars as usize
    }

    #[inline(always)]
    pub(crate) fn is_narrow(self) -> bool {
        self.cell().chars == self.cell().size
    }

    /// The string of `part`, which lies within this one. A narrow string saves counting characters.
    #[inline(always)]
    pub(crate) fn part(self, rt: &mut Runtime, part: &str) -> Outcome<Str> {
        let start = part.as_ptr().addr() - self.cell().bytes.addr();
        let chars = if self.is_narrow() { part.len() } else { part.chars().count() };
        self.slice(rt, start..start + part.len(), chars)
    }

    /// Compares the bytes. Short strings are compared as two words, which is quicker than `memcmp`.
    #[inline(always)]
    pub(crate) fn equals(self, other: Str) -> bool {
        let (left, right) = (self.bytes(), other.bytes());
        match left.len() {
            size if size != right.len() => false,
            2..=TWO_WORDS => ends(left) == ends(right),
            _ => self.address() == other.address() || left == right,
        }
    }

    /// The hash of the bytes, which is computed once.
    #[inline(always)]
    pub(crate) fn hash(self) -> u32 {
        let hash = &self.cell().header.extra;
        if hash.get() == 0 {
            hash.set(hash_bytes(self.bytes()) | HASHED);
        }
        hash.get()
    }

    #[inline(always)]
    pub(crate) fn concat(self, rt: &mut Runtime, other: Str) -> Outcome<Str> {
        match (self.bytes().len(), other.bytes().len()) {
            (0, _) => Ok(other),
            (_, 0) => Ok(self),
            (left, right) if left + right < SHORTEST_VIEW => self.join_copies(rt, other),
            (left, right) if left >= right => self.grow_at_back(rt, other),
            _ => other.grow_at_front(rt, self),
        }
    }

    #[inline(never)]
    fn join_copies(self, rt: &mut Runtime, other: Str) -> Outcome<Str> {
        let (left, right) = (self.bytes(), other.bytes());
        let (size, chars) = (left.len() + right.len(), self.chars() + other.chars());
        if size <= Short::LONGEST && size == chars {
            return Short::default().with(left).with(right).finish(rt);
        }
        Str::build(rt, size, chars, |out| {
            out.put(left);
            out.put(right);
        })
    }
}

/// Writes the bytes of a new string.
pub(crate) struct Filler {
    next: *mut u8,
    room: usize,
}

impl Filler {
    /// # Safety
    /// `room` bytes at `next` may be written, and no string shows them yet.
    #[inline(always)]
    unsafe fn new(next: *mut u8, room: usize) -> Filler {
        Filler { next, room }
    }

    #[inline(always)]
    pub fn put(&mut self, bytes: &[u8]) {
        self.room = self.room.checked_sub(bytes.len()).expect("the string has room");
        // SAFETY: there is room for the bytes, in memory that no string shows yet.
        unsafe {
            copy_bytes(bytes, self.next);
            self.next = self.next.add(bytes.len());
        }
    }
}

/// Copies bytes that are usually few.
///
/// # Safety
/// That many bytes at `to` may be written, and are separate from `bytes`.
#[inline(always)]
pub(crate) unsafe fn copy_bytes(bytes: &[u8], to: *mut u8) {
    let (from, size) = (bytes.as_ptr(), bytes.len());
    // SAFETY: the caller vouches for the room, and no copy goes past `size`.
    unsafe {
        // Two overlapping copies of a fixed size are much quicker than a call of `memcpy`.
        let both_ends = |width: usize| {
            from.copy_to_nonoverlapping(to, width);
            from.add(size - width).copy_to_nonoverlapping(to.add(size - width), width);
        };
        match size {
            0 => {}
            1 => both_ends(1),
            2..4 => both_ends(2),
            4..8 => both_ends(4),
            8..=16 => both_ends(8),
            _ => from.copy_to_nonoverlapping(to, size),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::with_runtime;

    #[test]
    #[should_panic(expected = "the string is text")]
    fn bytes_that_are_not_utf8_are_refused_as_text() {
        with_runtime(|rt| _ = Str::narrow(rt, b"a\xff").unwrap().text());
    }

    #[test]
    fn a_joined_string_is_text_only_if_all_of_it_is() {
        with_runtime(|rt| {
            let long = Str::new(rt, &"é".repeat(SHORTEST_VIEW)).unwrap();
            let [text, bytes] = [b"ab", b"a\xff"].map(|right| {
                let right = Str::narrow(rt, right).unwrap();
                long.concat(rt, right).unwrap()
            });
            assert!(text.is_known_utf8());
            assert!(!bytes.is_utf8());
        });
    }

    #[test]
    #[should_panic(expected = "the string has room")]
    fn writing_past_a_new_string_is_refused() {
        with_runtime(|rt| _ = Str::build(rt, 2, 2, |out| out.put(b"abc")));
    }

    #[test]
    #[should_panic(expected = "the string is filled")]
    fn leaving_part_of_a_new_string_unwritten_is_refused() {
        with_runtime(|rt| _ = Str::build(rt, 4, 4, |out| out.put(b"abc")));
    }
}
