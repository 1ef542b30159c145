//! Turns the bytes of a file or of standard input into text, whole or a line at a time.
//!
//! The rules are those of [`Encoding`]. A stream cannot wait for its end to learn whether it is
//! UTF-8, so without a byte-order mark each piece that the program takes is judged by itself.
//! UTF-16 is converted as it arrives, and the rest of the code never sees it.

use crate::encoding::{Decoded, Encoding};
use crate::{Fault, Outcome};
use std::borrow::Cow;
use std::ops::Range;

/// Input is read in pieces of this size.
pub const PIECE_SIZE: usize = 64 << 10;

/// What a language takes its input for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    Text,
    /// Only a UTF-8 mark is dropped, and only LF and CRLF end a line.
    Bytes,
}

/// Why a piece of text may not be what its author wrote.
#[derive(Clone, Copy)]
pub enum Doubt {
    /// It is not UTF-8, and Windows-1252 is only the likeliest alternative.
    Guessed,
    /// It has invalid UTF-16.
    Damaged,
}

/// The refusal of data that is not UTF-8 and has zero bytes, as no text has.
pub struct Binary;

/// Bytes that have been read, and what is known of their source.
#[derive(Default)]
pub struct Input {
    bytes: Vec<u8>,
    /// How many of the bytes the program has had.
    taken: usize,
    /// How many of the bytes have been looked at. The rest is part of a mark or of a character.
    settled: usize,
    /// What the start of the data says, once enough of it has arrived.
    encoding: Option<Encoding>,
    /// Whether any of the data so far was not UTF-8.
    is_foreign: bool,
    is_damaged: bool,
    has_zero: bool,
    has_line_feed: bool,
}

impl Input {
    /// The whole of a file.
    pub fn holding(bytes: Vec<u8>) -> Input {
        let mut input = Input { bytes, ..Input::default() };
        input.settle(Reading::Text, true);
        input
    }

    /// The bytes that the program has not had yet.
    pub fn pending(&self) -> &[u8] {
        &self.bytes[self.taken..self.settled]
    }

    /// Adds the bytes that `read` puts at the front of its buffer, and says whether there were any.
    pub fn fill(&mut self, reading: Reading, read: impl FnOnce(&mut [u8]) -> Outcome<usize>) -> Outcome<bool> {
        self.forget_taken();
        let filled = self.bytes.len();
        self.bytes.try_reserve(PIECE_SIZE).map_err(|_| Fault::out_of_memory())?;
        self.bytes.resize(filled + PIECE_SIZE, 0);
        let outcome = read(&mut self.bytes[filled..]);
        self.bytes.truncate(filled + outcome.as_ref().map_or(0, |&count| count));
        let is_end = outcome? == 0;
        self.settle(reading, is_end);
        Ok(!is_end)
    }

    /// Gives back the room that one long piece needed.
    #[inline]
    pub fn shrink(&mut self) {
        const LARGEST_KEPT: usize = 16 * PIECE_SIZE;
        if self.taken > LARGEST_KEPT {
            self.forget_taken();
            self.bytes.shrink_to_fit();
        }
    }

    fn forget_taken(&mut self) {
        self.bytes.drain(..self.taken);
        (self.taken, self.settled) = (0, self.settled - self.taken);
    }

    /// Looks at the bytes that have just arrived.
    fn settle(&mut self, reading: Reading, is_end: bool) {
        let Some(encoding) = self.encoding.or_else(|| self.read_mark(reading, is_end)) else { return };
        let start = self.settled;
        if encoding.is_utf16() {
            let mut raw = self.bytes.split_off(start);
            let rest = raw.split_off(if is_end { raw.len() } else { encoding.whole_utf16(&raw) });
            let Decoded { text, is_damaged } = encoding.decode(&raw);
            self.bytes.extend(text.as_bytes());
            self.settled = self.bytes.len();
            self.bytes.extend(rest);
            self.is_foreign = true;
            self.is_damaged |= is_damaged;
        } else {
            self.settled = self.bytes.len();
        }
        let has = |byte| memchr::memchr(byte, &self.bytes[start..self.settled]).is_some();
        self.has_zero = self.has_zero || has(0);
        self.has_line_feed = self.has_line_feed || has(b'\n');
        if is_end && reading == Reading::Text && !self.has_line_feed {
            self.bytes[self.taken..].iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        }
    }

    /// Learns the encoding and skips its mark, unless too few bytes have arrived to tell.
    fn read_mark(&mut self, reading: Reading, is_end: bool) -> Option<Encoding> {
        if !is_end && Encoding::is_unfinished_mark(&self.bytes) {
            return None;
        }
        let marked = Encoding::by_mark(&self.bytes).filter(|it| reading == Reading::Text || !it.is_utf16());
        let encoding = *self.encoding.insert(marked.unwrap_or(Encoding::Utf8));
        (self.taken, self.settled) = (encoding.mark().len(), encoding.mark().len());
        Some(encoding)
    }

    /// Takes the first `count` pending bytes.
    pub fn take(&mut self, count: usize) -> Range<usize> {
        self.taken += count;
        self.taken - count..self.taken
    }

    /// Takes a line of `count` bytes, and leaves out its end.
    #[inline]
    pub fn take_line(&mut self, count: usize) -> Range<usize> {
        let line = self.take(count);
        let end = match self.bytes[line.clone()] {
            [.., b'\r', b'\n'] => 2,
            [.., b'\n'] => 1,
            _ => 0,
        };
        line.start..line.end - end
    }

    /// Takes all that is pending, and makes each CRLF in it an LF.
    pub fn take_all(&mut self) -> Range<usize> {
        let all = self.take(self.pending().len());
        let bytes = &mut self.bytes[all.clone()];
        let first_return = memchr::memchr(b'\r', bytes).unwrap_or(bytes.len());
        let mut kept = first_return;
        for index in first_return..bytes.len() {
            if !bytes[index..].starts_with(b"\r\n") {
                bytes[kept] = bytes[index];
                kept += 1;
            }
        }
        all.start..all.start + kept
    }

    /// Takes all that has been read, as it is.
    pub fn take_raw(&mut self) -> Range<usize> {
        self.settled = self.bytes.len();
        self.take(self.pending().len())
    }

    /// The bytes of a piece that has just been taken.
    pub fn bytes(&self, piece: Range<usize>) -> &[u8] {
        &self.bytes[piece]
    }

    /// The text of a piece that has just been taken.
    #[inline]
    pub fn decode(&mut self, piece: Range<usize>) -> Result<(Cow<'_, str>, Option<Doubt>), Binary> {
        let bytes = &self.bytes[piece.clone()];
        let valid = str::from_utf8(bytes).ok();
        let is_marked = self.encoding == Some(Encoding::MarkedUtf8);
        self.is_foreign |= valid.is_none() && !is_marked;
        // The first line of a binary file may have no zero, so what is doubtful is judged by what follows too.
        let evidence = if valid.is_some() { bytes } else { &self.bytes[piece.start..self.settled] };
        match valid {
            _ if self.is_foreign && self.has_zero && evidence.contains(&0) => Err(Binary),
            Some(text) => Ok((text.into(), std::mem::take(&mut self.is_damaged).then_some(Doubt::Damaged))),
            None if is_marked => Ok((Encoding::MarkedUtf8.decode(bytes).text, None)),
            None => Ok((Encoding::Windows1252.decode(bytes).text, Some(Doubt::Guessed))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_text_does_not_depend_on_how_the_bytes_arrive() {
        for encoding in [Encoding::Utf8, Encoding::MarkedUtf8, Encoding::Utf16Little, Encoding::Utf16Big] {
            for line_end in ["\n", "\r\n", "\r"] {
                let bytes = encoding.encode(&"å\n🦀\n".replace('\n', line_end)).unwrap();
                for size in 1..=bytes.len() {
                    let (mut input, mut pieces) = (Input::default(), bytes.chunks(size));
                    let mut read = |buffer: &mut [u8]| {
                        let piece = pieces.next().unwrap_or_default();
                        buffer[..piece.len()].copy_from_slice(piece);
                        Ok(piece.len())
                    };
                    while input.fill(Reading::Text, &mut read).unwrap() {}
                    let all = input.take_all();
                    assert!(matches!(input.decode(all), Ok((text, None)) if text == "å\n🦀\n"), "{bytes:?} by {size}");
                }
            }
        }
    }
}
