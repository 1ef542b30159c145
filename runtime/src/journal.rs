//! What lets a program start again without anyone noticing.
//!
//! `>> n` can give four kinds of value, which would leave everything computed from `n` dynamic.
//! So a program is compiled twice: once on the guess that the inputs which it reads only once are
//! Naturals, and once in general. After a wrong guess, the general version runs from the start. It
//! may need more heap or stack, which is the only way in which a program can tell.
//!
//! Until the last guess has proved right, every dealing with the outside world goes through
//! [`Journal::once`], which records the answer: each read of standard input, with its ends and
//! errors, each use of a file or the environment, each look at the clock and each sleep. The
//! general version gets the same answers in the same order, and the world is not asked again.
//! A dealing whose answer is no run of bytes, such as listing a folder, gives up the guesses instead.
//! Output needs no record, because the console counts it and drops what is repeated.
//!
//! The record has a limit. A program that passes it gives up its guesses and restarts at once,
//! since without a record it could not recover from a wrong one. That repeats its computation so
//! far, but none of its waiting or its effects, and it happens at most once in a run.

use crate::{Cause, Fault, Outcome};
use std::collections::VecDeque;

/// The most bytes that are recorded. It leaves room for a large input before the last guess.
const LIMIT: usize = 16 << 20;
/// The record lies outside the heap, but takes no more than one part in this many of its limit.
const HEAP_SHARE: usize = 8;
/// The limit for tests, which is room for two short answers.
const TINY_LIMIT: usize = 3 * ANSWER_OVERHEAD - 1;
/// What an answer costs besides its bytes: a slot in a queue that doubles, and the bookkeeping of
/// the system's allocator.
const ANSWER_OVERHEAD: usize = 2 * size_of::<Answer>() + 32;

/// The bytes that the world answered with, or its refusal.
type Answer = Outcome<Vec<u8>>;

/// The record of what a program has learnt from the outside world while a guess was pending.
#[derive(Default)]
pub enum Journal {
    /// No guess is pending, and the program can no longer restart.
    #[default]
    Closed,
    Recording {
        answers: VecDeque<Answer>,
        /// How many more bytes may be recorded.
        room: usize,
        right_guesses: usize,
    },
    /// The program has restarted, and has yet to catch up with these answers.
    Replaying(VecDeque<Answer>),
}

impl Journal {
    /// An empty journal for a program whose heap may hold `max_heap` bytes.
    pub fn recording(max_heap: usize, has_tiny_limits: bool) -> Journal {
        let room = if has_tiny_limits { TINY_LIMIT } else { LIMIT.min(max_heap / HEAP_SHARE) };
        Journal::Recording { answers: VecDeque::new(), room, right_guesses: 0 }
    }

    /// Whether all that the program has learnt is on record, so that it can restart.
    pub fn is_recording(&self) -> bool {
        matches!(self, Journal::Recording { .. })
    }

    /// Turns from recording answers to giving them out again.
    pub fn start_replay(&mut self) {
        if let Journal::Recording { answers, .. } = self {
            *self = Journal::Replaying(std::mem::take(answers));
        }
    }

    /// Notes a right guess. The journal closes after the last of `total`.
    pub fn confirm_guess(&mut self, total: usize) {
        if let Journal::Recording { right_guesses, .. } = self {
            *right_guesses += 1;
            if *right_guesses >= total {
                *self = Journal::Closed;
            }
        }
    }

    /// The fault that stops the guessing version. Users see its message only if the journal has
    /// closed, which means that the compiler miscounted the guesses.
    pub fn wrong_guess() -> Fault {
        Fault::new(Cause::WrongGuess, "internal error: a guess about input was wrong, and it is too late to undo it")
    }

    /// Gives up any pending guess. Call it before doing something that cannot be replayed.
    pub fn stop_guessing(&self) -> Outcome<()> {
        if self.is_recording() { Err(Journal::wrong_guess()) } else { Ok(()) }
    }

    /// Does something to the outside world, unless an earlier attempt has done it already.
    pub fn once(&mut self, act: impl FnOnce() -> Answer) -> Answer {
        self.next_replayed().unwrap_or_else(|| self.record(act()))
    }

    /// Like [`Journal::once`], for a look at a clock.
    pub fn once_for_float(&mut self, look: impl FnOnce() -> f64) -> Outcome<f64> {
        let bytes = self.once(|| Ok(look().to_le_bytes().into()))?;
        Ok(f64::from_le_bytes(bytes.try_into().expect("the answers come in the order of the questions")))
    }

    /// Like [`Journal::once`], for a `read` that fills the front of `buffer` and gives the count.
    pub fn read_once(&mut self, buffer: &mut [u8], read: impl FnOnce(&mut [u8]) -> Outcome<usize>) -> Outcome<usize> {
        if matches!(self, Journal::Closed) {
            return read(buffer);
        }
        let bytes = self.once(|| read(buffer).map(|count| buffer[..count].to_vec()))?;
        buffer[..bytes.len()].copy_from_slice(&bytes);
        Ok(bytes.len())
    }

    fn next_replayed(&mut self) -> Option<Answer> {
        let Journal::Replaying(answers) = self else { return None };
        let answer = answers.pop_front();
        if answers.is_empty() {
            *self = Journal::Closed;
        }
        answer
    }

    /// Passes an answer on to the program, and keeps a copy while a guess is pending.
    fn record(&mut self, mut answer: Answer) -> Answer {
        let Journal::Recording { answers, room, .. } = self else { return answer };
        let size = ANSWER_OVERHEAD + answer.as_ref().map_or_else(|fault| fault.message().len(), Vec::len);
        if size <= *room {
            *room -= size;
            answers.push_back(answer.clone());
            return answer;
        }
        // The world may not give this answer twice, so it has to be kept. It is moved and not
        // copied, so it takes only the memory that it would have taken without a guess.
        answer.iter_mut().for_each(Vec::shrink_to_fit);
        answers.push_back(answer);
        Err(Journal::wrong_guess())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn replayed(journal: &mut Journal) -> Answer {
        journal.once(|| panic!("the world was asked twice"))
    }

    #[test]
    fn answers_and_refusals_come_back_in_order_and_only_once() {
        let mut journal = Journal::recording(usize::MAX, false);
        journal.once(|| Ok(vec![1])).unwrap();
        journal.once(|| Err(Fault::new(Cause::Error, "refused"))).unwrap_err();
        journal.start_replay();
        assert_eq!(replayed(&mut journal).unwrap(), [1]);
        assert_eq!(replayed(&mut journal).unwrap_err().message(), "refused");
        assert_eq!(journal.once(|| Ok(vec![2])).unwrap(), [2]);
    }

    #[test]
    fn the_answer_that_passes_the_limit_ends_the_guess_and_is_kept() {
        let room = 1000;
        for (size, fits) in [(room - ANSWER_OVERHEAD, true), (room - ANSWER_OVERHEAD + 1, false)] {
            let mut journal = Journal::recording(room * HEAP_SHARE, false);
            let cause = journal.once(|| Ok(vec![7; size])).err().map(|fault| fault.cause());
            assert_eq!(cause, (!fits).then_some(Cause::WrongGuess));
            journal.start_replay();
            assert_eq!(replayed(&mut journal).unwrap(), vec![7; size]);
        }
    }

    #[test]
    fn empty_answers_fill_the_journal_too() {
        let mut journal = Journal::recording(usize::MAX, true);
        assert_eq!([(); 3].map(|()| journal.once(|| Ok(Vec::new())).is_ok()), [true, true, false]);
    }

    #[test]
    fn the_last_right_guess_closes_the_journal() {
        let mut journal = Journal::recording(usize::MAX, false);
        journal.confirm_guess(2);
        assert!(journal.stop_guessing().is_err());
        journal.confirm_guess(2);
        assert!(journal.stop_guessing().is_ok());
    }
}
