//! Finds the comment that belongs to a Sym definition.

use crate::common::tokens::{Kind, Token};
use symjit_ir::{SourceFile, Span};

/// The comments of one file, in order.
pub struct Comments<'f> {
    file: &'f SourceFile,
    all: Vec<Comment>,
    /// The offset of the first token that is no comment.
    code_start: u32,
}

struct Comment {
    span: Span,
    first_line: usize,
    last_line: usize,
    /// Whether no code shares a line with it.
    stands_alone: bool,
}

impl<'f> Comments<'f> {
    pub fn of(file: &'f SourceFile, tokens: &[Token]) -> Comments<'f> {
        let is_shebang = |token: &Token| token.span.start == file.base && token.text.starts_with("#!");
        let tokens = tokens.iter().filter(|token| token.kind != Kind::LineEnd && !is_shebang(token));
        let (comments, code): (Vec<&Token>, Vec<&Token>) = tokens.partition(|token| token.kind == Kind::Comment);
        let comment = |span: Span| {
            let [first_line, last_line] = [span.start, span.end].map(|offset| file.line_of(offset));
            let (before, after) = code.split_at(code.partition_point(|token| token.span.start < span.start));
            let stands_alone = before.last().is_none_or(|it| file.line_of(it.span.end) < first_line)
                && after.first().is_none_or(|it| it.kind == Kind::End || file.line_of(it.span.start) > last_line);
            Comment { span, first_line, last_line, stands_alone }
        };
        let all = comments.iter().map(|token| comment(token.span)).collect();
        Comments { file, all, code_start: code.first().map_or(file.span().end, |token| token.span.start) }
    }

    /// The text of the comments just above a definition. A definition on the first line of its `scope` has none, since
    /// the lines above a parameter are about its function.
    pub fn above(&self, definition: Span, scope: Option<Span>) -> String {
        let mut line = self.file.line_of(definition.start);
        if scope.is_some_and(|scope| self.file.line_of(scope.start) == line) {
            return String::new();
        }
        let earlier = &self.all[..self.all.partition_point(|comment| comment.last_line < line)];
        let adjoins =
            |it: &&Comment| it.stands_alone && it.last_line + 1 >= std::mem::replace(&mut line, it.first_line);
        self.text(&earlier[earlier.len() - earlier.iter().rev().take_while(adjoins).count()..])
    }

    /// The text of the comment that follows a definition on its last line.
    pub fn beside(&self, definition: Span) -> String {
        let later = &self.all[self.all.partition_point(|comment| comment.span.start < definition.end)..];
        let is_beside = later.first().is_some_and(|it| it.first_line == self.file.line_of(definition.end));
        self.text(&later[..usize::from(is_beside)])
    }

    /// The text of the comments that open the file, but for those just above `first`, if that is its first code.
    pub fn opening(&self, first: Option<Span>) -> String {
        let leading = &self.all[..self.all.partition_point(|comment| comment.span.start < self.code_start)];
        let mut paragraphs: Vec<_> = leading.chunk_by(|a, b| a.last_line + 1 >= b.first_line).collect();
        let first_line = first.map(|first| self.file.line_of(first.start));
        paragraphs.pop_if(|last| first_line.is_some_and(|line| last[last.len() - 1].last_line + 1 == line));
        paragraphs.into_iter().map(|paragraph| self.text(paragraph)).collect::<Vec<_>>().join("\n\n")
    }

    /// Takes off the comments' marks, and the indentation that their lines share.
    fn text(&self, comments: &[Comment]) -> String {
        let mut lines = Vec::new();
        for row in comments.chunk_by(|a, b| [a, b].iter().all(|it| block_text(self.file.text_of(it.span)).is_none())) {
            let texts = row.iter().map(|comment| self.file.text_of(comment.span));
            match block_text(self.file.text_of(row[0].span)) {
                Some(block) => {
                    let (first, rest) = block.split_once('\n').unwrap_or((block, ""));
                    lines.push(first.trim());
                    lines.extend(dedent(without_stars(rest.lines().collect())));
                }
                None => lines.extend(dedent(texts.map(line_text).collect())),
            }
        }
        lines.retain(|line| !is_banner(line));
        lines.join("\n").trim_matches('\n').to_owned()
    }
}

fn line_text(comment: &str) -> &str {
    let text = comment.trim_start_matches(['#', '/']);
    text.strip_prefix(' ').unwrap_or(text)
}

/// Whether a line only decorates. Markdown would make a heading of the text above it.
fn is_banner(line: &str) -> bool {
    line.len() >= 3 && line.chars().all(|letter| "=-*_#".contains(letter))
}

/// What lies between the marks of a block comment, whether Sym's or C's.
fn block_text(comment: &str) -> Option<&str> {
    let between = |[open, close]: [&str; 2]| comment.strip_prefix(open)?.strip_suffix(close);
    between(["#/", "\\#"]).or_else(|| Some(between(["/*", "*/"])?.trim_start_matches('*')))
}

/// Takes off the column of stars that C's comments often have.
fn without_stars(lines: Vec<&str>) -> Vec<&str> {
    let unstarred =
        lines.iter().map(|line| line.trim_start().strip_prefix('*').or(line.trim().is_empty().then_some("")));
    unstarred.collect::<Option<_>>().unwrap_or(lines)
}

fn dedent(lines: Vec<&str>) -> impl Iterator<Item = &str> {
    let indents = lines.iter().filter(|line| !line.trim().is_empty()).map(|it| it.len() - it.trim_ascii_start().len());
    let margin = indents.min().unwrap_or(0);
    lines.into_iter().map(move |line| line.get(margin..).unwrap_or("").trim_end())
}
