//! One compiled pattern.
//!
//! A class such as `\w` has hundreds of ranges in Unicode. That makes a pattern slow to compile, and
//! rules out the quickest engines. Text that is all ASCII cannot tell the difference, so for such text
//! a pattern is compiled with ASCII classes.

use super::backtracker::{Backtracker, GaveUp};
use crate::{Fault, Outcome};
use regex_automata::meta::{BuildError, Cache, Regex};
use regex_automata::util::captures::{Captures, GroupInfo};
use regex_automata::util::iter::Searcher;
use regex_automata::util::syntax;
use regex_automata::{Input, PatternID};
use regex_syntax::hir::{Hir, Look};
use std::cell::{Ref, RefCell};
use std::ops::Range;

/// A compiled pattern, with the scratch space for its searches.
pub struct Matcher {
    pub source: Box<str>,
    pub is_for_ascii: bool,
    regex: Regex,
    /// Whether a match can start only where the text does.
    is_anchored: bool,
    /// Only a pattern with groups has one.
    backtracker: Option<RefCell<Backtracker>>,
    cache: RefCell<Cache>,
    captures: RefCell<Captures>,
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

/// Reads a pattern with ASCII classes, if it then matches ASCII text as it would have without.
fn parse_for_ascii(source: &str) -> Option<Hir> {
    // A letter outside ASCII, such as the Kelvin sign, may be another case of one inside.
    let may_name_other_letters = !source.is_ascii() || ["\\x", "\\u", "\\U"].iter().any(|it| source.contains(it));
    let options = syntax::Config::new().unicode(false).utf8(false);
    (!may_name_other_letters).then(|| syntax::parse_with(source, &options).ok()).flatten()
}

impl Matcher {
    pub fn compile(source: &str, is_for_ascii: bool) -> Outcome<Matcher> {
        let tree = syntax::parse(source).map_err(|error| refusal(source, &explain_syntax(source, error)))?;
        let tree = is_for_ascii.then(|| parse_for_ascii(source)).flatten().unwrap_or(tree);
        let regex = Regex::builder().configure(Regex::config().utf8_empty(!is_for_ascii)).build_from_hir(&tree);
        let regex = regex.map_err(|error| refusal(source, &explain_build(error)))?;
        let has_groups = tree.properties().explicit_captures_len() > 0;
        Ok(Matcher {
            source: source.into(),
            is_for_ascii,
            is_anchored: tree.properties().look_set_prefix().contains(Look::Start),
            backtracker: has_groups.then(|| Backtracker::compile(&tree)).flatten().map(RefCell::new),
            cache: regex.create_cache().into(),
            captures: regex.create_captures().into(),
            regex,
        })
    }

    /// About how many bytes it takes before its first search.
    pub fn size(&self) -> usize {
        self.regex.memory_usage()
    }

    pub fn groups(&self) -> &GroupInfo {
        self.regex.group_info()
    }

    pub fn is_match(&self, text: &str) -> bool {
        self.regex.search_half_with(&mut self.cache.borrow_mut(), &Input::new(text).earliest(true)).is_some()
    }

    fn capture(&self, text: &str, input: &Input) -> Ref<'_, Captures> {
        let (mut cache, mut captures) = (self.cache.borrow_mut(), self.captures.borrow_mut());
        match self.backtrack(text, input, &mut cache, &mut captures) {
            Ok(is_found) => captures.set_pattern(is_found.then_some(PatternID::ZERO)),
            Err(GaveUp) => self.regex.search_captures_with(&mut cache, input, &mut captures),
        }
        drop(captures);
        self.captures.borrow()
    }

    fn backtrack(&self, text: &str, input: &Input, cache: &mut Cache, captures: &mut Captures) -> Result<bool, GaveUp> {
        let mut backtracker = self.backtracker.as_ref().ok_or(GaveUp)?.borrow_mut();
        let span = match self.is_anchored {
            true => (input.start() == 0).then_some(0..text.len()),
            false => self.regex.search_with(cache, input).map(|found| found.range()),
        };
        span.map_or(Ok(false), |span| backtracker.find(text, span, captures.slots_mut()))
    }

    pub fn first(&self, text: &str) -> Option<Ref<'_, Captures>> {
        Some(self.capture(text, &Input::new(text))).filter(|found| found.is_match())
    }

    /// Visits the matches that do not overlap, with their groups.
    pub fn for_each_match(&self, text: &str, mut visit: impl FnMut(&Captures) -> Outcome<()>) -> Outcome<()> {
        let mut searcher = Searcher::new(Input::new(text));
        while searcher.advance(|input| Ok(self.capture(text, input).get_match())).is_some() {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::mix;

    /// Picks from lists, in an order that depends only on the seed.
    struct Dice(u64);

    impl Dice {
        fn pick(&mut self, choices: &[&'static str]) -> &'static str {
            self.0 = mix(self.0, 1);
            choices[(self.0 >> 32) as usize % choices.len()]
        }

        fn pattern(&mut self, depth: usize) -> String {
            let atoms =
                ["a", "b", "ab", "é", ".", r"\w", r"\S", "[^a]", "[aé]", r"\b", "^", "$", "(?m:^)", "(?i:K)", " "];
            let form =
                if depth == 0 { "" } else { self.pick(&["", "(@)", "(@)", "(@|@)", "(?:@|@|@)", "(?:@@)", "(@@@)"]) };
            let mut text = if form.is_empty() { self.pick(&atoms).to_owned() } else { form.to_owned() };
            while text.contains('@') {
                text = text.replacen('@', &self.pattern(depth - 1), 1);
            }
            text + self.pick(&["", "", "", "", "*", "+", "+", "?", "*?", "+?", "??", "{2}", "{1,2}", "{2,}", "{0}"])
        }
    }

    #[test]
    fn the_shortcuts_find_what_the_crate_finds_by_itself() {
        let (mut dice, mut backtracked) = (Dice(7), 0);
        for _ in 0..1_500 {
            let source = dice.pick(&["", "^"]).to_owned() + &dice.pattern(2) + &dice.pattern(1);
            let plain = Regex::new(&source).unwrap();
            for (is_ascii, letters) in [(true, &["a", "b", " ", "k", "\n"]), (false, &["a", "b", " ", "é", "\u{212a}"])]
            {
                let matcher = Matcher::compile(&source, is_ascii).unwrap();
                backtracked += usize::from(matcher.backtracker.is_some());
                for size in [0, 1, 2, 3, 5, 8, 13, 40] {
                    let text: String = (0..size).map(|_| dice.pick(letters)).collect();
                    let mut found = Vec::new();
                    let note = |groups: &Captures| {
                        found.push(Vec::from_iter(groups.iter()));
                        Ok(())
                    };
                    matcher.for_each_match(&text, note).unwrap();
                    let wanted: Vec<Vec<_>> = plain.captures_iter(&text).map(|it| it.iter().collect()).collect();
                    assert_eq!(found, wanted, "`{source}` in {text:?}");
                }
            }
        }
        assert!(backtracked > 500);
    }
}
