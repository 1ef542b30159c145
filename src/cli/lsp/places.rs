//! Converts between the compiler's offsets and paths, and the protocol's positions and URIs.

use lsp_types::{Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use std::ffi::OsString;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use symjit_ir::{SourceFile, Span};

/// Converts an offset to a position. The protocol counts columns in UTF-16 units.
pub fn position(file: &SourceFile, offset: u32) -> Position {
    let line = file.line_of(offset);
    let before = file.text_of(Span { end: offset, ..file.line_span(line) });
    Position::new(line as u32, before.encode_utf16().count() as u32)
}

pub fn range(file: &SourceFile, span: Span) -> Range {
    Range::new(position(file, span.start), position(file, span.end))
}

/// Converts a position to an offset. A position past the end of a line or of the file means that end.
pub fn offset(file: &SourceFile, position: Position) -> u32 {
    let line = file.line_span(position.line as usize);
    let mut units = 0;
    let is_reached = |letter: char| {
        units += letter.len_utf16();
        units > position.character as usize
    };
    file.text_of(line).find(is_reached).map_or(line.end, |at| line.start + at as u32)
}

/// Converts a URI to a path. If the URI is not a file's, the path only serves as a name.
///
/// Editors differ in what they escape, so whatever is left raw, even `#` or `?`, is part of the path.
pub fn path_of(Uri(uri): &Uri) -> PathBuf {
    let rest = uri.split_once(':').map_or(&**uri, |(_scheme, rest)| rest);
    let path = rest.strip_prefix("//").map_or(rest, |rest| rest.trim_start_matches(|letter| letter != '/'));
    OsString::from_vec(percent_decode_str(path).collect()).into()
}

pub fn uri_of(path: &Path) -> Uri {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    format!("file://{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED)).into()
}

/// Returns the canonical path of a file, or the path as it is if there is no such file.
pub fn canonical(path: impl AsRef<Path>) -> PathBuf {
    path.as_ref().canonicalize().unwrap_or_else(|_| path.as_ref().into())
}
