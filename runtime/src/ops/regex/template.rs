//! The text that replaces a match, in which `$1`, `${1}` and `${name}` stand for groups and `$$` for `$`.

use crate::Outcome;
use crate::fault::fail;
use crate::ops::display::Sink;
use regex_automata::PatternID;
use regex_automata::util::captures::{Captures, GroupInfo};

/// Runs of plain text, each with the group that follows it.
pub struct Template<'a>(Vec<(&'a str, Option<usize>)>);

impl<'a> Template<'a> {
    pub fn parse(mut rest: &'a str, groups: &GroupInfo) -> Outcome<Template<'a>> {
        let index_of = |name: &str| match name.parse() {
            Ok(index) => (index < groups.group_len(PatternID::ZERO)).then_some(index),
            Err(_) => groups.to_index(PatternID::ZERO, name),
        };
        let mut runs = Vec::new();
        while let Some((plain, after)) = rest.split_once('$') {
            let run_of = |test: fn(char) -> bool| after.split_at(after.find(|it| !test(it)).unwrap_or(after.len()));
            let reference = match after.strip_prefix('{') {
                Some(inside) => inside.split_once('}'),
                None if after.starts_with(|it: char| it.is_ascii_digit()) => Some(run_of(|it| it.is_ascii_digit())),
                None => Some(run_of(|it| it.is_alphanumeric() || it == '_')).filter(|(name, _)| !name.is_empty()),
            };
            let Some((name, after)) = reference else {
                runs.push((&rest[..=plain.len()], None));
                rest = after.strip_prefix('$').unwrap_or(after);
                continue;
            };
            let Some(index) = index_of(name) else {
                fail!("the pattern has no group `{name}` for `regex.replace` to put in; a dollar sign is `$$`");
            };
            runs.push((plain, Some(index)));
            rest = after;
        }
        runs.push((rest, None));
        Ok(Template(runs))
    }

    /// Writes the replacement for a match in `text`. A group that took no part is empty.
    pub fn fill(&self, out: &mut Sink, text: &[u8], found: &Captures) -> Outcome<()> {
        self.0.iter().try_for_each(|&(plain, group)| {
            out.put(plain.as_bytes())?;
            out.put(group.and_then(|index| found.get_group(index)).map_or(b"", |span| &text[span.range()]))
        })
    }
}
