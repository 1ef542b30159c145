//! Replaces calls in hot code by the bodies of their callees.
//!
//! Functions are handled callees first, so a body has been inlined into and simplified before its
//! size is judged. A small recursive function is also inlined into itself.

use super::copy::Excerpt;
use super::tidy;
use crate::analysis::{CallGraph, blocks_in_loops};
use crate::{Block, Exit, FuncId, Function, Op, Place, Program, Site, SiteData, Slot, Tables, Val};
use rustc_hash::FxHashMap;

/// Sizes, in instructions and blocks. A body this small is no bigger than a call of it.
const TINY: usize = 16;
const SMALL: usize = 70;
/// In a loop a call is worth more, since the body's checks and loads can then leave the loop.
const LARGEST_IN_LOOP: usize = 220;
/// The only call of a function leaves no second copy behind.
const LARGEST_MOVED: usize = 600;
/// Past this, registers run out and compile time grows.
const LARGEST_CALLER: usize = 2_000;
const LARGEST_UNROLLED: usize = 250;
const DEEPEST_UNROLLING: usize = 2;

pub fn size(function: &Function) -> usize {
    let is_free = |op: &Op| matches!(op, Op::Const(_) | Op::Refine(_));
    function.ops().filter(|op| !is_free(op)).count() + function.blocks.len()
}

/// Each call and its callee, last first, so that splitting a block moves only a few instructions.
fn calls_in(function: &Function) -> Vec<(Block, Val, FuncId)> {
    let call = |(block, inst): (Block, Val)| match function[inst].op {
        Op::Call(callee) if !function[block].is_cold => Some((block, inst, callee)),
        _ => None,
    };
    let mut calls: Vec<_> = function.insts().filter_map(call).collect();
    calls.reverse();
    calls
}

/// `sizes` has the functions that are finished and are not recursive.
pub fn inline_calls(
    program: &mut Program,
    id: FuncId,
    is_called_often: bool,
    graph: &CallGraph,
    sizes: &FxHashMap<FuncId, usize>,
) {
    let emptied = program[id].emptied();
    let mut caller = std::mem::replace(&mut program[id], emptied);
    let (in_loops, mut total) = (blocks_in_loops(&caller), size(&caller));
    let mut chosen = calls_in(&caller);
    chosen.sort_by_key(|&(block, _, callee)| (!in_loops.contains(block), sizes.get(&callee).copied()));
    chosen.retain(|&(block, _, callee)| {
        let Some(&size) = sizes.get(&callee) else { return false };
        let largest = match in_loops.contains(block) {
            false if !is_called_often => 0,
            _ if total > LARGEST_CALLER => TINY,
            _ if graph.call_counts[callee] == 1 => LARGEST_MOVED,
            true => LARGEST_IN_LOOP,
            false => SMALL,
        };
        total += if size <= largest { size } else { 0 };
        size <= largest
    });
    chosen.sort_by_key(|&(_, call, _)| std::cmp::Reverse(call));
    for &(block, call, callee) in &chosen {
        splice(&mut caller, block, call, &program.functions[callee], &mut program.tables);
    }
    if !chosen.is_empty() {
        tidy(&mut caller);
    }
    program[id] = caller;
}

/// Says whether it has changed anything.
pub fn unroll_recursion(function: &mut Function, id: FuncId, tables: &mut Tables) -> bool {
    let (body, mut has_changed) = (function.clone(), false);
    for _ in 0..DEEPEST_UNROLLING {
        let mut calls = calls_in(function);
        calls.retain(|call| call.2 == id);
        if calls.is_empty() || size(function) + calls.len() * size(&body) > LARGEST_UNROLLED {
            break;
        }
        calls.into_iter().for_each(|(block, call, _)| splice(function, block, call, &body, tables));
        tidy(function);
        has_changed = true;
    }
    has_changed
}

fn splice(caller: &mut Function, block: Block, call: Val, callee: &Function, tables: &mut Tables) {
    let (call_site, first_slot) = (caller[call].site, caller.slots.len() as u32);
    caller.slots.extend(callee.slots.values().copied());
    let mut sites = FxHashMap::default();
    let copies = Excerpt::of(callee, callee.blocks.keys()).paste(caller, |inst| match &mut inst.op {
        Op::Load(Place::Slot(slot)) | Op::Store(Place::Slot(slot)) => {
            *slot = Slot::from_u32(first_slot + slot.as_u32())
        }
        Op::Const(_) | Op::Prim(_) | Op::Load(_) | Op::Store(_) | Op::Is(_) | Op::Refine(_) | Op::Param => {}
        _ => inst.site = site_within(inst.site, call_site, &mut sites, tables),
    });
    // The call's value becomes the parameter of the rest of its block.
    let (rest, handler) = (caller.add_block_like(block), caller[block].handler);
    let position = caller[block].insts.iter().rposition(|&inst| inst == call).expect("the call is in its block");
    caller[rest].insts = caller[block].insts.split_off(position + 1);
    caller[block].insts.pop();
    caller[rest].params.push(call);
    let entry = Exit::Jump(copies.block(Block::ENTRY), caller[call].args.clone());
    caller[rest].exit = std::mem::replace(&mut caller[block].exit, entry);
    caller[call].rewrite(Op::Param, &[]);
    for original in callee.blocks.keys() {
        let data = &mut caller[copies.block(original)];
        data.handler = data.handler.or(handler);
        if let Exit::Return(result) = data.exit {
            data.exit = Exit::Jump(rest, [result][..].into());
        }
    }
}

/// The site that is `site` as seen from inside `call`.
fn site_within(site: Site, call: Site, known: &mut FxHashMap<Site, Site>, tables: &mut Tables) -> Site {
    let chain = std::iter::successors(Some(site), |&site| tables.sites[site].caller);
    let missing: Vec<Site> = chain.take_while(|site| !known.contains_key(site)).collect();
    for &site in missing.iter().rev() {
        let caller = Some(tables.sites[site].caller.map_or(call, |outer| known[&outer]));
        known.insert(site, tables.sites.push(SiteData { caller, ..tables.sites[site].clone() }));
    }
    known[&site]
}
