//! The report of a fault that no handler caught, with the calls that led to it.

use crate::image::{Image, Statuses};
use crate::report::{self, Snippet};
use crate::{Cause, Fault};
use std::fmt::Write;

/// A place that a failure passed through.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// The function's name, which is empty at top level.
    pub function: String,
    pub snippet: Snippet,
    /// The frames that are left out after this one.
    pub elision: Option<Elision>,
}

/// Frames that a report sums up in one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Elision {
    /// The last `length` frames occur so many more `times`.
    Cycle { length: usize, times: usize },
    /// This many frames are cut from the middle of a long chain.
    Gap(usize),
}

/// A fault that no handler caught.
#[derive(Clone, Debug)]
pub struct Failure {
    pub cause: Cause,
    pub message: String,
    /// The exit status that the program's language gives it.
    pub status: u8,
    /// The place of the fault, then the calls that led to it.
    pub frames: Vec<Frame>,
}

/// Engines overflow at different depths. Keeping only the outer calls makes their reports equal.
const OVERFLOW_FRAMES: usize = 1_000;
/// The longest cycle of calls that is recognised as recursion.
const LONGEST_CYCLE: usize = 8;
/// A cycle that occurs fewer times than this is shown in full.
const FEWEST_FOLDED_TURNS: usize = 4;
/// A chain that does not fold is cut to this many frames at each end.
const FRAMES_AT_EACH_END: usize = 20;
/// A chain is cut only if that saves more frames than either end keeps.
const LONGEST_UNCUT_CHAIN: usize = 3 * FRAMES_AT_EACH_END;

/// A [`Frame`] whose place is still an index in the image.
struct Call {
    place: u32,
    elision: Option<Elision>,
}

impl Failure {
    /// `trace` has one site for each machine frame, innermost first.
    pub(crate) fn new(fault: Fault, trace: &[u32], image: &Image) -> Failure {
        let cause = fault.cause();
        let mut places: Vec<u32> = trace.iter().flat_map(|&site| image.places_of(site)).collect();
        if cause == Cause::StackOverflow {
            places.drain(..places.len().saturating_sub(OVERFLOW_FRAMES));
        }
        let mut calls = fold_cycles(&places);
        if calls.len() > LONGEST_UNCUT_CHAIN {
            let cut = FRAMES_AT_EACH_END..calls.len() - FRAMES_AT_EACH_END;
            calls[cut.start - 1].elision = Some(Elision::Gap(cut.len()));
            calls.drain(cut);
        }
        let frames = calls.into_iter().map(|Call { place, elision }| Frame { elision, ..image.frame(place) });
        Failure { cause, message: fault.into_message(), status: image.statuses.of(cause), frames: frames.collect() }
    }

    /// The report for standard error, which is empty after `exit`.
    pub fn render(&self, colour: bool) -> String {
        if matches!(self.cause, Cause::Exit(_)) {
            return String::new();
        }
        let place = self.frames.first().map(|frame| &frame.snippet);
        let mut text = report::render(report::Level::Error, &self.message, place, None, colour);
        if self.frames.iter().all(|frame| frame.function.is_empty()) {
            return text;
        }
        for Frame { function, snippet, elision } in &self.frames {
            let _ = match function.as_str() {
                "" => writeln!(text, "  at top level, {snippet}"),
                name => writeln!(text, "  in {name}, {snippet}"),
            };
            if let Some(elision) = *elision {
                let _ = writeln!(text, "  ... {}", self.describe(elision));
            }
        }
        text
    }

    fn describe(&self, elision: Elision) -> String {
        let (calls, times) = match elision {
            Elision::Gap(count) => return format!("{count} more calls"),
            Elision::Cycle { length: 1, times } => ("that call repeats".to_owned(), times),
            Elision::Cycle { length, times } => (format!("those {length} calls repeat"), times),
        };
        // After an overflow only the outer calls are kept, so the count would be wrong.
        if self.cause == Cause::StackOverflow {
            format!("{calls} many times")
        } else {
            format!("{calls} {times} more times")
        }
    }
}

/// Replaces each run of a repeating cycle by one turn of it and a count.
fn fold_cycles(mut places: &[u32]) -> Vec<Call> {
    let mut calls = Vec::new();
    while !places.is_empty() {
        let turns_of =
            |length: usize| places.chunks_exact(length).take_while(|turn| *turn == &places[..length]).count();
        let mut cycles = (1..=LONGEST_CYCLE).map(|length| (length, turns_of(length)));
        let (length, turns) = cycles.find(|&(_, turns)| turns >= FEWEST_FOLDED_TURNS).unwrap_or((1, 1));
        calls.extend(places[..length - 1].iter().map(|&place| Call { place, elision: None }));
        let elision = (turns > 1).then_some(Elision::Cycle { length, times: turns - 1 });
        calls.push(Call { place: places[length - 1], elision });
        places = &places[length * turns..];
    }
    calls
}

/// Reports a fault that arose outside any program.
impl From<Fault> for Failure {
    fn from(fault: Fault) -> Failure {
        Failure::new(fault, &[], &Image { statuses: Statuses::ALL_ONE, ..Image::default() })
    }
}
