//! Gameparser's tokens.

use crate::common::diagnostic::Diagnostics;
use crate::common::scanner::{Scanner, continues_name, starts_name};
use crate::common::tokens::{Kind, Token};
use symjit_ir::SourceFile;

pub const KEYWORDS: &[&str] = &[
    "and", "break", "case", "def", "else", "event", "false", "for", "if", "in", "not", "or", "prop", "switch", "true",
    "while",
];
const SYMBOLS: &[&str] = &[
    "...", "..", "<<", "<=", ">=", "==", "!=", "<", ">", "+", "-", "*", "/", "=", "(", ")", "[", "]", "{", "}", ",",
    ".",
];

pub fn lex<'a>(file: &'a SourceFile, diagnostics: &mut Diagnostics) -> Vec<Token<'a>> {
    let mut scanner = Scanner::new(file, diagnostics);
    while let Some(first) = scanner.begin() {
        match first {
            '\n' => scanner.advance(1),
            '#' => scanner.line_comment(),
            '"' | '\'' => scanner.string(false),
            '0'..='9' => {
                scanner.eat_digits();
                scanner.push(Kind::Number);
            }
            '$' => {
                scanner.advance(1);
                scanner.eat_while(continues_name);
                scanner.push(Kind::Name);
            }
            _ if starts_name(first) => scanner.word(KEYWORDS),
            _ => scanner.symbol(SYMBOLS),
        }
    }
    scanner.finish()
}
