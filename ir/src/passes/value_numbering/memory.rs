//! What is known to be in memory at a point of a dominator walk.

use crate::analysis::{ControlFlow, Effects, Loops, ScopedMap, Writes, fresh_subject, subject};
use crate::passes::Context;
use crate::{Block, Function, Group, Inst, Op, Place, Val, dense_map};
use cranelift_entity::SecondaryMap;

/// Which item of a list, or which entry or key of a dict, is meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    Fixed(i64),
    Computed(Val),
}

/// One location in memory. Two that are not equal may still be aliases.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Location {
    pub place: Place,
    /// The record or list that it is part of.
    pub base: Option<Val>,
    pub position: Option<Position>,
}

impl Location {
    /// The location that a load or store of `place` uses.
    pub fn of(function: &Function, inst: &Inst, place: Place) -> Location {
        let position = (place.operands() > 1).then(|| function.unrefined(inst.args[1]));
        let position = position.map(|at| function.int(at).map_or(Position::Computed(at), Position::Fixed));
        Location { place, base: subject(function, inst), position }
    }

    pub fn length(group: Group, list: Val) -> Location {
        Location { place: Place::Length(group), base: Some(list), position: None }
    }
}

struct Write {
    places: Writes,
    /// The allocation that it went to, which nothing older can alias.
    fresh: Option<Val>,
    /// The position that it went to, if it is the store of an item.
    position: Option<Position>,
}

/// The values that locations are known to hold, and the writes that may have changed them since.
pub struct Memory<'a> {
    effects: &'a Effects,
    longest: usize,
    /// What can be written between the end of a block's dominator and its own start.
    written_before: SecondaryMap<Block, Writes>,
    /// The writes on the way here, and how many there were at the end of each dominator.
    writes: Vec<Write>,
    ends: Vec<usize>,
    /// What each location held, and how many writes there had been by then.
    contents: ScopedMap<Location, (Val, usize)>,
}

impl<'a> Memory<'a> {
    pub fn new(function: &Function, flow: &ControlFlow, Context { effects, options, .. }: Context<'a>) -> Memory<'a> {
        let blocks = effects.of_blocks(function, |_, _| true);
        let (mut written_before, loops) = (blocks.before.clone(), Loops::of(function, flow));
        for (found, writes) in loops.all.iter().zip(loops.writes(&blocks)) {
            written_before[found.header] |= writes;
        }
        // A join also sees what is written on each way up from a predecessor to its dominator.
        let mut last_join = dense_map::<Block, Block>(function.blocks.len());
        for join in function.blocks.keys() {
            for mut runner in flow.predecessors(join).iter().copied().filter(|&from| from < join) {
                while runner != flow.parent(join) && std::mem::replace(&mut last_join[runner], join) != join {
                    let mut passed = written_before[runner];
                    passed |= blocks.within[runner];
                    written_before[join] |= passed;
                    runner = flow.parent(runner);
                }
            }
        }
        let longest = options.limits.longest_memory;
        Memory {
            effects,
            longest,
            written_before,
            writes: Vec::new(),
            ends: Vec::new(),
            contents: ScopedMap::default(),
        }
    }

    pub fn enter(&mut self, block: Block, depth: u32) {
        self.ends.push(self.writes.len());
        self.ends.truncate(depth as usize + 1);
        self.writes.truncate(self.ends[depth as usize]);
        self.contents.enter(depth);
        self.write(Write { places: self.written_before[block], fresh: None, position: None });
    }

    fn write(&mut self, write: Write) {
        if !write.places.is_empty() {
            self.writes.push(write);
        }
    }

    /// Forgets what `inst` can change.
    pub fn forget_written(&mut self, function: &Function, inst: &Inst) {
        let position = if let Op::Store(place) = inst.op { Location::of(function, inst, place).position } else { None };
        self.write(Write {
            places: self.effects.of_inst(function, inst),
            fresh: fresh_subject(function, inst),
            position,
        });
    }

    pub fn remember(&mut self, location: Location, value: Val) {
        self.contents.insert(location, (value, self.writes.len()));
    }

    pub fn recall(&self, function: &Function, location @ Location { place, base, position }: Location) -> Option<Val> {
        let &(value, seen) = self.contents.get(&location)?;
        let (place, later) = (self.effects.place(place), &self.writes[seen..]);
        let is_allocation = |base: Val| function[base].op.allocates();
        let misses = |write: &Write| match (write.fresh.zip(base), write.position.zip(position)) {
            // Values are numbered in order, so a smaller one existed before the allocation did.
            (Some((fresh, base)), _) if base < fresh || (base != fresh && is_allocation(base)) => true,
            (_, Some((Position::Fixed(there), Position::Fixed(here)))) if there != here => true,
            _ => !write.places.meets(&place),
        };
        (later.len() <= self.longest && later.iter().all(misses)).then_some(value)
    }
}
