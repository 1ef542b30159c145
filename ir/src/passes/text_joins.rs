//! Makes a chain such as `name + ": " + str(count)` one call, which makes no strings on the way.

use super::Context;
use super::support::canonicalise;
use crate::{Args, Block, Function, Kinds, Literal, Op, Site, Val};
use cranelift_entity::EntitySet;
use symjit_runtime::Builtin;

const JOIN: Op = Op::Builtin(Builtin::JoinParts);

/// Says whether it has found any.
pub fn fuse_joins(function: &mut Function, Context { tables, .. }: Context) -> bool {
    let most_parts = Builtin::JoinParts.declaration().parameters.len();
    let (uses, homes, mut absorbed) = (function.use_counts(), function.defining_blocks(), EntitySet::new());
    for (block, value) in function.insts().collect::<Vec<_>>() {
        let [left, right] = match (function[value].op, &function[value].args[..]) {
            (Op::Builtin(Builtin::Add), &[left, right]) if is_text(function, left) && is_text(function, right) => {
                [left, right]
            }
            _ => continue,
        };
        // Work that moved to another block might run more often there.
        let is_private = |it: Val| uses[it] == 1 && homes[it] == block;
        let parts_of = |it: Val| parts(function, it).filter(|_| is_private(it));
        let first = parts_of(left).filter(|parts| parts.len() < most_parts);
        let room = most_parts - first.as_ref().map_or(1, Args::len);
        let second = parts_of(right).filter(|parts| parts.len() <= room);
        if first.is_none() && second.is_none() {
            continue;
        }
        let mut all = Args::new();
        for (operand, parts) in [(left, first), (right, second)] {
            absorbed.extend(parts.is_some().then_some(operand));
            all.extend(parts.unwrap_or_else(|| [operand][..].into()));
        }
        function[value].rewrite(JOIN, &all);
    }
    if absorbed.is_empty() {
        return false;
    }
    function.retain_insts(|inst, _| !absorbed.contains(inst));
    // The builtin always takes all its operands, and leaves out those that are NULL.
    let nothing = function.make_derived(Op::Const(Literal::Null), &[], Site::HIDDEN, tables);
    function[Block::ENTRY].insts.insert(0, nothing);
    function.values.values_mut().filter(|inst| inst.op == JOIN).for_each(|inst| inst.args.resize(most_parts, nothing));
    canonicalise(function);
    true
}

fn is_text(function: &Function, value: Val) -> bool {
    function[value].ty.kinds == Kinds::STR
}

/// The strings and Ints whose texts make up a value, if it is made of any.
fn parts(function: &Function, value: Val) -> Option<Args> {
    let inst = &function[value];
    let is_made_of_parts = match inst.op {
        Op::Builtin(Builtin::Add) => inst.args.iter().all(|&arg| is_text(function, arg)),
        Op::Builtin(Builtin::ToStr) => function[inst.args[0]].ty.is(Kinds::INT),
        op => op == JOIN,
    };
    is_made_of_parts.then(|| inst.args.clone())
}
