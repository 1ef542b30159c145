//! Inlining: replaces calls in hot code by the bodies of their callees.
//!
//! Functions are handled callees first, so a body has been inlined into and simplified before its
//! size is judged. A small recursive function is also inlined into itself.

use super::support::{Excerpt, canonicalise};
use crate::analysis::{CallGraph, blocks_in_loops};
use crate::{Block, Exit, FuncId, Function, Limits, Op, Place, Program, Site, SiteData, Slot, Tables, Val};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// The number of blocks, and of instructions that make code.
fn size(function: &Function) -> usize {
    let is_free = |op: &Op| matches!(op, Op::Const(_) | Op::Refine(_));
    function.ops().filter(|op| !is_free(op)).count() + function.blocks.len()
}

#[derive(Clone, Copy)]
struct Call {
    block: Block,
    inst: Val,
    callee: FuncId,
}

/// The calls outside cold blocks. The last comes first, so that splitting a block at one of them
/// leaves the others where they are.
fn calls_in(function: &Function) -> Vec<Call> {
    let call = |(block, inst): (Block, Val)| match function[inst].op {
        Op::Call(callee) if !function[block].is_cold => Some(Call { block, inst, callee }),
        _ => None,
    };
    let mut calls: Vec<Call> = function.insts().filter_map(call).collect();
    calls.reverse();
    calls
}

/// What the inliner remembers from one caller to the next.
pub struct Inliner {
    recursive: EntitySet<FuncId>,
    /// A callee is finished before its callers are looked at, so it is measured only once.
    sizes: SecondaryMap<FuncId, Option<usize>>,
}

impl Inliner {
    pub fn new(graph: &CallGraph) -> Inliner {
        let mut recursive = EntitySet::new();
        recursive.extend(graph.components.iter().filter(|component| graph.is_recursive(component)).flatten().copied());
        Inliner { recursive, sizes: SecondaryMap::new() }
    }

    /// Says whether it has inlined any.
    pub fn inline_calls(
        &mut self,
        program: &mut Program,
        id: FuncId,
        is_called_often: bool,
        graph: &CallGraph,
    ) -> bool {
        let chosen = self.choose(program, id, is_called_often, graph);
        if chosen.is_empty() {
            return false;
        }
        let emptied = program[id].emptied();
        let mut caller = std::mem::replace(&mut program[id], emptied);
        for call in chosen {
            splice(&mut caller, call, &program.functions[call.callee], &mut program.tables);
        }
        canonicalise(&mut caller);
        program[id] = caller;
        true
    }

    /// Spends the caller's budget on calls in loops first, and among those on the smallest callees.
    fn choose(&mut self, program: &Program, id: FuncId, is_called_often: bool, graph: &CallGraph) -> Vec<Call> {
        let (caller, limits) = (&program[id], &program.options.limits);
        let in_loops = blocks_in_loops(caller);
        let mut calls = calls_in(caller);
        calls
            .retain(|call| !self.recursive.contains(call.callee) && (is_called_often || in_loops.contains(call.block)));
        let mut size_of = |callee| *self.sizes[callee].get_or_insert_with(|| size(&program[callee]));
        calls.sort_by_key(|call| (!in_loops.contains(call.block), size_of(call.callee)));
        let mut total = size(caller);
        calls.retain(|call| {
            let largest = match () {
                _ if total > limits.largest_caller => limits.largest_always_inlined,
                _ if graph.call_counts[call.callee] == 1 => limits.largest_inlined_once,
                _ if in_loops.contains(call.block) => limits.largest_inlined_in_loop,
                _ => limits.largest_inlined,
            };
            let fits = size_of(call.callee) <= largest;
            total += if fits { size_of(call.callee) } else { 0 };
            fits
        });
        calls.sort_by_key(|call| Reverse(call.inst));
        calls
    }
}

/// Says whether it has changed anything.
pub fn unroll_recursion(program: &mut Program, id: FuncId) -> bool {
    let Limits { deepest_unrolling, largest_unrolled, .. } = program.options.limits;
    let function = &mut program.functions[id];
    let mut body = None;
    for _ in 0..deepest_unrolling {
        let mut calls = calls_in(function);
        calls.retain(|call| call.callee == id);
        let growth = calls.len() * size(body.as_ref().unwrap_or(function));
        if calls.is_empty() || size(function) + growth > largest_unrolled {
            break;
        }
        let body = body.get_or_insert_with(|| function.clone());
        calls.into_iter().for_each(|call| splice(function, call, body, &mut program.tables));
        canonicalise(function);
    }
    body.is_some()
}

/// Replaces one call by a copy of `callee`.
fn splice(caller: &mut Function, Call { block, inst: call, .. }: Call, callee: &Function, tables: &mut Tables) {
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
