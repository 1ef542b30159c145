//! Chooses which instance of a function a call goes to.
//!
//! More instances give sharper types, but take compile time. And two calls that share an instance
//! merge their lists, so that a list of Ints and one of Strings would both become tagged. A call
//! therefore takes the first of these that exists, and otherwise gets a new instance:
//!
//! 1. an instance for the same signature that already gets the same lists, dicts and fields;
//! 2. one for the same signature among the callers, since recursion that makes a list for its next
//!    call would otherwise never meet itself;
//! 3. once the signature has a few instances, one whose lists hold items like the call's;
//! 4. once the budget is spent, any instance for the same signature;
//! 5. the instance that takes any arguments, which is made when the budget is spent.
//!
//! A call of a [factory](super::splitting) skips the first rule and the third.
//!
//! Any choice is sound, because the arguments are joined into the parameters of the instance.

use super::containers::{Container, Uses};
use super::lattice::{CellId, Fact};
use super::splitting::Split;
use super::{Inference, InstanceId};
use crate::{Block, FuncId, ShapeId, Slot, Val};
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use symjit_runtime::Kinds;

/// What sets each argument apart enough to deserve other code: its tags, and its shape if it has one.
pub type Signature = SmallVec<[(Kinds, Option<ShapeId>); 4]>;

/// A `call`, or an `invoke` on the records of one shape.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct CallSite {
    pub inst: Val,
    pub receiver: Option<ShapeId>,
}

/// The instance that a call site goes to, and the signature that it was chosen for.
pub struct Link {
    pub callee: InstanceId,
    pub(super) signature: Signature,
}

/// A copy of a function, for some types of argument.
pub struct Instance {
    pub function: FuncId,
    /// The instance that takes any arguments has no signature.
    signature: Option<Signature>,
    /// The instance whose call made this one.
    creator: Option<InstanceId>,
    pub facts: SecondaryMap<Val, Fact>,
    /// The instructions that control reaches.
    pub reached: EntitySet<Val>,
    /// The blocks whose start control reaches.
    pub entered: EntitySet<Block>,
    /// The blocks whose exit control reaches.
    pub completed: EntitySet<Block>,
    pub result: CellId,
    pub slots: PrimaryMap<Slot, CellId>,
    pub links: FxHashMap<CallSite, Link>,
}

impl Instance {
    pub fn callee(&self, inst: Val, receiver: Option<ShapeId>) -> Option<InstanceId> {
        self.links.get(&CallSite { inst, receiver }).map(|link| link.callee)
    }
}

/// A call that needs an instance.
struct Request<'a> {
    caller: InstanceId,
    function: FuncId,
    args: &'a [Fact],
    signature: Signature,
}

impl Inference<'_> {
    pub(super) fn signature(&self, args: &[Fact]) -> Signature {
        args.iter().map(|&arg| (arg.kinds.whole_tags(), self.type_of(arg).shape.expand())).collect()
    }

    pub(super) fn choose_instance(&mut self, caller: InstanceId, function: FuncId, args: &[Fact]) -> InstanceId {
        let request = Request { caller, function, args, signature: self.signature(args) };
        let rules = [
            Self::with_same_containers,
            Self::among_callers,
            Self::with_like_contents,
            Self::when_over_budget,
            Self::for_any_arguments,
        ];
        rules.iter().find_map(|rule| rule(self, &request)).unwrap_or_else(|| {
            let signature = (!self.is_over_budget(function)).then_some(request.signature);
            self.instantiate(function, signature, Some(caller))
        })
    }

    fn with_same_containers(&self, request: &Request) -> Option<InstanceId> {
        self.shareable(request).find(|&id| self.gets_alike(id, request, 0))
    }

    fn among_callers(&self, request: &Request) -> Option<InstanceId> {
        self.callers(request.caller).find(|&id| self.has_signature(id, request))
    }

    /// An instance, the one whose call made it, and so on.
    pub(super) fn callers(&self, id: InstanceId) -> impl Iterator<Item = InstanceId> {
        std::iter::successors(Some(id), |&id| self.instances[id].creator).take(self.limits().longest_recursion)
    }

    /// The instances that a call may share while the budget lasts.
    fn shareable(&self, request: &Request) -> impl Iterator<Item = InstanceId> {
        let is_factory = self.splits.contains(&Split::Factory(request.function));
        self.with_signature(request).filter(move |_| !is_factory)
    }

    fn with_like_contents(&self, request: &Request) -> Option<InstanceId> {
        let has_enough = self.with_signature(request).count() >= self.limits().instances_by_identity;
        let depth = self.limits().deepest_contents;
        self.shareable(request).find(|&id| has_enough && self.gets_alike(id, request, depth))
    }

    fn when_over_budget(&self, request: &Request) -> Option<InstanceId> {
        self.with_signature(request).next().filter(|_| self.is_over_budget(request.function))
    }

    fn for_any_arguments(&self, request: &Request) -> Option<InstanceId> {
        self.instances_of[request.function].iter().copied().find(|&id| self.instances[id].signature.is_none())
    }

    fn is_over_budget(&self, function: FuncId) -> bool {
        let (limits, size) = (self.limits(), self.program[function].values.len());
        let allowed = (limits.values_in_instances / size.max(1)).clamp(limits.fewest_instances, limits.most_instances);
        self.instances_of[function].len() >= allowed || self.spare_values < size
    }

    fn has_signature(&self, id: InstanceId, request: &Request) -> bool {
        let instance = &self.instances[id];
        instance.function == request.function && instance.signature.as_ref() == Some(&request.signature)
    }

    fn with_signature(&self, request: &Request) -> impl Iterator<Item = InstanceId> {
        self.instances_of[request.function].iter().copied().filter(|&id| self.has_signature(id, request))
    }

    /// Whether each parameter of an instance holds what the call's argument does, down to `depth`.
    fn gets_alike(&self, id: InstanceId, request: &Request, depth: usize) -> bool {
        let params = self.program[request.function].params().iter().map(|&param| self.instances[id].facts[param]);
        params.zip(request.args).all(|(param, &arg)| self.hold_alike(param, arg, depth))
    }

    /// Whether two values have the same containers, or down to `depth` ones with like contents.
    fn hold_alike(&self, left: Fact, right: Fact, depth: usize) -> bool {
        let containers = |fact: Fact| {
            [fact.lists.expand(), fact.dicts.expand(), self.lattice.only_variant(fact).map(|variant| variant.fields)]
        };
        let mut pairs = containers(left).into_iter().zip(containers(right)).filter_map(|(left, right)| left.zip(right));
        pairs.all(|(left, right)| {
            self.lattice.root(left) == self.lattice.root(right) || (depth > 0 && self.are_alike(left, right, depth - 1))
        })
    }

    /// Whether a parameter's container would stay much as it is if an argument's joined it.
    fn are_alike(&self, param: Container, arg: Container, depth: usize) -> bool {
        let [param, arg] = [param, arg].map(|container| self.lattice.contents(container));
        let fact = |cell| self.lattice.fact(cell);
        let is_alike = |mine: Fact, theirs: Fact| {
            self.signature(&[mine]) == self.signature(&[theirs]) && self.hold_alike(mine, theirs, depth)
        };
        match (&param.parts, &arg.parts) {
            (Some(mine), Some(theirs)) if !param.uses.contains(Uses::SCANNED) => {
                let has_twin =
                    |&(label, cell): &_| mine.cell(label).is_some_and(|twin| is_alike(fact(twin), fact(cell)));
                !theirs.cells.is_empty() && mine.required == theirs.required && theirs.cells.iter().all(has_twin)
            }
            // The parts of the argument are about to be mixed with each other anyway.
            (_, Some(theirs)) => {
                let (items, parts) = (fact(param.items), || theirs.cells.iter().map(|&(_, cell)| fact(cell)));
                let kinds = parts().fold(Kinds::NONE, |kinds, part| kinds | part.kinds);
                let fits = |part: Fact| is_alike(items.only(part.kinds.whole_tags()), part);
                !kinds.is_empty() && kinds.whole_tags() == items.kinds.whole_tags() && parts().all(fits)
            }
            (_, None) => !fact(arg.items).kinds.is_empty() && is_alike(fact(param.items), fact(arg.items)),
        }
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
        self.instances_of[function].push(id);
        id
    }
}
