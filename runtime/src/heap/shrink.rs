//! Taking back the room of lists that have emptied.
//!
//! A `pop` that shrank its list would slow down every stack, and compiled code could no longer keep
//! the address of the items across it. So a full collection notes the oversized lists, and moves
//! their items to smaller buffers afterwards. As in Bartlett's mostly-copying collector (1988), a
//! buffer that a root points into stays where it is.

use super::{Heap, Scope};
use crate::Array;

/// The new buffers may pass the limit by one part in this many, since they free more than they take.
const OVERDRAFT_SHARE: usize = 16;
/// One list may be too large to copy while others are not, but each refusal takes time.
const MOST_REFUSALS: usize = 8;

impl Heap {
    /// Collects fully, and shrinks lists. Their old buffers wait for the next collection, which
    /// follows at once for as long as `is_worth_repeating` says so of the bytes that it would free.
    pub(super) fn collect_and_shrink(&mut self, is_worth_repeating: impl Fn(usize, &Heap) -> bool) {
        loop {
            let oversized = self.collect(Scope::Full);
            let saved = self.shrink(oversized);
            if !is_worth_repeating(saved, self) {
                return;
            }
        }
    }

    /// Gives the number of bytes saved.
    fn shrink(&mut self, lists: Vec<Array>) -> usize {
        // Without roots there is no collection, which would not see the vector.
        let (roots, max_bytes) = (self.roots.take(), self.max_bytes);
        self.max_bytes = max_bytes.saturating_add(max_bytes / OVERDRAFT_SHARE);
        let (mut saved, mut refusals) = (0, 0);
        for list in lists {
            let spare = list.spare_bytes();
            match list.shrink(self) {
                Ok(()) => saved += spare,
                Err(_) if refusals < MOST_REFUSALS => refusals += 1,
                Err(_) => break,
            }
        }
        (self.roots, self.max_bytes) = (roots, max_bytes);
        saved
    }
}
