//! eval6's tokens.

use crate::common::diagnostic::Diagnostics;
use crate::common::scanner::{Scanner, starts_name};
use crate::common::tokens::{Kind, Token};
use symjit_ir::SourceFile;

pub const KEYWORDS: &[&str] =
    &["print", "if", "then", "else", "endif", "loop", "endloop", "exit", "when", "unless", "mod", "rem", "run"];

const SYMBOLS: &[&str] = &[
    "<=", ">=", "==", "!=", "&&", "||", "<<", ">>", "+=", "-=", "<", ">", "!", "&", "|", "~", "+", "-", "*", "/", "^",
    "=", "(", ")", ",", ":",
];

pub fn lex<'a>(file: &'a SourceFile, diagnostics: &mut Diagnostics) -> Vec<Token<'a>> {
    let mut scanner = Scanner::new(file, diagnostics);
    while let Some(first) = scanner.begin() {
        match first {
            '\n' => scanner.advance(1),
            '#' => scanner.line_comment(),
            '0'..='9' => {
                scanner.eat_digits();
                scanner.eat(".");
                scanner.eat_digits();
                scanner.eat_exponent();
                scanner.push(Kind::Number);
            }
            _ if starts_name(first) => scanner.word(KEYWORDS),
            _ => scanner.symbol(SYMBOLS),
        }
    }
    scanner.finish()
}
