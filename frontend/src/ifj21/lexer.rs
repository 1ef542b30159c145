//! IFJ21's tokens.

use super::Status;
use crate::common::diagnostic::Diagnostics;
use crate::common::scanner::{Scanner, starts_name};
use crate::common::tokens::{Kind, Token};
use symjit_ir::SourceFile;

const KEYWORDS: &[&str] = &[
    "and", "boolean", "break", "do", "else", "elseif", "end", "false", "for", "function", "global", "if", "integer",
    "local", "nil", "not", "number", "or", "repeat", "require", "return", "string", "then", "true", "until", "while",
];
const SYMBOLS: &[&str] =
    &["<=", ">=", "==", "~=", "..", "//", "<", ">", "+", "-", "*", "/", "%", "^", "#", "=", "(", ")", ",", ":"];

pub fn lex<'a>(file: &'a SourceFile, diagnostics: &mut Diagnostics) -> Vec<Token<'a>> {
    diagnostics.status = Some(Status::Lexical as u8);
    let mut scanner = Scanner::new(file, diagnostics);
    if scanner.eat("#!") {
        scanner.line_comment();
    }
    while let Some(first) = scanner.begin() {
        match first {
            '\n' => scanner.advance(1),
            '-' if scanner.eat("--[[") => scanner.block_comment("]]"),
            '-' if scanner.eat("--") => scanner.line_comment(),
            '0'..='9' => numeral(&mut scanner),
            '"' => string(&mut scanner),
            _ if first.is_ascii() && starts_name(first) => {
                let word = scanner.eat_while(|letter| letter.is_ascii_alphanumeric() || letter == '_');
                scanner.push(if KEYWORDS.contains(&word) { Kind::Fixed } else { Kind::Name });
            }
            _ => scanner.symbol(SYMBOLS),
        }
    }
    scanner.finish()
}

fn numeral(scanner: &mut Scanner) {
    scanner.eat_digits();
    let fraction = scanner.eat(".").then(|| scanner.eat_digits());
    let exponent = scanner.eat_any(&["e+", "e-", "E+", "E-", "e", "E"]).map(|_| scanner.eat_digits());
    match (fraction, exponent) {
        (Some(false), _) => _ = scanner.reject("a digit must follow the decimal point"),
        (_, Some(false)) => _ = scanner.reject("this exponent has no digits"),
        (None, None) if scanner.text().parse::<i64>().is_err() => {
            scanner.reject("this integer does not fit 64 bits").hint("add `.0` to make it a number");
        }
        _ => scanner.push(Kind::Number),
    }
}

fn string(scanner: &mut Scanner) {
    scanner.string(false);
    let Some(Token { kind: kind @ Kind::Text, text, span }) = scanner.tokens.last_mut() else { return };
    if let Err(offset) = bytes_of(text) {
        *kind = Kind::Invalid;
        let start = span.start + offset as u32;
        let error = scanner.diagnostics.error(symjit_ir::Span { start, end: start + 1 }, "unknown escape");
        error.hint(r#"the escapes are \", \n, \t, \\ and \001 to \255"#);
    }
}

/// What a string literal stands for, or the offset of its first bad escape.
pub fn bytes_of(quoted: &str) -> Result<Vec<u8>, usize> {
    let mut bytes = Vec::new();
    let mut rest = &quoted.as_bytes()[1..quoted.len() - 1];
    loop {
        let offset = quoted.len() - 1 - rest.len();
        let (byte, used) = match *rest {
            [] => return Ok(bytes),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', plain @ (b'"' | b'\\'), ..] => (plain, 2),
            [b'\\', b'0'..=b'9', ..] => {
                let code = quoted.get(offset + 1..offset + 4).and_then(|digits| digits.parse().ok());
                (code.filter(|&code| code != 0).ok_or(offset)?, 4)
            }
            [b'\\', ..] => return Err(offset),
            [plain, ..] => (plain, 1),
        };
        bytes.push(byte);
        rest = &rest[used..];
    }
}
