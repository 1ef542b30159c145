//! Chooses the values that get homes, and the places where those are loaded early or wiped.

use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use symjit_ir::analysis::{ControlFlow, Driver, Liveness, Loops, Point};
use symjit_ir::{Block, EntityRef, EntitySet, Exit, Function, Kinds, Limits, Op, Place, SecondaryMap, Val};

/// What one function does with homes. For most functions it is empty.
#[derive(Default)]
pub struct Plan {
    pub(super) has_home: EntitySet<Val>,
    /// The steps that start a phase, each with whether it is in a loop.
    pub(super) starts: FxHashMap<Point, bool>,
    /// The pointers that a step uses for the last time.
    pub(super) last_uses: FxHashMap<Point, Vec<Val>>,
    /// The pointers that only the other ways out of a branch need.
    pub(super) dead_on_entry: SecondaryMap<Block, Vec<Val>>,
    /// For a block of a loop that calls nothing, the block that enters the outermost such loop.
    pub(super) preheaders: SecondaryMap<Block, Option<Block>>,
    /// What each of those loads for its loop.
    pub(super) preloads: SecondaryMap<Block, Vec<Val>>,
}

/// The long-lived values of a function, if it is crowded with them. The most used are left out.
fn crowd(function: &Function, limits: &Limits) -> Option<Vec<Val>> {
    let (blocks, is_variable) = (function.blocks.len(), |value: &Val| function.literal(*value).is_none());
    let budget = limits.most_live_values * blocks.max(limits.fewest_crowded_blocks);
    if function.values.len() * blocks <= budget {
        return None;
    }
    let flow = ControlFlow::of(function);
    if Liveness::of(function, &flow, budget, |value| Some(value).filter(is_variable)).is_some() {
        return None;
    }
    let (loops, definers, mut long_lived) = (Loops::of(function, &flow), function.defining_blocks(), EntitySet::new());
    for block in function.blocks.keys() {
        let is_far = |value: &Val| {
            block.index() > definers[*value].index() + limits.longest_short_life
                || loops.around(block) != loops.around(definers[*value])
        };
        long_lived.extend(function.uses_in(block).filter(is_variable).filter(is_far));
    }
    let (uses, mut crowd) = (function.use_counts(), Vec::from_iter(long_lived.iter()));
    crowd.sort_by_key(|&value| Reverse(uses[value]));
    Some(crowd.split_off(limits.most_long_lived_in_registers.min(crowd.len())))
}

/// Whether an instruction is a call that does not keep the registers.
fn is_call(function: &Function, block: Block, inst: Val) -> bool {
    match function[inst].op {
        Op::Builtin(_) => !function[block].is_cold,
        op => op.is_call(),
    }
}

/// The pointers that the driver defines, and that may be live across a call.
fn pointers_across_calls(function: &Function, driver: &Driver) -> EntitySet<Val> {
    let is_pointer = |value: Val| match function[value].op {
        Op::Const(_) => false,
        Op::Load(Place::Items(_)) => true,
        _ => function[value].ty.kinds.meets(Kinds::HEAP),
    };
    // Blocks and calls cut the code into stretches, which are numbered from one.
    let (mut stretch, mut defined_in, mut needy) = (0u32, SecondaryMap::<Val, u32>::new(), EntitySet::new());
    for (block, data) in &function.blocks {
        stretch += 1;
        let is_candidate = |value: Val| driver.blocks.contains(block) && is_pointer(value);
        data.params.iter().filter(|&&param| is_candidate(param)).for_each(|&param| defined_in[param] = stretch);
        for point in data.insts.iter().map(|&inst| Point::Inst(inst)).chain([Point::Exit(block)]) {
            stretch += u32::from(driver.starts.contains_key(&point));
            let operands = if let Point::Inst(inst) = point { &function[inst].args } else { data.exit.args() };
            needy.extend(operands.iter().copied().filter(|&operand| ![0, stretch].contains(&defined_in[operand])));
            if let Point::Inst(inst) = point {
                stretch += u32::from(is_call(function, block, inst));
                defined_in[inst] = if is_candidate(inst) { stretch } else { 0 };
            }
        }
    }
    needy
}

impl Plan {
    pub fn of(function: &Function, driver: Option<Driver>, limits: &Limits) -> Plan {
        let (mut plan, crowd) = (Plan::default(), crowd(function, limits));
        if let Some(driver) = driver {
            plan.has_home = pointers_across_calls(function, &driver);
            plan.plan_wipes(function, &driver.flow, limits);
            if crowd.is_none() {
                plan.plan_preloads(function, &driver);
            }
            plan.starts = driver.starts;
        }
        plan.has_home.extend(crowd.into_iter().flatten());
        plan
    }

    /// Both the analysis and the stores have a budget, since either could be quadratic.
    fn plan_wipes(&mut self, function: &Function, flow: &ControlFlow, limits: &Limits) {
        let tracked = |value| self.has_home.contains(value).then_some(value);
        let Some(liveness) = Liveness::of(function, flow, limits.largest_liveness, tracked) else { return };
        let mut spare_stores = function.values.len();
        for (block, data) in &function.blocks {
            liveness.walk_back(block, |point, used, live| {
                let dying: Vec<Val> = used.iter().copied().filter(|value| !live.contains(value)).collect();
                self.last_uses.extend((!dying.is_empty()).then_some((point, dying)));
                if point != Point::Exit(block) || matches!(data.exit, Exit::Jump(..)) {
                    return;
                }
                for &target in data.exit.targets().iter().filter(|&&target| !function[target].is_cold) {
                    let dead = live.iter().filter(|value| liveness.at_entry(target).binary_search(value).is_err());
                    self.dead_on_entry[target] = dead.copied().take(spare_stores).collect();
                    spare_stores -= self.dead_on_entry[target].len();
                }
            });
        }
    }

    fn plan_preloads(&mut self, function: &Function, Driver { flow, loops, .. }: &Driver) {
        let mut has_calls = vec![false; loops.all.len()];
        for (index, found) in loops.all.iter().enumerate() {
            let calls = |&block: &Block| function[block].insts.iter().any(|&inst| is_call(function, block, inst));
            has_calls[index] |= found.members.iter().any(calls);
            found.parent.inspect(|&parent| has_calls[parent] |= has_calls[index]);
        }
        // Outer loops come first, so an inner loop finds the preheader that its header was given.
        for (found, _) in loops.all.iter().zip(has_calls).rev().filter(|&(_, has_calls)| !has_calls) {
            let Some(preheader) = self.preheaders[found.header].or(found.preheader(flow)) else { continue };
            for &block in &found.members {
                self.preheaders[block] = Some(preheader);
                self.preloads[preheader].extend(function.uses_in(block).filter(|&value| self.has_home.contains(value)));
            }
        }
    }
}
