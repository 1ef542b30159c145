//! The natural loops of a function, as a forest.

use super::{BlockWrites, ControlFlow, Writes};
use crate::{Block, Function, dense_map};
use cranelift_entity::{EntitySet, SecondaryMap};

/// A header, and the blocks that can reach a jump back to it without leaving its dominance.
pub struct Loop {
    pub header: Block,
    /// The blocks that are in no loop inside this one, and the headers of those loops, in order.
    pub members: Vec<Block>,
    pub parent: Option<usize>,
    pub is_innermost: bool,
}

impl Loop {
    /// The block that enters the loop, if only one does.
    pub fn preheader(&self, flow: &ControlFlow) -> Option<Block> {
        let predecessors = flow.predecessors(self.header);
        (predecessors[1] >= self.header).then_some(predecessors[0])
    }
}

/// All the loops of a function. A loop is known by its index in `all`.
pub struct Loops {
    /// Inner loops come before the loops around them.
    pub all: Vec<Loop>,
    innermost: SecondaryMap<Block, Option<usize>>,
}

impl Loops {
    pub fn of(function: &Function, flow: &ControlFlow) -> Loops {
        let mut loops = Loops { all: Vec::new(), innermost: dense_map(function.blocks.len()) };
        for header in function.blocks.keys().rev().filter(|&block| flow.is_loop_header(block)) {
            loops.discover(header, flow);
        }
        loops
    }

    /// Walks back from the latches, stepping over each loop that is already known.
    fn discover(&mut self, header: Block, flow: &ControlFlow) {
        let index = self.all.len();
        let mut found = Loop { header, members: vec![header], parent: None, is_innermost: true };
        self.innermost[header] = Some(index);
        let mut pending = flow.predecessors(header).to_vec();
        pending.retain(|&latch| latch >= header);
        while let Some(mut block) = pending.pop() {
            let outwards = |&inner: &usize| self.all.get(inner)?.parent;
            match std::iter::successors(self.innermost[block], outwards).last() {
                Some(outermost) if outermost == index => continue,
                Some(outermost) => {
                    self.all[outermost].parent = Some(index);
                    (block, found.is_innermost) = (self.all[outermost].header, false);
                }
                None => self.innermost[block] = Some(index),
            }
            found.members.push(block);
            pending.extend(flow.predecessors(block));
        }
        found.members.sort_unstable();
        self.all.push(found);
    }

    /// What each loop can write, with the loops inside it.
    pub fn writes(&self, blocks: &BlockWrites) -> Vec<Writes> {
        let mut all = vec![Writes::default(); self.all.len()];
        for (index, found) in self.all.iter().enumerate() {
            found.members.iter().for_each(|&block| all[index] |= blocks.within[block]);
            let own = all[index];
            found.parent.inspect(|&parent| all[parent] |= own);
        }
        all
    }

    /// The innermost loop that holds `block`.
    pub fn around(&self, block: Block) -> Option<usize> {
        self.innermost[block]
    }

    pub fn contains(&self, index: usize, block: Block) -> bool {
        let mut outwards = std::iter::successors(self.around(block), |&inner| self.all[inner].parent);
        outwards.find(|&around| around >= index) == Some(index)
    }
}

/// The blocks that can run more than once in one call of their function.
pub fn blocks_in_loops(function: &Function) -> EntitySet<Block> {
    let mut blocks = EntitySet::new();
    if function.blocks.iter().any(|(block, data)| data.exit.targets().iter().any(|&target| target <= block)) {
        let flow = ControlFlow::of(function);
        let loops = Loops::of(function, &flow);
        for (block, data) in &function.blocks {
            // A block that always fails is in no loop, but its handler may lead back into one.
            if loops.around(block).is_some() || data.handler.is_some_and(|it| blocks.contains(flow.parent(it))) {
                blocks.insert(block);
            }
        }
    }
    blocks
}
