//! Puts a function in canonical form, which analyses expect: only reachable blocks, numbered in reverse
//! postorder, with no needless jumps and no parameter that always gets the same argument.

use super::Replacements;
use crate::{Block, BlockData, Exit, Function, Inst, Op, Val, dense_map};
use cranelift_entity::PrimaryMap;
use cranelift_entity::packed_option::PackedOption;
use smallvec::SmallVec;

type Predecessors = PrimaryMap<Block, SmallVec<[Block; 2]>>;

pub fn canonicalise(function: &mut Function) {
    canonicalise_with(function, Replacements::default());
}

/// Canonicalises, and also replaces some values in all their uses.
pub fn canonicalise_with(function: &mut Function, mut replacements: Replacements) {
    let mut order = reverse_postorder(function);
    let mut predecessors: Predecessors = function.blocks.keys().map(|_| SmallVec::new()).collect();
    for &block in &order {
        function[block].exit.targets().iter().for_each(|&target| predecessors[target].push(block));
    }
    while drop_needless_params(function, &order, &predecessors, &mut replacements) {}
    merge_blocks(function, &mut order, &predecessors);
    renumber(function, &order, &mut replacements);
}

/// A branch's first target comes first, which keeps blocks close to source order.
fn reverse_postorder(function: &Function) -> Vec<Block> {
    let mut is_seen = dense_map::<Block, bool>(function.blocks.len());
    let targets = |block: Block| (block, function[block].exit.targets().iter().rev());
    let (mut order, mut path) = (Vec::new(), vec![targets(Block::ENTRY)]);
    while let Some((block, rest)) = path.last_mut() {
        match rest.next() {
            Some(&next) if !std::mem::replace(&mut is_seen[next], true) => path.push(targets(next)),
            Some(_) => {}
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}

/// Drops each parameter that has only one argument. Says whether another round could find more.
fn drop_needless_params(
    function: &mut Function,
    order: &[Block],
    predecessors: &Predecessors,
    replacements: &mut Replacements,
) -> bool {
    let mut has_dropped = false;
    for &block in &order[1..] {
        let mut kept = Vec::new();
        for (index, &param) in function[block].params.iter().enumerate() {
            let mut args = (predecessors[block].iter())
                .map(|&from| replacements.resolve(function[from].exit.args()[index]))
                .filter(|&arg| arg != param);
            let only = args.next().filter(|&first| args.all(|arg| arg == first));
            only.inspect(|&arg| replacements.insert(param, arg));
            kept.push(only.is_none());
        }
        if kept.contains(&false) {
            retain_params(function, block, &predecessors[block], &kept);
            has_dropped = true;
        }
    }
    has_dropped
}

/// Drops the parameters of a block that `kept` does not flag, and their arguments.
pub fn retain_params(function: &mut Function, block: Block, predecessors: &[Block], kept: &[bool]) {
    let mut flags = kept.iter().cycle();
    function[block].params.retain(|_| flags.next() == Some(&true));
    for &predecessor in predecessors {
        if let Exit::Jump(_, args) = &mut function[predecessor].exit {
            args.retain(|_| flags.next() == Some(&true));
        }
    }
}

/// Merges each block into its only predecessor, if that jumps to it.
fn merge_blocks(function: &mut Function, order: &mut Vec<Block>, predecessors: &Predecessors) {
    let mut is_merged = dense_map::<Block, bool>(function.blocks.len());
    order.retain(|&block| {
        while let Exit::Jump(next, _) = function[block].exit
            && predecessors[next].len() == 1
            && function[next].handler == function[block].handler
        {
            let BlockData { insts, exit, .. } = std::mem::take(&mut function[next]);
            function[block].insts.extend(insts);
            function[block].exit = exit;
            is_merged[next] = true;
        }
        !is_merged[block]
    });
}

fn renumber(function: &mut Function, order: &[Block], replacements: &mut Replacements) {
    let mut new_blocks = dense_map::<Block, Block>(function.blocks.len());
    let mut new_values = dense_map::<Val, PackedOption<Val>>(function.values.len());
    let mut blocks = PrimaryMap::<Block, BlockData>::with_capacity(order.len());
    let mut values = PrimaryMap::<Val, Inst>::with_capacity(function.values.len());
    for &block in order {
        let mut data = std::mem::take(&mut function[block]);
        for value in data.params.iter_mut().chain(&mut data.insts) {
            let old = &mut function[*value];
            let args = std::mem::take(&mut old.args);
            let new = values.push(Inst { op: std::mem::replace(&mut old.op, Op::Param), args, ..*old });
            new_values[*value] = new.into();
            *value = new;
        }
        new_blocks[block] = blocks.push(data);
    }
    let mut rename = |arg: &mut Val| {
        *arg = new_values[replacements.resolve(*arg)].expect("each operand is defined");
    };
    values.values_mut().flat_map(|inst| &mut inst.args).for_each(&mut rename);
    for data in blocks.values_mut() {
        data.exit.args_mut().iter_mut().for_each(&mut rename);
        let targets = data.exit.targets_mut().iter_mut().chain(&mut data.handler);
        targets.for_each(|target| *target = new_blocks[*target]);
    }
    (function.blocks, function.values) = (blocks, values);
}
