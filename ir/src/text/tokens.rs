//! The words of the text form, and how names and strings are quoted.

/// Each of these is a token by itself.
const PUNCTUATION: &str = ",:()<>|{}/=";

/// Splits a line into tokens, up to any comment. Quotes keep what they enclose in its token.
pub fn split(line: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() && !rest.starts_with(';') {
        let (token, after) = rest.split_at(token_length(rest));
        tokens.push(token);
        rest = after.trim_start();
    }
    tokens
}

fn token_length(text: &str) -> usize {
    let (mut is_quoted, mut is_escaped) = (false, false);
    for (at, letter) in text.char_indices() {
        match letter {
            _ if is_escaped => is_escaped = false,
            '\\' if is_quoted => is_escaped = true,
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            _ if letter.is_whitespace() || letter == ';' || PUNCTUATION.contains(letter) => return at.max(1),
            _ => {}
        }
    }
    text.len()
}

pub fn quote(text: impl Iterator<Item = char>) -> String {
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        '\n' => "\\n".to_owned(),
        _ if letter.is_control() => letter.escape_unicode().to_string(),
        _ => letter.to_string(),
    };
    format!("\"{}\"", text.map(escape).collect::<String>())
}

pub fn unquote(token: &str) -> Option<String> {
    let mut letters = token.strip_prefix('"')?.strip_suffix('"')?.chars();
    let mut text = String::new();
    while let Some(letter) = letters.next() {
        text.push(match (letter == '\\').then(|| letters.next()) {
            None => letter,
            Some(Some('n')) => '\n',
            Some(Some('u')) => {
                let digits: String = letters.by_ref().skip(1).take_while(|&digit| digit != '}').collect();
                char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
            }
            Some(escaped) => escaped?,
        });
    }
    Some(text)
}

/// Writes a name as one token. `index` tells it from others of the same name, if there are any.
pub fn label(name: &str, index: Option<usize>) -> String {
    let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || "_.".contains(letter));
    let name = if is_plain && (index.is_some() || !name.is_empty()) { name.to_owned() } else { quote(name.chars()) };
    index.map(|index| format!("{name}#{index}")).unwrap_or(name)
}

/// The name that a label stands for.
pub fn name_in(label: &str) -> String {
    let is_index = |(_, index): &(&str, &str)| index.parse::<usize>().is_ok();
    let name = label.rsplit_once('#').filter(is_index).map_or(label, |(name, _)| name);
    unquote(name).unwrap_or_else(|| name.to_owned())
}

/// The word for the type of a C function's parameter or result, such as `u8`.
pub fn scalar_word(scalar: Option<crate::CScalar>) -> String {
    scalar.map_or("void".to_owned(), |scalar| format!("{scalar:?}").to_lowercase())
}

/// The word for a builtin, such as `count_next` for `CountNext`.
pub fn builtin_word(builtin: crate::Builtin) -> String {
    let mut word = String::new();
    for letter in format!("{builtin:?}").chars() {
        if letter.is_uppercase() && !word.is_empty() {
            word.push('_');
        }
        word.push(letter.to_ascii_lowercase());
    }
    word
}
