//! Loop unrolling: writes out every pass of a loop that is known to have only a few.
//!
//! The passes are peeled off one by one. Value numbering then finds the counter of each, and with it
//! that the loop itself is never reached.

use super::Context;
use super::support::{copy_loops, peel};
use crate::Function;
use crate::analysis::{ControlFlow, CountedLoop, Loop, Loops};

/// Says whether it has unrolled any.
pub fn unroll_loops(function: &mut Function, Context { options, .. }: Context) -> bool {
    let flow = ControlFlow::of(function);
    let (loops, homes) = (Loops::of(function, &flow), function.defining_blocks());
    let copies_needed = |found: &Loop| {
        let counted = CountedLoop::of(function, &flow, &homes, found)?;
        let [first, bound] = [counted.first, counted.bound].map(|value| function.int(function.unrefined(value)));
        let passes = usize::try_from(bound?.checked_sub(first?)?.checked_add(1 + counted.excess)?).ok()?;
        let is_small = passes <= options.limits.most_unrolled_passes
            && passes * counted.insts().count() <= options.limits.largest_unrolled_loop;
        // A test at the top of the loop fails only at the start of one more pass.
        is_small.then_some(passes + 1)
    };
    let chosen = loops.all.iter().map(copies_needed).collect();
    copy_loops(function, &flow, &loops, chosen, |function, found, preheader, copies| {
        (0..copies).fold(preheader, |preheader, _| peel(function, found, preheader));
    })
}
