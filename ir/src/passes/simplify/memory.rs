//! What is known to be in memory at a point of a dominator walk.

use crate::analysis::{Effects, Flow, Loops, Scoped, Writes, fresh_subject, subject};
use crate::{Block, Function, Inst, Place, Val};
use cranelift_entity::SecondaryMap;

/// A fact is forgotten after this many writes of any kind, to keep look-ups short.
const LONGEST_MEMORY: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    Fixed(i64),
    Computed(Val),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Location(pub Place, pub Option<Val>, pub Option<Position>);

impl Location {
    pub fn of(function: &Function, inst: &Inst, place: Place) -> Location {
        let position = matches!(place, Place::Item(_)).then(|| inst.args[1]);
        let position = position.map(|at| function.int(at).map_or(Position::Computed(at), Position::Fixed));
        Location(place, subject(function, inst), position)
    }
}

struct Write {
    places: Writes,
    /// The allocation that it went to, which nothing older can alias.
    fresh: Option<Val>,
    /// Where, if it is a store.
    position: Option<Position>,
}

pub struct Memory<'a> {
    effects: &'a Effects,
    /// What can be written between the end of a block's dominator and its own start.
    written_before: SecondaryMap<Block, Writes>,
    /// The writes on the way here, and how many there were at the end of each dominator.
    writes: Vec<Write>,
    ends: Vec<usize>,
    /// Each with the number of writes that it has seen.
    contents: Scoped<Location, (Val, usize)>,
}

impl<'a> Memory<'a> {
    pub fn new(function: &Function, flow: &Flow, effects: &'a Effects) -> Memory<'a> {
        let blocks = effects.of_blocks(function, |_, _| true);
        let (mut written_before, loops) = (blocks.before.clone(), Loops::of(function, flow));
        for (found, writes) in loops.all.iter().zip(loops.writes(&blocks)) {
            written_before[found.header] |= writes;
        }
        let mut last_join = SecondaryMap::<Block, Block>::new();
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
        Memory { effects, written_before, writes: Vec::new(), ends: Vec::new(), contents: Scoped::default() }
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
    pub fn pass(&mut self, function: &Function, inst: &Inst) {
        let position = if let crate::Op::Store(place) = inst.op { Location::of(function, inst, place).2 } else { None };
        self.write(Write {
            places: self.effects.of_inst(function, inst),
            fresh: fresh_subject(function, inst),
            position,
        });
    }

    pub fn remember(&mut self, location: Location, value: Val) {
        self.contents.insert(location, (value, self.writes.len()));
    }

    pub fn recall(&self, function: &Function, location @ Location(place, base, position): Location) -> Option<Val> {
        let &(value, seen) = self.contents.get(&location)?;
        let (place, later) = (self.effects.place(place), &self.writes[seen..]);
        let is_allocation = |base: Val| matches!(function[base].op, crate::Op::NewRecord(_) | crate::Op::NewList);
        let misses = |write: &Write| match (write.fresh.zip(base), write.position.zip(position)) {
            (Some((fresh, base)), _) if base < fresh || (base != fresh && is_allocation(base)) => true,
            (_, Some((Position::Fixed(there), Position::Fixed(here)))) if there != here => true,
            _ => !write.places.meets(&place),
        };
        (later.len() <= LONGEST_MEMORY && later.iter().all(misses)).then_some(value)
    }
}
