//! Finds the globals that are surely set before any read, and among them the constants.
//!
//! The *spine* is the code that every complete run of the top level passes through. A read cannot
//! come before the spine instruction that dominates it, and a function cannot run before the first
//! instruction that calls it or makes a record that has it as a method.

use super::tidy;
use crate::analysis::{CallGraph, Flow, enabled_by};
use crate::{Block, Exit, FuncId, Function, Global, IntOp, Literal, Op, Place, Program, Val};
use cranelift_entity::{EntitySet, SecondaryMap};
use symjit_runtime::{Builtin, Kinds};

/// A number of spine instructions.
type Time = usize;

#[derive(Clone, Default)]
struct Facts {
    stores: usize,
    /// The first store on the spine.
    set: Option<(Time, FuncId, Val)>,
    first_read: Option<Time>,
}

pub fn settle_globals(program: &mut Program, calls: &CallGraph) {
    let mut facts = SecondaryMap::<Global, Facts>::new();
    for op in program.functions.values().flat_map(Function::ops) {
        if let Op::Store(Place::Global(global)) = op {
            facts[global].stores += 1;
        }
    }
    let (mut now, mut is_enabled) = (0, EntitySet::new());
    for &part in &program.top_level {
        for (time, inst, is_on_spine) in schedule(&program[part], &mut now) {
            let op = program[part][inst].op;
            if let (Op::Store(Place::Global(global)), true) = (op, is_on_spine) {
                facts[global].set.get_or_insert((time, part, inst));
            }
            let mut note = |op| {
                if let Op::Load(Place::Global(global)) = op {
                    facts[global].first_read.get_or_insert(time);
                }
            };
            note(op);
            let mut pending: Vec<FuncId> = enabled_by(op, &program.tables).collect();
            while let Some(id) = pending.pop() {
                if is_enabled.insert(id) {
                    program[id].ops().for_each(&mut note);
                    pending.extend(&calls.callees[id]);
                }
            }
        }
    }
    let is_safe = |facts: &Facts| facts.set.is_some_and(|set| facts.first_read.is_none_or(|read| set.0 <= read));
    let mut safe: Vec<(Global, &Facts)> = facts.iter().filter(|entry| is_safe(entry.1)).collect();
    safe.sort_by_key(|entry| entry.1.set);
    let mut constants = SecondaryMap::<Global, Option<Literal>>::new();
    for (global, facts) in safe {
        program.tables.globals[global].kinds = Kinds::VALUE;
        if let (1, Some((_, part, store))) = (facts.stores, facts.set) {
            constants[global] = evaluate(&program[part], program[part][store].stored(), &constants, 0);
        }
    }
    for function in program.functions.values_mut() {
        for inst in function.values.values_mut() {
            if let Op::Load(Place::Global(global)) = inst.op
                && let Some(literal) = constants[global]
            {
                (inst.op, inst.ty) = (Op::Const(literal), program.tables.type_of(literal));
            }
        }
        function.retain_insts(|_, inst| !matches!(inst.op, Op::Store(Place::Global(it)) if constants[it].is_some()));
        tidy(function);
    }
}

/// The instructions in order of the earliest time at which each can be complete.
fn schedule(function: &Function, now: &mut Time) -> Vec<(Time, Val, bool)> {
    let flow = Flow::of(function);
    let returns = function.blocks.keys().filter(|&block| matches!(function[block].exit, Exit::Return(_)));
    let deepest = || function.blocks.keys().max_by_key(|&block| flow.depth(block));
    let last = returns.reduce(|a, b| flow.common_dominator(a, b)).or_else(deepest).unwrap_or_default();
    let (mut ends, mut insts) = (SecondaryMap::<Block, Time>::new(), Vec::new());
    for (block, data) in &function.blocks {
        let is_on_spine = flow.dominates(block, last) && data.handler.is_none();
        let mut time = if is_on_spine { *now } else { ends[flow.parent(block)] };
        for &inst in &data.insts {
            time += usize::from(is_on_spine);
            insts.push((time, inst, is_on_spine));
        }
        (ends[block], *now) = (time, time.max(*now));
    }
    insts.sort_by_key(|&(time, _, is_on_spine)| (time, !is_on_spine));
    insts
}

/// Works out the likes of `10 ** 9 + 7`.
fn evaluate(
    function: &Function,
    value: Val,
    constants: &SecondaryMap<Global, Option<Literal>>,
    depth: usize,
) -> Option<Literal> {
    const DEEPEST: usize = 6;
    let inst = &function[function.unrefined(value)];
    let operand = |index: usize| evaluate(function, *inst.args.get(index)?, constants, depth + 1);
    let builtin = match inst.op {
        Op::Const(literal) => return Some(literal),
        Op::Load(Place::Global(global)) => return constants[global],
        Op::Builtin(builtin) if depth < DEEPEST => builtin,
        _ => return None,
    };
    let (Literal::Int(left), Literal::Int(right)) = (operand(0)?, operand(1)?) else { return None };
    let op = match builtin {
        Builtin::Power => return left.checked_pow(right.try_into().ok()?).map(Literal::Int),
        _ => IntOp::of(builtin)?,
    };
    op.exactly(left, right)?.try_into().ok().map(Literal::Int)
}
