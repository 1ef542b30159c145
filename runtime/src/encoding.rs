//! The encodings that people save text in. Source files and a program's data are both read by
//! these rules.
//!
//! A general encoding crate would bring its East Asian tables into every built program.

use std::borrow::Cow;

/// How some bytes stand for text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    /// UTF-8 behind a byte-order mark, which settles the matter even if some bytes are invalid.
    MarkedUtf8,
    Utf16Little,
    Utf16Big,
    Windows1252,
}

/// Text that has been decoded.
pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// Whether U+FFFD has taken the place of invalid bytes.
    pub is_damaged: bool,
}

const MARKED: [Encoding; 3] = [Encoding::MarkedUtf8, Encoding::Utf16Little, Encoding::Utf16Big];

/// Windows-1252 differs from Latin-1 only in the 32 bytes from this one on.
const FIRST_WINDOWS_BYTE: u8 = 0x80;
/// What those bytes stand for. The five that Windows leaves unassigned keep their Latin-1 meaning.
const WINDOWS_LETTERS: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', //
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

impl Encoding {
    /// The encoding that a byte-order mark names, or else UTF-8, or failing that Windows-1252.
    pub fn of(bytes: &[u8]) -> Encoding {
        let unmarked = || if str::from_utf8(bytes).is_ok() { Encoding::Utf8 } else { Encoding::Windows1252 };
        Encoding::by_mark(bytes).unwrap_or_else(unmarked)
    }

    pub(crate) fn by_mark(bytes: &[u8]) -> Option<Encoding> {
        MARKED.into_iter().find(|encoding| bytes.starts_with(encoding.mark()))
    }

    /// Whether more bytes could make these into a byte-order mark.
    pub(crate) fn is_unfinished_mark(bytes: &[u8]) -> bool {
        MARKED.map(Encoding::mark).iter().any(|mark| mark.len() > bytes.len() && mark.starts_with(bytes))
    }

    /// The bytes that come before the text.
    pub fn mark(self) -> &'static [u8] {
        match self {
            Encoding::Utf8 | Encoding::Windows1252 => b"",
            Encoding::MarkedUtf8 => b"\xef\xbb\xbf",
            Encoding::Utf16Little => b"\xff\xfe",
            Encoding::Utf16Big => b"\xfe\xff",
        }
    }

    pub(crate) fn is_utf16(self) -> bool {
        matches!(self, Encoding::Utf16Little | Encoding::Utf16Big)
    }

    fn utf16_unit(self, pair: [u8; 2]) -> u16 {
        if self == Encoding::Utf16Big { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
    }

    /// How many of these bytes of UTF-16 make up whole characters, whatever follows them.
    pub(crate) fn whole_utf16(self, bytes: &[u8]) -> usize {
        const HIGH_SURROGATES: std::ops::Range<u16> = 0xd800..0xdc00;
        let pairs = bytes.as_chunks().0;
        let is_cut = pairs.last().is_some_and(|&last| HIGH_SURROGATES.contains(&self.utf16_unit(last)));
        size_of_val(&pairs[..pairs.len() - usize::from(is_cut)])
    }

    /// Decodes the bytes that follow the mark.
    pub fn decode(self, bytes: &[u8]) -> Decoded<'_> {
        match self {
            Encoding::Utf8 | Encoding::MarkedUtf8 => {
                let text = String::from_utf8_lossy(bytes);
                Decoded { is_damaged: matches!(text, Cow::Owned(_)), text }
            }
            Encoding::Utf16Little | Encoding::Utf16Big => {
                let (pairs, odd_byte) = bytes.as_chunks();
                let letters = char::decode_utf16(pairs.iter().map(|&pair| self.utf16_unit(pair))).map(Result::ok);
                let mut is_damaged = false;
                let mended = letters.chain(odd_byte.iter().map(|_| None)).map(|letter| {
                    is_damaged |= letter.is_none();
                    letter.unwrap_or(char::REPLACEMENT_CHARACTER)
                });
                Decoded { text: mended.collect(), is_damaged }
            }
            Encoding::Windows1252 => {
                Decoded { text: bytes.iter().map(|&byte| windows_letter(byte)).collect(), is_damaged: false }
            }
        }
    }

    /// The mark and the bytes of `text`, unless it has a character that this encoding lacks.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let windows_byte = |letter: char| {
            let is_right = |&byte: &u8| windows_letter(byte) == letter;
            u8::try_from(letter).into_iter().chain(FIRST_WINDOWS_BYTE..=u8::MAX).find(is_right)
        };
        let body: Vec<u8> = match self {
            Encoding::Utf8 | Encoding::MarkedUtf8 => text.into(),
            Encoding::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Encoding::Windows1252 => text.chars().map(windows_byte).collect::<Option<_>>()?,
        };
        Some([self.mark(), &body].concat())
    }
}

fn windows_letter(byte: u8) -> char {
    WINDOWS_LETTERS.get(usize::from(byte.wrapping_sub(FIRST_WINDOWS_BYTE))).copied().unwrap_or(byte.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_is_recognised_and_reads_back() {
        for encoding in MARKED.into_iter().chain([Encoding::Utf8, Encoding::Windows1252]) {
            let bytes = encoding.encode("Umeå: 5 €").unwrap();
            assert_eq!(Encoding::of(&bytes), encoding);
            let Decoded { text, is_damaged } = encoding.decode(&bytes[encoding.mark().len()..]);
            assert_eq!((&*text, is_damaged), ("Umeå: 5 €", false));
        }
    }

    #[test]
    fn windows_1252_loses_no_byte() {
        let bytes: Vec<u8> = (0..=u8::MAX).collect();
        assert_eq!(Encoding::Windows1252.encode(&Encoding::Windows1252.decode(&bytes).text), Some(bytes));
        assert_eq!(Encoding::Windows1252.encode("ж"), None);
    }

    #[test]
    fn half_a_character_of_utf16_is_damage() {
        for bytes in [&b"a\0b"[..], b"a\0\x3d\xd8"] {
            let Decoded { text, is_damaged } = Encoding::Utf16Little.decode(bytes);
            assert_eq!((&*text, is_damaged), ("a\u{fffd}", true));
            assert_eq!(Encoding::Utf16Little.whole_utf16(bytes), 2);
        }
    }
}
