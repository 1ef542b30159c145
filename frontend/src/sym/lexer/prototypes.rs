//! The inside of a `%/` block, which is C. Its line ends mean nothing, so it has no tokens for them.

use super::Lexer;
use crate::common::scanner::{continues_name, starts_name};
use crate::common::tokens::Kind;

/// The last few occur only inside an array's brackets or an attribute, which are skipped.
const SYMBOLS: &[&str] =
    &["...", "(", ")", "[", "]", ",", ";", "*", "{", "}", ".", "+", "-", "/", ":", "=", "?", "<", ">"];

impl Lexer<'_, '_> {
    /// Scans from just behind the opening mark up to the next mark, which should be the closing one.
    pub(super) fn prototypes(&mut self) {
        while let Some(first) = self.scanner.begin() {
            match first {
                '\n' => _ = self.scanner.bump(),
                '\\' => return self.closer(),
                // This also passes over the `#include` of a manual page.
                '#' => self.comment(),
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
}
