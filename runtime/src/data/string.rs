//! Immutable strings.
//!
//! A string normally holds its bytes in its own cell. The result of joining two is instead, once
//! it is long, a view of the front of a shared buffer. If the left part already ends where the
//! buffer's used part does, the right part is appended in place and the result is a longer view.
//! Older views never see the new bytes, and `s += x` in a loop takes amortised linear time.
//!
//! A string whose length in characters equals its length in bytes is *narrow*, and is indexed
//! directly. That is ASCII text, or the byte strings of IFJ21; all other strings are UTF-8.
//! A string remembers that it is UTF-8, so that viewing it as text checks it at most once.

use super::hash::{TWO_WORDS, ends, hash_bytes};
use super::{Buffer, Contents, Immortals, handle};
use crate::heap::Header;
use crate::{Fault, Outcome, Runtime, Tag};
use std::mem::offset_of;

#[repr(C)]
struct StrCell {
    header: Header,
    size: u32,
    chars: u32,
    /// Points just behind this cell's fields, or into a shared buffer.
    bytes: *mut u8,
}

handle! {
    /// An immutable string of characters or of bytes.
    Str -> StrCell
}

/// The flag in a header's `detail` of a string that is known to be UTF-8.
const KNOWN_UTF8: u8 = 1;
/// Set in every hash, so that zero can mean that there is none yet.
const HASHED: u32 = 1 << 31;
/// Shorter results are cheaper to copy than to share.
const SHORTEST_SHARED: usize = 128;
/// A shared buffer starts with the number of bytes that are in use.
const USED_FIELD: usize = size_of::<usize>();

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
        match rt.letters.find(bytes) {
            Some(letter) => Ok(letter),
            None => Str::build(rt, bytes.len(), chars, |out| out.put(bytes)),
        }
    }

    /// A string of `size` bytes, which `fill` writes. Panics if it writes more or fewer.
    #[inline(always)]
    pub(crate) fn build(rt: &mut Runtime, size: usize, chars: usize, fill: impl FnOnce(&mut Filler)) -> Outcome<Str> {
        // SAFETY: the cell has room for `size` bytes, and the handle leaves only once they are written.
        let (text, mut filler) = unsafe {
            let text = Str::allocate(rt, None, size, chars)?;
            (text, Filler::new(text.inline_bytes(), size))
        };
        fill(&mut filler);
        assert!(filler.room == 0, "the string is filled");
        Ok(rt.letters.find(text.bytes()).unwrap_or(text))
    }

    /// A view of the `shared` bytes, or else a cell with room for its own.
    ///
    /// # Safety
    /// `shared` points behind the used size of a buffer in which `size` bytes never change again.
    /// Without it, the caller writes the bytes before anything reads them.
    #[inline(always)]
    unsafe fn allocate(rt: &mut Runtime, shared: Option<*mut u8>, size: usize, chars: usize) -> Outcome<Str> {
        let cell_size = Str::CELL_SIZE + if shared.is_some() { 0 } else { size };
        let size = u32::try_from(size).map_err(|_| Fault::out_of_memory())?;
        // SAFETY: the cell has room for the fields, which are all written here. The header is left
        // alone, because the heap may have flagged it as large.
        unsafe {
            let text = Str(rt.heap.allocate(cell_size, Header::new(Tag::Str, 0, 0))? as *mut StrCell);
            (*text.0).size = size;
            (*text.0).chars = chars as u32;
            (*text.0).bytes = shared.unwrap_or(text.inline_bytes());
            Ok(text)
        }
    }

    /// A string that is never collected.
    pub(crate) fn immortal(rt: &mut Runtime, bytes: &[u8], chars: usize) -> Str {
        let write = |immortals: &mut Immortals| {
            // SAFETY: the memory has room for the cell and its bytes, and lasts as long as the heap.
            unsafe { Str::write_immortal(immortals.allocate(Str::CELL_SIZE + bytes.len()), bytes, chars) }
        };
        rt.letters.find(bytes).unwrap_or_else(|| write(&mut rt.immortals))
    }

    /// # Safety
    /// `address` is aligned and has room for a cell and the bytes. The memory outlasts the handle.
    pub(super) unsafe fn write_immortal(address: usize, bytes: &[u8], chars: usize) -> Str {
        let text = Str(address as *mut StrCell);
        let header = Header::new(Tag::Str, 0, 0).immortal();
        let (size, chars) = (bytes.len() as u32, chars as u32);
        // SAFETY: the caller vouches for the room.
        unsafe {
            text.0.write(StrCell { header, size, chars, bytes: text.inline_bytes() });
            Filler::new(text.inline_bytes(), bytes.len()).put(bytes);
        }
        text
    }

    #[inline(always)]
    fn inline_bytes(self) -> *mut u8 {
        (self.address() + Str::CELL_SIZE) as *mut u8
    }

    #[inline(always)]
    pub(crate) fn shared_buffer(self) -> Option<Buffer> {
        let bytes = self.cell().bytes;
        // SAFETY: bytes that are not inline follow the used size of a buffer, which this string keeps alive.
        (bytes != self.inline_bytes()).then(|| unsafe { Buffer::holding(bytes.wrapping_sub(USED_FIELD)) })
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
    pub(crate) fn text(&self) -> &str {
        assert!(self.is_utf8(), "the string is text");
        // SAFETY: that has just been checked.
        unsafe { std::str::from_utf8_unchecked(self.bytes()) }
    }

    #[inline(always)]
    fn is_known_utf8(self) -> bool {
        self.cell().header.detail.get() & KNOWN_UTF8 != 0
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

    /// The length in characters.
    #[inline(always)]
    pub fn chars(self) -> usize {
        self.cell().chars as usize
    }

    #[inline(always)]
    pub(crate) fn is_narrow(self) -> bool {
        self.cell().chars == self.cell().size
    }

    /// A copy of `part`, which lies within this string. A narrow string saves counting characters.
    #[inline(always)]
    pub(crate) fn part(self, rt: &mut Runtime, part: &str) -> Outcome<Str> {
        if self.is_narrow() { Str::from_text(rt, part, part.len()) } else { Str::new(rt, part) }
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

    #[inline]
    pub(crate) fn concat(self, rt: &mut Runtime, other: Str) -> Outcome<Str> {
        let (left, right) = (self.bytes(), other.bytes());
        let (size, chars) = (left.len() + right.len(), self.chars() + other.chars());
        if left.is_empty() || right.is_empty() {
            return Ok(if left.is_empty() { other } else { self });
        }
        if size >= SHORTEST_SHARED {
            return self.append_shared(rt, other, chars);
        }
        Str::build(rt, size, chars, |out| {
            out.put(left);
            out.put(right);
        })
    }

    fn append_shared(self, rt: &mut Runtime, other: Str, chars: usize) -> Outcome<Str> {
        let (left, right) = (self.bytes(), other.bytes());
        let size = left.len() + right.len();
        // Passing this on keeps a growing string from being checked again after every append.
        let is_utf8 = self.is_known_utf8() && other.is_utf8();
        // SAFETY: a shared buffer starts with its used size.
        let is_longest_view = |buffer: &Buffer| unsafe { *buffer.items::<usize>() } == left.len();
        let growing = self.shared_buffer().filter(is_longest_view);
        let roomy = growing.filter(|buffer| USED_FIELD + size <= buffer.capacity());
        // Only a string that is appended to a second time earns spare room.
        let spare = if growing.is_some() { size.min((u32::MAX as usize).saturating_sub(size) / 2) } else { 0 };
        let buffer = match roomy {
            Some(buffer) => buffer,
            None => Buffer::new(&mut rt.heap, Contents::Plain, USED_FIELD + size + spare, 1)?,
        };
        let start = buffer.items::<u8>().wrapping_add(USED_FIELD);
        // SAFETY: the buffer has room for its used size and `size` bytes. No string shows the bytes
        // that are written, and later appends write only behind them. Two texts joined are a text.
        unsafe {
            if roomy.is_none() {
                Filler::new(start, left.len()).put(left);
            }
            Filler::new(start.add(left.len()), right.len()).put(right);
            buffer.items::<usize>().write(size);
            let joined = Str::allocate(rt, Some(start), size, chars)?;
            if is_utf8 {
                joined.assume_utf8();
            }
            Ok(joined)
        }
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
            let long = Str::new(rt, &"é".repeat(SHORTEST_SHARED)).unwrap();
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
