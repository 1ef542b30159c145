//! Keeps compiled patterns for their next use.

use super::matcher::Matcher;
use crate::{Outcome, Runtime, Str};
use std::collections::HashMap;
use std::rc::Rc;

/// Once the compiled patterns take this many bytes, all are forgotten.
const MOST_KEPT_BYTES: usize = 64 << 20;
/// A pattern counts as this much larger than it is, for the tables that its searches build.
const TABLE_ALLOWANCE: usize = 16 << 10;
/// So many of the latest patterns are found without hashing.
const MOST_RECENT: usize = 8;

/// The patterns that a program has used.
#[derive(Default)]
struct Patterns {
    recent: Vec<Rc<Matcher>>,
    /// Those for any text, and those for ASCII.
    all: [HashMap<Box<str>, Rc<Matcher>>; 2],
    size: usize,
}

/// Lends `search` the form of `pattern` that suits `text`.
#[inline]
pub fn with_matcher<T>(
    rt: &mut Runtime,
    text: Str,
    pattern: Str,
    search: impl FnOnce(&mut Runtime, &Matcher) -> Outcome<T>,
) -> Outcome<T> {
    let patterns = rt.patterns.get_or_insert_with(|| Box::new(Patterns::default()));
    let patterns: &mut Patterns = patterns.downcast_mut().expect("nothing else is kept there");
    let matcher = patterns.find(pattern.text(), text.is_narrow())?;
    let result = search(rt, &matcher);
    // A search's pointer may lie just past the text, where it keeps nothing alive.
    std::hint::black_box(text);
    result
}

impl Patterns {
    fn find(&mut self, source: &str, is_for_ascii: bool) -> Outcome<Rc<Matcher>> {
        if let Some(known) = self.recent.iter().find(|it| it.is_for_ascii == is_for_ascii && *it.source == *source) {
            return Ok(known.clone());
        }
        let matcher = match self.all[usize::from(is_for_ascii)].get(source) {
            Some(known) => known.clone(),
            None => self.keep(Matcher::compile(source, is_for_ascii)?),
        };
        self.recent.truncate(MOST_RECENT - 1);
        self.recent.insert(0, matcher.clone());
        Ok(matcher)
    }

    fn keep(&mut self, matcher: Matcher) -> Rc<Matcher> {
        if self.size > MOST_KEPT_BYTES {
            *self = Patterns::default();
        }
        self.size += matcher.size() + TABLE_ALLOWANCE;
        let matcher = Rc::new(matcher);
        self.all[usize::from(matcher.is_for_ascii)].insert(matcher.source.clone(), matcher.clone());
        matcher
    }
}
