//! Regular expressions, on the engines of the `regex-automata` crate. A search takes linear time.

mod backtracker;
mod matcher;
mod patterns;
mod template;

use super::display;
use crate::{List, Outcome, Runtime, Str, Value};
use patterns::with_matcher;
use regex_automata::util::captures::Captures;
use template::Template;

pub fn matches(rt: &mut Runtime, text: Str, pattern: Str) -> Outcome<bool> {
    with_matcher(rt, text, pattern, |_, matcher| Ok(matcher.is_match(text.text())))
}

/// Appends the first match and its groups, and says whether there is one.
pub fn find(rt: &mut Runtime, groups: List, text: Str, pattern: Str) -> Outcome<bool> {
    with_matcher(rt, text, pattern, |rt, matcher| match matcher.first(text.text()) {
        Some(found) => push_groups(rt, groups, text, &found).map(|()| true),
        None => Ok(false),
    })
}

/// Appends a list for each match. `model` is such a list, which shows inference what they are like.
pub fn find_all(rt: &mut Runtime, all: List, model: List, text: Str, pattern: Str) -> Outcome<()> {
    with_matcher(rt, text, pattern, |rt, matcher| {
        matcher.for_each_match(text.text(), |found| {
            let groups = List::new(rt, model.array().storage(), found.group_len())?;
            push_groups(rt, groups, text, found)?;
            all.push(rt, groups.into())
        })
    })
}

fn push_groups(rt: &mut Runtime, groups: List, text: Str, found: &Captures) -> Outcome<()> {
    groups.array().reserve_exactly(&mut rt.heap, found.group_len())?;
    (0..found.group_len()).try_for_each(|index| {
        let group = found.get_group(index).map(|span| text.part(rt, &text.text()[span.range()])).transpose()?;
        groups.push(rt, Value::from(group))
    })
}

/// Appends the pieces before, between and after the matches.
pub fn split(rt: &mut Runtime, pieces: List, text: Str, pattern: Str) -> Outcome<()> {
    let mut start = 0;
    let mut push_up_to = |rt: &mut Runtime, gap: std::ops::Range<usize>| {
        let piece = text.part(rt, &text.text()[std::mem::replace(&mut start, gap.end)..gap.start])?;
        pieces.push(rt, piece.into())
    };
    with_matcher(rt, text, pattern, |rt, matcher| matcher.for_each_span(text.text(), |span| push_up_to(rt, span)))?;
    push_up_to(rt, text.bytes().len()..text.bytes().len())
}

pub fn replace(rt: &mut Runtime, text: Str, pattern: Str, new: Str) -> Outcome<Str> {
    with_matcher(rt, text, pattern, |rt, matcher| {
        let template = Template::parse(new.text(), matcher.groups())?;
        display::compose(rt, |_, out| {
            let mut start = 0;
            matcher.for_each_match(text.text(), |found| {
                let whole = found.get_match().expect("it is a match");
                out.put(&text.bytes()[std::mem::replace(&mut start, whole.end())..whole.start()])?;
                template.fill(out, text.bytes(), found)
            })?;
            out.put(&text.bytes()[start..])
        })
    })
}
