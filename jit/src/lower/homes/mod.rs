//! Values that live in a *home*, a place in a stack slot of our own, and are loaded at each use.
//!
//! Most values are left to Cranelift's register allocator. Two kinds are not:
//!
//! - The long-lived values of a function that has hundreds of them. They would be spilled anyway,
//!   and the allocator takes time for each of them in each block.
//! - A driver's pointers that live across a call; see [`symjit_ir::analysis::Phases`]. Cranelift
//!   would leave a dead one in a saved register or a spill slot, where the collector would take it
//!   for a root. A home is zeroed after the last use. A loop that calls nothing loads it only once.

mod plan;

pub use plan::Plan;

use super::Lowering;
use super::memory::WORD;
use super::values::Words;
use crate::symbol::{Symbol, words};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use symjit_ir::analysis::Point;
use symjit_ir::{Block, SecondaryMap, Val};
use symjit_runtime::native::Helper;

/// The homes of the function that is being lowered.
pub struct Homes {
    plan: Plan,
    slot: Option<StackSlot>,
    offsets: SecondaryMap<Val, Option<u32>>,
    /// What each preheader has loaded for its loop.
    preloaded: FxHashMap<(Block, Val), Words>,
}

impl Homes {
    pub fn new(plan: Plan) -> Homes {
        Homes { plan, slot: None, offsets: SecondaryMap::new(), preloaded: FxHashMap::default() }
    }

    /// Whether jumps leave a parameter's value in its home, and do not pass it.
    pub fn receives_at_home(&self, block: Block, param: Val) -> bool {
        block != Block::ENTRY && self.plan.has_home.contains(param)
    }
}

impl Lowering<'_> {
    /// The address of all homes, and the offset of this value's. With an address for each, Cranelift
    /// would keep those in registers instead.
    fn home(&mut self, value: Val) -> (Value, usize) {
        let Homes { slot, offsets, .. } = &mut self.homes;
        let empty = || StackSlotData::new(StackSlotKind::ExplicitSlot, 0, WORD.ilog2() as u8);
        let slot = *slot.get_or_insert_with(|| self.e.create_sized_stack_slot(empty()));
        let offset = *offsets[value].get_or_insert_with(|| {
            let end = &mut self.e.func.sized_stack_slots[slot].size;
            std::mem::replace(end, *end + (WORD * words(self.function[value].ty.rep()).len()) as u32)
        });
        (self.e.ins().stack_addr(I64, slot, 0), offset as usize)
    }

    /// Notes the words of a value that has just been computed.
    pub(super) fn define(&mut self, value: Val, words: Words) {
        if !self.homes.plan.has_home.contains(value) {
            self.values[value] = words;
            return;
        }
        let (base, offset) = self.home(value);
        words.into_iter().enumerate().for_each(|(index, word)| self.e.store(word, base, offset + index * WORD));
    }

    /// The words of a value that is no constant.
    pub(super) fn recall(&mut self, value: Val) -> Words {
        if !self.homes.plan.has_home.contains(value) {
            return self.values[value].clone();
        }
        let preheader = self.homes.plan.preheaders[self.block];
        if let Some(words) = preheader.and_then(|preheader| self.homes.preloaded.get(&(preheader, value))) {
            return words.clone();
        }
        let ((base, offset), types) = (self.home(value), words(self.function[value].ty.rep()));
        types.iter().enumerate().map(|(index, &ty)| self.e.load(ty, base, offset + index * WORD)).collect()
    }

    /// Stores the arguments of a jump that go to homes, and gives the words of the others.
    pub(super) fn pass(&mut self, target: Block, args: &[Val]) -> Vec<Value> {
        let params = &self.function[target].params;
        let (stored, passed): (Vec<_>, Vec<_>) = params
            .iter()
            .copied()
            .zip(args.iter().copied())
            .partition(|&(param, _)| self.homes.receives_at_home(target, param));
        let overwritten: FxHashSet<Val> = stored.iter().map(|&(param, _)| param).collect();
        let read = |this: &mut Self, (param, arg): (Val, Val)| this.words(arg, this.function[param].ty.rep());
        let passed = passed.into_iter().flat_map(|pair| read(self, pair)).collect();
        // The moves are parallel, so a home that one of them writes is read before any is written.
        let (early, late): (Vec<_>, Vec<_>) =
            stored.into_iter().filter(|(param, arg)| param != arg).partition(|(_, arg)| overwritten.contains(arg));
        let early: Vec<_> = early.into_iter().map(|pair| (pair.0, read(self, pair))).collect();
        early.into_iter().for_each(|(param, words)| self.define(param, words));
        for pair in late {
            let words = read(self, pair);
            self.define(pair.0, words);
        }
        let dead = self.homes.plan.last_uses.remove(&Point::Exit(self.block)).unwrap_or_default();
        self.wipe(dead.into_iter().filter(|value| !overwritten.contains(value)));
        passed
    }

    /// Wipes the homes of the values that died on the way into the current block.
    pub(super) fn enter_block(&mut self) {
        let dead = std::mem::take(&mut self.homes.plan.dead_on_entry[self.block]);
        self.wipe(dead);
    }

    /// Starts a phase if one starts at `point`.
    pub(super) fn start_phase(&mut self, point: Point) {
        if let Some(&is_in_loop) = self.homes.plan.starts.get(&point) {
            let args = [self.e.runtime(), self.e.int(is_in_loop.into()), self.e.int(0)];
            self.e.call(Symbol::Helper(Helper::StartPhase), &args);
        }
    }

    /// Loads what the loop after the current block needs.
    pub(super) fn preload(&mut self) {
        for value in std::mem::take(&mut self.homes.plan.preloads[self.block]) {
            if !self.homes.preloaded.contains_key(&(self.block, value)) {
                let words = self.recall(value);
                self.homes.preloaded.insert((self.block, value), words);
            }
        }
    }

    /// Wipes the homes of the values that an instruction has used for the last time.
    pub(super) fn wipe_operands(&mut self, inst: Val) {
        let dead = self.homes.plan.last_uses.remove(&Point::Inst(inst));
        self.wipe(dead.unwrap_or_default());
    }

    fn wipe(&mut self, values: impl IntoIterator<Item = Val>) {
        for value in values {
            let ((base, offset), zero) = (self.home(value), self.e.int(0));
            let payload = words(self.function[value].ty.rep()).len() - 1;
            self.e.store(zero, base, offset + payload * WORD);
        }
    }
}
