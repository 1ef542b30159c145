//! Shares the seeds out among the processors, and counts what was done.

use crate::runner::Runner;
use crate::supply::Supply;
use crate::support::setting;
use crate::trial::{Agreement, examine};
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

/// They take about half a minute on two cores, in a debug build.
const DEFAULT_PROGRAMS: u64 = 5_000;
const DEFAULT_FAILURES: u64 = 10;
const PROGRESS_PERIOD: Duration = Duration::from_secs(30);
/// Shares of fewer programs than this are too noisy to judge.
const FEWEST_JUDGED: u64 = 500;

/// The counts of a run. All but the last three are of programs on which the engines agree.
#[derive(Default)]
struct Tally {
    generated: u64,
    mutated: u64,
    tiny: u64,
    unbounded: u64,
    stressed: u64,
    unchecked: u64,
    built: u64,
    reached_end: u64,
    dropped_generated: u64,
    dropped_mutants: u64,
    failed_seeds: Vec<u64>,
}

impl Tally {
    fn add(&mut self, agreement: &Agreement) {
        let (kept, dropped) = match agreement.is_mutant {
            true => (&mut self.mutated, &mut self.dropped_mutants),
            false => (&mut self.generated, &mut self.dropped_generated),
        };
        *kept += 1;
        *dropped += agreement.dropped;
        self.tiny += u64::from(agreement.is_tiny);
        self.unbounded += u64::from(agreement.is_unbounded);
        self.stressed += u64::from(agreement.was_stressed);
        self.unchecked += u64::from(agreement.was_unchecked);
        self.built += u64::from(agreement.was_built);
        self.reached_end += u64::from(agreement.has_reached_end);
    }

    fn agreed(&self) -> u64 {
        self.generated + self.mutated
    }

    /// Engines agree easily on programs that do little, so that must not pass for success.
    fn assert_is_thorough(&self) {
        assert!(self.reached_end > self.agreed() / 2, "too many programs stop early to test much");
        assert!(self.stressed > self.agreed() / 2, "too few programs are quick enough for collector stress");
        assert!(self.dropped_generated < self.generated / 50, "too many generated programs are endless or huge");
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Tally { generated, mutated, tiny, unbounded, stressed, unchecked, built, reached_end, .. } = self;
        write!(
            f,
            "{} programs agree and {} fail: {generated} generated, {mutated} mutated, {tiny} with tiny limits, \
             {unbounded} unbounded, {stressed} stressed, {unchecked} also unchecked, {built} built, \
             {reached_end} ran to their end; {} generated programs and {} mutants were dropped",
            self.agreed(),
            self.failed_seeds.len(),
            self.dropped_generated,
            self.dropped_mutants,
        )
    }
}

pub fn run() {
    let (first, count) = (setting("SEED", 0), setting("PROGRAMS", DEFAULT_PROGRAMS));
    let (end, most_failures) = (first + count, setting("FAILURES", DEFAULT_FAILURES));
    let (supply, next, mut tally) = (&Supply::load(), &AtomicU64::new(first), Tally::default());
    let (started, (sender, outcomes)) = (Instant::now(), channel());
    std::thread::scope(|scope| {
        for sender in vec![sender; std::thread::available_parallelism().map_or(1, usize::from)] {
            scope.spawn(move || {
                let mut runner = Runner::new();
                for seed in std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&seed| seed < end) {
                    sender.send((seed, examine(seed, supply, &mut runner))).unwrap();
                }
            });
        }
        let mut last_progress = started;
        for (seed, outcome) in outcomes {
            match outcome {
                Ok(agreement) => tally.add(&agreement),
                Err(report) => {
                    println!("\n{report}");
                    tally.failed_seeds.push(seed);
                    if tally.failed_seeds.len() as u64 >= most_failures {
                        next.store(end, Relaxed);
                    }
                }
            }
            if last_progress.elapsed() >= PROGRESS_PERIOD {
                last_progress = Instant::now();
                let (seconds, failures) = (started.elapsed().as_secs(), tally.failed_seeds.len());
                println!("{seconds} s: {} of {count} programs agree, and {failures} fail", tally.agreed());
            }
        }
    });
    println!("{} s: {tally}", started.elapsed().as_secs());
    assert!(tally.failed_seeds.is_empty(), "these seeds fail: {:?}", tally.failed_seeds);
    if count >= FEWEST_JUDGED {
        tally.assert_is_thorough();
    }
}
