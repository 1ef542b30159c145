//! Strings with holes.

use super::{Parser, literals};
use crate::common::parser::{Nesting, Parsed, RecursiveDescent, Reported};
use crate::common::tokens::{Kind, Token};
use crate::sym::ast::{ExprKind, Part};
use symjit_ir::{Span, is_format_style};

impl Parser<'_, '_> {
    pub fn template(&mut self) -> Parsed<ExprKind> {
        let (mut piece, mut parts) = (self.tokens.bump(), Vec::new());
        let mut written = &piece.text["$\"".len()..];
        loop {
            let text = literals::text_between_holes(&written[..written.len() - 1]);
            let text = text.or_else(|why| self.tokens.fail(piece.span, why))?;
            parts.extend((!text.is_empty()).then_some(Part::Text(text)));
            if piece.ends_template() {
                return Ok(ExprKind::Template(parts));
            }
            if self.is_at_hole_end() {
                let brace = Span { start: piece.span.end - 1, end: piece.span.end };
                self.tokens
                    .error(brace, "this hole is empty")
                    .hint("put an expression in it, or write `{{` for a brace");
                return Err(Reported);
            }
            let value = self.outside_header(|parser| parser.nested(Nesting::Bracket, Self::expression))?;
            if !self.is_at_hole_end() {
                return self.tokens.expected("`}`");
            }
            piece = self.tokens.bump();
            let (ending, after) = piece.text.split_once('}').expect("a hole ends with a brace");
            parts.push(Part::Hole { value, style: self.style(piece, ending)? });
            written = after;
        }
    }

    pub fn is_at_hole_end(&self) -> bool {
        self.tokens.peek().kind == Kind::Piece && !self.tokens.peek().starts_template()
    }

    /// The style in `ending`, which is what `piece` has before its closing brace.
    fn style(&mut self, piece: Token, ending: &str) -> Parsed<Option<String>> {
        let style = ending.strip_prefix(':');
        if style.is_none_or(is_format_style) {
            return Ok(style.map(str::to_owned));
        }
        let span = Span { end: piece.span.start + ending.len() as u32, ..piece.span };
        let hint = match ending.contains('{') {
            true => "a style cannot have holes; build a template for `format` instead",
            false => "it takes forms such as `:.2` and `:>8`",
        };
        self.tokens.error(span, format!("`{ending}` is no style of `format`")).hint(hint);
        Err(Reported)
    }
}
