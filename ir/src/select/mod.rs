//! Instruction selection: builds the typed program, with one function for each instance that is
//! called, out of the operations that the inferred types allow.
//!
//! Each typed instruction gets the type that follows from its operands. Where inference knows more,
//! as it does of a sum that a check has kept from overflowing, a `refine` after the check says so.

mod arrays;
mod forms;
mod hash_tables;
mod invoke;
mod letters;
mod literals;
mod numbering;
mod numbers;
mod records;
mod strings;
mod unbounded;

use crate::analysis::{CallGraph, Heat};
use crate::infer::{Inference, Instance, InstanceId};
use crate::passes::canonicalise;
use crate::typing::derived_type;
use crate::{Args, Block, BlockData, Builder, Exit, Function, Kinds, Literal, Op, Place, Program};
use crate::{Stage, Test, Type, Val};
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
pub use forms::tested_operands;
use numbering::Numbering;
use std::ops::{Deref, DerefMut};

pub fn select(inference: &Inference) -> Program {
    let general = inference.program;
    let heat = Heat::of(general, &CallGraph::of(general));
    let longs_are_rare = general.functions.values().flat_map(Function::ops).any(|op| op != op.bounded());
    let mut numbering = Numbering::new(inference);
    let top_level = inference.top_level.iter().map(|&part| numbering.function(part)).collect();
    let mut functions = PrimaryMap::new();
    // Selecting a function numbers its callees, so the list grows until every callee is in it.
    while let Some(instance) = numbering.instance(functions.next_key()) {
        functions.push(Selection::run(&mut numbering, instance, &heat, longs_are_rare));
    }
    Program { functions, top_level, tables: numbering.tables, stage: Stage::Typed, options: general.options }
}

/// Translates one instance. Blocks keep their numbers, and more are added after them.
struct Selection<'n, 'i, 'p> {
    code: Builder,
    numbering: &'n mut Numbering<'i, 'p>,
    instance: &'i Instance,
    /// The typed value for each general one.
    values: SecondaryMap<Val, Val>,
    /// The typed values that are known to be strings of one character.
    letters: EntitySet<Val>,
    /// Whether short code matters more than fast code in the current block.
    is_seldom_run: bool,
    /// With unbounded arithmetic nearly every Int may be a Long, and hardly any is.
    longs_are_rare: bool,
}

impl Deref for Selection<'_, '_, '_> {
    type Target = Builder;

    fn deref(&self) -> &Builder {
        &self.code
    }
}

impl DerefMut for Selection<'_, '_, '_> {
    fn deref_mut(&mut self) -> &mut Builder {
        &mut self.code
    }
}

impl<'n, 'i, 'p> Selection<'n, 'i, 'p> {
    fn run(numbering: &'n mut Numbering<'i, 'p>, id: InstanceId, heat: &Heat, longs_are_rare: bool) -> Function {
        let (source, instance) = (numbering.inference.function(id), &numbering.inference.instances[id]);
        let empty_block = |data: &BlockData| BlockData { handler: data.handler, ..BlockData::default() };
        let code = Builder::new(Function {
            result: numbering.type_in(instance.result),
            slots: instance.slots.values().map(|&cell| numbering.type_in(cell)).collect(),
            blocks: source.blocks.values().map(empty_block).collect(),
            ..source.emptied()
        });
        let mut selection = Selection {
            code,
            numbering,
            instance,
            values: SecondaryMap::new(),
            letters: EntitySet::new(),
            is_seldom_run: false,
            longs_are_rare,
        };
        // Typed operands can show that a block never completes, although inference thought it might.
        let mut is_reached = SecondaryMap::<Block, bool>::new();
        is_reached[Block::ENTRY] = true;
        for block in source.blocks.keys() {
            if is_reached[block] {
                selection.is_seldom_run = !heat.is_hot(instance.function, block);
                let exit = selection.translate_block(source, block);
                exit.targets().iter().for_each(|&target| is_reached[target] = true);
                selection.exit(exit);
            }
        }
        canonicalise(&mut selection.code.function);
        selection.code.function
    }

    /// Translates the instructions of a block, and gives the exit that is to follow them.
    fn translate_block(&mut self, source: &Function, block: Block) -> Exit {
        self.switch_to(block);
        for &param in &source[block].params {
            let ty = self.numbering.type_of(self.instance.facts[param]);
            self.values[param] = self.function.add_param(block, ty);
        }
        for &inst in &source[block].insts {
            let ty = self.numbering.type_of(self.instance.facts[inst]);
            let value = self.instruction(source, inst, ty);
            if ty.is_never() || self.ty(value).is_never() {
                return Exit::Unreachable;
            }
            self.values[inst] = self.known_to_be(value, ty);
        }
        let mut exit = source[block].exit.clone();
        exit.args_mut().iter_mut().for_each(|arg| *arg = self.values[*arg]);
        if let Exit::Branch(_, [yes, no]) = exit {
            match [yes, no].map(|target| self.instance.entered.contains(target)) {
                [true, true] => {}
                [true, false] => exit = Exit::goto(yes),
                [false, _] => exit = Exit::goto(no),
            }
        }
        exit
    }

    /// Translates an instruction whose inferred type is `ty`.
    fn instruction(&mut self, source: &Function, value: Val, ty: Type) -> Val {
        let inst = &source[value];
        let first = inst.args.first().map(|&arg| self.instance.facts[arg]).unwrap_or_default();
        let mut args: Args = inst.args.iter().map(|&arg| self.values[arg]).collect();
        self.site = inst.site;
        match inst.op {
            Op::Builtin(builtin) => self.builtin_call(forms::Call { builtin, args: &args, ty }),
            Op::Call(_) => self.call(self.instance.callee(value, None).expect("the call was reached"), &args),
            Op::Invoke(selector) => self.invoke(value, selector, first, &args, ty),
            Op::NewList | Op::NewDict => self.collection_literal(source, value, &args),
            Op::NewRecord(_) => self.emit(Op::NewRecord(ty.shape.expect("a new record has a shape")), &[]),
            Op::Is(test) | Op::Require(test, _) | Op::Refine(test) => {
                let test = self.numbering.test_of(first, test);
                self.test(inst.op, test, args[0])
            }
            Op::Load(Place::Field(shape, index)) | Op::Store(Place::Field(shape, index)) => {
                let shape = self.numbering.shape_in(first, shape);
                // The front end vouches for the shape, which inference may have lost among others.
                args[0] = self.known_to_be(args[0], self.numbering.tables.type_of_record(shape));
                let place = Place::Field(shape, index);
                self.emit(if inst.op.has_result() { Op::Load(place) } else { Op::Store(place) }, &args)
            }
            op => self.emit(op, &args),
        }
    }

    /// Translates an `is`, a `require` or a `refine`, whose test is now `test`.
    fn test(&mut self, op: Op, test: Test, value: Val) -> Val {
        match op {
            Op::Is(_) => self.emit(Op::Is(test), &[value]),
            Op::Require(_, complaint) if !self.ty(value).passes(test) => {
                self.emit(Op::Require(test, complaint), &[value])
            }
            _ => self.refine(value, test),
        }
    }

    /// Gives what `yes` computes if the condition holds, and otherwise what `no` does. Either is within `ty`.
    fn choose(
        &mut self,
        condition: Val,
        ty: Type,
        yes: impl FnOnce(&mut Self) -> Val,
        no: impl FnOnce(&mut Self) -> Val,
    ) -> Val {
        let join = self.new_join(ty);
        let otherwise = self.branch(condition);
        let value = yes(self);
        let value = self.known_to_be(value, ty);
        self.end_arm(join, value, otherwise);
        let value = no(self);
        let value = self.known_to_be(value, ty);
        self.end_last_arm(join, value)
    }

    fn make_cold(&mut self) {
        let block = self.block;
        self.function[block].is_cold = true;
    }

    fn constant(&self, value: Val) -> Option<Literal> {
        self.function.literal(self.function.unrefined(value))
    }

    /// Adds an instruction that has the type which follows from its operands.
    fn emit(&mut self, op: Op, args: &[Val]) -> Val {
        let ty = derived_type(op, &self.function.types_of(args), &self.function, &self.numbering.tables);
        self.push(op, args, ty.expect("the operation's type can be derived"))
    }

    /// Gives `value` under a name whose type is within `ty`, as it is known to be here.
    fn known_to_be(&mut self, value: Val, ty: Type) -> Val {
        match ty.kinds {
            _ if self.ty(value).within(ty) => value,
            Kinds::TRUE | Kinds::FALSE => self.bool(ty.kinds == Kinds::TRUE),
            _ => self.refine(value, ty.as_test()),
        }
    }

    fn call(&mut self, callee: InstanceId, args: &[Val]) -> Val {
        let function = self.numbering.function(callee);
        let result = self.numbering.inference.instances[callee].result;
        let ty = self.numbering.type_in(result);
        self.push(Op::Call(function), args, ty)
    }

    fn text(&mut self, text: &str) -> Val {
        let constant = self.numbering.tables.text(text);
        self.emit(Op::Const(Literal::Heap(constant)), &[])
    }
}
