//! The values of numbers and strings.

use crate::common::scanner::unescape;
use crate::sym::ast::ExprKind;
use crate::sym::lexer::escape_size;
use num_bigint::BigInt;

/// The length limit of a numeral. Converting decimal digits takes quadratic time.
const MAX_DIGITS: usize = 100_000;

pub fn number(text: &str) -> Result<ExprKind, String> {
    if text.len() > MAX_DIGITS {
        return Err(format!("a number has at most {MAX_DIGITS} digits"));
    }
    let (radix, digits) = match text.get(..2) {
        Some("0x" | "0X") => (16, &text[2..]),
        Some("0b" | "0B") => (2, &text[2..]),
        _ => (10, text),
    };
    let digits = digits.replace('_', "");
    let value = match BigInt::parse_bytes(digits.as_bytes(), radix) {
        Some(number) => Some(whole(number)),
        None => digits.parse().ok().filter(|_| radix == 10).map(ExprKind::Float),
    };
    value.filter(|_| !text.ends_with('_')).ok_or_else(|| format!("`{text}` is not a number"))
}

/// Makes an Int literal if the number fits one, and otherwise a Long.
pub fn whole(number: BigInt) -> ExprKind {
    i64::try_from(&number).map_or(ExprKind::Long(number), ExprKind::Int)
}

/// Returns the value of a string literal, or the message for a bad escape in it.
pub fn text(quoted: &str) -> Result<String, String> {
    if quoted.starts_with('`') {
        return Ok(quoted.trim_matches('`').to_owned());
    }
    let mut bad_code = None;
    let text = unescape(quoted, |after| {
        let meant = match after.chars().next()? {
            'n' => '\n',
            't' => '\t',
            'r' => '\r',
            's' => ' ',
            '0' => '\0',
            'e' => '\x1b',
            same @ ('\\' | '"') => same,
            _ => {
                let inside = after.strip_prefix("u{")?;
                let digits = &inside[..inside.find(|letter: char| !letter.is_ascii_hexdigit())?];
                inside[digits.len()..].strip_prefix('}').filter(|_| !digits.is_empty())?;
                let letter = u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
                if letter.is_none() {
                    bad_code = Some(format!("`\\u{{{digits}}}` is not a Unicode character"));
                }
                return Some((letter?, "u{}".len() + digits.len()));
            }
        };
        Some((meant, 1))
    });
    bad_code.map_or(Ok(text), Err)
}

/// Returns the value of what lies between two holes, in which each brace is doubled.
pub fn text_between_holes(mut rest: &str) -> Result<String, String> {
    let (mut value, mut scanned) = (String::new(), 0);
    while let Some(sign) = rest[scanned..].find(['\\', '{', '}']).map(|at| scanned + at) {
        if rest[sign..].starts_with('\\') {
            scanned = sign + 1 + escape_size(&rest[sign + 1..]);
        } else {
            value += &text(&format!("\"{}\"", &rest[..=sign]))?;
            let after = &rest[sign + 1..];
            (rest, scanned) = (after.strip_prefix(['{', '}']).unwrap_or(after), 0);
        }
    }
    Ok(value + &text(&format!("\"{rest}\""))?)
}
