//! What the solver knows about values, and the cells in which it gathers that.
//!
//! Lists that meet in one variable or place are merged into one container, as in Steensgaard's
//! "Points-to Analysis in Almost Linear Time" (1996), and so are dicts. All the lists of a
//! container then have one storage, and code that handles them never tests it. Containers are the
//! sets of a union-find structure, with union by size.

use super::Task;
use crate::entities::Interner;
use crate::{ShapeId, Tables, Test};
use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;
use symjit_runtime::Kinds;

/// The index of a cell: a field, a global, a slot, a result, or a container's contents.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct CellId(u32);
entity_impl!(CellId);

/// A set of lists, or of dicts, that may be aliases of each other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Container(u32);
entity_impl!(Container);

/// An interned set of shapes. The default is the empty set.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ShapeSet(u32);
entity_impl!(ShapeSet);

/// What is known about a value. The default is that no value has arrived.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Fact {
    pub kinds: Kinds,
    pub lists: PackedOption<Container>,
    pub dicts: PackedOption<Container>,
    pub shapes: ShapeSet,
}

impl From<Kinds> for Fact {
    fn from(kinds: Kinds) -> Fact {
        Fact { kinds, ..Fact::default() }
    }
}

impl Fact {
    /// The part that is of these kinds. The shapes are kept if any kind of record is.
    pub fn only(self, kinds: Kinds) -> Fact {
        let kinds = self.kinds & kinds;
        Fact {
            kinds,
            lists: self.lists.expand().filter(|_| kinds.meets(Kinds::LIST)).into(),
            dicts: self.dicts.expand().filter(|_| kinds.meets(Kinds::DICT)).into(),
            shapes: if kinds.meets(Kinds::RECORD) { self.shapes } else { ShapeSet::default() },
        }
    }
}

/// A fact that many instructions add to, and the tasks that depend on it.
#[derive(Default)]
struct Cell {
    fact: Fact,
    readers: Vec<Task>,
}

/// A node of the union-find forest. Only the cells of a root are in use.
#[derive(Clone, Copy)]
pub struct Contents {
    parent: Container,
    size: u32,
    pub items: CellId,
    pub keys: CellId,
}

/// The cells, containers and sets of shapes that facts refer to.
pub struct Lattice {
    largest_shape_set: usize,
    cells: PrimaryMap<CellId, Cell>,
    readings: FxHashSet<(CellId, Task)>,
    containers: PrimaryMap<Container, Contents>,
    /// The pairs of containers that have met, and are yet to be merged.
    meetings: Vec<[Container; 2]>,
    sets: Interner<ShapeSet, Rc<[ShapeId]>>,
    unions: FxHashMap<[ShapeSet; 2], ShapeSet>,
    all_shapes: ShapeSet,
    /// The tasks whose inputs have changed.
    pub pending: Worklist,
}

/// Tasks in the order in which they are to run. Each waits only once, however often it is woken.
#[derive(Default)]
pub struct Worklist {
    queue: VecDeque<Task>,
    woken: FxHashSet<Task>,
}

impl Worklist {
    /// Adds a task that has not run before, to run next.
    pub fn start(&mut self, task: Task) {
        self.queue.push_front(task);
    }

    pub fn wake(&mut self, tasks: impl IntoIterator<Item = Task>) {
        self.queue.extend(tasks.into_iter().filter(|&task| self.woken.insert(task)));
    }

    pub fn take(&mut self) -> Option<Task> {
        self.queue.pop_front().inspect(|task| _ = self.woken.remove(task))
    }
}

impl Lattice {
    pub fn new(tables: &Tables, largest_shape_set: usize) -> Lattice {
        let mut sets = Interner::default();
        sets.intern(Rc::default());
        Lattice {
            largest_shape_set,
            cells: PrimaryMap::new(),
            readings: FxHashSet::default(),
            containers: PrimaryMap::new(),
            meetings: Vec::new(),
            all_shapes: sets.intern(tables.shapes.keys().collect()),
            sets,
            unions: FxHashMap::default(),
            pending: Worklist::default(),
        }
    }

    pub fn cell(&mut self) -> CellId {
        self.cells.push(Cell::default())
    }

    pub fn fact(&self, cell: CellId) -> Fact {
        self.cells[cell].fact
    }

    /// Gives the cell's fact, and has `reader` run again whenever the cell changes.
    pub fn read(&mut self, cell: CellId, reader: Task) -> Fact {
        if self.readings.insert((cell, reader)) {
            self.cells[cell].readers.push(reader);
        }
        self.fact(cell)
    }

    pub fn write(&mut self, cell: CellId, fact: Fact) {
        let joined = self.join(self.fact(cell), fact);
        if std::mem::replace(&mut self.cells[cell].fact, joined) != joined {
            self.pending.wake(self.cells[cell].readers.iter().copied());
        }
    }

    /// The least fact that includes both. It is `known` itself if `other` adds nothing to it.
    pub fn join(&mut self, known: Fact, other: Fact) -> Fact {
        let mut either = |mine: PackedOption<Container>, theirs: PackedOption<Container>| {
            let pair = mine.expand().zip(theirs.expand()).filter(|(mine, theirs)| mine != theirs);
            self.meetings.extend(pair.map(<[_; 2]>::from));
            mine.expand().or(theirs.expand()).into()
        };
        let (lists, dicts) = (either(known.lists, other.lists), either(known.dicts, other.dicts));
        Fact { kinds: known.kinds | other.kinds, lists, dicts, shapes: self.union(known.shapes, other.shapes) }
    }

    pub fn container(&mut self) -> Container {
        let (items, keys) = (self.cell(), self.cell());
        self.containers.push(Contents { parent: self.containers.next_key(), size: 1, items, keys })
    }

    pub fn root(&self, mut container: Container) -> Container {
        while self.containers[container].parent != container {
            container = self.containers[container].parent;
        }
        container
    }

    pub fn contents(&self, container: Container) -> Contents {
        self.containers[self.root(container)]
    }

    /// Merges the containers that have met. Readers of the smaller one then find the larger.
    pub fn merge_containers(&mut self) {
        while let Some(pair) = self.meetings.pop() {
            let mut roots = pair.map(|container| self.root(container));
            roots.sort_by_key(|&root| self.containers[root].size);
            let [small, large] = roots.map(|root| self.containers[root]);
            if small.parent == large.parent {
                continue;
            }
            self.containers[small.parent].parent = large.parent;
            self.containers[large.parent].size += small.size;
            for (from, to) in [(small.items, large.items), (small.keys, large.keys)] {
                let Cell { fact, readers } = std::mem::take(&mut self.cells[from]);
                self.write(to, fact);
                self.pending.wake(readers);
            }
        }
    }

    pub fn shapes(&self, set: ShapeSet) -> &Rc<[ShapeId]> {
        &self.sets[set]
    }

    pub fn only_shape(&self, fact: Fact) -> Option<ShapeId> {
        if let [shape] = **self.shapes(fact.shapes) { Some(shape) } else { None }
    }

    pub fn record(&mut self, shape: ShapeId, tables: &Tables) -> Fact {
        Fact { shapes: self.sets.intern([shape].into()), ..tables.shapes[shape].kinds().into() }
    }

    fn union(&mut self, left: ShapeSet, right: ShapeSet) -> ShapeSet {
        if left == right || right == ShapeSet::default() {
            return left;
        }
        *self.unions.entry([left, right]).or_insert_with(|| {
            let mut shapes = [&*self.sets[left], &*self.sets[right]].concat();
            shapes.sort_unstable();
            shapes.dedup();
            if shapes.len() > self.largest_shape_set { self.all_shapes } else { self.sets.intern(shapes.into()) }
        })
    }

    /// The part of `fact` that passes `test`.
    pub fn passing(&mut self, fact: Fact, test: Test, tables: &Tables) -> Fact {
        let fact = fact.only(test.kinds);
        if test.shape.is_none() && (Kinds::RECORD.within(test.kinds) || !fact.kinds.meets(Kinds::RECORD)) {
            return fact;
        }
        let fits = |&shape: &ShapeId| {
            tables.shapes[shape].kinds().meets(fact.kinds) && test.shape.is_none_or(|wanted| wanted == shape)
        };
        let shapes: Rc<[ShapeId]> = self.sets[fact.shapes].iter().copied().filter(fits).collect();
        let kinds = fact.kinds - Kinds::RECORD.when(shapes.is_empty());
        Fact { kinds, shapes: self.sets.intern(shapes), ..fact }
    }
}
