//! Why a program stops early, and the calls that led there.

use crate::image::{Image, Statuses};
use crate::report::{self, Snippet};
use std::fmt::Write;

/// The classes of stop. Handlers and exit statuses tell them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Error,
    DivisionByZero,
    ZeroStep,
    StackOverflow,
    OutOfMemory,
    /// Output cannot be written.
    Output,
    Interrupted,
    Exit(u8),
    /// A guess about input was wrong, or has been given up; see `journal`.
    WrongGuess,
}

/// Boxed, so that a `Result` of it stays in registers.
#[derive(Clone, Debug)]
pub struct Fault(Box<(Cause, String)>);

pub type Outcome<T> = Result<T, Fault>;

/// Leaves the function with an ordinary, catchable error.
macro_rules! fail {
    ($($message:tt)*) => {
        return Err($crate::Fault::error(format_args!($($message)*)))
    };
}
pub(crate) use fail;

impl Fault {
    #[cold]
    #[inline(never)]
    pub fn new(cause: Cause, message: &str) -> Fault {
        Fault(Box::new((cause, message.to_owned())))
    }

    #[cold]
    #[inline(never)]
    pub fn error(message: std::fmt::Arguments) -> Fault {
        Fault(Box::new((Cause::Error, message.to_string())))
    }

    pub fn stack_overflow() -> Fault {
        Fault::new(Cause::StackOverflow, "stack overflow: calls nest too deeply")
    }

    pub fn out_of_memory() -> Fault {
        Fault::new(Cause::OutOfMemory, "out of memory")
    }

    pub fn interrupted() -> Fault {
        Fault::new(Cause::Interrupted, "interrupted")
    }

    pub fn cause(&self) -> Cause {
        self.0.0
    }

    pub fn message(&self) -> &str {
        &self.0.1
    }

    pub fn is_catchable(&self) -> bool {
        matches!(self.cause(), Cause::Error | Cause::DivisionByZero | Cause::ZeroStep)
    }
}

/// A place that a failure passed through.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// Empty at top level.
    pub function: String,
    pub snippet: Snippet,
    /// This frame and the `.0 - 1` before it occur `.1` more times.
    pub repeats: Option<(usize, usize)>,
}

/// A fault that no handler caught.
#[derive(Clone, Debug)]
pub struct Failure {
    pub cause: Cause,
    pub message: String,
    pub status: u8,
    /// The place of the fault, then the calls that led to it.
    pub frames: Vec<Frame>,
}

/// Engines overflow at different depths. Keeping only the outer calls makes their reports equal.
const OVERFLOW_FRAMES: usize = 1_000;
/// The longest cycle of calls that is recognised as recursion.
const LONGEST_CYCLE: usize = 8;
/// A chain that does not fold is cut to this many frames at each end.
const FRAMES_AT_EACH_END: usize = 20;

impl Failure {
    /// `trace` has one site for each machine frame, innermost first.
    pub(crate) fn new(fault: Fault, trace: &[u32], image: &Image) -> Failure {
        let (cause, message) = *fault.0;
        let mut places: Vec<u32> = trace.iter().flat_map(|&site| image.places_of(site)).collect();
        if cause == Cause::StackOverflow {
            places.drain(..places.len().saturating_sub(OVERFLOW_FRAMES));
        }
        let mut folded = fold(&places);
        if folded.len() > 3 * FRAMES_AT_EACH_END {
            let cut = FRAMES_AT_EACH_END..folded.len() - FRAMES_AT_EACH_END;
            folded[cut.start - 1].1 = Some((0, cut.len()));
            folded.drain(cut);
        }
        let frame = |(place, repeats)| Frame { repeats, ..image.frame(place) };
        let status = image.statuses.of(cause);
        Failure { cause, message, status, frames: folded.into_iter().map(frame).collect() }
    }

    /// The report for standard error; empty after `exit`.
    pub fn render(&self, colour: bool) -> String {
        if matches!(self.cause, Cause::Exit(_)) {
            return String::new();
        }
        let place = self.frames.first().map(|frame| &frame.snippet);
        let mut text = report::render(report::Level::Error, &self.message, place, None, colour);
        if self.frames.iter().all(|frame| frame.function.is_empty()) {
            return text;
        }
        for Frame { function, snippet, repeats } in &self.frames {
            let _ = match function.as_str() {
                "" => writeln!(text, "  at top level, {snippet}"),
                name => writeln!(text, "  in {name}, {snippet}"),
            };
            let _ = match *repeats {
                None => Ok(()),
                Some((0, count)) => writeln!(text, "  ... {count} more calls"),
                Some((length, count)) => {
                    let calls = match length {
                        1 => "that call repeats".to_owned(),
                        _ => format!("those {length} calls repeat"),
                    };
                    match self.cause {
                        Cause::StackOverflow => writeln!(text, "  ... {calls} many times"),
                        _ => writeln!(text, "  ... {calls} {count} more times"),
                    }
                }
            };
        }
        text
    }
}

/// Replaces each run of a repeating cycle by one turn of it and a count.
fn fold(mut places: &[u32]) -> Vec<(u32, Option<(usize, usize)>)> {
    let mut folded = Vec::new();
    while !places.is_empty() {
        let turns = |length: usize| places.chunks_exact(length).take_while(|turn| *turn == &places[..length]).count();
        let cycle = (1..=LONGEST_CYCLE).map(|length| (length, turns(length))).find(|c| c.1 > 3);
        let (length, count) = cycle.unwrap_or((1, 1));
        folded.extend(places[..length - 1].iter().map(|&place| (place, None)));
        folded.push((places[length - 1], cycle.map(|_| (length, count - 1))));
        places = &places[length * count..];
    }
    folded
}

/// For a fault outside any program.
impl From<Fault> for Failure {
    fn from(fault: Fault) -> Failure {
        Failure::new(fault, &[], &Image { statuses: Statuses::ALL_ONE, ..Image::default() })
    }
}
