//! The inside of a `%/` block, which is C. Its line ends mean nothing, so it has no tokens for them.

use super::Lexer;
use crate::common::scanner::{continues_name, starts_name};
use crate::common::tokens::Kind;

/// Those after the braces occur only where the parser skips: in an array's size, an attribute or a struct's body.
const SYMBOLS: &[&str] =
    &["...", "(", ")", "[", "]", ",", ";", "*", "{", "}", ".", "+", "-", "/", ":", "=", "?", "<", ">", "|", "&", "~"];

impl Lexer<'_, '_> {
    /// Scans from just behind the opening mark up to the next mark, which should be the closing one.
    pub(super) fn prototypes(&mut self) {
        while let Some(first) = self.scanner.begin() {
            match first {
                '\n' => _ = self.scanner.bump(),
                '\\' => return self.closer(),
                '#' if self.scanner.rest().starts_with("#/") => self.comment(),
                '#' => self.directive(),
                '/' if self.scanner.eat("/*") => self.scanner.block_comment("*/"),
                '/' if self.scanner.eat("//") => self.scanner.line_comment(),
                '"' => self.scanner.string(false),
                '`' => self.raw_string(),
                '0'..='9' => {
                    self.scanner.eat_while(continues_name);
                    self.scanner.push(Kind::Number);
                }
                _ if starts_name(first) => self.scanner.word(&[]),
                _ => self.scanner.symbol(SYMBOLS),
            }
        }
    }

    /// Scans a comment, or a line for C's preprocessor, which goes on after a backslash at its end.
    fn directive(&mut self) {
        while self.scanner.eat_while(|letter| letter != '\n').ends_with('\\') && self.scanner.eat("\n") {}
        self.scanner.push(Kind::Comment);
    }
}
