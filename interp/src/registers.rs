//! Gives each SSA value a register.
//!
//! A value that crosses blocks keeps its own. The rest share a few, and one that is computed for
//! a jump goes straight into its parameter's register, which saves the move in `x = x + 1`.

use crate::code::Register;
use std::ops::Range;
use symjit_ir::{Block, Exit, Function, Op, SecondaryMap, Val};

/// The registers of one function. Parameters and values that cross blocks come first, then the
/// slots, then the shared registers, and the scratch register last.
pub struct Registers {
    pub of: SecondaryMap<Val, Register>,
    pub slots: Range<Register>,
    /// Holds no value, so that it can break a cycle of moves.
    pub scratch: Register,
}

/// Whether an instruction's result needs a register. A constant is an operand already, and a
/// narrower view of a value shares the register of that value.
pub fn needs_register(op: Op) -> bool {
    !matches!(op, Op::Const(_) | Op::Refine(_) | Op::Require(..) | Op::Store(_))
}

/// The last use of a value that nothing reads any more.
const DEAD: u32 = 0;
/// The last use of a value that the block's exit reads.
const AT_EXIT: u32 = u32::MAX;

pub fn allocate(function: &Function) -> Registers {
    let homes = function.defining_blocks();
    let mut crosses = SecondaryMap::<Val, bool>::new();
    for block in function.blocks.keys() {
        for used in function.uses_in(block).map(|used| function.unrefined(used)) {
            crosses[used] |= homes[used] != block;
        }
    }
    let (mut of, mut count) = (SecondaryMap::new(), 0);
    for (value, inst) in &function.values {
        if inst.op == Op::Param || (crosses[value] && needs_register(inst.op)) {
            (of[value], count) = (count, count + 1);
        }
    }
    let mut last_uses = SecondaryMap::new();
    let slots = function.values.values().filter_map(|inst| inst.slot()).map(|slot| slot.as_u32() + 1).max();
    let first_temporary = count + slots.unwrap_or(0);
    let mut registers = Registers { of, slots: count..first_temporary, scratch: first_temporary };
    for block in function.blocks.keys() {
        registers.share_in(function, block, first_temporary, &crosses, &mut last_uses);
    }
    registers
}

impl Registers {
    /// Allocates the registers from `first` on by a linear scan of one block. `last_uses` holds
    /// instruction numbers, which rise through the function.
    fn share_in(
        &mut self,
        function: &Function,
        block: Block,
        first: Register,
        crosses: &SecondaryMap<Val, bool>,
        last_uses: &mut SecondaryMap<Val, u32>,
    ) {
        let data = &function[block];
        let operands = |inst: Val| function[inst].args.iter().map(|&arg| function.unrefined(arg));
        let passed = || data.exit.args().iter().map(|&arg| function.unrefined(arg));
        for &inst in &data.insts {
            operands(inst).for_each(|arg| last_uses[arg] = inst.as_u32());
        }
        passed().for_each(|arg| last_uses[arg] = AT_EXIT);
        // A value can be computed in its parameter's register once the parameter is dead.
        let mut wanted = std::collections::HashMap::new();
        if let Exit::Jump(target, _) = data.exit
            && function[target].handler == data.handler
        {
            let pairs = passed().zip(&function[target].params);
            wanted.extend(pairs.filter(|&(arg, &param)| last_uses[param] <= arg.as_u32()));
        }
        let (mut free, mut next) = (Vec::new(), first);
        for &inst in &data.insts {
            for arg in operands(inst) {
                if last_uses[arg] == inst.as_u32() && needs_register(function[arg].op) && self.of[arg] >= first {
                    free.push(self.of[arg]);
                    last_uses[arg] = DEAD;
                }
            }
            if crosses[inst] || !needs_register(function[inst].op) {
                continue;
            }
            self.of[inst] = wanted.get(&inst).map(|&&param| self.of[param]).or_else(|| free.pop()).unwrap_or(next);
            next = next.max(self.of[inst] + 1);
            if last_uses[inst] == DEAD {
                free.push(self.of[inst]);
            }
        }
        passed().for_each(|arg| last_uses[arg] = DEAD);
        self.scratch = self.scratch.max(next);
    }
}
