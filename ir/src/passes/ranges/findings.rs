//! What the facts at an instruction allow.

use super::facts::Facts;
use super::interval::Interval;
use crate::{Function, Inst, IntOp, Kinds, Op, Prim, Relation, Val};
use smallvec::SmallVec;

/// What range analysis has found of one value, where it stands.
#[derive(Clone, Default)]
pub struct Finding {
    pub interval: Interval,
    pub improvement: Improvement,
    /// The intervals of the operands, if there is an improvement.
    pub operands: SmallVec<[Interval; 2]>,
}

/// A way to make an instruction cheaper.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Improvement {
    #[default]
    None,
    /// The comparison always has this outcome.
    Decide(Relation, bool),
    /// The first operand is at least zero and below the second, so it is the result.
    UseFirstOperand,
    /// The check cannot fail, so the plain operation will do.
    Uncheck(IntOp),
    /// The result that a `fits` asks about is always an Int.
    AlwaysFits,
    /// The instruction stays, but its code is shorter for operands that are known not to be negative.
    UseSigns,
}

impl Finding {
    /// `facts` are those from just before the instruction. The interval is left for later.
    pub fn of(inst: &Inst, function: &Function, facts: &Facts) -> Finding {
        let improvement = match inst.args[..] {
            [left, right] if inst.args.iter().all(|&arg| function[arg].ty.is(Kinds::INT)) => {
                improvement(inst.op, left, right, facts)
            }
            _ => Improvement::None,
        };
        let operands = inst.args.iter().filter(|_| improvement != Improvement::None);
        Finding { interval: Interval::INT, improvement, operands: operands.map(|&arg| facts.interval(arg)).collect() }
    }
}

fn improvement(op: Op, left: Val, right: Val, facts: &Facts) -> Improvement {
    let decide = |relation| facts.decide(relation, facts.term(left), facts.term(right));
    match op {
        Op::Prim(Prim::Compare(relation)) => {
            decide(relation).map_or(Improvement::None, |holds| Improvement::Decide(relation, holds))
        }
        Op::CheckIndex | Op::Checked(IntOp::FloorModulo, _) | Op::Prim(Prim::Int(IntOp::FloorModulo | IntOp::Min))
            if facts.interval(left).low >= 0 && decide(Relation::Less) == Some(true) =>
        {
            Improvement::UseFirstOperand
        }
        Op::Checked(op, _) if op.divides() && facts.interval(right).low <= 0 => Improvement::UseSigns,
        Op::Checked(op, _) if facts.exact_result(op, left, right).within(Interval::INT) => Improvement::Uncheck(op),
        Op::Prim(Prim::Fits(op)) if facts.exact_result(op, left, right).within(Interval::INT) => {
            Improvement::AlwaysFits
        }
        Op::Checked(..) | Op::CheckIndex => Improvement::UseSigns,
        Op::Prim(Prim::Int(op)) if op.divides() => Improvement::UseSigns,
        _ => Improvement::None,
    }
}
