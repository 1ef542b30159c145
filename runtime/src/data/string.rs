//! Immutable strings.
//!
//! A string normally holds its bytes in its own cell. The result of joining two is instead, once
//! it is long, a view of the front of a shared buffer. If the left part already ends where the
//! buffer's used part does, the right part is appended in place and the result is a longer view.
//! Older views never see the new bytes, and `s += x` in a loop takes amortised linear time.
//!
//! A string whose length in characters equals its length in bytes is *narrow*, and is indexed
//! directly. That is ASCII text, or the byte strings of IFJ21; all other strings are UTF-8.
//! There is only one string of each single byte, so those compare by address.

use super::{Buffer, Contents, handle};
use crate::heap::{Header, IMMORTAL};
use crate::{Fault, Outcome, Runtime, Tag};

#[repr(C)]
pub struct StrCell {
    header: Header,
    pub size: u32,
    pub chars: u32,
    pub bytes: *mut u8,
}

handle! {
    Str -> StrCell
}

/// Shorter results are cheaper to copy than to share.
const SHORTEST_SHARED: usize = 128;
/// A shared buffer starts with the number of bytes that are in use.
const USED_FIELD: usize = size_of::<usize>();

pub const LETTER_SIZE: usize = size_of::<StrCell>() + 8;

/// The strings of one byte, in order, followed by the empty string.
#[repr(transparent)]
pub struct Letters(Box<[[u64; LETTER_SIZE / 8]; 257]>);

impl Letters {
    pub fn new() -> Letters {
        let mut cells = Box::new([[0; _]; _]);
        for (byte, cell) in cells.iter_mut().enumerate() {
            let bytes = [byte as u8];
            Str::immortal_in(cell, &bytes[..usize::from(byte < 256)], usize::from(byte < 256));
        }
        Letters(cells)
    }

    #[inline(always)]
    pub fn get(&mut self, byte: u8) -> Str {
        Str::at(self.0[usize::from(byte)].as_mut_ptr() as usize)
    }

    /// The only string with these bytes, if they are few enough to have one.
    #[inline(always)]
    pub fn find(&mut self, bytes: &[u8]) -> Option<Str> {
        match *bytes {
            [] => Some(Str::at(self.0[256].as_mut_ptr() as usize)),
            [byte] => Some(self.get(byte)),
            _ => None,
        }
    }
}

impl Str {
    #[inline]
    pub fn new(rt: &mut Runtime, text: &str) -> Outcome<Str> {
        let chars = if text.is_ascii() { text.len() } else { text.chars().count() };
        Str::from_parts(rt, text.as_bytes(), chars)
    }

    /// Invalid bytes become U+FFFD.
    #[inline]
    pub(crate) fn from_utf8(rt: &mut Runtime, bytes: &[u8]) -> Outcome<Str> {
        match bytes.is_ascii() {
            true => Str::narrow(rt, bytes),
            false => Str::new(rt, &String::from_utf8_lossy(bytes)),
        }
    }

    #[inline]
    pub(crate) fn narrow(rt: &mut Runtime, bytes: &[u8]) -> Outcome<Str> {
        Str::from_parts(rt, bytes, bytes.len())
    }

    #[inline(always)]
    pub(crate) fn from_parts(rt: &mut Runtime, bytes: &[u8], chars: usize) -> Outcome<Str> {
        match rt.letters.find(bytes) {
            Some(letter) => Ok(letter),
            None => Str::build(rt, bytes.len(), chars, |out| out.put(bytes)),
        }
    }

    /// A string of `size` bytes, all of which `fill` writes. It must not allocate.
    #[inline(always)]
    pub(crate) fn build(rt: &mut Runtime, size: usize, chars: usize, fill: impl FnOnce(&mut Filler)) -> Outcome<Str> {
        let text = Str::allocate(rt, size, size, chars)?;
        let mut filler = Filler { next: text.cell().bytes, room: size };
        fill(&mut filler);
        assert!(filler.room == 0);
        Ok(rt.letters.find(text.bytes()).unwrap_or(text))
    }

    #[inline(always)]
    fn allocate(rt: &mut Runtime, inline: usize, size: usize, chars: usize) -> Outcome<Str> {
        let size = u32::try_from(size).map_err(|_| Fault::out_of_memory())?;
        let header = Header::new(Tag::Str, 0, 0);
        let text = Str::at(rt.heap.allocate(size_of::<StrCell>() + inline, header)?);
        let cell = text.cell();
        (cell.size, cell.chars, cell.bytes) = (size, chars as u32, text.inline_bytes());
        Ok(text)
    }

    /// Makes a string that is never collected in `memory`, which has room for it.
    pub(crate) fn immortal_in(memory: &mut [u64], bytes: &[u8], chars: usize) -> Str {
        assert!(size_of_val(memory) >= size_of::<StrCell>() + bytes.len());
        let text = Str::at(memory.as_mut_ptr() as usize);
        let header = Header { mark: IMMORTAL, ..Header::new(Tag::Str, 0, 0) };
        let (size, chars) = (bytes.len() as u32, chars as u32);
        *text.cell() = StrCell { header, size, chars, bytes: text.inline_bytes() };
        Filler { next: text.inline_bytes(), room: bytes.len() }.put(bytes);
        text
    }

    #[inline(always)]
    fn inline_bytes(self) -> *mut u8 {
        (self.address() + size_of::<StrCell>()) as *mut u8
    }

    #[inline(always)]
    pub(crate) fn shared_buffer(self) -> Option<Buffer> {
        let bytes = self.cell().bytes;
        (bytes != self.inline_bytes()).then(|| Buffer::holding(bytes.wrapping_sub(USED_FIELD)))
    }

    #[inline(always)]
    pub fn bytes<'a>(self) -> &'a [u8] {
        // SAFETY: the bytes never change, and a pointer to them keeps their cell alive.
        unsafe { std::slice::from_raw_parts(self.cell().bytes, self.cell().size as usize) }
    }

    /// The text. Byte strings come only from IFJ21, whose operations use [`Str::bytes`] instead.
    #[inline(always)]
    pub(crate) fn text<'a>(self) -> &'a str {
        debug_assert!(std::str::from_utf8(self.bytes()).is_ok());
        // SAFETY: every string but a byte string is made from UTF-8.
        unsafe { std::str::from_utf8_unchecked(self.bytes()) }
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

    /// A copy of `part`, which lies within this string.
    #[inline(always)]
    pub(crate) fn part(self, rt: &mut Runtime, part: &str) -> Outcome<Str> {
        if self.is_narrow() { Str::narrow(rt, part.as_bytes()) } else { Str::new(rt, part) }
    }

    #[inline(always)]
    pub(crate) fn equals(self, other: Str) -> bool {
        let (left, right) = (self.bytes(), other.bytes());
        match left.len() {
            size if size != right.len() => false,
            size @ 2..=16 => ends(left, size) == ends(right, size),
            _ => self.address() == other.address() || left == right,
        }
    }

    #[inline(always)]
    pub(crate) fn hash(self) -> u32 {
        if self.cell().header.extra == 0 {
            self.cell().header.extra = hash_bytes(self.bytes()) | 1 << 31;
        }
        self.cell().header.extra
    }

    #[inline]
    pub(crate) fn concat(self, rt: &mut Runtime, other: Str) -> Outcome<Str> {
        let (left, right) = (self.bytes(), other.bytes());
        let (size, chars) = (left.len() + right.len(), self.chars() + other.chars());
        if left.is_empty() || right.is_empty() {
            return Ok(if left.is_empty() { other } else { self });
        }
        if size >= SHORTEST_SHARED {
            return self.append_shared(rt, right, chars);
        }
        Str::build(rt, size, chars, |out| {
            out.put(left);
            out.put(right);
        })
    }

    fn append_shared(self, rt: &mut Runtime, right: &[u8], chars: usize) -> Outcome<Str> {
        let left = self.bytes();
        let size = left.len() + right.len();
        // SAFETY: a shared buffer starts with its used size.
        let is_longest = |buffer: &Buffer| unsafe { *buffer.items::<usize>() } == left.len();
        let growing = self.shared_buffer().filter(is_longest);
        let roomy = growing.filter(|buffer| USED_FIELD + size <= buffer.capacity());
        // Only a string that is appended to a second time earns spare room.
        let spare = if growing.is_some() { size.min((u32::MAX as usize).saturating_sub(size) / 2) } else { 0 };
        let buffer = match roomy {
            Some(buffer) => buffer,
            None => Buffer::new(&mut rt.heap, Contents::Plain, USED_FIELD + size + spare, 1)?,
        };
        let start = buffer.items::<u8>().wrapping_add(USED_FIELD);
        if roomy.is_none() {
            Filler { next: start, room: size }.put(left);
        }
        Filler { next: start.wrapping_add(left.len()), room: right.len() }.put(right);
        // SAFETY: as above.
        unsafe { *buffer.items::<usize>() = size };
        let joined = Str::allocate(rt, 0, size, chars)?;
        joined.cell().bytes = start;
        Ok(joined)
    }
}

/// Writes the bytes of a new string.
pub(crate) struct Filler {
    next: *mut u8,
    room: usize,
}

impl Filler {
    #[inline(always)]
    pub fn put(&mut self, bytes: &[u8]) {
        let (from, to, size) = (bytes.as_ptr(), self.next, bytes.len());
        self.room = self.room.checked_sub(size).expect("the string has room");
        // SAFETY: there is room for `size` bytes, in memory that no string shows yet. Two
        // overlapping fixed-size copies are much quicker than a call of `memcpy`.
        unsafe {
            let both_ends = |width: usize| {
                from.copy_to_nonoverlapping(to, width);
                from.add(size - width).copy_to_nonoverlapping(to.add(size - width), width);
            };
            match size {
                1 => both_ends(1),
                2..4 => both_ends(2),
                4..8 => both_ends(4),
                8..=16 => both_ends(8),
                _ => from.copy_to_nonoverlapping(to, size),
            }
            self.next = to.add(size);
        }
    }
}

/// Two words that between them hold every byte of a string of 1 to 16 bytes.
#[inline(always)]
fn ends(bytes: &[u8], size: usize) -> (u64, u64) {
    if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from_le_bytes(head), u64::from_le_bytes(tail))
    } else if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u32::from_le_bytes(head).into(), u32::from_le_bytes(tail).into())
    } else {
        (u64::from(bytes[0]) | u64::from(bytes[size / 2]) << 8, bytes[size - 1].into())
    }
}

/// Folds the two halves of a wide product together, which mixes every bit into every other.
#[inline(always)]
pub(crate) fn mix(left: u64, right: u64) -> u64 {
    let product = u128::from(left ^ 0x243f_6a88_85a3_08d3) * u128::from(right ^ 0x9e37_79b9_7f4a_7c15);
    product as u64 ^ (product >> 64) as u64
}

fn hash_bytes(bytes: &[u8]) -> u32 {
    let step = |hash: u64, chunk: &[u8]| {
        let (head, tail) = ends(chunk, chunk.len());
        mix(head, tail ^ hash.rotate_left(40))
    };
    bytes.chunks(16).fold(bytes.len() as u64, step) as u32
}
