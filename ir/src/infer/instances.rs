//! Chooses which copy of a function a call goes to.

use super::lattice::{CellId, Container, Fact};
use super::{Inference, InstanceId};
use crate::{Block, FuncId, ShapeId, Slot, Val};
use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use symjit_runtime::Kinds;

/// So many copies may differ only in which lists they get. That keeps their lists apart.
const COPIES_BY_IDENTITY: usize = 3;
/// A function gets as many copies as fit in this many values, within the bounds below.
const VALUES_IN_COPIES: usize = 6_000;
const COPIES: std::ops::RangeInclusive<usize> = 4..=48;
/// How many calls back a call is recognised as recursion.
const LONGEST_RECURSION: usize = 32;
/// How far into nested lists a comparison looks.
const DEEPEST_CONTENTS: usize = 2;

/// What sets an argument apart enough to deserve other code: its tags, and its shape if it has one.
pub type Signature = SmallVec<[(Kinds, Option<ShapeId>); 4]>;

/// A copy of a function, for some types of argument.
pub struct Instance {
    pub function: FuncId,
    /// Nothing for the copy that takes any arguments.
    signature: Option<Signature>,
    creator: Option<InstanceId>,
    pub facts: SecondaryMap<Val, Fact>,
    /// The instructions that control reaches, and the blocks whose start or exit it reaches.
    pub reached: EntitySet<Val>,
    pub entered: EntitySet<Block>,
    pub completed: EntitySet<Block>,
    pub result: CellId,
    pub slots: PrimaryMap<Slot, CellId>,
    /// The callee of each call, and of each invocation on a shape.
    pub links: FxHashMap<(Val, Option<ShapeId>), (InstanceId, Signature)>,
}

impl Inference<'_> {
    pub(super) fn signature(&self, args: &[Fact]) -> Signature {
        args.iter().map(|&arg| (arg.kinds.whole_tags(), self.lattice.only_shape(arg))).collect()
    }

    pub(super) fn choose(&mut self, caller: InstanceId, function: FuncId, args: &[Fact]) -> InstanceId {
        let signature = self.signature(args);
        let copies = &self.copies[function];
        let matches = |id: &InstanceId| {
            let instance = &self.instances[*id];
            instance.function == function && instance.signature.as_ref() == Some(&signature)
        };
        let alike = |id: InstanceId, depth: usize| {
            let params = self.program[function].params().iter().map(|&param| self.instances[id].facts[param]);
            params.zip(args).all(|(param, &arg)| self.hold_alike(param, arg, depth))
        };
        let same = || copies.iter().copied().filter(matches);
        let size = self.program[function].values.len();
        let allowed = (VALUES_IN_COPIES / size.max(1)).clamp(*COPIES.start(), *COPIES.end());
        let is_over_budget = copies.len() >= allowed || self.spare_values < size;
        // Recursion that makes a list for its next call would otherwise never meet itself.
        let callers = std::iter::successors(Some(caller), |&id| self.instances[id].creator);
        let found = (same().find(|&id| alike(id, 0)))
            .or_else(|| callers.take(LONGEST_RECURSION).find(matches))
            .or_else(|| same().find(|&id| same().count() >= COPIES_BY_IDENTITY && alike(id, DEEPEST_CONTENTS)))
            .or_else(|| same().next().filter(|_| is_over_budget))
            .or_else(|| copies.iter().copied().find(|&id| self.instances[id].signature.is_none()));
        let signature = Some(signature.clone()).filter(|_| !is_over_budget);
        found.unwrap_or_else(|| self.instantiate(function, signature, Some(caller)))
    }

    /// Whether two values have the same containers, or down to `depth` ones with like contents.
    fn hold_alike(&self, left: Fact, right: Fact, depth: usize) -> bool {
        let alike = |left: PackedOption<Container>, right: PackedOption<Container>| {
            let (Some(left), Some(right)) = (left.expand(), right.expand()) else { return true };
            let [left, right] = [left, right].map(|container| self.lattice.contents(container).items);
            let [mine, theirs] = [left, right].map(|cell| self.lattice.fact(cell));
            let is_alike = || !mine.kinds.is_empty() && self.signature(&[mine]) == self.signature(&[theirs]);
            left == right || (depth > 0 && is_alike() && self.hold_alike(mine, theirs, depth - 1))
        };
        alike(left.lists, right.lists) && alike(left.dicts, right.dicts)
    }

    pub(super) fn instantiate(
        &mut self,
        function: FuncId,
        signature: Option<Signature>,
        creator: Option<InstanceId>,
    ) -> InstanceId {
        let size = self.program[function].values.len();
        self.spare_values = self.spare_values.saturating_sub(size);
        let id = self.instances.push(Instance {
            function,
            signature,
            creator,
            facts: SecondaryMap::with_capacity(size),
            reached: EntitySet::new(),
            entered: EntitySet::new(),
            completed: EntitySet::new(),
            result: self.lattice.cell(),
            slots: self.program[function].slots.keys().map(|_| self.lattice.cell()).collect(),
            links: FxHashMap::default(),
        });
        self.copies[function].push(id);
        id
    }
}
