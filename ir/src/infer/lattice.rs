//! What the solver knows about values, and the cells in which it gathers that.

use super::Task;
use super::containers::{Container, Contents};
use super::shapes::{ShapeSet, ShapeSets};
use crate::{Limits, Rep, Tables};
use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use symjit_runtime::Kinds;

/// The index of a cell: a field, a global, a slot, a result, or a container's contents.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct CellId(u32);
entity_impl!(CellId);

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
    /// The containers of its lists and of its dicts.
    pub fn collections(self) -> impl Iterator<Item = Container> {
        self.lists.expand().into_iter().chain(self.dicts.expand())
    }

    /// Whether it takes more than a test for NULL to know what the value is.
    pub fn is_mixed(self) -> bool {
        let kinds = self.kinds - Kinds::NULL.when(Rep::of(self.kinds) == Rep::Pointer) - Kinds::UNSET;
        kinds.tags().count() > 1
    }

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

/// The cells, containers and sets of shapes that facts refer to.
#[derive(Default)]
pub struct Lattice {
    pub(super) limits: Limits,
    cells: PrimaryMap<CellId, Cell>,
    readings: FxHashSet<(CellId, Task)>,
    pub(super) containers: PrimaryMap<Container, Contents>,
    /// The pairs of containers that have met, and are yet to be merged.
    pub(super) meetings: Vec<[Container; 2]>,
    pub(super) shape_sets: ShapeSets,
    /// The tasks whose inputs have changed.
    pub pending: Worklist,
}

/// Tasks in the order in which they are to run. Each waits only once, however often it is woken.
#[derive(Default)]
pub struct Worklist {
    queue: VecDeque<Task>,
    woken: FxHashSet<Task>,
    /// The task that was taken last.
    pub current: Option<Task>,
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
        self.current = self.queue.pop_front().inspect(|task| _ = self.woken.remove(task));
        self.current
    }
}

impl Lattice {
    pub fn new(tables: &Tables, limits: Limits) -> Lattice {
        let mut lattice = Lattice { limits, ..Lattice::default() };
        lattice.add_common_variants(tables);
        lattice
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

    /// Takes a cell out of use, and gives its fact. Its readers run again, and so find its successor.
    pub(super) fn retire(&mut self, cell: CellId) -> Fact {
        let Cell { fact, readers } = std::mem::take(&mut self.cells[cell]);
        self.pending.wake(readers);
        fact
    }

    pub(super) fn forward(&mut self, retired: CellId, successor: CellId) {
        let fact = self.retire(retired);
        self.write(successor, fact);
    }
}
