//! Copies blocks, within a function or into another.

use crate::{Block, BlockData, Function, Inst, Val};
use rustc_hash::FxHashMap;

/// The copy of each block and value. What was not copied stands for itself.
#[derive(Default)]
pub struct Copies {
    blocks: FxHashMap<Block, Block>,
    values: FxHashMap<Val, Val>,
}

impl Copies {
    pub fn block(&self, original: Block) -> Block {
        self.blocks.get(&original).copied().unwrap_or(original)
    }

    fn value(&self, original: Val) -> Val {
        self.values.get(&original).copied().unwrap_or(original)
    }
}

/// Blocks and their instructions, apart from any function.
pub struct Excerpt(Vec<ExcerptBlock>);

struct ExcerptBlock {
    original: Block,
    data: BlockData,
    /// Its parameters, and then its instructions.
    insts: Vec<Inst>,
}

impl Excerpt {
    /// Each block must come after those that dominate it.
    pub fn of(function: &Function, blocks: impl IntoIterator<Item = Block>) -> Excerpt {
        let insts = |data: &BlockData| data.params.iter().chain(&data.insts).map(|&it| function[it].clone()).collect();
        let copy =
            |original| ExcerptBlock { original, data: function[original].clone(), insts: insts(&function[original]) };
        Excerpt(blocks.into_iter().map(copy).collect())
    }

    /// Adds the blocks to a function, and lets `adjust` change each instruction on the way.
    pub fn paste(self, function: &mut Function, mut adjust: impl FnMut(&mut Inst)) -> Copies {
        let blocks = self.0.iter().map(|part| (part.original, function.blocks.push(BlockData::default()))).collect();
        let mut copies = Copies { blocks, values: FxHashMap::default() };
        for ExcerptBlock { original, mut data, insts } in self.0 {
            for (value, mut inst) in data.params.iter_mut().chain(&mut data.insts).zip(insts) {
                inst.args.iter_mut().for_each(|arg| *arg = copies.value(*arg));
                adjust(&mut inst);
                let copy = function.values.push(inst);
                copies.values.insert(std::mem::replace(value, copy), copy);
            }
            data.exit.args_mut().iter_mut().for_each(|arg| *arg = copies.value(*arg));
            data.exit.targets_mut().iter_mut().chain(&mut data.handler).for_each(|it| *it = copies.block(*it));
            function[copies.block(original)] = data;
        }
        copies
    }
}
