//! A cursor over source text, with the pieces that lexers have in common.

use super::diagnostic::{Diagnostic, Diagnostics};
use super::tokens::{Kind, Token};
use symjit_ir::{SourceFile, Span};

/// A cursor over the text of one file, and the tokens that it has produced so far.
pub struct Scanner<'a, 'd> {
    file: &'a SourceFile,
    /// The current token is the text from `start` to `position`.
    start: usize,
    position: usize,
    pub tokens: Vec<Token<'a>>,
    pub diagnostics: &'d mut Diagnostics,
}

/// Whether a character is white space within a line. A stray byte-order mark counts too.
pub fn is_blank(letter: char) -> bool {
    letter != '\n' && (letter.is_whitespace() || letter == '\u{feff}')
}

pub fn starts_name(letter: char) -> bool {
    letter == '_' || unicode_ident::is_xid_start(letter)
}

pub fn continues_name(letter: char) -> bool {
    unicode_ident::is_xid_continue(letter)
}

/// A sign that word processors put in place of a plain one.
pub struct Lookalike {
    description: &'static str,
    plain: &'static str,
}

/// Recognises a typographic sign, so that a message can say what to type instead.
pub fn lookalike(letter: char) -> Option<Lookalike> {
    let (description, plain) = match letter {
        '“' | '”' | '„' | '«' | '»' | '‘' | '’' | '‚' | '´' => ("typographic quote", "\""),
        '‐'..='―' | '−' => ("typographic dash", "-"),
        '…' => ("typographic ellipsis", "..."),
        _ => return None,
    };
    Some(Lookalike { description, plain })
}

impl<'a, 'd> Scanner<'a, 'd> {
    pub fn new(file: &'a SourceFile, diagnostics: &'d mut Diagnostics) -> Self {
        Scanner { file, start: 0, position: 0, tokens: Vec::new(), diagnostics }
    }

    /// Skips blanks, starts a token and returns its first character. Returns `None` at the end of
    /// the text, or once there are too many errors.
    pub fn begin(&mut self) -> Option<char> {
        self.eat_while(is_blank);
        self.start = self.position;
        self.peek().filter(|_| !self.diagnostics.is_full())
    }

    pub fn rest(&self) -> &'a str {
        &self.file.text[self.position..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn bump(&mut self) -> Option<char> {
        self.peek().inspect(|letter| self.position += letter.len_utf8())
    }

    pub fn advance(&mut self, bytes: usize) {
        self.position += bytes;
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.rest().starts_with(text);
        self.position += if is_there { text.len() } else { 0 };
        is_there
    }

    pub fn eat_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|letter| !test(letter)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// Takes the first of `choices` that matches, so list longer ones before their prefixes.
    pub fn eat_any(&mut self, choices: &[&'static str]) -> Option<&'static str> {
        let first = self.rest().as_bytes().first();
        choices.iter().copied().find(|choice| choice.as_bytes().first() == first && self.eat(choice))
    }

    /// Moves past the next `closer`, or to the end if there is none.
    fn eat_through(&mut self, closer: &str) -> bool {
        let found = self.rest().find(closer);
        self.position += found.map_or(self.rest().len(), |at| at + closer.len());
        found.is_some()
    }

    /// Scans a comment up to the end of the line.
    pub fn line_comment(&mut self) {
        self.eat_while(|letter| letter != '\n');
        self.push(Kind::Comment);
    }

    /// Scans the rest of a comment whose opener has been taken.
    pub fn block_comment(&mut self, closer: &str) {
        let width = self.text().len() as u32;
        match self.eat_through(closer) {
            true => self.push(Kind::Comment),
            false => {
                self.diagnostics.unfinished += closer;
                self.reject_start(width, "this comment is never closed").hint(format!("close it with `{closer}`"));
            }
        }
    }

    pub fn eat_digits(&mut self) -> bool {
        !self.eat_while(|letter| letter.is_ascii_digit()).is_empty()
    }

    /// Takes one of `marks` only if a digit follows it.
    pub fn eat_before_digit(&mut self, marks: &[&'static str]) -> bool {
        let before = self.position;
        let is_there = matches!(self.eat_any(marks).and(self.peek()), Some('0'..='9'));
        self.position = if is_there { self.position } else { before };
        is_there
    }

    pub fn eat_exponent(&mut self) -> bool {
        self.eat_before_digit(&["e+", "e-", "E+", "E-", "e", "E"]) && self.eat_digits()
    }

    /// Takes digits, and then a fraction and an exponent if digits follow their marks.
    pub fn eat_decimal(&mut self, is_digit: impl Fn(char) -> bool) {
        self.eat_while(&is_digit);
        if self.eat_before_digit(&["."]) {
            self.eat_while(&is_digit);
        }
        self.eat_exponent();
    }

    /// Scans a string from its opening quote. A backslash protects the next character.
    pub fn string(&mut self, may_span_lines: bool) {
        let quote = self.bump();
        let mut is_escaped = false;
        while let Some(letter) = self.peek().filter(|&letter| may_span_lines || letter != '\n') {
            self.bump();
            if Some(letter) == quote && !is_escaped {
                return self.push(Kind::Text);
            }
            is_escaped = letter == '\\' && !is_escaped;
        }
        self.diagnostics.unfinished.extend(quote.filter(|_| may_span_lines));
        self.reject_start(1, "this string is never closed");
    }

    /// Scans a name or a reserved word.
    pub fn word(&mut self, reserved: &[&str]) {
        let word = self.eat_while(continues_name);
        self.push(if reserved.contains(&word) { Kind::Fixed } else { Kind::Name });
    }

    /// Scans one of `symbols`, or else reports a character that has no place in the language.
    pub fn symbol(&mut self, symbols: &[&'static str]) {
        if self.eat_any(symbols).is_some() {
            return self.push(Kind::Fixed);
        }
        let letter = self.bump().unwrap_or_default();
        let lookalike = lookalike(letter);
        let what = lookalike.as_ref().map_or("character", |sign| sign.description);
        let code = format!("U+{:04X}", u32::from(letter));
        let error = self.reject(match letter {
            '!'..='~' => format!("unexpected {what} `{letter}`"),
            _ if letter.escape_debug().len() > 1 => format!("unexpected {what} {code}"),
            _ => format!("unexpected {what} `{letter}` ({code})"),
        });
        if letter == '\0' {
            error.hint("if this file is UTF-16, save it with a byte-order mark, or as UTF-8");
        } else if let Some(Lookalike { plain, .. }) = lookalike {
            error.hint(format!("type a plain `{plain}`"));
        }
    }

    pub fn text(&self) -> &'a str {
        &self.file.text[self.start..self.position]
    }

    pub fn span(&self) -> Span {
        Span { start: self.file.base + self.start as u32, end: self.file.base + self.position as u32 }
    }

    pub fn push(&mut self, kind: Kind) {
        self.push_as(kind, self.text());
    }

    /// Ends the token with a standard spelling, for a token that can be written in several ways.
    pub fn push_as(&mut self, kind: Kind, text: &'a str) {
        self.tokens.push(Token { kind, text, span: self.span() });
    }

    /// Ends the token as invalid, and reports it.
    pub fn reject(&mut self, message: impl Into<String>) -> &mut Diagnostic {
        self.reject_start(self.text().len() as u32, message)
    }

    /// Rejects the token, but points the message at only its first `width` bytes.
    pub fn reject_start(&mut self, width: u32, message: impl Into<String>) -> &mut Diagnostic {
        self.push(Kind::Invalid);
        let start = self.span().start;
        self.diagnostics.error(Span { start, end: start + width }, message)
    }

    /// Adds the end token. It goes just after the last text, so that a message about it shows a useful line.
    pub fn finish(mut self) -> Vec<Token<'a>> {
        self.position = self.file.text.trim_end().len();
        self.start = self.position;
        self.push(Kind::End);
        self.tokens
    }
}

/// Returns the text between a string's quotes, with its escapes replaced. `escape` is given what
/// follows a backslash, and returns the character meant and the bytes used. If it returns `None`,
/// the backslash stays.
pub fn unescape(quoted: &str, mut escape: impl FnMut(&str) -> Option<(char, usize)>) -> String {
    let mut text = String::new();
    let mut rest = &quoted[1..quoted.len() - 1];
    while let Some((plain, after)) = rest.split_once('\\') {
        let (meant, used) = escape(after).unwrap_or(('\\', 0));
        text.push_str(plain);
        text.push(meant);
        rest = &after[used..];
    }
    text + rest
}
