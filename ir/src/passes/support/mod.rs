//! The transformations that several passes are built from.

mod canonical;
mod copy;
mod loop_copies;
mod promotion;
mod replacements;

pub use canonical::{canonicalise, canonicalise_with, retain_params};
pub use copy::Excerpt;
pub use loop_copies::{copy_loop, copy_loops, peel};
pub use promotion::promote_slots;
pub use replacements::Replacements;

use crate::typing::can_move;
use crate::{Block, Function, Val};

/// Adds an instruction, which has left its own block, to the end of one that runs more often or
/// earlier. This is the only way in which a pass may move an instruction.
pub fn speculate(function: &mut Function, inst: Val, block: Block) {
    assert!(can_move(&function[inst], function), "{:?} is pinned", function[inst].op);
    function[block].insts.push(inst);
}
