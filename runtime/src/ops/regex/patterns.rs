//! Compiles patterns, and keeps them for their next use.
//!
//! A class such as `\w` has hundreds of ranges in Unicode. That makes a pattern slow to compile, and
//! rules out the quickest engines. Text that is all ASCII cannot tell the difference, so for such text
//! a pattern is compiled with ASCII classes.

use crate::{Fault, Outcome, Runtime, Str};
use regex_automata::Input;
use regex_automata::meta::{BuildError, Cache, Regex};
use regex_automata::util::captures::{Captures, GroupInfo};
use regex_automata::util::iter::Searcher;
use regex_automata::util::syntax;
use std::cell::{Ref, RefCell};
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

/// Once the compiled patterns take this many bytes, all are forgotten.
const MOST_KEPT_BYTES: usize = 64 << 20;
/// A pattern counts as this much larger than it is, for the tables that its searches build.
const TABLE_ALLOWANCE: usize = 16 << 10;
/// So many of the latest patterns are found without hashing.
const MOST_RECENT: usize = 8;

/// A compiled pattern, with the scratch space for its searches.
pub struct Matcher {
    source: Box<str>,
    is_for_ascii: bool,
    regex: Regex,
    cache: RefCell<Cache>,
    captures: RefCell<Captures>,
}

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
        self.size += matcher.regex.memory_usage() + TABLE_ALLOWANCE;
        let matcher = Rc::new(matcher);
        self.all[usize::from(matcher.is_for_ascii)].insert(matcher.source.clone(), matcher.clone());
        matcher
    }
}

#[cold]
fn refusal(source: &str, why: &str) -> Fault {
    Fault::error(format_args!("cannot use the pattern `{source}`: {why}"))
}

fn explain_syntax(source: &str, error: regex_syntax::Error) -> String {
    let (why, span) = match &error {
        regex_syntax::Error::Parse(error) => (error.kind().to_string(), error.span()),
        regex_syntax::Error::Translate(error) => (error.kind().to_string(), error.span()),
        _ => return error.to_string(),
    };
    format!("{why}, at character {}", source[..span.start.offset].chars().count() + 1)
}

fn explain_build(error: BuildError) -> String {
    error.size_limit().map_or_else(|| error.to_string(), |_| "it is too large".to_owned())
}

/// Compiles a pattern with ASCII classes, if it then matches ASCII text as it would have without.
fn compile_for_ascii(source: &str) -> Option<Regex> {
    // A letter outside ASCII, such as the Kelvin sign, may be another case of one inside.
    let may_name_other_letters = !source.is_ascii() || ["\\x", "\\u", "\\U"].iter().any(|it| source.contains(it));
    let options = syntax::Config::new().unicode(false).utf8(false);
    let tree = (!may_name_other_letters).then(|| syntax::parse_with(source, &options).ok()).flatten()?;
    Regex::builder().configure(Regex::config().utf8_empty(false)).build_from_hir(&tree).ok()
}

impl Matcher {
    fn compile(source: &str, is_for_ascii: bool) -> Outcome<Matcher> {
        let tree = syntax::parse(source).map_err(|error| refusal(source, &explain_syntax(source, error)))?;
        let regex = match is_for_ascii.then(|| compile_for_ascii(source)).flatten() {
            Some(regex) => regex,
            None => Regex::builder().build_from_hir(&tree).map_err(|error| refusal(source, &explain_build(error)))?,
        };
        let (cache, captures) = (regex.create_cache().into(), regex.create_captures().into());
        Ok(Matcher { source: source.into(), is_for_ascii, regex, cache, captures })
    }

    pub fn groups(&self) -> &GroupInfo {
        self.regex.group_info()
    }

    pub fn is_match(&self, text: &str) -> bool {
        self.regex.search_half_with(&mut self.cache.borrow_mut(), &Input::new(text).earliest(true)).is_some()
    }

    fn capture(&self, input: &Input) -> Ref<'_, Captures> {
        self.regex.search_captures_with(&mut self.cache.borrow_mut(), input, &mut self.captures.borrow_mut());
        self.captures.borrow()
    }

    pub fn first(&self, text: &str) -> Option<Ref<'_, Captures>> {
        Some(self.capture(&Input::new(text))).filter(|found| found.is_match())
    }

    /// Visits the matches that do not overlap, with their groups.
    pub fn for_each_match(&self, text: &str, mut visit: impl FnMut(&Captures) -> Outcome<()>) -> Outcome<()> {
        let mut searcher = Searcher::new(Input::new(text));
        while searcher.advance(|input| Ok(self.capture(input).get_match())).is_some() {
            visit(&self.captures.borrow())?;
        }
        Ok(())
    }

    /// Visits the same matches, without the work of finding their groups.
    pub fn for_each_span(&self, text: &str, mut visit: impl FnMut(Range<usize>) -> Outcome<()>) -> Outcome<()> {
        let (mut searcher, mut cache) = (Searcher::new(Input::new(text)), self.cache.borrow_mut());
        while let Some(found) = searcher.advance(|input| Ok(self.regex.search_with(&mut cache, input))) {
            visit(found.range())?;
        }
        Ok(())
    }
}
