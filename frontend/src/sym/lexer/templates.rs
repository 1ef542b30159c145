//! Strings with holes. The code in a hole is scanned like any other, so every tool sees its names. What
//! lies between holes is a [`Kind::Piece`].

use super::Lexer;
use crate::common::tokens::{Kind, Token};
use symjit_ir::Span;

/// A hole whose end has not been reached.
pub struct Hole<'a> {
    /// The `$"` of its string.
    template: Span,
    brace: Span,
    /// The brackets that were open before it, which nothing in it can close.
    outer_brackets: Vec<Token<'a>>,
}

/// How many bytes after a backslash belong to its escape. A brace does only in `\u{…}`.
pub fn escape_size(after: &str) -> usize {
    let code = after.strip_prefix("u{").map(|inside| inside.trim_start_matches(|it: char| it.is_ascii_alphanumeric()));
    match code.and_then(|rest| rest.strip_prefix('}')) {
        Some(rest) => after.len() - rest.len(),
        None => usize::from(after.starts_with(['\\', '"'])),
    }
}

impl Lexer<'_, '_> {
    pub(super) fn is_in_hole(&self) -> bool {
        !self.open_holes.is_empty()
    }

    /// The span of the one-byte sign that was taken last.
    fn last_sign(&self) -> Span {
        let Span { end, .. } = self.scanner.span();
        Span { start: end - 1, end }
    }

    /// Scans the rest of a piece of the string that starts at `template`.
    pub(super) fn piece(&mut self, template: Span) {
        loop {
            if self.is_in_hole() && self.scanner.peek().is_none_or(|letter| letter == '\n') {
                return self.abandon_holes();
            }
            match self.scanner.bump() {
                Some('"') => return self.scanner.push(Kind::Piece),
                Some('\\') => self.scanner.advance(escape_size(self.scanner.rest())),
                Some('{') if !self.scanner.eat("{") => {
                    let outer_brackets = std::mem::take(&mut self.open_brackets);
                    self.open_holes.push(Hole { template, brace: self.last_sign(), outer_brackets });
                    return self.scanner.push(Kind::Piece);
                }
                Some('}') if !self.scanner.eat("}") => {
                    let brace = self.last_sign();
                    self.scanner.diagnostics.error(brace, "this `}` closes no hole").hint("write `}}` for a brace");
                }
                Some(_) => {}
                None => {
                    self.scanner.push(Kind::Invalid);
                    self.scanner.diagnostics.unfinished += "\"";
                    self.scanner.diagnostics.error(template, "this string is never closed");
                    return;
                }
            }
        }
    }

    /// Scans the piece that starts with a hole's style or closing brace.
    pub(super) fn end_hole(&mut self) {
        self.scanner.eat_while(|letter| letter != '}' && letter != '\n');
        if !self.scanner.eat("}") {
            return self.abandon_holes();
        }
        let hole = self.open_holes.pop().expect("a hole is open");
        self.open_brackets = hole.outer_brackets;
        self.piece(hole.template);
    }

    /// Reports the outermost open hole, if there is one, and goes on as if its string had ended.
    pub(super) fn abandon_holes(&mut self) {
        let Some(hole) = self.open_holes.drain(..).next() else { return };
        self.open_brackets = hole.outer_brackets;
        let error = self.scanner.diagnostics.error(hole.brace, "this hole is not closed on its line");
        error.hint("close it with `}`, or write `{{` for a brace");
        self.scanner.push(Kind::Invalid);
        self.last = self.scanner.tokens.last().copied();
    }
}
