//! What lets a program start again without anyone noticing.
//!
//! `>> n` can give four kinds of value, which would leave everything computed from `n` dynamic.
//! So a program is compiled twice: once on the guess that its first few inputs are Ints, and once
//! in general. Until the last guess has proved right, whatever the program learns from the outside
//! world is noted here. After a wrong guess the general version runs from the start, on these notes
//! and the same input, and the output that it repeats is dropped.

use crate::{Cause, Fault, Outcome};

/// A program that learns more than this before its last guess is not worth guessing about.
const LARGEST_JOURNAL: usize = 16 << 20;

/// The bytes that the world answered with, or the message of its refusal.
pub type Answer = Result<Vec<u8>, String>;

#[derive(Default)]
pub enum Journal {
    #[default]
    Closed,
    Recording {
        answers: Vec<Answer>,
        size: usize,
        right_guesses: usize,
    },
    Replaying(std::vec::IntoIter<Answer>),
}

impl Journal {
    pub fn recording() -> Journal {
        Journal::Recording { answers: Vec::new(), size: 0, right_guesses: 0 }
    }

    pub fn replay(&mut self) {
        if let Journal::Recording { answers, .. } = std::mem::take(self) {
            *self = Journal::Replaying(answers.into_iter());
        }
    }

    /// Notes a right guess, and says whether it was the last of `total`.
    pub fn confirm(&mut self, total: usize) -> bool {
        if let Journal::Recording { right_guesses, .. } = self {
            *right_guesses += 1;
            if *right_guesses < total {
                return false;
            }
        }
        *self = Journal::Closed;
        true
    }

    /// Does something to the outside world, unless an earlier attempt has done it already.
    pub fn once(&mut self, act: impl FnOnce() -> Answer) -> Outcome<Vec<u8>> {
        let answer = match self {
            Journal::Closed => act(),
            Journal::Replaying(answers) => answers.next().unwrap_or_else(act),
            Journal::Recording { size, .. } if *size > LARGEST_JOURNAL => {
                return Err(Fault::new(Cause::WrongGuess, ""));
            }
            Journal::Recording { answers, size, .. } => {
                let answer = act();
                *size += size_of::<Answer>() + answer.as_ref().map_or(0, Vec::len);
                answers.push(answer.clone());
                answer
            }
        };
        answer.map_err(|message| Fault::new(Cause::Error, &message))
    }
}
