//! Keeps the uses of one class, or of one function that makes lists, from spoiling each other.
//!
//! A program may have a `Grid` of Floats and a `Grid` of Bools, or get both from one `blank()`. With
//! one type for each field and result, both would test every item. So a first round of inference
//! names the shapes and *factories* that hold a mixture. A second round gives each allocation of
//! those shapes its own fields, and each call of those factories its own instance. That is the
//! adaptive splitting of Plevyak and Chien ("Precise Concrete Type Inference for Object-Oriented
//! Languages", 1994), in one step. What is merged again all the same only costs compile time, and is
//! left out of a last round.

use super::containers::Container;
use super::{Fact, Inference, InstanceId};
use crate::{Exit, FuncId, Function, Op, ShapeId};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use symjit_runtime::Builtin;

/// Something whose uses can be kept apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Split {
    Shape(ShapeId),
    /// A function that returns a new list, dict or record.
    Factory(FuncId),
}

pub type Splits = BTreeSet<Split>;

/// Whether each container that has been looked into holds a mixture, down to a depth.
type Mixtures = FxHashMap<(Container, usize), bool>;

fn is_factory(function: &Function) -> bool {
    let returned = function.blocks.values().filter(|data| matches!(data.exit, Exit::Return(_)));
    returned.map(|data| function[function.unrefined(data.exit.args()[0])].op.bounded()).any(|op| {
        matches!(op, Op::NewList | Op::NewDict | Op::NewRecord(_) | Op::Call(_) | Op::Builtin(Builtin::Multiply))
    })
}

impl Inference<'_> {
    /// The shapes and factories that several places use, and that hold a mixture.
    pub(super) fn splits_to_try(&self) -> Splits {
        let (depth, mut known) = (self.limits().deepest_mixture, Mixtures::default());
        let mut mixed = self.products();
        mixed.retain(|_, products| products.iter().any(|&product| self.holds_mixture(product, depth, &mut known)));
        let is_shared_factory =
            |(split, products): (&Split, &Vec<Fact>)| matches!(split, Split::Factory(_)) && products.len() > 1;
        // A shape that is allocated in one place has several uses if that place is in a factory.
        let has_shared_factory = mixed.iter().any(is_shared_factory);
        mixed.retain(|split, products| products.len() > 1 || (has_shared_factory && matches!(split, Split::Shape(_))));
        mixed.into_keys().collect()
    }

    /// The splits that have kept some things apart.
    pub(super) fn useful_splits(&self) -> Splits {
        let roots = |&product: &Fact| self.containers_of(product).map(|it| self.lattice.root(it)).collect::<Vec<_>>();
        let mut products = self.products();
        products.retain(|split, all| self.splits.contains(split) && all.iter().any(|it| roots(it) != roots(&all[0])));
        products.into_keys().collect()
    }

    /// What each allocation of a record gives, and each call of a factory.
    fn products(&self) -> FxHashMap<Split, Vec<Fact>> {
        let factories: Vec<bool> = self.program.functions.values().map(is_factory).collect();
        let mut products = FxHashMap::<Split, Vec<Fact>>::default();
        for id in self.live_instances() {
            let instance = &self.instances[id];
            for value in instance.reached.iter() {
                if let Op::NewRecord(shape) = self.function(id)[value].op {
                    products.entry(Split::Shape(shape)).or_default().push(instance.facts[value]);
                }
            }
            for link in instance.links.values().filter(|link| !self.is_recursion(id, link.callee)) {
                let callee = &self.instances[link.callee];
                if factories[callee.function.as_u32() as usize] {
                    products.entry(Split::Factory(callee.function)).or_default().push(self.lattice.fact(callee.result));
                }
            }
        }
        products
    }

    fn is_recursion(&self, caller: InstanceId, callee: InstanceId) -> bool {
        self.callers(caller).any(|id| id == callee)
    }

    pub(super) fn containers_of(&self, fact: Fact) -> impl Iterator<Item = Container> {
        let fields = self.lattice.only_variant(fact).map(|variant| variant.fields);
        [fact.lists.expand(), fact.dicts.expand(), fields].into_iter().flatten()
    }

    /// Whether something inside a value, down to `depth`, has several types or shapes.
    fn holds_mixture(&self, fact: Fact, depth: usize, known: &mut Mixtures) -> bool {
        self.containers_of(fact).filter(|_| depth > 0).any(|container| {
            let key = (self.lattice.root(container), depth);
            if let Some(&answer) = known.get(&key) {
                return answer;
            }
            let contents = self.lattice.contents(container);
            let parts = contents.parts.iter().flat_map(|parts| &parts.cells).map(|&(_, cell)| cell);
            let mut held = parts.chain([contents.items, contents.keys]).map(|cell| self.lattice.fact(cell));
            let answer = held.any(|it| {
                it.is_mixed() || self.lattice.variants(it).len() > 1 || self.holds_mixture(it, depth - 1, known)
            });
            *known.entry(key).or_insert(answer)
        })
    }
}
