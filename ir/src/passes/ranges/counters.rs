//! Finds the Ints that start small and only ever change by one.
//!
//! Such a counter is at most the number of instructions run so far. Reaching [`COUNTER`]'s ends
//! would take decades, so it needs no check, and nor does a sum of two.

use super::interval::Interval;
use crate::{Function, IntOp, Op, Place, Prim, Val};
use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;

/// The interval that every counter is in.
pub const COUNTER: Interval = Interval::new(-(1 << 60), 1 << 60);

/// Gives the values that are not counters.
pub fn all_but_counters(function: &Function) -> EntitySet<Val> {
    // A value is a counter unless one that it follows from is not.
    let mut followers = SecondaryMap::<Val, SmallVec<[Val; 2]>>::new();
    let mut pending = function.params().to_vec();
    for (value, inst) in &function.values {
        let is_step = |index: usize| matches!(function.int(inst.args[index]), Some(-1..=1));
        match inst.op {
            Op::Param | Op::Load(Place::Length(_)) | Op::Prim(Prim::StrChars | Prim::StrSize) => {}
            Op::Const(_) if function.int(value).is_some_and(|number| i32::try_from(number).is_ok()) => {}
            Op::Checked(IntOp::Add | IntOp::Subtract, _) | Op::Prim(Prim::Int(IntOp::Add | IntOp::Subtract))
                if is_step(1) =>
            {
                followers[inst.args[0]].push(value);
            }
            Op::Refine(_) => followers[inst.args[0]].push(value),
            _ => pending.push(value),
        }
    }
    function.jump_arguments().for_each(|(arg, param)| followers[arg].push(param));
    let mut others = EntitySet::new();
    while let Some(value) = pending.pop() {
        others.insert(value);
        pending.extend(std::mem::take(&mut followers[value]));
    }
    others
}
