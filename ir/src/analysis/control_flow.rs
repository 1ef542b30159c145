//! Predecessors and dominators.
//!
//! The dominators are Cooper, Harvey and Kennedy's ("A Simple, Fast Dominance Algorithm", 2001).
//! One pass is enough, because blocks are in reverse postorder and control flow is reducible.

use crate::{Block, Exit, Function, Val, dense_map};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use smallvec::SmallVec;
use std::cmp::Reverse;

#[derive(Default)]
struct Node {
    predecessors: SmallVec<[Block; 2]>,
    parent: Block,
    depth: u32,
    /// The block's place in a preorder walk of the dominator tree, and how many it dominates.
    number: u32,
    size: u32,
}

/// The control-flow graph of a function in canonical form, with its dominator tree.
pub struct ControlFlow {
    nodes: PrimaryMap<Block, Node>,
    preorder: Vec<Block>,
}

impl ControlFlow {
    pub fn of(function: &Function) -> ControlFlow {
        let mut nodes: PrimaryMap<Block, Node> = function.blocks.keys().map(|_| Node::default()).collect();
        for (block, data) in &function.blocks {
            data.exit.targets().iter().for_each(|&target| nodes[target].predecessors.push(block));
        }
        let mut flow = ControlFlow { nodes, preorder: vec![Block::ENTRY; function.blocks.len()] };
        function.blocks.keys().skip(1).for_each(|block| flow.attach(block));
        flow.number(function);
        flow
    }

    /// Finds the immediate dominator of a block whose forward predecessors have theirs.
    fn attach(&mut self, block: Block) {
        let mut earlier = SmallVec::<[Block; 2]>::from_slice(self.predecessors(block));
        earlier.retain(|&mut predecessor| predecessor < block);
        // The deepest comes first, so that a long chain of branches is climbed only once.
        earlier.sort_by_key(|&predecessor| Reverse(self.depth(predecessor)));
        let parent = earlier.into_iter().reduce(|a, b| self.common_dominator(a, b));
        let parent = parent.expect("blocks are in reverse postorder");
        (self.nodes[block].parent, self.nodes[block].depth) = (parent, self.depth(parent) + 1);
    }

    /// Numbers the tree in preorder, so that `dominates` takes constant time.
    fn number(&mut self, function: &Function) {
        for block in function.blocks.keys().rev() {
            self.nodes[block].size += 1;
            if block != Block::ENTRY {
                let Node { parent, size, .. } = self.nodes[block];
                self.nodes[parent].size += size;
            }
        }
        let mut taken = dense_map::<Block, u32>(function.blocks.len());
        for block in function.blocks.keys().skip(1) {
            let Node { parent, size, .. } = self.nodes[block];
            let number = self.nodes[parent].number + 1 + taken[parent];
            taken[parent] += size;
            self.nodes[block].number = number;
            self.preorder[number as usize] = block;
        }
    }

    pub fn common_dominator(&self, mut left: Block, mut right: Block) -> Block {
        while left != right {
            let later = if left > right { &mut left } else { &mut right };
            *later = self.parent(*later);
        }
        left
    }

    /// The predecessors are in block order, so back edges come last.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.nodes[block].predecessors
    }

    /// The immediate dominator. The entry is its own.
    pub fn parent(&self, block: Block) -> Block {
        self.nodes[block].parent
    }

    /// The depth in the dominator tree.
    pub fn depth(&self, block: Block) -> u32 {
        self.nodes[block].depth
    }

    pub fn dominates(&self, above: Block, below: Block) -> bool {
        let Node { number, size, .. } = self.nodes[above];
        (number..number + size).contains(&self.nodes[below].number)
    }

    /// The Bool that was tested on the way into `block`, and what it was found to be.
    pub fn condition_for(&self, function: &Function, block: Block) -> Option<(Val, bool)> {
        match function[self.parent(block)].exit {
            Exit::Branch(condition, targets) if targets.contains(&block) => Some((condition, targets[0] == block)),
            _ => None,
        }
    }

    pub fn is_loop_header(&self, block: Block) -> bool {
        self.predecessors(block).last().is_some_and(|&latch| latch >= block)
    }

    /// A walk of the dominator tree in which each block follows all its forward predecessors.
    pub fn preorder(&self) -> &[Block] {
        &self.preorder
    }

    /// The dominance frontier of each block: the joins where its dominance ends.
    pub fn frontiers(&self) -> SecondaryMap<Block, SmallVec<[Block; 2]>> {
        let mut frontiers = SecondaryMap::<Block, SmallVec<[Block; 2]>>::new();
        for (join, node) in self.nodes.iter() {
            for mut runner in node.predecessors.iter().copied() {
                while runner != node.parent && frontiers[runner].last() != Some(&join) {
                    frontiers[runner].push(join);
                    runner = self.parent(runner);
                }
            }
        }
        frontiers
    }
}
