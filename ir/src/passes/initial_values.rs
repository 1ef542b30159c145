//! Drops a field's first value if it is overwritten before anything can see it.
//!
//! Without this, the `0` that every field starts with would make each Float field a union.

use super::tidy;
use crate::analysis::Flow;
use crate::{Block, Exit, FuncId, Function, Op, Place, Program, Val};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

/// One bit a field. Fields past these keep their first values.
type Fields = u128;

/// What some code does to a record's fields.
#[derive(Clone, Copy)]
struct Summary {
    /// Those whose earlier values may be seen.
    seen: Fields,
    /// Those that are surely overwritten.
    written: Fields,
}

const ESCAPES: Summary = Summary { seen: Fields::MAX, written: 0 };
const NOTHING: Summary = Summary { seen: 0, written: 0 };
/// How many calls deep, and how many instructions on, a record is followed.
const DEEPEST_CALL: usize = 4;
const FARTHEST: usize = 500;

impl Summary {
    fn then(self, next: Summary) -> Summary {
        Summary { seen: self.seen | (next.seen & !self.written), written: self.written | next.written }
    }
}

fn bit(index: u32) -> Fields {
    Fields::checked_shl(1, index).unwrap_or(0)
}

struct Summaries<'p> {
    program: &'p Program,
    /// Of what functions do to their first argument.
    known: FxHashMap<FuncId, Summary>,
}

pub fn drop_unseen_initial_values(program: &mut Program) {
    let mut summaries = Summaries { program, known: FxHashMap::default() };
    let unseen: Vec<_> = program.functions.values().map(|function| summaries.unseen_stores(function)).collect();
    for (function, unseen) in program.functions.values_mut().zip(unseen).filter(|pair| !pair.1.is_empty()) {
        function.retain_insts(|inst, _| !unseen.contains(inst));
        tidy(function);
    }
}

impl Summaries<'_> {
    fn unseen_stores(&mut self, function: &Function) -> EntitySet<Val> {
        let mut unseen = EntitySet::new();
        for data in function.blocks.values() {
            for (index, &store) in data.insts.iter().enumerate() {
                let Op::Store(Place::Field(_, field)) = function[store].op else { continue };
                let record = function[store].args[0];
                // Once it has escaped, anything may look at it, a handler too.
                let mut before = data.insts[..index].iter().rev().take(FARTHEST);
                let is_private =
                    before.find(|&&it| it == record || self.step(function, it, record, 0).seen != 0) == Some(&record);
                if !is_private || !matches!(function[record].op, Op::NewRecord(_)) {
                    continue;
                }
                let mut later = data.insts[index + 1..].iter().take(FARTHEST);
                let touch = later.find_map(|&inst| {
                    Some(self.step(function, inst, record, 0)).filter(|it| (it.seen | it.written) & bit(field) != 0)
                });
                if touch.is_some_and(|touch| touch.seen & bit(field) == 0) {
                    unseen.insert(store);
                }
            }
        }
        unseen
    }

    fn step(&mut self, function: &Function, inst: Val, record: Val, depth: usize) -> Summary {
        let mut uses = function[inst].args.iter().map(|&arg| function.unrefined(arg) == record);
        let (is_first, is_later) = (uses.next() == Some(true), uses.any(|is_use| is_use));
        match function[inst].op {
            _ if is_later => ESCAPES,
            _ if !is_first => NOTHING,
            Op::Refine(_) | Op::Require(..) | Op::Is(_) => NOTHING,
            Op::Load(Place::Field(_, field)) => Summary { seen: bit(field), written: 0 },
            Op::Store(Place::Field(_, field)) => Summary { seen: 0, written: bit(field) },
            Op::Call(callee) if depth < DEEPEST_CALL => self.summary(callee, depth + 1),
            _ => ESCAPES,
        }
    }

    fn summary(&mut self, id: FuncId, depth: usize) -> Summary {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let function = &self.program[id];
        let (record, flow) = (function.params()[0], Flow::of(function));
        let mut written_at_end = SecondaryMap::<Block, Fields>::with_default(Fields::MAX);
        let mut whole = Summary { seen: 0, written: Fields::MAX };
        for (block, data) in &function.blocks {
            let written = flow.predecessors(block).iter().map(|&from| written_at_end[from]).reduce(|a, b| a & b);
            let mut here = Summary { seen: 0, written: written.unwrap_or(0) };
            for &inst in &data.insts {
                here = here.then(self.step(function, inst, record, depth));
            }
            if data.exit.args().iter().any(|&arg| function.unrefined(arg) == record) {
                here = here.then(ESCAPES);
            }
            if matches!(data.exit, Exit::Return(_)) {
                whole.written &= here.written;
            }
            (whole.seen, written_at_end[block]) = (whole.seen | here.seen, here.written);
        }
        *self.known.entry(id).or_insert(whole)
    }
}
