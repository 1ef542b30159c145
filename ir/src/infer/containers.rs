//! How builtins move values into and out of lists and dicts.

use super::lattice::{CellId, Container, Fact};
use super::{Inference, Task, transfer};
use smallvec::SmallVec;
use symjit_runtime::{Builtin, Kinds};

impl Inference<'_> {
    fn item_cells(&self, fact: Fact) -> SmallVec<[CellId; 2]> {
        let containers = [fact.lists, fact.dicts].into_iter().filter_map(|container| container.expand());
        containers.map(|container| self.lattice.contents(container).items).collect()
    }

    /// The items of a list, the values of a dict, and the characters of a string.
    fn items(&mut self, of: Fact, reader: Task) -> Fact {
        self.item_cells(of).into_iter().fold((of.kinds & Kinds::STR).into(), |known, cell| {
            let items = self.lattice.read(cell, reader);
            self.lattice.join(known, items)
        })
    }

    fn keys(&mut self, of: Fact, reader: Task) -> Fact {
        let cell = of.dicts.map(|dicts: Container| self.lattice.contents(dicts).keys);
        cell.map_or(Fact::default(), |cell| self.lattice.read(cell, reader))
    }

    pub(super) fn add_items(&mut self, to: Fact, items: Fact) {
        self.item_cells(to).into_iter().for_each(|cell| self.lattice.write(cell, items));
    }

    /// `known` is what this instruction has given so far.
    pub(super) fn builtin(&mut self, builtin: Builtin, args: &[Fact], known: Fact, task: Task) -> Fact {
        use Builtin::*;
        let kinds: SmallVec<[Kinds; 4]> = args.iter().map(|arg| arg.kinds).collect();
        let result = transfer::result(builtin, &kinds);
        if result.is_empty() {
            return Fact::default();
        }
        let first = args.first().copied().unwrap_or_default();
        let list = first.only(Kinds::LIST);
        match builtin {
            SetIndex => {
                self.add_items(first, args[2]);
                first.dicts.map(|dicts| self.lattice.write(self.lattice.contents(dicts).keys, args[1]));
            }
            Push | Insert | Fill => self.add_items(list, args[args.len() - 1]),
            SetPadded | InsertPadded => {
                self.add_items(list, args[2]);
                self.add_items(list, Kinds::NULL.into());
            }
            Range => {
                let is_natural = (kinds[1] | kinds[3]).within(Kinds::NATURAL);
                self.add_items(list, if is_natural { Kinds::NATURAL } else { Kinds::INT }.into());
            }
            SplitBlanks | Split | Lines | Arguments => self.add_items(list, Kinds::STR.into()),
            Keys | Values | SortBy => {
                let from = args[1].only(builtin.declaration().parameters[1]);
                let items = if builtin == Keys { self.keys(from, task) } else { self.items(from, task) };
                self.add_items(list, items);
            }
            _ => {}
        }
        let (one, other) = match builtin {
            NewDict if known.dicts.is_some() => return known,
            NewDict => return Fact { dicts: self.lattice.container().into(), ..result.into() },
            Add if result.meets(Kinds::LIST) => (Fact { kinds: result, ..list }, args[1].only(Kinds::LIST)),
            Index | EachValue => return self.items(first, task),
            Remove => return self.items(first.only(Kinds::LIST | Kinds::DICT), task),
            ItemOrNull => (self.items(first.only(Kinds::SEQUENCE), task), Kinds::NULL.into()),
            RemoveOrNull => (self.items(list, task), Kinds::NULL.into()),
            Pop => return self.items(list, task),
            Get => (self.items(first.only(Kinds::DICT), task), args[2]),
            EachItem => (self.items(first.only(Kinds::SEQUENCE), task), self.keys(first, task)),
            EachKey => (Kinds::NATURAL.when(first.kinds.meets(Kinds::SEQUENCE)).into(), self.keys(first, task)),
            MinOf | MaxOf => return self.items(list, task).only(Kinds::NUMBER),
            Sum => {
                let items = self.items(list, task).kinds & Kinds::NUMBER;
                return (items | Kinds::NATURAL).into();
            }
            // Any other list or dict that a builtin gives is its first argument, or a copy of it.
            _ => return Fact { kinds: result, ..first.only(result & Kinds::COLLECTION) },
        };
        self.lattice.join(one, other)
    }
}
