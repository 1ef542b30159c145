//! Appending in place to a list in a variable.
//!
//! The values that one variable takes form a *web*: they are linked by block parameters, and by `+`
//! from its left operand to its result. A web owns its lists if all of them start as literals, no
//! list is appended to once it has escaped, and no earlier list of the web is used after an append.

use super::{is_add, keeps};
use crate::analysis::{ControlFlow, Liveness, Point, blocks_in_loops};
use crate::passes::support::canonicalise;
use crate::{Exit, Function, Inst, Kinds, Limits, Op, Test, Val};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use symjit_runtime::Builtin;

/// The values that each value takes its list from, or passes it on to.
type Links = SecondaryMap<Val, SmallVec<[Val; 2]>>;

pub fn append_to_variables(function: &mut Function, limits: &Limits) {
    let appends = find_appends(function, limits);
    if !appends.is_empty() {
        rewrite(function, &appends);
    }
}

fn find_appends(function: &Function, limits: &Limits) -> FxHashSet<Val> {
    let mut appends = FxHashSet::default();
    if !function.ops().any(|op| op == Op::NewList) {
        return appends;
    }
    let (mut sources, mut followers) = (Links::new(), Links::new());
    let passed_on =
        function.values.iter().filter(|(_, inst)| passes_on(inst)).map(|(value, inst)| (inst.args[0], value));
    for (source, follower) in passed_on.chain(function.jump_arguments()) {
        sources[follower].push(source);
        followers[source].push(follower);
    }
    let (in_loops, mut seen) = (blocks_in_loops(function), FxHashSet::default());
    for (block, start) in function.insts() {
        if !is_add(function[start].op) || !in_loops.contains(block) || seen.contains(&start) {
            continue;
        }
        let web = closure([start], &[&sources, &followers]);
        let starts_as_literal = |&value: &Val| !sources[value].is_empty() || function[value].op == Op::NewList;
        if web.iter().all(starts_as_literal) && owns_its_lists(function, &web, &sources, limits) {
            appends.extend(web.iter().filter(|&&value| is_add(function[value].op)));
        }
        seen.extend(web);
    }
    appends
}

fn passes_on(inst: &Inst) -> bool {
    is_add(inst.op) || matches!(inst.op, Op::Refine(_) | Op::Require(..))
}

/// The values that links lead to from some others, with those.
fn closure(starts: impl IntoIterator<Item = Val>, links: &[&Links]) -> FxHashSet<Val> {
    let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(starts));
    while let Some(value) = pending.pop() {
        if found.insert(value) {
            pending.extend(links.iter().flat_map(|links| &links[value]));
        }
    }
    found
}

fn owns_its_lists(function: &Function, web: &FxHashSet<Val>, sources: &Links, limits: &Limits) -> bool {
    let appended = web.iter().filter(|&&value| is_add(function[value].op)).map(|&add| function[add].args[0]);
    let growing = closure(appended, &[sources]);
    let (flow, tracked) = (ControlFlow::of(function), |value| web.contains(&value).then_some(value));
    let Some(liveness) = Liveness::of(function, &flow, limits.largest_liveness, tracked) else { return false };
    // Only the uses that lead to an append matter to a list that has escaped, so a copy has just those.
    let mut skeleton = function.clone();
    for (value, inst) in &mut skeleton.values {
        let leads_to_append =
            web.contains(&value) && (is_add(inst.op) || (passes_on(inst) && growing.contains(&value)));
        inst.args.truncate(usize::from(leads_to_append));
    }
    for (block, data) in &function.blocks {
        if let Exit::Jump(target, args) = &data.exit {
            let kept = args.iter().zip(&function[*target].params).filter(|pair| growing.contains(pair.1));
            skeleton[block].exit = Exit::Jump(*target, kept.map(|pair| *pair.0).collect());
        } else if let Exit::Return(_) = data.exit {
            skeleton[block].exit = Exit::Unreachable;
        }
    }
    let Some(growth) = Liveness::of(&skeleton, &flow, limits.largest_liveness, tracked) else { return false };
    let mut is_owner = true;
    for block in function.blocks.keys() {
        liveness.walk_back(block, |point, _, live| {
            let is_append = matches!(point, Point::Inst(it) if is_add(function[it].op) && web.contains(&it));
            is_owner &= !is_append || live.is_empty();
        });
        growth.walk_back(block, |point, _, still_growing| {
            let escapes = matches!(point, Point::Inst(it) if lets_escape(&function[it], web));
            is_owner &= !escapes || still_growing.is_empty();
        });
    }
    is_owner
}

/// Whether a list of the web may be known outside it after this instruction.
fn lets_escape(inst: &Inst, web: &FxHashSet<Val>) -> bool {
    inst.args.iter().enumerate().any(|(index, arg)| web.contains(arg) && keeps(inst.op, index))
}

/// A literal that is only there to be appended has its items pushed.
fn rewrite(function: &mut Function, appends: &FxHashSet<Val>) {
    let uses = function.use_counts();
    let literal =
        |&add: &Val| Some(function[add].args[1]).filter(|&it| function[it].op == Op::NewList && uses[it] == 1);
    let literals: FxHashSet<Val> = appends.iter().filter_map(literal).collect();
    for block in function.blocks.keys() {
        for value in std::mem::take(&mut function[block].insts).into_iter().filter(|it| !literals.contains(it)) {
            let Inst { args, site, .. } = function[value].clone();
            if appends.contains(&value) && literals.contains(&args[1]) {
                for item in function[args[1]].args.clone() {
                    let push = function.make(Op::Builtin(Builtin::Push), &[args[0], item], Kinds::NULL, site);
                    function[block].insts.push(push);
                }
                function[value].rewrite(Op::Refine(Test::IS_SET), &args[..1]);
            } else if appends.contains(&value) {
                function[value].op = Op::Builtin(Builtin::Extend);
            }
            function[block].insts.push(value);
        }
    }
    canonicalise(function);
}
