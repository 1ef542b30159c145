//! Builds the typed program: one function for each reachable instance, made of typed operations.

mod collections;
mod forms;
mod invoke;
mod numbers;
mod text;

use crate::analysis::{CallGraph, Heat};
use crate::infer::{Container, Fact, Inference, Instance, InstanceId};
use crate::passes::tidy;
use crate::{Args, Block, Builder, Exit, FuncId, Function, Group, Inst, Op, Program, Tables, Type, Val};
use cranelift_entity::{PrimaryMap, SecondaryMap};
pub use forms::tested_operands;
use rustc_hash::FxHashMap;
use std::ops::{Deref, DerefMut};

/// Numbers the instances and containers that the typed program uses.
struct Output<'i, 'p> {
    inference: &'i Inference<'p>,
    tables: Tables,
    instances: PrimaryMap<FuncId, InstanceId>,
    functions: FxHashMap<InstanceId, FuncId>,
    containers: PrimaryMap<Group, Container>,
    groups: FxHashMap<Container, Group>,
}

pub fn select(inference: &Inference) -> Program {
    let general = inference.program;
    let mut output = Output {
        inference,
        tables: general.tables.clone(),
        instances: PrimaryMap::new(),
        functions: FxHashMap::default(),
        containers: PrimaryMap::new(),
        groups: FxHashMap::default(),
    };
    let top_level = inference.top_level.iter().map(|&part| output.function(part)).collect();
    let heat = Heat::of(general, &CallGraph::of(general));
    let mut functions = PrimaryMap::new();
    while let Some(&id) = output.instances.get(functions.next_key()) {
        functions.push(Selector::run(&mut output, id, &heat));
    }
    let kinds = |cell| inference.lattice.fact(cell).kinds;
    while output.containers.is_valid(output.tables.groups.next_key()) {
        let items = output.items_of(output.tables.groups.next_key());
        output.tables.groups.push(items);
    }
    let mut tables = output.tables;
    tables.globals.iter_mut().for_each(|(global, variable)| variable.kinds = kinds(inference.globals[global]));
    for (shape, cells) in tables.shapes.values_mut().zip(inference.fields.values()) {
        shape.fields.iter_mut().zip(cells).for_each(|(field, &cell)| field.kinds = kinds(cell));
    }
    Program { functions, top_level, tables, is_typed: true, options: general.options }
}

impl Output<'_, '_> {
    fn function(&mut self, instance: InstanceId) -> FuncId {
        *self.functions.entry(instance).or_insert_with(|| self.instances.push(instance))
    }

    fn type_of(&mut self, fact: Fact) -> Type {
        let root = fact.lists.map(|container| self.inference.lattice.root(container));
        let group = root.map(|root| *self.groups.entry(root).or_insert_with(|| self.containers.push(root)));
        Type { group: group.into(), ..self.inference.type_of(fact) }
    }

    fn items_of(&mut self, group: Group) -> Type {
        let lattice = &self.inference.lattice;
        self.type_of(lattice.fact(lattice.contents(self.containers[group]).items))
    }

    fn result_of(&mut self, instance: InstanceId) -> Type {
        self.type_of(self.inference.lattice.fact(self.inference.instances[instance].result))
    }
}

/// Translates one instance. Blocks keep their numbers, and more are added after them.
struct Selector<'o, 'i, 'p> {
    code: Builder,
    output: &'o mut Output<'i, 'p>,
    instance: &'i Instance,
    values: SecondaryMap<Val, Val>,
    /// Here short code matters more than fast code.
    is_seldom_run: bool,
}

impl Deref for Selector<'_, '_, '_> {
    type Target = Builder;

    fn deref(&self) -> &Builder {
        &self.code
    }
}

impl DerefMut for Selector<'_, '_, '_> {
    fn deref_mut(&mut self) -> &mut Builder {
        &mut self.code
    }
}

impl<'o, 'i, 'p> Selector<'o, 'i, 'p> {
    fn run(output: &'o mut Output<'i, 'p>, id: InstanceId, heat: &Heat) -> Function {
        let inference = output.inference;
        let (source, instance) = (inference.function(id), &inference.instances[id]);
        let mut function = Function { result: output.result_of(id), ..source.emptied() };
        function.slots = instance.slots.values().map(|&cell| inference.lattice.fact(cell).kinds).collect();
        function.blocks = source
            .blocks
            .values()
            .map(|data| crate::BlockData { handler: data.handler, ..Default::default() })
            .collect();
        let code = Builder::new(function);
        let mut selector = Selector { code, output, instance, values: SecondaryMap::new(), is_seldom_run: false };
        for block in source.blocks.keys().filter(|&block| instance.entered.contains(block)) {
            selector.is_seldom_run = !heat.is_hot(instance.function, block);
            selector.translate_block(source, block);
        }
        tidy(&mut selector.code.function);
        selector.code.function
    }

    fn translate_block(&mut self, source: &Function, block: Block) {
        self.switch_to(block);
        for &param in &source[block].params {
            let ty = self.output.type_of(self.instance.facts[param]);
            self.values[param] = self.function.add_param(block, ty);
        }
        for &inst in &source[block].insts {
            self.values[inst] = self.instruction(inst, &source[inst]);
            if self.instance.facts[inst].kinds.is_empty() || self.kinds(self.values[inst]).is_empty() {
                return self.exit(Exit::Unreachable);
            }
        }
        let mut exit = source[block].exit.clone();
        exit.args_mut().iter_mut().for_each(|arg| *arg = self.values[*arg]);
        if let Exit::Branch(_, targets) = exit
            && let Some(index) = targets.iter().position(|&target| !self.instance.entered.contains(target))
        {
            exit = Exit::goto(targets[1 - index]);
        }
        self.exit(exit);
    }

    fn instruction(&mut self, value: Val, inst: &Inst) -> Val {
        let args: Args = inst.args.iter().map(|&arg| self.values[arg]).collect();
        let ty = self.output.type_of(self.instance.facts[value]);
        self.site = inst.site;
        match inst.op {
            Op::Builtin(builtin) => self.specialised(builtin, &args, ty),
            Op::Call(_) => self.call(self.instance.links[&(value, None)].0, &args),
            Op::Invoke(selector) => self.invoke(value, selector, self.instance.facts[inst.args[0]], &args, ty),
            Op::Require(test, _) | Op::Refine(test) if self.ty(args[0]).passes(test) => args[0],
            Op::Require(test, _) | Op::Refine(test) => {
                let ty = Type { kinds: ty.kinds & self.kinds(args[0]), ..ty }.refined(test);
                self.push(inst.op, &args, ty)
            }
            op => self.push(op, &args, ty),
        }
    }

    fn call(&mut self, callee: InstanceId, args: &[Val]) -> Val {
        let (function, ty) = (self.output.function(callee), self.output.result_of(callee));
        self.push(Op::Call(function), args, ty)
    }

    fn text(&mut self, text: &str) -> Val {
        let constant = self.output.tables.text(text);
        self.push(Op::Const(crate::Literal::Heap(constant)), &[], crate::Kinds::STR)
    }
}
