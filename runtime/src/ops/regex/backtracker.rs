//! A quick way to find the groups of most matches.
//!
//! The crate's automata find where a match lies quickly, but finding its groups takes
//! them several times as long, since they must stay linear on any pattern. Plain backtracking is quick on
//! the patterns that people write, and exponential on a few. So it goes first, with a budget of steps
//! in proportion to the text, and leaves to the crate what it has not finished by then.

use regex_automata::util::look::{Look, LookMatcher};
use regex_automata::util::primitives::NonMaxUsize;
use regex_syntax::hir::{Class, Hir, HirKind, Repetition};
use std::ops::{Range, RangeInclusive};

/// A longer program comes from counted repetitions, which are written out.
const LONGEST_PROGRAM: usize = 512;
/// The steps that each byte of the text pays for. Beyond that the crate would have been as quick.
const STEPS_PER_BYTE: usize = 8;
/// The steps that even the shortest text pays for.
const FREE_STEPS: usize = 64;
/// The most alternatives that may wait at once, which bounds the memory.
const MOST_CHOICES: usize = 4096;

/// Where a group starts or ends.
pub type Slot = Option<NonMaxUsize>;

/// A set of characters.
struct Letters {
    /// It is indexed by bytes, and is false for those that are not ASCII.
    ascii: [bool; 256],
    /// The ranges that reach beyond ASCII, in order.
    others: Vec<RangeInclusive<char>>,
}

/// An instruction. Unless it says otherwise, the next one follows it.
enum Step {
    Literal(Box<[u8]>),
    /// Takes as many characters as it can, and gives them back one at a time down to `least`.
    Run {
        letters: Box<Letters>,
        least: u32,
        most: u32,
    },
    Look(Look),
    Save(usize),
    /// Goes to the first step, and if that leads nowhere, to the second.
    Either([usize; 2]),
    Jump(usize),
}

/// What to do if the path at hand fails.
enum Choice {
    /// Go on at `step` from the last position in a range, and then from each one before.
    Resume {
        step: usize,
        positions: RangeInclusive<usize>,
    },
    Restore {
        index: usize,
        slot: Slot,
    },
}

/// The search has run out of steps.
pub struct GaveUp;

/// A pattern as a program of steps, with the scratch space to run it.
#[derive(Default)]
pub struct Backtracker {
    steps: Vec<Step>,
    choices: Vec<Choice>,
    looks: LookMatcher,
}

impl Letters {
    fn of(class: &Class) -> Letters {
        let mut others: Vec<RangeInclusive<char>> = match class {
            Class::Unicode(class) => class.iter().map(|range| range.start()..=range.end()).collect(),
            Class::Bytes(class) => class.iter().map(|range| range.start().into()..=range.end().into()).collect(),
        };
        let has = |letter: char| letter.is_ascii() && others.iter().any(|range| range.contains(&letter));
        let ascii = std::array::from_fn(|byte| has(char::from(byte as u8)));
        others.retain(|range| !range.end().is_ascii());
        Letters { ascii, others }
    }

    /// Gives the end of the run of up to `most` of these characters from `at` on, and their number.
    #[inline(always)]
    fn run(&self, text: &str, mut at: usize, most: usize) -> (usize, usize) {
        let mut count = 0;
        loop {
            let bytes = text.as_bytes()[at..].iter().take(most - count);
            let plain = bytes.take_while(|&&byte| self.ascii[usize::from(byte)]).count();
            (at, count) = (at + plain, count + plain);
            if count == most || text.as_bytes().get(at).is_none_or(u8::is_ascii) {
                return (at, count);
            }
            let letter = text[at..].chars().next().expect("a byte is there");
            let range = self.others.get(self.others.partition_point(|range| *range.end() < letter));
            if !range.is_some_and(|range| range.contains(&letter)) {
                return (at, count);
            }
            (at, count) = (at + letter.len_utf8(), count + 1);
        }
    }
}

impl Backtracker {
    /// Gives nothing for a pattern that is too long, or that repeats something which may be empty. The
    /// crate's groups then differ from those that backtracking finds.
    pub fn compile(pattern: &Hir) -> Option<Backtracker> {
        let mut backtracker = Backtracker::default();
        backtracker.add(pattern)?;
        Some(backtracker)
    }

    fn add(&mut self, pattern: &Hir) -> Option<()> {
        match pattern.kind() {
            HirKind::Empty => {}
            HirKind::Literal(literal) => self.steps.push(Step::Literal(literal.0.clone())),
            HirKind::Class(class) => self.add_run(class, 1, 1),
            HirKind::Look(look) => self.steps.push(Step::Look(Look::from_repr(look.as_repr())?)),
            HirKind::Capture(group) => {
                self.steps.push(Step::Save(2 * group.index as usize));
                self.add(&group.sub)?;
                self.steps.push(Step::Save(2 * group.index as usize + 1));
            }
            HirKind::Concat(parts) => parts.iter().try_for_each(|part| self.add(part))?,
            HirKind::Alternation(branches) => self.add_alternation(branches)?,
            HirKind::Repetition(Repetition { min, max, greedy: true, sub })
                if let HirKind::Class(class) = sub.kind() =>
            {
                self.add_run(class, *min, max.unwrap_or(u32::MAX));
            }
            HirKind::Repetition(repetition) => self.add_repetition(repetition)?,
        }
        (self.steps.len() <= LONGEST_PROGRAM).then_some(())
    }

    fn add_run(&mut self, class: &Class, least: u32, most: u32) {
        self.steps.push(Step::Run { letters: Letters::of(class).into(), least, most });
    }

    /// Keeps a place for a step whose targets are not known yet.
    fn reserve(&mut self) -> usize {
        self.steps.push(Step::Jump(0));
        self.steps.len() - 1
    }

    fn add_alternation(&mut self, branches: &[Hir]) -> Option<()> {
        let ((last, others), mut exits) = (branches.split_last()?, Vec::new());
        for branch in others {
            let fork = self.reserve();
            self.add(branch)?;
            exits.push(self.reserve());
            self.steps[fork] = Step::Either([fork + 1, self.steps.len()]);
        }
        self.add(last)?;
        exits.into_iter().for_each(|exit| self.steps[exit] = Step::Jump(self.steps.len()));
        Some(())
    }

    fn add_repetition(&mut self, Repetition { min, max, greedy, sub }: &Repetition) -> Option<()> {
        sub.properties().minimum_len().filter(|&size| size > 0)?;
        (0..*min).try_for_each(|_| self.add(sub))?;
        let mut forks = Vec::new();
        for _ in 0..max.map_or(1, |max| max - min) {
            forks.push(self.reserve());
            self.add(sub)?;
        }
        self.steps.extend(max.is_none().then(|| Step::Jump(forks[0])));
        for fork in forks {
            let (again, done) = (fork + 1, self.steps.len());
            self.steps[fork] = Step::Either(if *greedy { [again, done] } else { [done, again] });
        }
        Some(())
    }

    /// Looks for a match that starts where `span` does and lies within it, and says whether there is one.
    /// Its groups are then in `slots`.
    pub fn find(&mut self, text: &str, span: Range<usize>, slots: &mut [Slot]) -> Result<bool, GaveUp> {
        let Backtracker { steps, choices, looks } = self;
        let (within, mut budget) = (&text[..span.end], FREE_STEPS + STEPS_PER_BYTE * span.len());
        let (mut next, mut at) = (0, span.start);
        choices.clear();
        slots.fill(None);
        while let Some(step) = steps.get(next) {
            budget = budget.checked_sub(1).filter(|_| choices.len() < MOST_CHOICES).ok_or(GaveUp)?;
            next += 1;
            let has_matched = match *step {
                Step::Literal(ref bytes) => {
                    let rest = &within.as_bytes()[at..];
                    (at, budget) = (at + bytes.len(), budget.saturating_sub(bytes.len()));
                    rest.len() >= bytes.len() && bytes.iter().zip(rest).all(|(wanted, found)| wanted == found)
                }
                Step::Run { ref letters, least, most } => {
                    let (start, (end, count)) = (at, letters.run(within, at, most as usize));
                    if count > least as usize {
                        let is_narrow = end - start == count;
                        let first = if is_narrow {
                            start + least as usize
                        } else {
                            letters.run(within, start, least as usize).0
                        };
                        choices.push(Choice::Resume { step: next, positions: first..=end - 1 });
                    }
                    (at, budget) = (end, budget.saturating_sub(count));
                    count >= least as usize
                }
                Step::Look(look) => looks.matches(look, text.as_bytes(), at),
                Step::Save(index) => {
                    choices.push(Choice::Restore {
                        index,
                        slot: std::mem::replace(&mut slots[index], NonMaxUsize::new(at)),
                    });
                    true
                }
                Step::Either([first, second]) => {
                    choices.push(Choice::Resume { step: second, positions: at..=at });
                    next = first;
                    true
                }
                Step::Jump(target) => {
                    next = target;
                    true
                }
            };
            if !has_matched {
                let Some(resumed) = backtrack(choices, text, slots) else { return Ok(false) };
                (next, at) = resumed;
            }
        }
        (slots[0], slots[1]) = (NonMaxUsize::new(span.start), NonMaxUsize::new(at));
        Ok(true)
    }
}

/// Takes the latest choice that is left, and gives the step and the position to go on from.
fn backtrack(choices: &mut Vec<Choice>, text: &str, slots: &mut [Slot]) -> Option<(usize, usize)> {
    loop {
        match choices.pop()? {
            Choice::Restore { index, slot } => slots[index] = slot,
            Choice::Resume { step, positions } => {
                let (first, at) = (*positions.start(), text.floor_char_boundary(*positions.end()));
                choices.extend((at > first).then(|| Choice::Resume { step, positions: first..=at - 1 }));
                return Some((step, at));
            }
        }
    }
}
