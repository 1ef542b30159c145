//! Writes out `fill(4, x)` and `[x] * 4` as literals, which compiled code makes without a call.

use super::support::canonicalise;
use crate::{Args, Function, Op, Program, Test, Val};
use cranelift_entity::EntitySet;
use symjit_runtime::Builtin;

pub fn expand_fills(program: &mut Program) {
    let longest = program.options.limits.longest_expanded_fill;
    program.functions.values_mut().for_each(|function| expand_in(function, longest));
}

fn expand_in(function: &mut Function, longest: usize) {
    let (uses, mut dropped) = (function.use_counts(), EntitySet::new());
    for (_, value) in function.insts().collect::<Vec<_>>() {
        let args = function[value].args.clone();
        let Op::Builtin(builtin @ (Builtin::Fill | Builtin::Multiply)) = function[value].op.bounded() else { continue };
        let list = args[0];
        let Some(count) = function.int(args[1]).filter(|_| function[list].op == Op::NewList) else { continue };
        let repeated = |items: &[Val]| -> Option<Args> {
            let len = items.len().checked_mul(usize::try_from(count).ok()?).filter(|&len| len <= longest)?;
            Some(items.iter().copied().cycle().take(len).collect())
        };
        match builtin {
            // A front end makes the empty list just before it is filled.
            Builtin::Fill if list.as_u32() + 1 == value.as_u32() && function[list].args.is_empty() => {
                let Some(items) = repeated(&args[2..]) else { continue };
                function[list].args = items;
                function[value].rewrite(Op::Refine(Test::IS_SET), &[list]);
            }
            Builtin::Multiply if uses[list] == 1 => {
                let Some(items) = repeated(&function[list].args) else { continue };
                function[value].ty = function[list].ty;
                function[value].rewrite(Op::NewList, &items);
                dropped.insert(list);
            }
            _ => {}
        }
    }
    if !dropped.is_empty() {
        function.retain_insts(|inst, _| !dropped.contains(inst));
        canonicalise(function);
    }
}
