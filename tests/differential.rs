//! Generated programs must give the same output, message and status on every engine.
//!
//! `PROGRAMS` and `SEED` choose how many and which. A difference is shrunk before it is shown.

mod support;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use support::grammar::Grammar;
use support::{Engine, Ran, Sandbox, setting};
use symjit_frontend::{ACTIONS, EVAL6, GAMEPARSER, IFJ21, Language, SYM};

/// Seeds go round this list, so that Sym gets the most.
const TURNS: [&Language; 11] = [&SYM, &IFJ21, &SYM, &GAMEPARSER, &SYM, &EVAL6, &SYM, &ACTIONS, &SYM, &SYM, &SYM];
/// The last is no Int, so it makes a wrong guess.
const INPUTS: [&str; 3] = ["3\n4\n", "-2\n0x1p3\n", "2.5\n"];
/// Linking is slow, so only one program in so many is built.
const BUILD_PERIOD: u64 = 16;

struct Trial {
    file: String,
    input: &'static str,
}

/// An engine, and whether its collector is stressed.
type Contender = (Engine, bool);
const BASELINE: Contender = (Engine::Interp, false);

impl Trial {
    fn run(&self, source: &str, (engine, is_stressed): Contender) -> Ran {
        let mut sandbox = Sandbox::with(&self.file, source).given(self.input).set("SYMJIT_MAX_HEAP", "256M");
        sandbox.limits.push((libc::RLIMIT_CPU, 30));
        if is_stressed { sandbox.set("SYMJIT_GC_STRESS", "1") } else { sandbox }.run(engine, &self.file)
    }

    /// Where memory runs out depends on the engine, so that counts as no difference.
    fn differs(&self, source: &str, expected: &Ran, contender: Contender) -> bool {
        !expected.stderr.contains("out of memory") && self.run(source, contender) != *expected
    }

    /// Makes each edit that keeps the difference, until none does.
    fn shrink(&self, mut source: String, contender: Contender) -> String {
        let mut length = usize::MAX;
        while std::mem::replace(&mut length, source.len()) > source.len() {
            let mut index = 0;
            while let Some((range, replacement)) = edits(&source).into_iter().nth(index) {
                let shorter = [&source[..range.start], replacement, &source[range.end..]].concat();
                let expected = self.run(&shorter, BASELINE);
                match expected.status.is_some() && self.differs(&shorter, &expected, contender) {
                    true => source = shorter,
                    false => index += 1,
                }
            }
        }
        source
    }
}

/// Ways to make a text shorter: dropping runs of lines or statements, and simplifying brackets.
fn edits(source: &str) -> Vec<(Range<usize>, &str)> {
    let starts = |marks: &[char]| -> Vec<usize> {
        [0].into_iter().chain(source.match_indices(marks).map(|it| it.0 + 1)).collect()
    };
    let (lines, statements, mut edits) = (starts(&['\n']), starts(&['\n', ';']), Vec::new());
    for count in [32, 16, 8, 5, 4, 3, 2, 1] {
        edits.extend(lines.windows(count + 1).step_by(count.div_ceil(5)).map(|run| (run[0]..run[count], "")));
    }
    edits.extend(statements.windows(2).map(|run| (run[0]..run[1], "")));
    let mut open = Vec::new();
    for (at, bracket) in source.match_indices(['(', ')']) {
        if bracket == "(" {
            open.push(at + 1);
        } else if let Some(start) = open.pop().filter(|start| at - start > 1) {
            edits.push((start..at, "1"));
        }
    }
    edits
}

/// Says whether the program ran to its end.
fn examine(seed: u64, language: &Language, grammar: &Grammar) -> Result<bool, String> {
    let trial =
        Trial { file: format!("program.{}", language.extensions[0]), input: INPUTS[seed as usize % INPUTS.len()] };
    let source = grammar.generate(seed);
    let expected = trial.run(&source, BASELINE);
    let is_run_time_error = expected.stderr.contains("at top level") || !expected.stdout.is_empty();
    let is_valid = expected.status == Some(0)
        || is_run_time_error
        || Sandbox::with(&trial.file, &source).symjit(&["check", &trial.file]).status == Some(0);
    if expected.status.is_none() || expected.stderr.contains("panicked") || !is_valid {
        return Err(format!("seed {seed}: the baseline failed\n{source}\n{}", expected.stderr));
    }
    let mut contenders = vec![(Engine::Jit, false), (Engine::Jit, true)];
    contenders.extend(seed.is_multiple_of(4).then_some((Engine::Interp, true)));
    contenders
        .extend(seed.is_multiple_of(BUILD_PERIOD).then_some((Engine::Build, seed.is_multiple_of(2 * BUILD_PERIOD))));
    let Some(contender) = contenders.into_iter().find(|&it| trial.differs(&source, &expected, it)) else {
        return Ok(expected.status == Some(0));
    };
    println!("seed {seed} differs; shrinking it");
    let small = trial.shrink(source, contender);
    let [expected, found] = [BASELINE, contender].map(|it| trial.run(&small, it));
    Err(format!(
        "seed {seed}: {contender:?} differs, on input {:?}\n{small}\nexpected {expected:?}\nfound {found:?}",
        trial.input
    ))
}

#[test]
fn the_engines_agree() {
    let (first, count) = (setting("SEED", 0), setting("PROGRAMS", 200));
    let (grammars, next, finished) = (TURNS.map(Grammar::of), AtomicU64::new(first), AtomicU64::new(0));
    let work = || {
        for seed in std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&seed| seed < first + count) {
            let turn = seed as usize % TURNS.len();
            let outcome =
                examine(seed, TURNS[turn], &grammars[turn]).inspect_err(|_| next.store(first + count, Relaxed));
            finished.fetch_add(outcome.unwrap_or_else(|report| panic!("{report}")).into(), Relaxed);
        }
    };
    std::thread::scope(|scope| {
        (0..std::thread::available_parallelism().map_or(1, usize::from)).for_each(|_| _ = scope.spawn(work))
    });
    println!("{count} programs agree; {finished:?} ran to their end");
    assert!(count < 100 || finished.into_inner() > count / 4, "too many programs stop early to test much");
}
