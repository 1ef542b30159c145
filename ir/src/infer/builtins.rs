//! Applies the flows that each builtin declares: how values move into and out of lists and dicts.

use super::lattice::{CellId, Fact};
use super::{Inference, Task};
use smallvec::SmallVec;
use symjit_runtime::{Builtin, Flow, Kinds, Operand, Source};

impl Inference<'_> {
    /// What a call of a builtin gives. `known` is what this instruction has given so far.
    pub(super) fn builtin(&mut self, builtin: Builtin, args: &[Fact], known: Fact, task: Task) -> Fact {
        let declaration = builtin.declaration();
        let kinds = declaration.result_on(&kinds_of(args));
        if kinds.is_empty() {
            return Fact::default();
        }
        let mut result = Fact::from(kinds.when(!declaration.typing.passes_values_on()));
        for flow in declaration.typing.flows() {
            match flow {
                Flow::Gives(source) => {
                    let given = self.source(source, args, task).only(kinds);
                    result = self.lattice.join(result, given);
                }
                Flow::Shares(operand) => {
                    let shared = part(args, operand).only(kinds & (Kinds::LIST | Kinds::DICT));
                    result = self.lattice.join(result, shared);
                }
                Flow::MakesDict => {
                    result.dicts = known.dicts.expand().unwrap_or_else(|| self.lattice.container()).into();
                }
                Flow::StoresItems(target, source) => {
                    let items = self.source(source, args, task);
                    self.add_items(part(args, target), items);
                }
                Flow::StoresKeys(target, source) => {
                    let keys = self.source(source, args, task);
                    self.key_cell(part(args, target)).inspect(|&cell| self.lattice.write(cell, keys));
                }
            }
        }
        result
    }

    pub(super) fn add_items(&mut self, collection: Fact, items: Fact) {
        self.item_cells(collection).into_iter().for_each(|cell| self.lattice.write(cell, items));
    }

    fn source(&mut self, source: Source, args: &[Fact], reader: Task) -> Fact {
        match source {
            Source::Whole(operand) => part(args, operand),
            Source::New(kinds) => kinds.into(),
            Source::Computed(rule) => rule(&kinds_of(args)).into(),
            Source::Items(operand) => {
                let collection = part(args, operand);
                self.gather(collection.kinds & Kinds::STR, self.item_cells(collection), reader)
            }
            Source::Keys(operand) => {
                let collection = part(args, operand);
                let positions = Kinds::NATURAL.when(collection.kinds.meets(Kinds::SEQUENCE));
                self.gather(positions, self.key_cell(collection), reader)
            }
        }
    }

    /// Joins some kinds with what the cells hold.
    fn gather(&mut self, kinds: Kinds, cells: impl IntoIterator<Item = CellId>, reader: Task) -> Fact {
        cells.into_iter().fold(kinds.into(), |known, cell| {
            let held = self.lattice.read(cell, reader);
            self.lattice.join(known, held)
        })
    }

    fn item_cells(&self, collection: Fact) -> SmallVec<[CellId; 2]> {
        let containers = [collection.lists, collection.dicts].into_iter().filter_map(|container| container.expand());
        containers.map(|container| self.lattice.contents(container).items).collect()
    }

    fn key_cell(&self, collection: Fact) -> Option<CellId> {
        collection.dicts.map(|dicts| self.lattice.contents(dicts).keys)
    }
}

fn part(args: &[Fact], operand: Operand) -> Fact {
    args[operand.index].only(operand.kinds)
}

fn kinds_of(args: &[Fact]) -> SmallVec<[Kinds; 4]> {
    args.iter().map(|arg| arg.kinds).collect()
}
