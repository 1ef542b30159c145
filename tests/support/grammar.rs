//! Makes valid, terminating programs from the grammars in `tests/grammars`.
//!
//! A rule is a line `name:` and then its alternatives, indented, one a line. `3× ` before one makes
//! it three times as likely, and those above a line `--` are the ones that end a deep recursion.
//! In an alternative, `¶` is a line end and ` ¦ ` separates several on one line. `«name=text»` writes
//! nothing, but gives the expanded text a name for the rest of the alternative and the rules that
//! it uses. Backquotes hold:
//!
//! | text | meaning |
//! | --- | --- |
//! | `name` | that rule, or the rule `name@mode` if there is one for the current mode |
//! | `name@mode` | that rule, in a new function with this mode |
//! | `$name` | the text that has that name |
//! | `table for name` | the entries of that table which the named text needs |
//! | `#` | a number that is unique to this use of the alternative |
//! | `loop name` | that rule, as the body of a loop whose counter is `k` and that number |
//! | `counter` | the counter of a loop around this point |
//! | `in loop` | nothing, but only inside a loop |
//! | `backquote` | a backquote |
//! | `nothing` | nothing |
//!
//! A table is a rule whose alternatives read `word → text`. An entry is needed if its word occurs
//! in the named text, or in a needed entry further down. So a program declares only what it uses,
//! which keeps it quick to compile.

use super::project;
use super::random::Random;
use std::collections::{HashMap, HashSet};
use symjit_frontend::{Input, Language};

/// The table that defines the new commands of generated Actions programs.
pub const ACTIONS_TABLE: &str = "tests/grammars/actions.cfg";
const DEEPEST_LOOP: usize = 2;
/// How deeply a program's statements and expressions may nest. Most programs are shallow, because
/// many small programs find more faults in a given time than a few large ones.
const DEPTHS: [usize; 16] = [1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 4, 5];

#[derive(Default)]
struct Rule {
    alternatives: Vec<String>,
    /// How many of them end a recursion.
    closing: Option<usize>,
}

/// The rules of one language, by name.
pub struct Grammar(HashMap<String, Rule>);

struct Expansion<'g> {
    grammar: &'g Grammar,
    random: Random,
    text: String,
    mode: &'g str,
    loops: Vec<usize>,
    /// The named texts, innermost last.
    bindings: Vec<(&'g str, String)>,
    uses: usize,
}

/// One use of an alternative.
#[derive(Clone, Copy)]
struct Use {
    number: usize,
    /// How much deeper its rules may recurse.
    depth: usize,
}

impl Grammar {
    pub fn of(language: &Language) -> Grammar {
        let text = std::fs::read_to_string(project().join(format!("tests/grammars/{}.txt", language.name))).unwrap();
        let (mut rules, mut name) = (HashMap::<String, Rule>::new(), "");
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let Some(line) = line.strip_prefix("    ") else {
                name = line.strip_suffix(':').expect("the head of a rule");
                assert!(!rules.contains_key(name), "two rules are called `{name}`");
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
            bindings: Vec::new(),
            uses: 0,
        };
        let depth = *expansion.random.pick(&DEPTHS);
        expansion.rule("program", depth);
        expansion.text
    }
}

/// A generated program, ready to compile.
pub fn input(file: &str, source: impl Into<Vec<u8>>) -> Input {
    let table = Input::new(ACTIONS_TABLE, include_str!("../grammars/actions.cfg"));
    Input { actions: Some(table.into()), ..Input::new(file, source) }
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').map(str::to_owned)
}

impl<'g> Expansion<'g> {
    fn is_allowed(&self, alternative: &str) -> bool {
        match self.loops.len() {
            0 => !alternative.contains("`counter`") && !alternative.contains("`in loop`"),
            DEEPEST_LOOP.. => !alternative.contains("`loop "),
            _ => true,
        }
    }

    fn find(&self, name: &str) -> &'g Rule {
        let rules = &self.grammar.0;
        rules.get(&format!("{name}@{}", self.mode)).or(rules.get(name)).unwrap_or_else(|| panic!("no rule `{name}`"))
    }

    fn bound(&self, name: &str) -> &str {
        let binding = self.bindings.iter().rfind(|binding| binding.0 == name);
        &binding.unwrap_or_else(|| panic!("no text is called `{name}`")).1
    }

    fn rule(&mut self, name: &str, depth: usize) {
        let rule = self.find(name);
        let choices = &rule.alternatives[..rule.closing.filter(|_| depth == 0).unwrap_or(rule.alternatives.len())];
        assert!(choices.iter().any(|choice| self.is_allowed(choice)), "no alternative of `{name}` fits here");
        let alternative = loop {
            let choice = self.random.pick(choices);
            if self.is_allowed(choice) {
                break choice;
            }
        };
        self.alternative(alternative, if rule.closing.is_some() { depth.saturating_sub(1) } else { depth });
    }

    fn alternative(&mut self, mut rest: &'g str, depth: usize) {
        self.uses += 1;
        let (this, outer_bindings) = (Use { number: self.uses, depth }, self.bindings.len());
        while let Some((before, binding)) = rest.split_once('«') {
            self.pieces(before, this);
            let (binding, after) = binding.split_once('»').expect("the end of a named text");
            let (name, pieces) = binding.split_once('=').expect("the name of a text");
            let text = self.aside(|expansion| expansion.pieces(pieces, this));
            self.bindings.push((name, text));
            rest = after;
        }
        self.pieces(rest, this);
        self.bindings.truncate(outer_bindings);
    }

    /// Gives what `write` writes, and keeps it out of the program.
    fn aside(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let start = self.text.len();
        write(self);
        self.text.split_off(start)
    }

    fn pieces(&mut self, pieces: &'g str, this: Use) {
        for (index, piece) in pieces.split('`').enumerate() {
            if index % 2 == 0 { self.text += piece } else { self.hole(piece, this) }
        }
    }

    fn hole(&mut self, hole: &'g str, Use { number, depth }: Use) {
        if let Some(name) = hole.strip_prefix("loop ") {
            self.loops.push(number);
            self.rule(name, depth);
            self.loops.pop();
        } else if let Some(name) = hole.strip_prefix('$') {
            let text = self.bound(name).to_owned();
            self.text += &text;
        } else if let Some((table, name)) = hole.split_once(" for ") {
            self.needed_entries(table, words(self.bound(name)).collect(), depth);
        } else if let Some((name, mode)) = hole.split_once('@') {
            let outer = (std::mem::replace(&mut self.mode, mode), std::mem::take(&mut self.loops));
            self.rule(name, depth);
            (self.mode, self.loops) = outer;
        } else {
            match hole {
                "#" => self.text += &number.to_string(),
                "counter" => self.text += &format!("k{}", self.random.pick(&self.loops)),
                "backquote" => self.text.push('`'),
                "in loop" | "nothing" => {}
                _ => self.rule(hole, depth),
            }
        }
    }

    fn needed_entries(&mut self, table: &str, mut mentioned: HashSet<String>, depth: usize) {
        let start = self.text.len();
        for entry in self.find(table).alternatives.iter().rev() {
            let (word, alternative) = entry.split_once(" → ").expect("an entry of a table");
            if mentioned.contains(word) {
                let text = self.aside(|expansion| expansion.alternative(alternative, depth));
                mentioned.extend(words(&text));
                self.text.insert_str(start, &text);
            }
        }
    }
}
