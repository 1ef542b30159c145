//! Tells when the lines that have been typed make a whole entry.
//!
//! Only the parser can tell, but parsing a long entry again after each line would take quadratic
//! time. What decides is which constructs are still open. So the parser is shown a *digest* of a
//! long entry: whenever a line leaves it in a state that it was in before, the lines since then are
//! left out.

use super::{Dialogue, Progress};

/// An entry is parsed as it is until it has this many bytes.
const LONGEST_UNDIGESTED: usize = 2_000;

/// An entry that is being typed.
#[derive(Default)]
pub struct Entry {
    text: String,
    digest: String,
    /// The parser's state after each line of the digest, and the digest's length there.
    states: Vec<(String, usize)>,
}

impl Entry {
    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub fn into_text(self) -> String {
        self.text
    }

    /// Adds a line, which must have its line end.
    pub fn add(&mut self, line: &str, dialogue: &Dialogue) -> Progress {
        self.text += line;
        self.digest += line;
        let (mut progress, mut state) = dialogue.progress(&self.digest);
        if progress != Progress::Unfinished && self.digest.len() < self.text.len() {
            // Two states may look alike and yet differ, so the whole text has the last word.
            (progress, state) = dialogue.progress(&self.text);
            (self.digest, self.states) = (self.text.clone(), Vec::new());
        }
        let earlier = self.states.iter().position(|earlier| earlier.0 == state);
        match earlier.filter(|_| self.text.len() > LONGEST_UNDIGESTED) {
            Some(index) => {
                self.states.truncate(index + 1);
                self.digest.truncate(self.states[index].1);
            }
            None => self.states.push((state, self.digest.len())),
        }
        progress
    }
}
