//! Keeps a driver's dead pointers off the stack; see [`symjit_ir::analysis::Phases`].
//!
//! Cranelift would keep a pointer that lives across a call in a saved register or a spill slot, and
//! leave it there when it is dead. Nothing can wipe those places, since only Cranelift knows what
//! is in them. So each such pointer gets a *home*: a stack slot of our own, which is loaded at each
//! use and zeroed after the last. A loop that calls nothing loads it once, on the way in.

use super::Lowering;
use super::values::Words;
use crate::symbol::{Symbol, words};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlot, StackSlotData, StackSlotKind};
use rustc_hash::FxHashMap;
use symjit_ir::analysis::{Driver, Liveness, Point};
use symjit_ir::{Block, EntitySet, Exit, Function, Kinds, Op, Place, SecondaryMap, Val};
use symjit_runtime::native::Helper;

/// The size of a machine word, in bytes.
const WORD: u32 = u64::BITS / u8::BITS;

/// What one function does to keep its roots exact. It is empty unless the function has a driver.
#[derive(Default)]
pub struct Roots {
    /// The steps that start a phase, each with whether it is in a loop.
    starts: FxHashMap<Point, bool>,
    has_home: EntitySet<Val>,
    homes: SecondaryMap<Val, Option<StackSlot>>,
    /// The values that a step uses for the last time.
    last_uses: FxHashMap<Point, Vec<Val>>,
    /// The values that only the other ways out of a branch need.
    dead_on_entry: SecondaryMap<Block, Vec<Val>>,
    /// For a block of a loop that calls nothing, the block that enters the outermost such loop.
    preheaders: SecondaryMap<Block, Option<Block>>,
    /// What each of those loads for its loop, and the results.
    preloads: SecondaryMap<Block, Vec<Val>>,
    preloaded: FxHashMap<(Block, Val), Words>,
}

/// Whether an instruction is a call that does not keep the registers.
fn is_call(function: &Function, block: Block, inst: Val) -> bool {
    match function[inst].op {
        Op::Builtin(_) => !function[block].is_cold,
        op => matches!(op, Op::Call(_)),
    }
}

/// The pointers that the driver defines, and that may be live across a call.
fn needing_homes(function: &Function, driver: &Driver) -> EntitySet<Val> {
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

impl Roots {
    /// `budget` bounds the work and the code, which could otherwise be quadratic.
    pub fn plan(function: &Function, driver: Driver, budget: usize) -> Roots {
        let has_home = needing_homes(function, &driver);
        let liveness = Liveness::of(function, &driver.flow, budget, |value| has_home.contains(value).then_some(value));
        let Some(liveness) = liveness else { return Roots { starts: driver.starts, ..Roots::default() } };
        let (mut roots, mut spare_stores) = (Roots::default(), function.values.len());
        for (block, data) in &function.blocks {
            liveness.walk_back(block, |point, used, live| {
                let dying: Vec<Val> = used.iter().copied().filter(|value| !live.contains(value)).collect();
                roots.last_uses.extend((!dying.is_empty()).then_some((point, dying)));
                if point != Point::Exit(block) || matches!(data.exit, Exit::Jump(..)) {
                    return;
                }
                for &target in data.exit.targets().iter().filter(|&&target| !function[target].is_cold) {
                    let dead = live.iter().filter(|value| liveness.at_entry(target).binary_search(value).is_err());
                    roots.dead_on_entry[target] = dead.copied().take(spare_stores).collect();
                    spare_stores -= roots.dead_on_entry[target].len();
                }
            });
        }
        roots.plan_preloads(function, &driver, &has_home);
        Roots { starts: driver.starts, has_home, ..roots }
    }

    fn plan_preloads(&mut self, function: &Function, Driver { flow, loops, .. }: &Driver, has_home: &EntitySet<Val>) {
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
                self.preloads[preheader].extend(function.uses_in(block).filter(|&value| has_home.contains(value)));
            }
        }
    }
}

impl Lowering<'_> {
    /// Notes the words of a value that has just been computed.
    pub(super) fn define(&mut self, value: Val, words: Words) {
        if !self.roots.has_home.contains(value) {
            self.values[value] = words;
            return;
        }
        let size = WORD * words.len() as u32;
        let home =
            self.e.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, size, WORD.ilog2() as u8));
        self.roots.homes[value] = Some(home);
        (0..).zip(words).for_each(|(index, word)| _ = self.e.ins().stack_store(I64, word, home, index * WORD as i32));
    }

    /// The words of a value that is no constant.
    pub(super) fn recall(&mut self, value: Val) -> Words {
        let Some(home) = self.roots.homes[value] else { return self.values[value].clone() };
        let preloaded = self.roots.preheaders[self.block].and_then(|block| self.roots.preloaded.get(&(block, value)));
        preloaded.cloned().unwrap_or_else(|| {
            let indices = (0..).take(words(self.function[value].ty.rep()).len());
            indices.map(|index| self.e.ins().stack_load(I64, I64, home, index * WORD as i32)).collect()
        })
    }

    /// Starts a phase if one starts at `point`.
    pub(super) fn before(&mut self, point: Point) {
        if let Some(&is_in_loop) = self.roots.starts.get(&point) {
            let args = [self.e.runtime(), self.e.int(is_in_loop.into()), self.e.int(0)];
            self.e.call(Symbol::Helper(Helper::StartPhase), &args);
        }
        if let Point::Exit(block) = point {
            for value in std::mem::take(&mut self.roots.preloads[block]) {
                if !self.roots.preloaded.contains_key(&(block, value)) {
                    let words = self.recall(value);
                    self.roots.preloaded.insert((block, value), words);
                }
            }
        }
    }

    /// Wipes the homes of the values that `point` has used for the last time.
    pub(super) fn after(&mut self, point: Point) {
        let dead = self.roots.last_uses.remove(&point);
        self.wipe(dead.unwrap_or_default());
    }

    /// Wipes the homes of the values that died on the way into the current block.
    pub(super) fn on_entry(&mut self) {
        let dead = std::mem::take(&mut self.roots.dead_on_entry[self.block]);
        self.wipe(dead);
    }

    fn wipe(&mut self, values: Vec<Val>) {
        for value in values {
            let home = self.roots.homes[value].expect("a value is defined before it dies");
            let (zero, payload) = (self.e.int(0), words(self.function[value].ty.rep()).len() as i32 - 1);
            self.e.ins().stack_store(I64, zero, home, payload * WORD as i32);
        }
    }
}
