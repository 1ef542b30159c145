//! Whole-program type inference.
//!
//! This is sparse conditional propagation (Wegman and Zadeck, 1991) over sets of kinds, with an
//! *instance* of each function for each combination of argument types, as in Agesen's "Cartesian Product
//! Algorithm" (1995). Unlike there, a union is one argument type and is not taken apart, and each
//! function has a budget of instances.
//!
//! Everything starts out unreached and empty, and only grows. So an instruction that ends with no
//! kinds can never complete, and the code after it is never compiled.

mod builtins;
mod containers;
mod describe;
mod doomed;
mod explain;
mod instances;
mod lattice;
mod layouts;
mod shapes;
mod splitting;

use crate::{Block, Exit, FuncId, Function, Global, Limits, Op, Place, Program, ShapeId, Type, Val};
pub use builtins::{label_of_index, label_of_key, labels_of_literal};
pub use containers::{Container, Label, Parts, Uses};
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
pub use explain::{Findings, ProbedType};
pub use instances::Instance;
use instances::{CallSite, Link};
use lattice::Lattice;
pub use lattice::{CellId, Fact};
pub use shapes::Variant;
use smallvec::SmallVec;
use splitting::{Split, Splits};
use symjit_runtime::Kinds;

/// The index of an [`Instance`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct InstanceId(u32);
entity_impl!(InstanceId);

/// An instruction, or the exit of a block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Inst(Val),
    Exit(Block),
}

/// An item of the worklist: a step of one instance, whose inputs have changed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Task(InstanceId, Step);

/// How a function's steps depend on each other.
#[derive(Clone, Default)]
struct Dependencies {
    /// The steps that use each value.
    users: SecondaryMap<Val, SmallVec<[Step; 2]>>,
    /// The step that control reaches once an instruction completes.
    next: SecondaryMap<Val, Option<Step>>,
}

impl Dependencies {
    fn of(function: &Function) -> Dependencies {
        let mut dependencies = Dependencies::default();
        for (block, data) in &function.blocks {
            let mut next = Step::Exit(block);
            data.exit.args().iter().for_each(|&arg| dependencies.users[arg].push(next));
            for &inst in data.insts.iter().rev() {
                dependencies.next[inst] = Some(std::mem::replace(&mut next, Step::Inst(inst)));
                function[inst].args.iter().for_each(|&arg| dependencies.users[arg].push(next));
            }
        }
        dependencies
    }
}

/// The solver's state, and when it is done, its results.
pub struct Inference<'p> {
    pub program: &'p Program,
    pub lattice: Lattice,
    pub instances: PrimaryMap<InstanceId, Instance>,
    pub top_level: Vec<InstanceId>,
    pub globals: PrimaryMap<Global, CellId>,
    /// What is known of plain data from outside the program, once any has come.
    outside_data: Option<Fact>,
    splits: Splits,
    instances_of: SecondaryMap<FuncId, Vec<InstanceId>>,
    dependencies: PrimaryMap<FuncId, Dependencies>,
    /// What is left of the budget for all instances together.
    spare_values: usize,
}

/// Infers the types of a general program.
pub fn infer(program: &Program) -> Inference<'_> {
    let plain = solve(program, Splits::new());
    let tried = plain.splits_to_try();
    if tried.is_empty() {
        return plain;
    }
    let split = solve(program, tried);
    match split.useful_splits() {
        useful if useful.is_empty() => plain,
        useful if useful == split.splits => split,
        useful => solve(program, useful),
    }
}

fn solve(program: &Program, splits: Splits) -> Inference<'_> {
    let (tables, limits) = (&program.tables, &program.options.limits);
    let mut lattice = Lattice::new(tables, *limits);
    let size: usize = program.functions.values().map(|function| function.values.len()).sum();
    let mut inference = Inference {
        program,
        instances: PrimaryMap::new(),
        top_level: Vec::new(),
        globals: tables.globals.keys().map(|_| lattice.cell()).collect(),
        outside_data: None,
        splits,
        instances_of: SecondaryMap::new(),
        dependencies: program.functions.values().map(Dependencies::of).collect(),
        spare_values: limits.instance_growth * size + limits.instance_allowance,
        lattice,
    };
    for &cell in inference.globals.values() {
        inference.lattice.write(cell, Kinds::UNSET.into());
    }
    for &part in &program.top_level {
        let instance = inference.instantiate(part, None, None);
        inference.top_level.push(instance);
        inference.enter(instance, Block::ENTRY, &[]);
        while let Some(task) = inference.lattice.pending.take() {
            inference.perform(task);
            inference.lattice.merge_containers();
        }
    }
    inference
}

impl<'p> Inference<'p> {
    pub fn function(&self, id: InstanceId) -> &'p Function {
        &self.program[self.instances[id].function]
    }

    fn limits(&self) -> &'p Limits {
        &self.program.options.limits
    }

    /// The type that a fact stands for in general code, which has no groups and no split shapes.
    fn type_of(&self, fact: Fact) -> Type {
        Type { shape: self.lattice.only_variant(fact).map(|variant| variant.shape).into(), ..fact.kinds.into() }
    }

    /// Lets control reach a step. It runs next, so that a callee is done before its caller goes on.
    fn reach(&mut self, id: InstanceId, step: Step) {
        let instance = &mut self.instances[id];
        let is_new = match step {
            Step::Inst(inst) => instance.reached.insert(inst),
            Step::Exit(block) => instance.completed.insert(block),
        };
        if is_new {
            self.lattice.pending.start(Task(id, step));
        }
    }

    /// Lets control enter a block with these arguments.
    fn enter(&mut self, id: InstanceId, block: Block, args: &[Fact]) {
        let data = &self.function(id)[block];
        data.params.iter().zip(args).for_each(|(&param, &arg)| self.learn(id, param, arg));
        self.instances[id].entered.insert(block);
        self.reach(id, data.insts.first().map_or(Step::Exit(block), |&first| Step::Inst(first)));
    }

    /// Joins `fact` into what is known of a value, and wakes whatever depends on the change.
    fn learn(&mut self, id: InstanceId, value: Val, fact: Fact) {
        let instance = &mut self.instances[id];
        let joined = self.lattice.join(instance.facts[value], fact);
        if std::mem::replace(&mut instance.facts[value], joined) == joined {
            return;
        }
        let dependencies = &self.dependencies[instance.function];
        let is_reached = |step: &&Step| match **step {
            Step::Inst(inst) => instance.reached.contains(inst),
            Step::Exit(block) => instance.completed.contains(block),
        };
        self.lattice.pending.wake(dependencies.users[value].iter().filter(is_reached).map(|&step| Task(id, step)));
        dependencies.next[value].inspect(|&next| self.reach(id, next));
    }

    fn facts(&self, id: InstanceId, values: &[Val]) -> SmallVec<[Fact; 4]> {
        values.iter().map(|&value| self.instances[id].facts[value]).collect()
    }

    fn perform(&mut self, task @ Task(id, step): Task) {
        let block = match step {
            Step::Exit(block) => block,
            Step::Inst(inst) => {
                let fact = self.evaluate(task, inst);
                return self.learn(id, inst, fact);
            }
        };
        let exit = &self.function(id)[block].exit;
        let args = self.facts(id, exit.args());
        match *exit {
            Exit::Jump(target, _) => self.enter(id, target, &args),
            Exit::Branch(_, [yes, no]) => {
                for (target, outcome) in [(no, Kinds::FALSE), (yes, Kinds::TRUE)] {
                    if args[0].kinds.meets(outcome) {
                        self.enter(id, target, &[]);
                    }
                }
            }
            Exit::Return(_) => self.lattice.write(self.instances[id].result, args[0]),
            _ => exit.targets().iter().for_each(|&target| self.enter(id, target, &[])),
        }
    }

    /// The cell of a place. There is none for a field if no record of its shape has arrived.
    fn cell(&self, id: InstanceId, place: Place, args: &[Fact]) -> Option<CellId> {
        Some(match place {
            Place::Slot(slot) => self.instances[id].slots[slot],
            Place::Global(global) => self.globals[global],
            Place::Field(shape, index) => {
                let fields = self.lattice.contents(self.lattice.variant_in(args[0], shape)?.fields);
                fields.parts.as_ref()?.cell(Label::Position(index))?
            }
            _ => unreachable!("front ends use no {place:?}"),
        })
    }

    /// `known` is what the instruction has given so far.
    fn new_record(&mut self, shape: ShapeId, known: Fact) -> Fact {
        let variant = match self.lattice.only_variant(known) {
            Some(variant) => variant,
            None if self.splits.contains(&Split::Shape(shape)) => self.lattice.new_variant(shape, &self.program.tables),
            None => self.lattice.common_variant(shape),
        };
        self.lattice.record(variant, &self.program.tables)
    }

    fn evaluate(&mut self, task @ Task(id, _): Task, value: Val) -> Fact {
        let (function, tables) = (self.function(id), &self.program.tables);
        let inst = &function[value];
        let (args, known) = (self.facts(id, &inst.args), self.instances[id].facts[value]);
        match inst.op {
            Op::NewRecord(shape) => self.new_record(shape, known),
            Op::Const(_) => match inst.ty.shape.expand() {
                Some(shape) => self.lattice.record(self.lattice.common_variant(shape), tables),
                None => inst.ty.kinds.into(),
            },
            Op::Builtin(builtin) => {
                let key = inst.args.get(1).and_then(|&key| function.literal(function.unrefined(key)));
                self.builtin(builtin, &args, key, task)
            }
            Op::Call(callee) => self.call(task, CallSite { inst: value, receiver: None }, callee, &args),
            Op::Invoke(selector) => {
                let mut result = Fact::default();
                for &variant @ Variant { shape, .. } in &*self.lattice.variants(args[0]).clone() {
                    let Some(method) = tables.shapes[shape].method(selector) else { continue };
                    let mut args = args.clone();
                    args[0] = self.lattice.record(variant, tables);
                    let args = &args[usize::from(!method.takes_receiver)..];
                    let answer =
                        self.call(task, CallSite { inst: value, receiver: Some(shape) }, method.function, args);
                    result = self.lattice.join(result, answer);
                }
                result
            }
            Op::ForeignCall(signature) => tables.signatures[signature].result_kinds().into(),
            Op::NewList => self.list_literal(&args, known),
            Op::NewDict => {
                let labels = labels_of_literal(function, &inst.args, tables).expect("the keys are constants");
                self.dict_literal(labels, &args, known)
            }
            Op::Load(place) => {
                self.cell(id, place, &args).map(|cell| self.lattice.read(cell, task)).unwrap_or_default()
            }
            Op::Store(place) => {
                let cell = self.cell(id, place, &args).inspect(|&cell| self.lattice.write(cell, args[args.len() - 1]));
                Kinds::NULL.when(cell.is_some()).into()
            }
            Op::Is(test) => {
                let may_pass = !self.lattice.passing(args[0], test, tables).kinds.is_empty();
                (self.type_of(args[0]).outcomes(test) - Kinds::TRUE.when(!may_pass)).into()
            }
            Op::Require(test, _) | Op::Refine(test) => self.lattice.passing(args[0], test, tables),
            op => unreachable!("front ends emit no {op:?}"),
        }
    }

    fn call(&mut self, task @ Task(id, _): Task, site: CallSite, function: FuncId, args: &[Fact]) -> Fact {
        let signature = self.signature(args);
        let callee = match self.instances[id].links.get(&site) {
            Some(link) if link.signature == signature => link.callee,
            _ => self.choose_instance(id, function, args),
        };
        self.instances[id].links.insert(site, Link { callee, signature });
        self.enter(callee, Block::ENTRY, args);
        self.lattice.read(self.instances[callee].result, task)
    }
}
