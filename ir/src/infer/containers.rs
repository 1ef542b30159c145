//! What lists, dicts and records hold.
//!
//! Lists that meet in one variable or place are merged into one container, as in Steensgaard's
//! "Points-to Analysis in Almost Linear Time" (1996), and so are dicts. All the lists of a
//! container then have one layout, and code that handles them never tests it. Containers are the
//! sets of a union-find structure, with union by size.
//!
//! A container starts with a cell for each of its [`Parts`]: the positions of a short list, the
//! constant keys of a dict, or the fields of a record. It becomes *uniform*, with one cell for all
//! its items, as soon as the program does something that the parts could not follow. Those that
//! keep their parts to the end become tuples and structs.

use super::Task;
use super::lattice::{CellId, Fact, Lattice};
use crate::ConstId;
use bitflags::bitflags;
use cranelift_entity::entity_impl;
use symjit_runtime::Kinds;

/// A set of lists, of dicts or of records that may be aliases of each other.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Container(u32);
entity_impl!(Container);

/// What tells one part of a container from the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Label {
    /// An index in a list, or the index of a field.
    Position(u32),
    /// A key that is a constant string.
    Key(ConstId),
}

/// The cells of a container that is not uniform.
#[derive(Clone)]
pub struct Parts {
    pub cells: Vec<(Label, CellId)>,
    /// The labels that every literal of the container has, in the order of one of them.
    pub required: Vec<Label>,
    /// Whether all those literals have the same labels in the same order.
    pub are_literals_alike: bool,
}

impl Parts {
    pub fn cell(&self, label: Label) -> Option<CellId> {
        match label {
            Label::Position(index) => self.cells.get(index as usize),
            Label::Key(_) => self.cells.iter().find(|part| part.0 == label),
        }
        .map(|part| part.1)
    }
}

bitflags! {
    /// What the program does with a container, as far as that bears on its layout.
    #[derive(Clone, Copy, Default)]
    pub struct Uses: u8 {
        /// It reads a part by its label.
        const PICKED = 1;
        /// It reads items without naming them, so the cell of all items includes every part.
        const SCANNED = 1 << 1;
        /// It may move the head of an array.
        const SHIFTED = 1 << 2;
        /// It changes one, or asks whether two are the very same. Equal ones cannot then be shared.
        const TOLD_APART = 1 << 3;
        /// A builtin adds bytes to it.
        const GIVEN_BYTES = 1 << 4;
        /// Anything else adds an item to it, which may be no byte.
        const GIVEN_OTHERS = 1 << 5;
    }
}

/// A node of the union-find forest. Only the contents of a root are in use.
#[derive(Clone)]
pub struct Contents {
    parent: Container,
    size: u32,
    /// Whether it is of lists, of dicts or of records.
    pub kinds: Kinds,
    pub items: CellId,
    pub keys: CellId,
    pub parts: Option<Parts>,
    pub uses: Uses,
    /// The step that took its parts away, for `explain`.
    pub made_uniform_by: Option<Task>,
}

impl Lattice {
    /// A new container for a literal with these labels. With none at all, it is uniform.
    pub fn container(&mut self, kinds: Kinds, labels: Option<Vec<Label>>) -> Container {
        let parts = labels.map(|required| Parts {
            cells: required.iter().map(|&label| (label, self.cell())).collect(),
            required,
            are_literals_alike: true,
        });
        let (items, keys, parent) = (self.cell(), self.cell(), self.containers.next_key());
        self.containers.push(Contents {
            parent,
            size: 1,
            kinds,
            items,
            keys,
            parts,
            uses: Uses::empty(),
            made_uniform_by: None,
        })
    }

    pub fn root(&self, mut container: Container) -> Container {
        while self.containers[container].parent != container {
            container = self.containers[container].parent;
        }
        container
    }

    pub fn contents(&self, container: Container) -> &Contents {
        &self.containers[self.root(container)]
    }

    fn contents_mut(&mut self, container: Container) -> &mut Contents {
        let root = self.root(container);
        &mut self.containers[root]
    }

    /// The parts that get a field each, unless the container is better off as an array or a hash
    /// table. That is so of a dict which serves only to look things up.
    pub fn fields(&self, container: Container) -> Option<&Parts> {
        let Contents { parts, uses, .. } = self.contents(container);
        let holds_any = |parts: &&Parts| parts.cells.iter().any(|&(_, cell)| !self.fact(cell).kinds.is_empty());
        parts.as_ref().filter(holds_any).filter(|_| uses.contains(Uses::PICKED) || !uses.contains(Uses::SCANNED))
    }

    pub fn note(&mut self, container: Container, uses: Uses) {
        let contents = self.contents_mut(container);
        let is_newly_scanned = (uses - contents.uses).contains(Uses::SCANNED);
        contents.uses |= uses;
        if is_newly_scanned && contents.kinds == Kinds::LIST {
            self.make_uniform(container);
        } else if is_newly_scanned {
            let (items, parts) = (contents.items, contents.parts.clone());
            parts.into_iter().flat_map(|parts| parts.cells).for_each(|(_, cell)| self.write(items, self.fact(cell)));
        }
    }

    pub fn make_uniform(&mut self, container: Container) {
        let (current, contents) = (self.pending.current, self.contents_mut(container));
        let (items, parts) = (contents.items, contents.parts.take());
        contents.made_uniform_by = contents.made_uniform_by.or(current.filter(|_| parts.is_some()));
        parts.into_iter().flat_map(|parts| parts.cells).for_each(|(_, cell)| self.forward(cell, items));
    }

    /// The cell of a part. Without a label, or without room for it, the container becomes uniform.
    fn part(&mut self, container: Container, label: Option<Label>) -> CellId {
        let Contents { parts, items, .. } = self.contents(container);
        match (parts, label) {
            (None, _) => *items,
            (Some(parts), Some(label)) if let Some(cell) = parts.cell(label) => cell,
            (Some(parts), Some(label @ Label::Key(_))) if parts.cells.len() < self.limits.most_struct_keys => {
                let cell = self.cell();
                self.contents_mut(container).parts.iter_mut().for_each(|parts| parts.cells.push((label, cell)));
                cell
            }
            _ => {
                self.make_uniform(container);
                self.contents(container).items
            }
        }
    }

    /// What a part holds, or without a label, what any does.
    pub fn read_item(&mut self, container: Container, label: Option<Label>, reader: Task) -> Fact {
        self.note(container, if label.is_some() { Uses::PICKED } else { Uses::SCANNED });
        let cell = if label.is_some() { self.part(container, label) } else { self.contents(container).items };
        self.read(cell, reader)
    }

    /// Adds bytes to a container that is uniform.
    pub fn write_bytes(&mut self, container: Container) {
        self.note(container, Uses::GIVEN_BYTES);
        self.write(self.contents(container).items, Kinds::NATURAL.into());
    }

    pub fn write_item(&mut self, container: Container, label: Option<Label>, fact: Fact) {
        self.note(container, Uses::GIVEN_OTHERS);
        let cell = self.part(container, label);
        self.write(cell, fact);
        if let Contents { parts: Some(_), items, uses, .. } = *self.contents(container)
            && uses.contains(Uses::SCANNED)
        {
            self.write(items, fact);
        }
    }

    /// Merges the containers that have met. Readers of the smaller one then find the larger.
    pub fn merge_containers(&mut self) {
        while let Some(pair) = self.meetings.pop() {
            let mut roots = pair.map(|container| self.root(container));
            roots.sort_by_key(|&root| self.containers[root].size);
            if let [small, large] = roots
                && small != large
            {
                self.merge(small, large);
            }
        }
    }

    fn merge(&mut self, small: Container, large: Container) {
        let parts = self.containers[small].parts.take();
        let Contents { size, kinds, items, keys, uses, made_uniform_by, .. } = self.containers[small];
        self.containers[small].parent = large;
        self.containers[large].size += size;
        self.containers[large].made_uniform_by = self.containers[large].made_uniform_by.or(made_uniform_by);
        self.note(large, uses);
        self.forward(items, self.containers[large].items);
        self.forward(keys, self.containers[large].keys);
        match (&mut self.containers[large].parts, &parts) {
            (Some(kept), Some(parts)) if kinds != Kinds::LIST || kept.required == parts.required => {
                kept.are_literals_alike &= parts.are_literals_alike && kept.required == parts.required;
                kept.required.retain(|label| parts.required.contains(label));
            }
            _ => self.make_uniform(large),
        }
        for (label, cell) in parts.into_iter().flat_map(|parts| parts.cells) {
            let fact = self.retire(cell);
            self.write_item(large, Some(label), fact);
        }
    }
}
