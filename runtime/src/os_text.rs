//! Arguments, file names and the environment, which the system holds as bytes of no encoding.
//!
//! A Sym string is always UTF-8. So each byte that is not becomes an *escape*: one of the last 128
//! private-use characters. A path turns its escapes back into bytes, so a name still opens its file
//! after the program has cut it up or added to it. Python's PEP 383 does this with surrogates.

use std::borrow::Cow;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

/// A byte's escape is this plus the byte, which is never ASCII.
const ESCAPE_BASE: u32 = 0x10_ff00;

fn escape(byte: u8) -> char {
    char::from_u32(ESCAPE_BASE + u32::from(byte)).expect("the last plane has that character")
}

fn escaped_byte(letter: char) -> Option<u8> {
    u8::try_from(u32::from(letter).checked_sub(ESCAPE_BASE)?).ok().filter(|byte| !byte.is_ascii())
}

/// The bytes as text. It is borrowed unless it has escapes.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let escaped = || {
        let chunks = bytes.utf8_chunks();
        chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().copied().map(escape))).collect()
    };
    str::from_utf8(bytes).map_or_else(|_| escaped(), Cow::Borrowed)
}

/// The file that a string names.
pub fn path(text: &str) -> PathBuf {
    let mut bytes = Vec::with_capacity(text.len());
    for letter in text.chars() {
        match escaped_byte(letter) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(letter.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    OsString::from_vec(bytes).into()
}

/// The text with U+FFFD for each escape, since a private character means nothing to a reader.
pub fn printable(text: &str) -> String {
    text.chars().map(|letter| escaped_byte(letter).map_or(letter, |_| char::REPLACEMENT_CHARACTER)).collect()
}
