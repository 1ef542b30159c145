//! Dead store elimination for new records: drops a field's first value if it is overwritten before anything can see it.
//!
//! Without this, the `0` that every field starts with would make each Float field a union.

use super::support::canonicalise;
use crate::analysis::ControlFlow;
use crate::{Block, Exit, FuncId, Function, Op, Place, Program, Val};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

/// A set of fields, with one bit for each. Fields past these keep their first values.
type Fields = u128;

/// What some code does to a record's fields.
#[derive(Clone, Copy)]
struct Summary {
    /// The fields whose earlier values may be seen.
    seen: Fields,
    /// The fields that are surely overwritten.
    written: Fields,
}

const ESCAPES: Summary = Summary { seen: Fields::MAX, written: 0 };
const NOTHING: Summary = Summary { seen: 0, written: 0 };

impl Summary {
    /// The summary of this code followed by `next`.
    fn then(self, next: Summary) -> Summary {
        Summary { seen: self.seen | (next.seen & !self.written), written: self.written | next.written }
    }
}

/// No field has the last bit. It is never written, so an escape shows even after every field is.
fn bit(index: u32) -> Fields {
    if index < Fields::BITS - 1 { 1 << index } else { 0 }
}

struct Summaries<'p> {
    program: &'p Program,
    /// What each function does to its first argument.
    known: FxHashMap<FuncId, Summary>,
}

pub fn drop_initial_values(program: &mut Program) {
    let mut summaries = Summaries { program, known: FxHashMap::default() };
    let unseen: Vec<_> = program.functions.values().map(|function| summaries.unseen_stores(function)).collect();
    for (function, unseen) in program.functions.values_mut().zip(unseen).filter(|pair| !pair.1.is_empty()) {
        function.retain_insts(|inst, _| !unseen.contains(inst));
        canonicalise(function);
    }
}

impl Summaries<'_> {
    fn unseen_stores(&mut self, function: &Function) -> EntitySet<Val> {
        let farthest = self.program.options.limits.farthest_initialiser;
        let mut unseen = EntitySet::new();
        for data in function.blocks.values() {
            for (index, &store) in data.insts.iter().enumerate() {
                let Op::Store(Place::Field(_, field)) = function[store].op else { continue };
                let record = function[store].args[0];
                // Once it has escaped, anything may look at it, a handler too.
                let mut before = data.insts[..index].iter().rev().take(farthest);
                let is_private = before
                    .find(|&&it| it == record || self.effect_on_record(function, it, record, 0).seen != 0)
                    == Some(&record);
                if !is_private || !matches!(function[record].op, Op::NewRecord(_)) {
                    continue;
                }
                let mut later = data.insts[index + 1..].iter().take(farthest);
                let touch = later.find_map(|&inst| {
                    Some(self.effect_on_record(function, inst, record, 0))
                        .filter(|it| (it.seen | it.written) & bit(field) != 0)
                });
                if touch.is_some_and(|touch| touch.seen & bit(field) == 0) {
                    unseen.insert(store);
                }
            }
        }
        unseen
    }

    /// What one instruction does to `record`, which is being followed `depth` calls deep.
    fn effect_on_record(&mut self, function: &Function, inst: Val, record: Val, depth: usize) -> Summary {
        let mut uses = function[inst].args.iter().map(|&arg| function.unrefined(arg) == record);
        let (is_first, is_later) = (uses.next() == Some(true), uses.any(|is_use| is_use));
        match function[inst].op {
            _ if is_later => ESCAPES,
            _ if !is_first => NOTHING,
            Op::Refine(_) | Op::Require(..) | Op::Is(_) => NOTHING,
            Op::Load(Place::Field(_, field)) => Summary { seen: bit(field), written: 0 },
            Op::Store(Place::Field(_, field)) => Summary { seen: 0, written: bit(field) },
            Op::Call(callee) if depth < self.program.options.limits.deepest_initialiser => {
                self.summary(callee, depth + 1)
            }
            _ => ESCAPES,
        }
    }

    /// What a function does to its first argument. A loop only adds to what is written, so one pass
    /// in block order is enough.
    fn summary(&mut self, id: FuncId, depth: usize) -> Summary {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let function = &self.program[id];
        let (record, flow) = (function.params()[0], ControlFlow::of(function));
        let mut written_at_end = SecondaryMap::<Block, Fields>::with_default(Fields::MAX);
        let mut whole = Summary { seen: 0, written: Fields::MAX };
        for (block, data) in &function.blocks {
            let written = flow.predecessors(block).iter().map(|&from| written_at_end[from]).reduce(|a, b| a & b);
            let mut here = Summary { seen: 0, written: written.unwrap_or(0) };
            for &inst in &data.insts {
                here = here.then(self.effect_on_record(function, inst, record, depth));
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
