//! Makes valid, terminating programs from the grammars in `tests/grammars`.
//!
//! A rule is a line `name:` and then its alternatives, indented, one a line. `3× ` before one makes
//! it three times as likely, and those above a line `--` are the ones that end a deep recursion.
//! In an alternative, `¶` is a line end, ` ¦ ` separates several on one line, and backquotes hold:
//!
//! | text | meaning |
//! | --- | --- |
//! | `name` | that rule, or the rule `name@mode` if there is one for the current mode |
//! | `name@mode` | that rule, in a new function with this mode |
//! | `#` | a number that is unique to this use of the alternative |
//! | `loop name` | that rule, as the body of a loop whose counter is `k` and that number |
//! | `counter` | the counter of a loop around this point |
//! | `in loop` | nothing, but only inside a loop |

use super::project;
use super::random::Random;
use std::collections::HashMap;
use symjit_frontend::Language;

const DEEPEST_LOOP: usize = 2;

#[derive(Default)]
struct Rule {
    alternatives: Vec<String>,
    /// How many of them end a recursion.
    closing: Option<usize>,
}

pub struct Grammar(HashMap<String, Rule>);

struct Expansion<'g> {
    grammar: &'g Grammar,
    random: Random,
    text: String,
    mode: &'g str,
    loops: Vec<usize>,
    uses: usize,
}

impl Grammar {
    pub fn of(language: &Language) -> Grammar {
        let text = std::fs::read_to_string(project().join(format!("tests/grammars/{}.txt", language.name))).unwrap();
        let (mut rules, mut name) = (HashMap::<String, Rule>::new(), "");
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let Some(line) = line.strip_prefix("    ") else {
                name = line.strip_suffix(':').expect("the head of a rule");
                continue;
            };
            let rule = rules.entry(name.to_owned()).or_default();
            if line == "--" {
                rule.closing = Some(rule.alternatives.len());
                continue;
            }
            for alternative in line.split(" ¦ ") {
                let (weight, text) =
                    alternative.split_once("× ").map_or((1, alternative), |it| (it.0.parse().unwrap(), it.1));
                rule.alternatives.extend(std::iter::repeat_n(text.replace('¶', "\n"), weight));
            }
        }
        Grammar(rules)
    }

    pub fn generate(&self, seed: u64) -> String {
        let mut expansion = Expansion {
            grammar: self,
            random: Random(seed),
            text: String::new(),
            mode: "",
            loops: Vec::new(),
            uses: 0,
        };
        let depth = 2 + expansion.random.below(4);
        expansion.rule("program", depth);
        expansion.text
    }
}

impl<'g> Expansion<'g> {
    fn is_allowed(&self, alternative: &str) -> bool {
        match self.loops.len() {
            0 => !alternative.contains("`counter`") && !alternative.contains("`in loop`"),
            DEEPEST_LOOP.. => !alternative.contains("`loop "),
            _ => true,
        }
    }

    fn rule(&mut self, name: &str, depth: usize) {
        let rules = &self.grammar.0;
        let rule = rules
            .get(&format!("{name}@{}", self.mode))
            .or(rules.get(name))
            .unwrap_or_else(|| panic!("no rule `{name}`"));
        let choices = &rule.alternatives[..rule.closing.filter(|_| depth == 0).unwrap_or(rule.alternatives.len())];
        let alternative = loop {
            let choice = self.random.pick(choices);
            if self.is_allowed(choice) {
                break choice;
            }
        };
        let depth = if rule.closing.is_some() { depth.saturating_sub(1) } else { depth };
        self.uses += 1;
        let number = self.uses;
        for (index, piece) in alternative.split('`').enumerate() {
            if index % 2 == 0 { self.text += piece } else { self.hole(piece, number, depth) }
        }
    }

    fn hole(&mut self, hole: &'g str, number: usize, depth: usize) {
        if let Some(name) = hole.strip_prefix("loop ") {
            self.loops.push(number);
            self.rule(name, depth);
            self.loops.pop();
        } else if let Some((name, mode)) = hole.split_once('@') {
            let outer = (std::mem::replace(&mut self.mode, mode), std::mem::take(&mut self.loops));
            self.rule(name, depth);
            (self.mode, self.loops) = outer;
        } else {
            match hole {
                "#" => self.text += &number.to_string(),
                "counter" => self.text += &format!("k{}", self.random.pick(&self.loops)),
                "in loop" => {}
                _ => self.rule(hole, depth),
            }
        }
    }
}
