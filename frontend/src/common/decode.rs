//! Reads source files in the encodings that people save them in, and normalises their line ends.

use std::io::{self, Read};
use symjit_ir::encoding::Encoding;

/// The size limit of a source file. It keeps the offsets of a whole program well within 32 bits.
pub const MAX_SOURCE_BYTES: u64 = 64 << 20;

/// Reads source text up to the size limit. If `size` is known, a file that is too large is refused unread.
pub fn read_source(reader: impl Read, size: Option<u64>) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if size.is_none_or(|size| size <= MAX_SOURCE_BYTES) {
        reader.take(MAX_SOURCE_BYTES + 1).read_to_end(&mut bytes)?;
    }
    if size.unwrap_or(0).max(bytes.len() as u64) > MAX_SOURCE_BYTES {
        let message = format!("it is too large; a source file has at most {} MiB", MAX_SOURCE_BYTES >> 20);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}

pub fn read_file(path: &std::path::Path) -> io::Result<Vec<u8>> {
    let file = std::fs::File::open(path)?;
    let size = file.metadata()?.len();
    read_source(file, Some(size))
}

/// Source text as UTF-8, with `\n` for every line end.
pub struct Decoded {
    pub text: String,
    /// Set if the bytes were not valid in the encoding that was expected.
    pub warning: Option<EncodingWarning>,
}

/// A warning that some text may have been decoded wrongly.
pub struct EncodingWarning {
    /// The offset in the decoded text of the first doubtful character.
    pub offset: usize,
    pub message: &'static str,
}

/// Decodes by the byte-order mark if there is one, or else as UTF-8, or failing that as Windows-1252.
pub fn decode(bytes: &[u8]) -> Decoded {
    let encoding = Encoding::of(bytes);
    let decoded = encoding.decode(&bytes[encoding.mark().len()..]);
    let warning = match encoding {
        Encoding::Windows1252 => Some("this file is not valid UTF-8, so it is read as Windows-1252"),
        _ => decoded.is_damaged.then_some("this file has bytes that are invalid in its encoding"),
    };
    let text = decoded.text;
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() };
    let first_odd = || text.find(char::REPLACEMENT_CHARACTER).or_else(|| text.find(|letter: char| !letter.is_ascii()));
    let warning = warning.map(|message| EncodingWarning { offset: first_odd().unwrap_or(0), message });
    Decoded { text, warning }
}

/// Encodes `text` with the encoding, byte-order mark and first line end of `model`. Returns `None`
/// if `model` has invalid bytes, since decoding has lost them.
pub fn encode_like(model: &[u8], text: &str) -> Option<Vec<u8>> {
    let encoding = Encoding::of(model);
    let old = Some(encoding.decode(&model[encoding.mark().len()..])).filter(|old| !old.is_damaged)?.text;
    let first_end = &old[old.find(['\r', '\n']).unwrap_or(0)..];
    let line_end = ["\r\n", "\r"].into_iter().find(|end| first_end.starts_with(end)).unwrap_or("\n");
    encoding.encode(&text.replace('\n', line_end))
}
