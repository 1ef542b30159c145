//! Source text, and places in it.

use std::ops::Range;
use std::sync::Arc;
use symjit_runtime::report::Snippet;
use unicode_width::UnicodeWidthChar;

/// A range of bytes in [`Sources`], where the files lie one after another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.start) }
    }

    /// Whether `offset` is in the span or at its end, as an editor's cursor may be.
    pub fn touches(self, offset: u32) -> bool {
        (self.start..=self.end).contains(&offset)
    }
}

/// Decoded text in which every line ends with a line feed alone.
#[derive(Debug)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
    /// The offset of the first byte among all sources.
    pub base: u32,
    /// Whether it is part of symjit, as the source of a standard module is.
    is_standard: bool,
    line_starts: Vec<u32>,
}

impl SourceFile {
    pub fn text_of(&self, span: Span) -> &str {
        &self.text[(span.start - self.base) as usize..(span.end - self.base) as usize]
    }

    /// The whole of its text.
    pub fn span(&self) -> Span {
        Span { start: self.base, end: self.base + self.text.len() as u32 }
    }

    /// The line that holds `offset`, counting from zero.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// A line without its end. Past the last, it is empty.
    pub fn line_span(&self, line: usize) -> Span {
        let end_of_file = self.span().end;
        let start = self.line_starts.get(line).copied().unwrap_or(end_of_file);
        Span { start, end: self.line_starts.get(line + 1).map_or(end_of_file, |next| next - 1) }
    }

    pub fn lines(&self) -> Range<usize> {
        0..self.line_starts.len() - usize::from(self.text.ends_with('\n'))
    }

    pub(crate) fn count_chars(&self, start: u32, end: u32) -> u32 {
        self.text_of(Span { start, end }).chars().count() as u32
    }
}

/// The `cells` of a [`Snippet`] of this line. A control character is shown as one other character.
pub(crate) fn cells(line: &str) -> Vec<u8> {
    if line.is_ascii() { Vec::new() } else { line.chars().map(|letter| letter.width().unwrap_or(1) as u8).collect() }
}

/// All the files of a program, which share one range of offsets.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    /// The list is shared, because a prompt copies the list with each entry, and each adds a file.
    files: Arc<Vec<Arc<SourceFile>>>,
}

impl Sources {
    /// Whether spans can still address a file of `size` bytes.
    pub fn has_room_for(&self, size: usize) -> bool {
        self.next_base() as usize + size < u32::MAX as usize
    }

    fn next_base(&self) -> u32 {
        self.files.last().map_or(0, |last| last.span().end + 1)
    }

    pub fn add(&mut self, name: String, text: String) -> Arc<SourceFile> {
        self.push(name, text, false)
    }

    /// Adds a file that is part of symjit, and so of no interest to the user.
    pub fn add_standard(&mut self, name: &str, text: &str) -> Arc<SourceFile> {
        self.push(format!("<{name}>"), text.to_owned(), true)
    }

    fn push(&mut self, name: String, text: String, is_standard: bool) -> Arc<SourceFile> {
        let base = self.next_base();
        let later_starts = text.match_indices('\n').map(|(at, _)| base + at as u32 + 1);
        let line_starts = std::iter::once(base).chain(later_starts).collect();
        Arc::make_mut(&mut self.files)
            .push_mut(SourceFile { name, text, base, is_standard, line_starts }.into())
            .clone()
    }

    /// The user's own files.
    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter().map(|file| &**file).filter(|file| !file.is_standard)
    }

    pub fn file_at(&self, offset: u32) -> &SourceFile {
        &self.files[self.files.partition_point(|file| file.base <= offset) - 1]
    }

    pub fn text_of(&self, span: Span) -> &str {
        self.file_at(span.start).text_of(span)
    }

    pub fn snippet(&self, span: Span) -> Snippet {
        let file = self.file_at(span.start);
        let line = file.line_of(span.start);
        let whole = file.line_span(line);
        Snippet {
            file: file.name.clone(),
            line: line as u32 + 1,
            column: file.count_chars(whole.start, span.start) + 1,
            width: file.count_chars(span.start, span.end.min(whole.end)),
            text: file.text_of(whole).to_owned(),
            cells: cells(file.text_of(whole)),
        }
    }
}
