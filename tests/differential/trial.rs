//! Everything that is done for one seed: finding its program, comparing the engines, and reporting.

use crate::protocol::{Mode, Reply, Script, Tiny};
use crate::runner::{Rival, Runner};
use crate::shrink::shrink;
use crate::supply::Supply;
use crate::support::random::Random;
use crate::support::{Engine, Ran};
use std::time::Duration;

/// One program in so many is a mutant, also runs unchecked, and so on. Linking is slow, and an
/// unchecked run compiles the program again.
const MUTANT_PERIOD: usize = 3;
const UNCHECKED_PERIOD: usize = 16;
const STRESSED_INTERPRETER_PERIOD: usize = 8;
const BUILD_PERIOD: usize = 200;
/// Among programs with tiny limits. Some tiny limits turn off the pass that others belong to.
const ALL_TINY_PERIOD: usize = 8;
/// Collecting at every allocation can make a program thousands of times slower, so only those
/// that the baseline runs in this time are stressed.
const LONGEST_STRESSED: Duration = Duration::from_millis(2);
/// A grammar or a mutator that needs this many tries for one program is broken.
const MOST_TRIES: u64 = 200;

/// What was done for a seed whose engines agree.
#[derive(Default)]
pub struct Agreement {
    pub is_mutant: bool,
    pub is_tiny: bool,
    pub is_unbounded: bool,
    pub was_stressed: bool,
    pub was_unchecked: bool,
    pub was_built: bool,
    pub has_reached_end: bool,
    /// The programs that were tried first, and were invalid or unfit.
    pub dropped: u64,
}

/// Gives a report if the seed fails.
pub fn examine(seed: u64, supply: &Supply, runner: &mut Runner) -> Result<Agreement, String> {
    // Neighbouring seeds must not share a stream of numbers.
    let mut random = Random(Random(seed).bits());
    let (is_mutant, is_tiny) = (random.below(MUTANT_PERIOD) == 0, seed % 2 == 1);
    let all_rivals = choose_rivals(is_tiny, &mut random);
    for dropped in 0..MOST_TRIES {
        let script = if is_mutant { supply.mutant(&mut random) } else { supply.generated(&mut random) };
        let (expected, time) = match runner.baseline(&script) {
            Reply::Ran(ran, time) => (ran, time),
            Reply::Unfit => continue,
            Reply::Rejected(_) if is_mutant => continue,
            Reply::Rejected(why) => return Err(report(seed, &script, "the grammar made an invalid program", &why)),
            Reply::Crashed(why) => return Err(report_crashed_baseline(seed, script, &why, runner)),
        };
        let rivals = || all_rivals.iter().filter(|rival| !rival.is_stressed || time <= LONGEST_STRESSED);
        let mut replies = rivals().map(|&rival| (rival, runner.rival(&script, rival)));
        let Some((rival, found)) = replies.find(|(_, found)| !agrees(found, &expected)) else {
            return Ok(Agreement {
                is_mutant,
                is_tiny,
                is_unbounded: script.flags() == ["--unbounded"],
                was_stressed: rivals().any(|rival| rival.is_stressed),
                was_unchecked: rivals().any(|rival| !rival.mode.is_checked),
                was_built: rivals().any(|rival| rival.engine == Engine::Build),
                has_reached_end: expected.status == Some(0),
                dropped,
            });
        };
        runner.start_afresh();
        if !(is_mutant && is_unpredictable(&script, &expected, runner)) {
            return Err(report_difference(seed, Difference { script, expected, found }, rival, runner));
        }
    }
    Err(format!("seed {seed}: none of {MOST_TRIES} programs is fit to run"))
}

fn choose_rivals(is_tiny: bool, random: &mut Random) -> Vec<Rival> {
    let mask = random.bits();
    let mut one_in = |period| random.below(period) == 0;
    let tiny = match is_tiny {
        false => Tiny::None,
        true if one_in(ALL_TINY_PERIOD) => Tiny::All,
        true => Tiny::Mask(mask),
    };
    let rival = |engine, is_checked, is_stressed| Rival { engine, mode: Mode { is_checked, tiny }, is_stressed };
    let mut rivals = vec![rival(Engine::Jit, true, false), rival(Engine::Jit, true, true)];
    if one_in(UNCHECKED_PERIOD) {
        rivals.extend([rival(Engine::Jit, false, false), rival(Engine::Jit, false, true)]);
    }
    if one_in(STRESSED_INTERPRETER_PERIOD) {
        rivals.push(rival(Engine::Interp, true, true));
    }
    if one_in(BUILD_PERIOD) {
        rivals.push(rival(Engine::Build, one_in(2), one_in(2)));
    }
    rivals
}

fn agrees(found: &Reply, expected: &Ran) -> bool {
    matches!(found, Reply::Ran(ran, _) if ran == expected)
}

/// Whether the baseline disagrees with itself. Running out of budget this time shows nothing.
fn is_unpredictable(script: &Script, expected: &Ran, runner: &mut Runner) -> bool {
    (0..3).any(|_| matches!(runner.baseline(script), Reply::Ran(again, _) if again != *expected))
}

/// A script on which a rival does not match the baseline.
struct Difference {
    script: Script,
    expected: Ran,
    found: Reply,
}

fn report_difference(seed: u64, mut smallest: Difference, rival: Rival, runner: &mut Runner) -> String {
    let original = smallest.script.clone();
    shrink(original.source.clone(), |source| {
        let script = Script { source: source.to_owned(), ..original.clone() };
        let Reply::Ran(expected, _) = runner.baseline(&script) else { return false };
        let found = runner.rival(&script, rival);
        // An edit may drop the line that seeds the random numbers.
        let still_differs = !agrees(&found, &expected) && !is_unpredictable(&script, &expected, runner);
        if still_differs {
            smallest = Difference { script, expected, found };
        }
        still_differs
    });
    runner.start_afresh();
    let Difference { script, expected, found } = smallest;
    let found = match found {
        Reply::Ran(ran, _) => format!("{ran:?}"),
        Reply::Crashed(why) | Reply::Rejected(why) => why,
        Reply::Unfit => unreachable!("only the baseline gives up"),
    };
    let details = format!("command: {}\nexpected: {expected:?}\nfound: {found}", rival.command(&script));
    report(seed, &script, "the engines differ", &details)
}

fn report_crashed_baseline(seed: u64, script: Script, why: &str, runner: &mut Runner) -> String {
    let with_source = |source: &str| Script { source: source.to_owned(), ..script.clone() };
    let small = shrink(script.source.clone(), |it| matches!(runner.baseline(&with_source(it)), Reply::Crashed(_)));
    let command = Rival { engine: Engine::Interp, mode: Mode::default(), is_stressed: false }.command(&script);
    report(seed, &with_source(&small), "the interpreter fails", &format!("command: {command}\nfound: {why}"))
}

fn report(seed: u64, script: &Script, headline: &str, details: &str) -> String {
    let Script { file, source, input, .. } = script;
    format!(
        "seed {seed}: {headline}\n--- {file}\n{source}---\ninput: {input:?}\n{}\n\
         again: SEED={seed} PROGRAMS=1 cargo test --test differential\n",
        details.trim_end()
    )
}
