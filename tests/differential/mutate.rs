//! Changes a program at random, and puts its top level in loops so that the optimiser takes it on.
//!
//! It works on tokens and lines, and knows only where blocks open and close. So a mutant may well
//! not compile; trying another is cheaper than knowing each language's rules.

use crate::corpus::Original;
use crate::dialect::Dialect;
use crate::support::random::Random;
use std::ops::Range;
use symjit_frontend::sym::library;
use symjit_frontend::{Kind, Language, SYM};
use symjit_ir::Sources;

const MOST_MUTATIONS: usize = 4;
/// The statements that one mutation moves, drops or wraps.
const LONGEST_RUN: usize = 3;
/// Most mutants keep only so many of the top level's printing statements, and compile the faster for it.
const PRINTERS_KEPT: usize = 3;

/// A token that does not borrow the text, which is about to change.
struct Word {
    kind: Kind,
    text: String,
    range: Range<usize>,
}

/// Whole lines that hold a statement, with any blocks that it has.
struct Statement {
    range: Range<usize>,
    /// How many blocks are around it.
    depth: usize,
    is_pinned: bool,
    is_printer: bool,
}

struct Mutator<'r> {
    language: &'static Language,
    dialect: &'static Dialect,
    random: &'r mut Random,
    text: String,
    fresh_numbers: usize,
}

pub fn mutate(original: &Original, random: &mut Random) -> String {
    let (language, text) = (original.language, original.source.clone());
    let mut mutator = Mutator { language, dialect: Dialect::of(language), random, text, fresh_numbers: 0 };
    if mutator.random.below(16) > 0 {
        mutator.drop_most_printers();
    }
    for _ in 0..=mutator.random.below(MOST_MUTATIONS) {
        mutator.mutate_once();
    }
    mutator.heat();
    let needs_seed = *language == SYM && mutator.words().iter().any(|word| word.text.starts_with("random"));
    if needs_seed { format!("seed(1)\n{}", mutator.text) } else { mutator.text }
}

impl Mutator<'_> {
    fn words(&self) -> Vec<Word> {
        let file = Sources::default().add(String::new(), self.text.clone());
        let tokens = self.language.tokens(&file).into_iter().filter(|it| !matches!(it.kind, Kind::End | Kind::LineEnd));
        let offset = |place: u32| (place - file.base) as usize;
        tokens
            .map(|it| Word {
                kind: it.kind,
                text: it.text.to_owned(),
                range: offset(it.span.start)..offset(it.span.end),
            })
            .collect()
    }

    /// All statements, each after those inside it.
    fn statements(&self) -> Vec<Statement> {
        let (words, mut done, mut open) = (self.words(), Vec::new(), Vec::<Statement>::new());
        let mut depth = 0usize;
        for line in words.chunk_by(|left, right| !self.text[left.range.end..right.range.start].contains('\n')) {
            let (first, last) = (&line[0], &line[line.len() - 1]);
            if !self.closes(first) && open.last().is_none_or(|outer| outer.depth < depth) {
                let is_constant = *self.language == SYM
                    && first.text.starts_with(char::is_uppercase)
                    && line.get(1).is_some_and(|second| second.text == "=");
                open.push(Statement {
                    range: first.range.clone(),
                    depth,
                    is_pinned: is_constant || self.dialect.pinned.contains(&&*first.text),
                    is_printer: self.dialect.printers.contains(&&*first.text),
                });
            }
            // IFJ21 declares a function's type with the word that otherwise opens its body.
            for word in line.iter().filter(|_| first.text != "global") {
                depth = (depth + usize::from(self.opens(word))).saturating_sub(self.closes(word).into());
            }
            let end = self.text[last.range.end..].find('\n').map_or(self.text.len(), |at| last.range.end + at + 1);
            while let Some(statement) = open.pop_if(|statement| statement.depth >= depth) {
                done.push(Statement { range: statement.range.start..end, ..statement });
            }
        }
        done
    }

    fn opens(&self, word: &Word) -> bool {
        ["(", "[", "{"].iter().chain(self.dialect.openers).any(|opener| *opener == word.text)
    }

    fn closes(&self, word: &Word) -> bool {
        [")", "]", "}"].iter().chain(self.dialect.closers).any(|closer| *closer == word.text)
    }

    fn choose<T>(&mut self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        let mut choices: Vec<T> = choices.into_iter().collect();
        (!choices.is_empty()).then(|| choices.swap_remove(self.random.below(choices.len())))
    }

    /// A few neighbouring statements of one block.
    fn some_run(&mut self) -> Option<Range<usize>> {
        let statements = self.statements();
        let movable = || statements.iter().filter(|statement| !statement.is_pinned);
        let first = self.choose(movable())?;
        let mut run = first.range.clone();
        for _ in 0..self.random.below(LONGEST_RUN) {
            let next = movable().find(|next| next.range.start == run.end && next.depth == first.depth);
            run.end = next.map_or(run.end, |next| next.range.end);
        }
        Some(run)
    }

    /// The names that are called, or those that are not.
    fn names(&self, are_called: bool) -> Vec<Word> {
        let (mut words, mut names) = (self.words().into_iter().peekable(), Vec::new());
        let mut is_defined = false;
        while let Some(word) = words.next() {
            let is_called = words.peek().is_some_and(|next| next.text == "(");
            let follows_keyword = std::mem::replace(&mut is_defined, self.dialect.pinned.contains(&&*word.text));
            if word.kind == Kind::Name && is_called == are_called && !follows_keyword {
                names.push(word);
            }
        }
        names
    }

    /// A name that is used near `offset`, and so is likely to be in scope there.
    fn variable_near(&mut self, offset: usize) -> Option<String> {
        const CANDIDATES: usize = 10;
        let mut names = self.names(false);
        names.sort_by_key(|name| name.range.start.abs_diff(offset));
        self.choose(names.into_iter().take(CANDIDATES)).map(|name| name.text)
    }

    fn replace(&mut self, range: Range<usize>, text: &str) -> Option<()> {
        self.text.replace_range(range, text);
        Some(())
    }

    /// Does nothing if the program has no place for the mutation that is drawn.
    fn mutate_once(&mut self) -> Option<()> {
        match self.random.below(14) {
            0..=2 => self.change_literal(),
            3 | 4 => self.change_operator(),
            5 | 6 => self.change_variable(),
            7 => self.change_callee(),
            8 => self.some_run().and_then(|run| self.replace(run, "")),
            9 => self.copy_run(),
            10 => self.swap_runs(),
            _ => self.some_run().and_then(|run| self.wrap(run, self.dialect.wrappers)),
        }
    }

    fn change_literal(&mut self) -> Option<()> {
        let old =
            self.choose(self.words().into_iter().filter(|word| matches!(word.kind, Kind::Number | Kind::Text)))?;
        let new = match (self.random.below(4), old.text.parse::<u32>()) {
            (0, _) => self.variable_near(old.range.start)?,
            (1, Ok(number)) => (u64::from(number) + 1).to_string(),
            (2, Ok(number)) => number.saturating_sub(1).to_string(),
            _ => self.random.pick(self.dialect.literals).to_string(),
        };
        self.replace(old.range, &new)
    }

    fn change_operator(&mut self) -> Option<()> {
        let (words, groups) = (self.words(), self.dialect.operators);
        // Sym's `<<` and `>>` also start statements, and `=` is so common that it would crowd out the rest.
        let skips_assignments = self.random.below(4) > 0;
        let is_skipped = |word: &Word| match &*word.text {
            "<<" | ">>" => word.kind == Kind::Mark,
            text => text == "=" && skips_assignments,
        };
        let places = words.iter().filter(|word| !is_skipped(word)).flat_map(|word| {
            groups.iter().filter(|group| group.contains(&&*word.text)).map(move |group| (word, *group))
        });
        let (old, group) = self.choose(places)?;
        let new = self.choose(group.iter().filter(|new| **new != old.text))?;
        self.replace(old.range.clone(), &format!(" {new} "))
    }

    fn change_variable(&mut self) -> Option<()> {
        let old = self.choose(self.names(false))?;
        let new = self.variable_near(old.range.start)?;
        self.replace(old.range, &new)
    }

    fn change_callee(&mut self) -> Option<()> {
        let old = self.choose(self.names(true))?;
        let new = match library::find(&old.text).filter(|_| *self.language == SYM) {
            Some(entry) => {
                let is_alike = |other: &&library::Entry| other.group == entry.group && other.arity() == entry.arity();
                self.choose(library::LIBRARY.iter().filter(is_alike))?.name.to_owned()
            }
            None => self.choose(self.names(true))?.text,
        };
        self.replace(old.range, &new)
    }

    /// Repeats a run at once, or somewhere else.
    fn copy_run(&mut self) -> Option<()> {
        let run = self.some_run()?;
        let at = if self.random.below(2) == 0 { run.end } else { self.some_run()?.start };
        let copy = self.text[run].to_owned();
        self.replace(at..at, &copy)
    }

    fn swap_runs(&mut self) -> Option<()> {
        let first = self.some_run()?;
        let later = self.statements().into_iter().filter(|it| it.range.start >= first.end && !it.is_pinned);
        let second = self.choose(later.take(LONGEST_RUN))?.range;
        let swapped = [second.clone(), first.end..second.start, first.clone()].map(|part| &self.text[part]).concat();
        self.replace(first.start..second.end, &swapped)
    }

    fn wrap(&mut self, run: Range<usize>, templates: &[&str]) -> Option<()> {
        self.fresh_numbers += 1;
        let mut template = self.random.pick(templates).replace('§', &self.fresh_numbers.to_string());
        if template.contains('¤') {
            template = template.replace('¤', &self.variable_near(run.start)?);
        }
        let wrapped = template.replace('…', &self.text[run.clone()]);
        self.replace(run, &wrapped)
    }

    fn top_level(&self) -> Vec<Statement> {
        self.statements().into_iter().filter(|statement| statement.depth == 0).collect()
    }

    fn drop_most_printers(&mut self) {
        let printers: Vec<Statement> = self.top_level().into_iter().filter(|it| it.is_printer).collect();
        let first_kept = self.random.below(printers.len().saturating_sub(PRINTERS_KEPT) + 1);
        for (index, printer) in printers.into_iter().enumerate().rev() {
            if !(first_kept..first_kept + PRINTERS_KEPT).contains(&index) {
                self.replace(printer.range, "");
            }
        }
    }

    /// Puts the top level in loops, apart from its definitions. The start of each stretch is
    /// sometimes left outside, so that what it sets does not change in the loop.
    fn heat(&mut self) {
        let statements = self.top_level();
        let stretches = statements.chunk_by(|left, right| left.is_pinned == right.is_pinned);
        for (index, stretch) in stretches.filter(|stretch| !stretch[0].is_pinned).rev().enumerate() {
            // The last stretch usually does the work, and the others only prepare for it.
            if index == 0 || self.random.below(3) == 0 {
                let first = if self.random.below(2) == 0 { &stretch[0] } else { self.random.pick(stretch) };
                self.wrap(first.range.start..stretch[stretch.len() - 1].range.end, self.dialect.heaters);
            }
        }
    }
}
