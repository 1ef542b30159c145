//! Tokens, and the stream that parsers read them from.

use super::diagnostic::{Diagnostic, Diagnostics};
use symjit_ir::{SourceFile, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A keyword or a symbol, which parsers know by its text.
    Fixed,
    /// A symbol that starts a statement in Sym, where it may differ from an operator like it.
    Mark,
    Number,
    Text,
    Comment,
    /// Ends a statement, in the languages where lines matter.
    LineEnd,
    /// The lexer has reported it.
    Invalid,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Token<'a> {
    /// The text of a keyword or symbol, and otherwise nothing.
    pub fn fixed(self) -> &'a str {
        if self.kind == Kind::Fixed { self.text } else { "" }
    }

    pub fn to_name(self) -> Name {
        Name { text: self.text.into(), span: self.span }
    }

    fn describe(self) -> String {
        match self.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::LineEnd if self.text != ";" => "the end of the line".to_owned(),
            Kind::Text => "a string".to_owned(),
            _ => format!("`{}`", &self.text[..self.text.floor_char_boundary(40)]),
        }
    }
}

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

/// Proof that a syntax error has been reported.
pub struct Reported;

pub type Parsed<T> = Result<T, Reported>;

/// Of blocks, and apart from those of brackets and prefix operators. It bounds all recursion.
pub const DEEPEST_NESTING: usize = 1_000;

/// These make a tree deeper too, without any nesting in the text.
const MOST_SUFFIXES: usize = 10_000;

#[derive(Clone, Copy)]
pub enum Nesting {
    Block,
    Bracket,
    Operator,
}

pub struct Tokens<'a, 'd> {
    tokens: Vec<Token<'a>>,
    pub position: usize,
    depths: [usize; 3],
    /// The most suffixes on one path down the operand being parsed.
    tallest: usize,
    /// After this, nothing more is reported.
    has_given_up: bool,
    unreported: Diagnostics,
    diagnostics: &'d mut Diagnostics,
}

impl<'a, 'd> Tokens<'a, 'd> {
    /// The last token is the end.
    pub fn new(mut tokens: Vec<Token<'a>>, diagnostics: &'d mut Diagnostics) -> Self {
        tokens.retain(|token| token.kind != Kind::Comment);
        let unreported = Diagnostics::default();
        Tokens { tokens, position: 0, depths: [0; 3], tallest: 0, has_given_up: false, unreported, diagnostics }
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, count: usize) -> Token<'a> {
        self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    pub fn previous(&self) -> Token<'a> {
        self.tokens[self.position.saturating_sub(1)]
    }

    /// The tokens not yet taken, and the end.
    pub fn rest(&self) -> &[Token<'a>] {
        &self.tokens[self.position..]
    }

    /// The tokens taken since `position`.
    pub fn since(&self, position: usize) -> &[Token<'a>] {
        &self.tokens[position..self.position]
    }

    /// From `start` to the last token taken.
    pub fn span_from(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    pub fn bump(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    pub fn is_done(&self) -> bool {
        self.peek().kind == Kind::End
    }

    pub fn at(&self, fixed: &str) -> bool {
        self.peek().fixed() == fixed
    }

    pub fn eat(&mut self, fixed: &str) -> bool {
        self.at(fixed).then(|| self.bump()).is_some()
    }

    pub fn expect(&mut self, fixed: &str) -> Parsed<Span> {
        if self.at(fixed) { Ok(self.bump().span) } else { self.expected(&format!("`{fixed}`")) }
    }

    /// Takes the token that closes `opener`.
    pub fn close(&mut self, opener: Token, closer: &str) -> Parsed<()> {
        if matches!(self.peek().kind, Kind::End | Kind::LineEnd) {
            self.close_block(opener, closer);
            return Err(Reported);
        }
        self.expect(closer).map(drop)
    }

    pub fn name(&mut self) -> Parsed<Name> {
        let token = self.peek();
        match token.kind {
            Kind::Name => Ok(self.bump().to_name()),
            Kind::Fixed if token.text.starts_with(char::is_alphabetic) => {
                self.fail(token.span, format!("`{}` is reserved, so it cannot be a name", token.text))
            }
            _ => self.expected("a name"),
        }
    }

    pub fn expected<T>(&mut self, wanted: &str) -> Parsed<T> {
        self.unexpected(wanted);
        Err(Reported)
    }

    pub fn unexpected(&mut self, wanted: &str) -> &mut Diagnostic {
        let found = self.peek();
        let message = format!("expected {wanted}, found {}", found.describe());
        self.note_if_run_out();
        match found.kind {
            Kind::Invalid => self.unreported.error(found.span, message),
            _ => self.error(found.span, message),
        }
    }

    pub fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Parsed<T> {
        self.error(span, message);
        Err(Reported)
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        if self.diagnostics.is_full() {
            self.give_up();
        }
        let sink = if self.has_given_up { &mut self.unreported } else { &mut *self.diagnostics };
        sink.error(span, message)
    }

    pub fn explain(&mut self, span: Span, hint: &str) {
        self.diagnostics.explain(span, hint);
    }

    /// Call it where a token is missing.
    pub fn note_if_run_out(&mut self) {
        self.diagnostics.has_run_out |= self.is_done() && !self.has_given_up;
    }

    fn give_up(&mut self) {
        (self.position, self.has_given_up) = (self.tokens.len() - 1, true);
    }

    /// Takes the word that ends the block which `opener` began, or reports that it is missing.
    pub fn close_block(&mut self, opener: Token, closer: &str) -> bool {
        let is_closed = self.eat(closer);
        if !is_closed {
            self.note_if_run_out();
            self.error(opener.span, format!("this `{}` is never closed", opener.text))
                .hint(format!("close it with `{closer}`"));
        }
        is_closed
    }

    /// Whether the next token is the first on its line.
    pub fn is_at_line_start(&self, file: &SourceFile) -> bool {
        let gap = self.previous().span.end..self.peek().span.start;
        !gap.is_empty() && file.text_of(Span { start: gap.start, end: gap.end }).contains('\n')
    }

    /// After an error in the statement that began at `start`, skips to where another seems to begin.
    pub fn recover(&mut self, start: usize, file: &SourceFile, is_landmark: impl Fn(Token) -> bool) {
        if self.position == start {
            self.bump();
        }
        let starts_line = |tokens: &Self| tokens.peek().kind == Kind::Name && tokens.is_at_line_start(file);
        while !(self.is_done() || is_landmark(self.peek()) || starts_line(self)) {
            self.bump();
        }
    }

    pub fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    pub fn skip_until(&mut self, stop: impl Fn(Token) -> bool) {
        while !self.is_done() && !stop(self.peek()) {
            self.bump();
        }
    }
}

/// A recursive-descent parser.
pub trait Descent<'a, 'd>: Sized {
    fn tokens(&mut self) -> &mut Tokens<'a, 'd>;

    /// Parses what is inside the token just taken.
    fn nested<T>(&mut self, nesting: Nesting, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let tokens = self.tokens();
        if tokens.depths[nesting as usize] == DEEPEST_NESTING {
            let message = format!("nesting is too deep: the limit is {DEEPEST_NESTING} levels");
            tokens.error(tokens.previous().span, message);
            tokens.give_up();
            return Err(Reported);
        }
        tokens.depths[nesting as usize] += 1;
        let parsed = parse(self);
        self.tokens().depths[nesting as usize] -= 1;
        parsed
    }

    /// Parses what is between two brackets, and takes both.
    fn bracketed<T>(&mut self, pair: [&str; 2], parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let opener = self.tokens().peek();
        self.tokens().expect(pair[0])?;
        let inside = self.nested(Nesting::Bracket, parse)?;
        self.tokens().close(opener, pair[1]).map(|()| inside)
    }

    /// One or more items with commas between them.
    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens().eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items between round brackets.
    fn listed<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.bracketed(["(", ")"], |parser| match parser.tokens().at(")") {
            true => Ok(Vec::new()),
            false => parser.separated(item),
        })
    }

    /// Parses an operand and then its calls, indexes and members, for as long as one `follows`.
    fn with_suffixes<T>(
        &mut self,
        operand: impl FnOnce(&mut Self) -> Parsed<T>,
        follows: impl Fn(&mut Self) -> bool,
        suffix: impl Fn(&mut Self, T) -> Parsed<T>,
    ) -> Parsed<T> {
        let beside = std::mem::take(&mut self.tokens().tallest);
        let mut parsed = operand(self)?;
        while follows(self) {
            let span = self.tokens().peek().span;
            parsed = suffix(self, parsed)?;
            self.tokens().tallest += 1;
            if self.tokens().tallest > MOST_SUFFIXES {
                return self.tokens().fail(span, format!("more than {MOST_SUFFIXES} calls and indexes in a row"));
            }
        }
        self.tokens().tallest = self.tokens().tallest.max(beside);
        Ok(parsed)
    }
}
