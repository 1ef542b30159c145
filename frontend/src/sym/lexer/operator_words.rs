//! `mod`, `rem` and `xor` are operators where one can stand, and names anywhere else.

use super::{KEYWORDS, Lexer};
use crate::common::scanner::{continues_name, is_blank};
use crate::common::tokens::{Kind, Token};
use crate::sym::TYPE_NAMES;

/// The operators that are spelt as words.
pub const OPERATOR_WORDS: [&str; 3] = ["mod", "rem", "xor"];

impl Lexer<'_, '_> {
    /// Scans a name, a keyword or an operator that is a word.
    pub(super) fn word(&mut self) {
        let word = self.scanner.eat_while(continues_name);
        let is_operator =
            self.is_after_operand && OPERATOR_WORDS.contains(&word) && (self.eat_update(word) || !self.is_declared());
        self.scanner.push(if is_operator || KEYWORDS.contains(&word) { Kind::Fixed } else { Kind::Name });
    }

    /// Takes the sign of `xor=`, unless that declares a parameter or a variable, as in `int xor=0`.
    fn eat_update(&mut self, word: &str) -> bool {
        let is_type = |last: Token| TYPE_NAMES.contains(&last.text) || ["int", "float", "Fixnum"].contains(&last.text);
        word == "xor" && self.open_brackets.is_empty() && !self.last.is_some_and(is_type) && self.scanner.eat("=")
    }

    /// Whether the word just taken is being declared, in which case what seemed an operand is its type.
    fn is_declared(&self) -> bool {
        let next = self.scanner.rest().trim_start_matches(is_blank);
        let (mark, rest) = match &self.scanner.tokens[self.statement_start..] {
            [first, rest @ ..] if first.kind != Kind::Name => (first.text, rest),
            all => ("", all),
        };
        let is_after_type = matches!(rest, [_] | [_, Token { text: ".", .. }, _]);
        let is_last = next.is_empty() || next.starts_with(['\n', ';', '#']);
        next.starts_with([',', ')', '=']) || (is_after_type && (mark == "$/" || (is_last && matches!(mark, "" | "+"))))
    }
}
