//! The tokens of Actions. No word is reserved and any sign is allowed, since a table may use it.

use crate::common::diagnostic::Diagnostics;
use crate::common::scanner::{Scanner, lookalike, starts_name};
use crate::common::tokens::{Kind, Token};
use symjit_ir::SourceFile;

pub fn lex<'a>(file: &'a SourceFile, diagnostics: &mut Diagnostics) -> Vec<Token<'a>> {
    let mut scanner = Scanner::new(file, diagnostics);
    while let Some(first) = scanner.begin() {
        match first {
            '#' => scanner.line_comment(),
            '0'..='9' => {
                scanner.eat_decimal(|letter| letter.is_ascii_digit());
                scanner.push(Kind::Number);
            }
            _ if starts_name(first) => scanner.word(&[]),
            _ if first != '\n' && (first.is_control() || lookalike(first).is_some()) => scanner.symbol(&[]),
            _ => {
                scanner.eat_any(&["<=", ">=", "==", "!=", "&&", "||"]).map(drop).or_else(|| scanner.bump().map(drop));
                scanner.push(if first == '\n' { Kind::LineEnd } else { Kind::Fixed });
            }
        }
    }
    scanner.finish()
}
