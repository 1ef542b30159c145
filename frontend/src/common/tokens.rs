//! Tokens, which lexers make, and names, which parsers make of them.

use std::borrow::Cow;
use symjit_ir::Span;
use unicode_normalization::UnicodeNormalization;

/// A message quotes at most this much of a token, which may be of any length.
const MAX_QUOTED_BYTES: usize = 40;

/// The class of a token. All the languages use the same classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A keyword or a symbol, which parsers know by its text.
    Fixed,
    /// A symbol that starts a statement in Sym, where it may differ from an operator like it.
    Mark,
    Number,
    Text,
    /// The part of a string with holes that lies outside them. It starts with `$"`, `}` or a style's colon, and
    /// ends with `{` or `"`.
    Piece,
    Comment,
    /// Ends a statement, in the languages where lines matter.
    LineEnd,
    /// Text that the lexer has already reported as an error.
    Invalid,
    End,
}

/// A token, which borrows its text from the source.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// The one spelling of a name. An accented letter can be typed as one character or as two, and they
/// look alike, so names are compared in Unicode's composed form, NFC.
pub fn compose(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}

impl<'a> Token<'a> {
    /// Returns the text of a keyword or symbol, and an empty string for any other token.
    pub fn fixed(self) -> &'a str {
        if self.kind == Kind::Fixed { self.text } else { "" }
    }

    /// Whether it is the first piece of a string with holes.
    pub fn starts_template(self) -> bool {
        self.kind == Kind::Piece && self.text.starts_with('$')
    }

    /// Whether it is the last piece of a string with holes.
    pub fn ends_template(self) -> bool {
        self.kind == Kind::Piece && self.text.ends_with('"')
    }

    pub fn to_name(self) -> Name {
        Name { text: compose(self.text).into(), span: self.span }
    }

    /// Names the token for a message.
    pub(super) fn describe(self) -> String {
        match self.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::LineEnd if self.text != ";" => "the end of the line".to_owned(),
            Kind::Piece if !self.starts_template() => format!("`{}`", &self.text[..1]),
            Kind::Text | Kind::Piece => "a string".to_owned(),
            _ => format!("`{}`", &self.text[..self.text.floor_char_boundary(MAX_QUOTED_BYTES)]),
        }
    }
}

/// An identifier in a syntax tree, and where it is written.
#[derive(Clone)]
pub struct Name {
    pub text: Box<str>,
    pub span: Span,
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

impl std::fmt::Debug for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}
