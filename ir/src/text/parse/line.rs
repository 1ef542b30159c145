//! A cursor over the tokens of one line.

use super::{ParseError, Parsed};
use rustc_hash::FxHashMap;
use std::str::FromStr;

/// What the names of one scope stand for.
pub type Names<'t, T> = FxHashMap<&'t str, T>;

/// The tokens of a line, and how many of them have been read.
#[derive(Clone)]
pub struct Line<'t> {
    number: usize,
    tokens: Vec<&'t str>,
    next: usize,
}

impl<'t> Line<'t> {
    pub fn new(number: usize, tokens: Vec<&'t str>) -> Self {
        Line { number, tokens, next: 0 }
    }

    pub fn peek(&self) -> Option<&'t str> {
        self.peek_at(0)
    }

    pub fn peek_at(&self, ahead: usize) -> Option<&'t str> {
        self.tokens.get(self.next + ahead).copied()
    }

    pub fn last(&self) -> Option<&'t str> {
        self.tokens.last().copied()
    }

    pub fn error<T>(&self, message: String) -> Parsed<T> {
        Err(ParseError { line: self.number, message })
    }

    /// Reads the next token if `convert` accepts it. `wanted` says what it would accept.
    pub fn read<T>(&mut self, wanted: &str, convert: impl FnOnce(&'t str) -> Option<T>) -> Parsed<T> {
        let Some(value) = self.peek().and_then(convert) else {
            let found = self.peek().map_or("the end of the line".to_owned(), |token| format!("`{token}`"));
            return self.error(format!("expected {wanted}, not {found}"));
        };
        self.next += 1;
        Ok(value)
    }

    pub fn take(&mut self, token: &str) -> bool {
        let is_next = self.peek() == Some(token);
        self.next += usize::from(is_next);
        is_next
    }

    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.take(token) { Ok(()) } else { self.read(&format!("`{token}`"), |_| None) }
    }

    pub fn end(&mut self) -> Parsed<()> {
        if self.peek().is_none() { Ok(()) } else { self.read("the end of the line", |_| None) }
    }

    pub fn parse<T: FromStr>(&mut self, wanted: &str) -> Parsed<T> {
        self.read(wanted, |token| token.parse().ok())
    }

    pub fn find<T: Copy>(&mut self, names: &Names<T>, wanted: &str) -> Parsed<T> {
        self.read(wanted, |name| names.get(name).copied())
    }

    /// Reads a name that is new in its scope, and lets it stand for `meaning`.
    pub fn declare<T>(&mut self, names: &mut Names<'t, T>, meaning: T) -> Parsed<()> {
        self.read("a new name", |name| names.insert(name, meaning).is_none().then_some(()))
    }

    /// Reads items with commas between them, up to and including `close`.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.take(close) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
