//! Finds the registers that are live where a phase starts; see [`symjit_ir::analysis::Phases`].

use crate::code::Operand;
use crate::registers::{Registers, needs_register};
use std::collections::HashMap;
use symjit_ir::analysis::{Driver, Liveness, Point};
use symjit_ir::{Function, Program};

/// What the instruction that starts a phase needs to know.
pub struct PhaseStart {
    pub is_in_loop: bool,
    /// The registers that the frame may still read, in order.
    pub live: Vec<Operand>,
}

/// The starts in one function. A function with very many variables may get only some.
pub fn starts(
    program: &Program,
    function: &Function,
    driver: Option<Driver>,
    registers: &Registers,
) -> HashMap<Point, PhaseStart> {
    let (mut starts, mut budget) = (HashMap::new(), program.options.limits.largest_liveness);
    let Some(driver) = driver else { return starts };
    let in_register = |value| Some(function.unrefined(value)).filter(|&value| needs_register(function[value].op));
    let Some(liveness) = Liveness::of(function, &driver.flow, budget, in_register) else { return starts };
    for block in driver.blocks.iter() {
        liveness.walk_back(block, |point, used, live_after| {
            if let Some(&is_in_loop) = driver.starts.get(&point)
                && let Some(rest) = budget.checked_sub(live_after.len() + registers.slots.len())
            {
                let values = live_after.iter().chain(used).map(|&value| registers.of[value]);
                let mut live: Vec<_> = values.chain(registers.slots.clone()).map(|it| Operand(it as i32)).collect();
                live.sort_unstable_by_key(|register| register.0);
                live.dedup();
                starts.insert(point, PhaseStart { is_in_loop, live });
                budget = rest;
            }
        });
    }
    starts
}
