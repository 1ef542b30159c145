//! Turns slots into SSA values, after Cytron et al. ("Efficiently Computing Static Single
//! Assignment Form and the Control Dependence Graph", 1991).
//!
//! A failure has no edge in the graph. So a slot that is stored inside a `try` region is also
//! written through to a *shadow* slot, which the handler loads. Each handler has shadows of its own,
//! so that those of a handler which does not need them are dead, and are dropped.

use super::{Replacements, canonicalise, canonicalise_with};
use crate::analysis::{ControlFlow, ScopedMap};
use crate::passes::dead_code::drop_unused_params;
use crate::{Block, Exit, Function, Literal, Op, Place, Site, Slot, Val, dense_map};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use symjit_runtime::Kinds;

/// Promotes `first` and all the slots after it. A load with no store before it gives Unset.
pub fn promote_slots(function: &mut Function, first: Slot) {
    canonicalise(function);
    let flow = ControlFlow::of(function);
    let mut accesses = Accesses::of(function, first);
    let shadows = Shadows::add(function, &mut accesses);
    let joined = accesses.joins(function, &flow);
    let unset = function.make(Op::Const(Literal::Unset), &[], Kinds::UNSET, Site::HIDDEN);
    function[Block::ENTRY].insts.insert(0, unset);
    let (current, replacements) = Default::default();
    let mut renaming = Renaming { function, first, joined, shadows, unset, current, replacements };
    for &block in flow.preorder() {
        renaming.current.enter(flow.depth(block));
        renaming.visit(block);
    }
    let replacements = renaming.replacements;
    canonicalise_with(function, replacements);
    drop_unused_params(function);
}

#[derive(Default)]
struct Accesses {
    /// The blocks that give each slot a value.
    definitions: SecondaryMap<Slot, Vec<Block>>,
    /// The slots of which some block loads a value that it did not store.
    crossing: Vec<Slot>,
}

impl Accesses {
    fn of(function: &Function, first: Slot) -> Accesses {
        let mut accesses = Accesses::default();
        for (block, inst) in function.insts() {
            let Some(slot) = function[inst].slot().filter(|&slot| slot >= first) else { continue };
            match function[inst].op {
                _ if accesses.definitions[slot].last() == Some(&block) => {}
                Op::Load(_) => accesses.crossing.push(slot),
                _ => accesses.definitions[slot].push(block),
            }
        }
        accesses.crossing.sort_unstable();
        accesses.crossing.dedup();
        accesses
    }

    /// For each block, the slots that it needs a parameter for: the iterated dominance frontiers.
    fn joins(&self, function: &Function, flow: &ControlFlow) -> SecondaryMap<Block, Vec<Slot>> {
        let frontiers = flow.frontiers();
        let mut joined = dense_map::<Block, Vec<Slot>>(function.blocks.len());
        for &slot in &self.crossing {
            let mut pending = self.definitions[slot].clone();
            while let Some(block) = pending.pop() {
                for &join in &frontiers[block] {
                    if joined[join].last() != Some(&slot) {
                        joined[join].push(slot);
                        pending.push(join);
                    }
                }
            }
        }
        joined
    }
}

#[derive(Default)]
struct Shadows {
    /// For each handler, the slots that its region stores.
    recovered: SecondaryMap<Block, Vec<Slot>>,
    of: FxHashMap<(Slot, Block), Slot>,
}

impl Shadows {
    /// A handler's load of a shadow is one more definition of its slot.
    fn add(function: &mut Function, accesses: &mut Accesses) -> Shadows {
        let mut shadows = Shadows::default();
        for &slot in &accesses.crossing {
            for block in accesses.definitions[slot].clone() {
                let mut next = function[block].handler;
                while let Some(handler) = next.filter(|&handler| !shadows.of.contains_key(&(slot, handler))) {
                    shadows.of.insert((slot, handler), function.slots.push(function.slots[slot]));
                    shadows.recovered[handler].push(slot);
                    accesses.definitions[slot].push(handler);
                    next = function[handler].handler;
                }
            }
        }
        shadows
    }
}

/// The walk of the dominator tree that replaces each load by the value which was stored last.
struct Renaming<'f> {
    function: &'f mut Function,
    first: Slot,
    joined: SecondaryMap<Block, Vec<Slot>>,
    shadows: Shadows,
    unset: Val,
    current: ScopedMap<Slot, Val>,
    replacements: Replacements,
}

impl Renaming<'_> {
    fn value_of(&self, slot: Slot) -> Val {
        self.current.get(&slot).copied().unwrap_or(self.unset)
    }

    fn visit(&mut self, block: Block) {
        let insts = std::mem::take(&mut self.function[block].insts);
        for &slot in &self.joined[block] {
            self.current.insert(slot, self.function.add_param(block, self.function.slots[slot]));
        }
        for &slot in &self.shadows.recovered[block] {
            let shadow = Place::Slot(self.shadows.of[&(slot, block)]);
            let load = self.function.make(Op::Load(shadow), &[], self.function.slots[slot], Site::HIDDEN);
            self.current.insert(slot, *self.function[block].insts.push_mut(load));
        }
        for inst in insts {
            match self.function[inst].slot().filter(|&slot| slot >= self.first) {
                None => self.function[block].insts.push(inst),
                Some(slot) if self.function[inst].op.has_result() => {
                    self.replacements.insert(inst, self.value_of(slot))
                }
                Some(slot) => self.assign(block, slot, self.function[inst].stored()),
            }
        }
        let mut exit = std::mem::take(&mut self.function[block].exit);
        match &mut exit {
            Exit::Jump(target, args) => args.extend(self.joined[*target].iter().map(|&slot| self.value_of(slot))),
            &mut Exit::Try([_, handler]) => {
                for slot in self.shadows.recovered[handler].clone() {
                    self.write_shadow(block, slot, handler);
                }
            }
            _ => {}
        }
        self.function[block].exit = exit;
    }

    fn assign(&mut self, block: Block, slot: Slot, value: Val) {
        self.current.insert(slot, value);
        let mut next = self.function[block].handler;
        while let Some(handler) = next.filter(|&handler| self.shadows.of.contains_key(&(slot, handler))) {
            self.write_shadow(block, slot, handler);
            next = self.function[handler].handler;
        }
    }

    fn write_shadow(&mut self, block: Block, slot: Slot, handler: Block) {
        let store = Op::Store(Place::Slot(self.shadows.of[&(slot, handler)]));
        let store = self.function.make(store, &[self.value_of(slot)], Kinds::NULL, Site::HIDDEN);
        self.function[block].insts.push(store);
    }
}
