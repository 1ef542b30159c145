//! Numbers the instances and containers that the typed program uses, as its functions and groups.

use crate::infer::{CellId, Container, Fact, Inference, InstanceId};
use crate::{FuncId, Group, Tables, Type};
use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

/// The typed program's tables, and what its functions and groups stand for.
pub struct Numbering<'i, 'p> {
    pub inference: &'i Inference<'p>,
    pub tables: Tables,
    instances: PrimaryMap<FuncId, InstanceId>,
    functions: FxHashMap<InstanceId, FuncId>,
    containers: PrimaryMap<Group, Container>,
    groups: FxHashMap<Container, Group>,
}

impl<'i, 'p> Numbering<'i, 'p> {
    /// Starts with the inferred types of all globals and fields.
    pub fn new(inference: &'i Inference<'p>) -> Self {
        let mut numbering = Numbering {
            inference,
            tables: inference.program.tables.clone(),
            instances: PrimaryMap::new(),
            functions: FxHashMap::default(),
            containers: PrimaryMap::new(),
            groups: FxHashMap::default(),
        };
        for (global, &cell) in &inference.globals {
            numbering.tables.globals[global].ty = numbering.type_in(cell);
        }
        for (shape, cells) in &inference.fields {
            for (index, &cell) in cells.iter().enumerate() {
                numbering.tables.shapes[shape].fields[index].ty = numbering.type_in(cell);
            }
        }
        numbering
    }

    pub fn function(&mut self, instance: InstanceId) -> FuncId {
        *self.functions.entry(instance).or_insert_with(|| self.instances.push(instance))
    }

    pub fn instance(&self, function: FuncId) -> Option<InstanceId> {
        self.instances.get(function).copied()
    }

    pub fn type_in(&mut self, cell: CellId) -> Type {
        self.type_of(self.inference.lattice.fact(cell))
    }

    /// Also enters any new group in the tables, and the groups of the lists inside it.
    pub fn type_of(&mut self, fact: Fact) -> Type {
        let (lattice, ty) = (&self.inference.lattice, self.with_group(fact));
        while let Some(&container) = self.containers.get(self.tables.groups.next_key()) {
            let items = self.with_group(lattice.fact(lattice.contents(container).items));
            self.tables.groups.push(items);
        }
        ty
    }

    fn with_group(&mut self, fact: Fact) -> Type {
        let root = fact.lists.map(|container| self.inference.lattice.root(container));
        let group = root.map(|root| *self.groups.entry(root).or_insert_with(|| self.containers.push(root)));
        Type { group: group.into(), ..self.inference.type_of(fact) }
    }
}
