//! What recursive-descent parsers share: the token stream, error recovery and the limits on nesting.

use super::diagnostic::{Diagnostic, Diagnostics};
use super::tokens::{Kind, Name, Token};
use symjit_ir::{SourceFile, Span};

/// Proof that a syntax error has been reported.
pub struct Reported;

/// The result of parsing something. The message for an error is already among the diagnostics.
pub type Parsed<T> = Result<T, Reported>;

/// The deepest allowed nesting. Blocks, brackets and prefix operators are counted separately. The
/// limit bounds the compiler's recursion.
pub const MAX_NESTING_DEPTH: usize = 1_000;

/// The most calls, indexes and members in a row. Each makes the tree deeper without nesting in the
/// text, so they need a limit of their own.
const MAX_SUFFIXES: usize = 10_000;

/// The sorts of nesting, each of which has its own count of depth.
#[derive(Clone, Copy)]
pub enum Nesting {
    Block,
    Bracket,
    Operator,
}

impl Nesting {
    const COUNT: usize = Nesting::Operator as usize + 1;
}

/// The tokens of a file without its comments, a parser's position in them, and its error reporting.
pub struct TokenStream<'a, 'd> {
    tokens: Vec<Token<'a>>,
    pub position: usize,
    /// The current depth of each sort of [`Nesting`].
    depths: [usize; Nesting::COUNT],
    /// The most suffixes on any path down the operand that is being parsed.
    suffix_depth: usize,
    /// Set once a limit is hit. Further errors would only be its consequences, so they are dropped.
    has_given_up: bool,
    /// Receives the errors that are dropped, so that callers can add hints without checking.
    unreported: Diagnostics,
    diagnostics: &'d mut Diagnostics,
}

impl<'a, 'd> TokenStream<'a, 'd> {
    /// Starts at the first of `tokens`, which must finish with an end token.
    pub fn new(mut tokens: Vec<Token<'a>>, diagnostics: &'d mut Diagnostics) -> Self {
        tokens.retain(|token| token.kind != Kind::Comment);
        let unreported = Diagnostics::default();
        TokenStream {
            tokens,
            position: 0,
            depths: [0; Nesting::COUNT],
            suffix_depth: 0,
            has_given_up: false,
            unreported,
            diagnostics,
        }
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

    /// The tokens not yet taken, including the end token.
    pub fn rest(&self) -> &[Token<'a>] {
        &self.tokens[self.position..]
    }

    /// The tokens taken since `position`.
    pub fn since(&self, position: usize) -> &[Token<'a>] {
        &self.tokens[position..self.position]
    }

    /// The span from `start` to the end of the last token taken.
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
        self.note_if_incomplete(wanted);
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

    /// Notes that the text has ended too soon, if it has. Call it wherever a token is missing.
    pub fn note_if_incomplete(&mut self, wanted: &str) {
        if self.is_done() && !self.has_given_up {
            self.diagnostics.unfinished += wanted;
        }
    }

    /// Adds an open bracket to what is unfinished, if its inside is.
    fn note_if_inside(&mut self, closer: &str) {
        if !self.diagnostics.unfinished.is_empty() {
            self.note_if_incomplete(closer);
        }
    }

    fn give_up(&mut self) {
        self.position = self.tokens.len() - 1;
        self.has_given_up = true;
    }

    /// Takes the word that ends the block which `opener` began, or reports that it is missing.
    pub fn close_block(&mut self, opener: Token, closer: &str) -> bool {
        let is_closed = self.eat(closer);
        if !is_closed {
            self.note_if_incomplete(closer);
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
pub trait RecursiveDescent<'a, 'd>: Sized {
    fn tokens(&mut self) -> &mut TokenStream<'a, 'd>;

    /// Parses what is inside the token just taken.
    fn nested<T>(&mut self, nesting: Nesting, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let tokens = self.tokens();
        if tokens.depths[nesting as usize] == MAX_NESTING_DEPTH {
            let message = format!("nesting is too deep: the limit is {MAX_NESTING_DEPTH} levels");
            tokens.error(tokens.previous().span, message);
            tokens.give_up();
            return Err(Reported);
        }
        tokens.depths[nesting as usize] += 1;
        let parsed = parse(self);
        self.tokens().depths[nesting as usize] -= 1;
        parsed
    }

    /// Parses an opening bracket, what is inside it, and the closing bracket.
    fn bracketed<T>(&mut self, [open, close]: [&str; 2], parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let opener = self.tokens().peek();
        self.tokens().expect(open)?;
        let inside = self.nested(Nesting::Bracket, parse).inspect_err(|_| self.tokens().note_if_inside(close))?;
        self.tokens().close(opener, close).map(|()| inside)
    }

    /// Parses one or more items with commas between them.
    fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens().eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses any number of items in round brackets, with commas between them.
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
        let beside = std::mem::take(&mut self.tokens().suffix_depth);
        let mut parsed = operand(self)?;
        while follows(self) {
            let span = self.tokens().peek().span;
            parsed = suffix(self, parsed)?;
            self.tokens().suffix_depth += 1;
            if self.tokens().suffix_depth > MAX_SUFFIXES {
                return self.tokens().fail(span, format!("more than {MAX_SUFFIXES} calls and indexes in a row"));
            }
        }
        self.tokens().suffix_depth = self.tokens().suffix_depth.max(beside);
        Ok(parsed)
    }
}
