//! Instruction selection: builds the typed program, with one function for each instance that is
//! called, out of the operations that the inferred types allow.
//!
//! Each typed instruction gets the type that follows from its operands. Where inference knows more,
//! as it does of a sum that a check has kept from overflowing, a `refine` after the check says so.

mod collections;
mod forms;
mod invoke;
mod numbering;
mod numbers;
mod text;

use crate::analysis::{CallGraph, Heat};
use crate::infer::{Inference, Instance, InstanceId};
use crate::passes::canonicalise;
use crate::typing::derived_type;
use crate::{Args, Block, BlockData, Builder, Exit, Function, Inst, Kinds, Literal, Op, Place, Program};
use crate::{Stage, Type, Val};
use cranelift_entity::{PrimaryMap, SecondaryMap};
pub use forms::tested_operands;
use numbering::Numbering;
use std::ops::{Deref, DerefMut};

pub fn select(inference: &Inference) -> Program {
    let general = inference.program;
    let heat = Heat::of(general, &CallGraph::of(general));
    let mut numbering = Numbering::new(inference);
    let top_level = inference.top_level.iter().map(|&part| numbering.function(part)).collect();
    let mut functions = PrimaryMap::new();
    // Selecting a function numbers its callees, so the list grows until every callee is in it.
    while let Some(instance) = numbering.instance(functions.next_key()) {
        functions.push(Selection::run(&mut numbering, instance, &heat));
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
    /// Whether short code matters more than fast code in the current block.
    is_seldom_run: bool,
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
    fn run(numbering: &'n mut Numbering<'i, 'p>, id: InstanceId, heat: &Heat) -> Function {
        let (source, instance) = (numbering.inference.function(id), &numbering.inference.instances[id]);
        let empty_block = |data: &BlockData| BlockData { handler: data.handler, ..BlockData::default() };
        let code = Builder::new(Function {
            result: numbering.type_in(instance.result),
            slots: instance.slots.values().map(|&cell| numbering.type_in(cell)).collect(),
            blocks: source.blocks.values().map(empty_block).collect(),
            ..source.emptied()
        });
        let mut selection = Selection { code, numbering, instance, values: SecondaryMap::new(), is_seldom_run: false };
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
            let value = self.instruction(inst, &source[inst], ty);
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
    fn instruction(&mut self, value: Val, inst: &Inst, ty: Type) -> Val {
        let mut args: Args = inst.args.iter().map(|&arg| self.values[arg]).collect();
        self.site = inst.site;
        match inst.op {
            Op::Builtin(builtin) => self.builtin_call(forms::Call { builtin, args: &args, ty }),
            Op::Call(_) => self.call(self.instance.callee(value, None).expect("the call was reached"), &args),
            Op::Invoke(selector) => self.invoke(value, selector, self.instance.facts[inst.args[0]], &args, ty),
            Op::NewList => self.push(Op::NewList, &args, ty),
            Op::Require(test, _) | Op::Refine(test) if self.ty(args[0]).passes(test) => args[0],
            Op::Load(Place::Field(shape, _)) | Op::Store(Place::Field(shape, _)) => {
                // The front end vouches for the shape, which inference may have lost among others.
                args[0] = self.known_to_be(args[0], self.numbering.tables.type_of_record(shape));
                self.emit(inst.op, &args)
            }
            op => self.emit(op, &args),
        }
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
