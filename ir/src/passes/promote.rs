//! Turns slots into SSA values, after Cytron et al. ("Efficiently Computing Static Single
//! Assignment Form and the Control Dependence Graph", 1991).
//!
//! A failure has no edge in the graph. So a slot that is stored inside a `try` region is also
//! written through to memory there, and the handler loads it.

use super::{Replacements, drop_unused_params, tidy, tidy_with};
use crate::analysis::{Flow, Scoped};
use crate::{Block, Exit, Function, Literal, Op, Place, Site, Slot, Type, Val};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use symjit_runtime::Kinds;

/// Promotes the slots that `type_of` gives a type for.
pub fn promote(function: &mut Function, type_of: impl Fn(Slot) -> Option<Type>) {
    tidy(function);
    let flow = Flow::of(function);
    let is_promoted = |slot: &Slot| type_of(*slot).is_some();
    let accesses = Accesses::of(function, is_promoted);
    let joined = accesses.joins(function, &flow);
    let mut params = SecondaryMap::<Block, Vec<Val>>::new();
    for (block, slots) in joined.iter() {
        let types = slots.iter().filter_map(|&slot| type_of(slot));
        params[block] = types.map(|ty| function.add_param(block, ty)).collect();
    }

    let unset = function.make(Op::Const(Literal::Unset), &[], Kinds::UNSET, Site::HIDDEN);
    function[Block::ENTRY].insts.insert(0, unset);
    let (mut current, mut replacements) = (Scoped::<Slot, Val>::default(), Replacements::default());
    for &block in flow.preorder() {
        current.enter(flow.depth(block));
        joined[block].iter().zip(&params[block]).for_each(|(&slot, &param)| current.insert(slot, param));
        let mut insts = Vec::new();
        for &slot in &accesses.recovered[block] {
            let ty = type_of(slot).unwrap_or_default();
            insts.push(function.make(Op::Load(Place::Slot(slot)), &[], ty, Site::HIDDEN));
            current.insert(slot, insts[insts.len() - 1]);
        }
        for inst in std::mem::take(&mut function[block].insts) {
            match (function[inst].slot().filter(is_promoted), function[inst].op) {
                (None, _) => insts.push(inst),
                (Some(slot), Op::Load(_)) => {
                    replacements.insert(inst, current.get(&slot).copied().unwrap_or(unset));
                }
                (Some(slot), _) => {
                    current.insert(slot, function[inst].stored());
                    insts.extend(function[block].handler.map(|_| inst));
                }
            }
        }
        let value_of = |slot: &Slot| current.get(slot).copied().unwrap_or(unset);
        match &mut function[block].exit {
            Exit::Jump(target, args) => args.extend(joined[*target].iter().map(value_of)),
            &mut Exit::Try([_, handler]) => insts.extend(accesses.recovered[handler].iter().map(|slot| {
                let store = Op::Store(Place::Slot(*slot));
                function.make(store, &[value_of(slot)], Kinds::NULL, Site::HIDDEN)
            })),
            _ => {}
        }
        function[block].insts = insts;
    }
    tidy_with(function, replacements);
    drop_unused_params(function);
}

#[derive(Default)]
struct Accesses {
    /// The blocks that give each slot a value.
    definitions: SecondaryMap<Slot, Vec<Block>>,
    /// Whether some block loads a value of the slot that it did not store.
    crosses_blocks: SecondaryMap<Slot, bool>,
    /// For each handler, the slots that its region stores.
    recovered: SecondaryMap<Block, Vec<Slot>>,
}

impl Accesses {
    fn of(function: &Function, is_promoted: impl Fn(&Slot) -> bool) -> Accesses {
        let mut accesses = Accesses::default();
        let mut guarded_stores = Vec::new();
        for (block, inst) in function.insts() {
            let Some(slot) = function[inst].slot().filter(&is_promoted) else { continue };
            let is_defined_here = accesses.definitions[slot].last() == Some(&block);
            match function[inst].op {
                _ if is_defined_here => {}
                Op::Load(_) => accesses.crosses_blocks[slot] = true,
                _ => {
                    accesses.definitions[slot].push(block);
                    guarded_stores.push((slot, function[block].handler));
                }
            }
        }
        let mut known = FxHashSet::default();
        for (slot, mut next) in guarded_stores {
            while let Some(handler) = next
                && accesses.crosses_blocks[slot]
                && known.insert((slot, handler))
            {
                accesses.recovered[handler].push(slot);
                accesses.definitions[slot].push(handler);
                next = function[handler].handler;
            }
        }
        accesses
    }

    /// For each block, the slots that it needs a parameter for.
    fn joins(&self, function: &Function, flow: &Flow) -> SecondaryMap<Block, Vec<Slot>> {
        let frontiers = flow.frontiers();
        let mut joined = SecondaryMap::<Block, Vec<Slot>>::new();
        for slot in function.slots.keys().filter(|&slot| self.crosses_blocks[slot]) {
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
