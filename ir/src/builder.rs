//! Appends instructions and control flow to a function.

use crate::typing::prim_type;
use crate::{Block, BlockData, Exit, Function, Literal, Op, Place, Prim, Site, Slot, Test, Type, Val};
use symjit_runtime::{Builtin, Kinds};

/// Appends to one block of a function at a time.
///
/// After an exit the builder is in a fresh block that nothing leads to, so that callers need not
/// ask whether the code that they are adding can be reached.
pub struct Builder {
    pub function: Function,
    pub block: Block,
    /// Each new instruction gets this site.
    pub site: Site,
    /// Each new block gets this handler.
    pub handler: Option<Block>,
    is_open: bool,
}

/// Where several paths meet, each with a value.
#[derive(Clone, Copy)]
pub struct Join {
    block: Block,
    value: Val,
}

impl Builder {
    pub fn new(function: Function) -> Builder {
        Builder { function, block: Block::ENTRY, site: Site::HIDDEN, handler: None, is_open: true }
    }

    pub fn new_block(&mut self) -> Block {
        self.function.blocks.push(BlockData { handler: self.handler, ..BlockData::default() })
    }

    pub fn switch_to(&mut self, block: Block) {
        (self.block, self.is_open) = (block, true);
        self.handler = self.function[block].handler;
    }

    fn current(&mut self) -> &mut BlockData {
        if !self.is_open {
            (self.block, self.is_open) = (self.new_block(), true);
        }
        &mut self.function[self.block]
    }

    pub fn ty(&self, value: Val) -> Type {
        self.function[value].ty
    }

    pub fn kinds(&self, value: Val) -> Kinds {
        self.ty(value).kinds
    }

    pub fn param(&mut self) -> Val {
        self.function.add_param(Block::ENTRY, Kinds::VALUE)
    }

    pub fn push(&mut self, op: Op, args: &[Val], ty: impl Into<Type>) -> Val {
        let inst = self.function.make(op, args, ty, self.site);
        *self.current().insts.push_mut(inst)
    }

    pub fn unset(&mut self) -> Val {
        self.push(Op::Const(Literal::Unset), &[], Kinds::UNSET)
    }

    pub fn null(&mut self) -> Val {
        self.push(Op::Const(Literal::Null), &[], Kinds::NULL)
    }

    pub fn bool(&mut self, flag: bool) -> Val {
        self.push(Op::Const(Literal::Bool(flag)), &[], Kinds::of_bool(flag))
    }

    pub fn int(&mut self, number: i64) -> Val {
        self.push(Op::Const(Literal::Int(number)), &[], Kinds::of_int(number))
    }

    pub fn float(&mut self, number: f64) -> Val {
        self.push(Op::Const(Literal::float(number)), &[], Kinds::FLOAT)
    }

    pub fn builtin(&mut self, builtin: Builtin, args: &[Val]) -> Val {
        self.push(Op::Builtin(builtin), args, builtin.declaration().result)
    }

    pub fn prim(&mut self, prim: Prim, args: &[Val]) -> Val {
        let ty = prim_type(prim, &self.function.types_of(args));
        self.push(Op::Prim(prim), args, ty)
    }

    pub fn list(&mut self, items: &[Val]) -> Val {
        self.push(Op::NewList, items, Kinds::LIST)
    }

    /// `entries` has keys and values in turn. The keys are different constant strings.
    pub fn dict(&mut self, entries: &[Val]) -> Val {
        self.push(Op::NewDict, entries, Kinds::DICT)
    }

    pub fn is(&mut self, value: Val, test: impl Into<Test>) -> Val {
        self.push(Op::Is(test.into()), &[value], Kinds::BOOL)
    }

    /// States that `value` passes `test` here, and gives it under a name that knows so.
    pub fn refine(&mut self, value: Val, test: impl Into<Test>) -> Val {
        let test = test.into();
        match self.ty(value) {
            ty if ty.passes(test) => value,
            ty => self.push(Op::Refine(test), &[value], ty.refined(test)),
        }
    }

    /// Adds a variable that starts unset.
    pub fn slot(&mut self) -> Slot {
        self.function.slots.push(Kinds::ANY.into())
    }

    pub fn load(&mut self, place: Place, operands: &[Val]) -> Val {
        self.push(Op::Load(place), operands, Kinds::ANY)
    }

    /// Stores the last of `args` in the place that the others locate.
    pub fn store(&mut self, place: Place, args: &[Val]) {
        self.push(Op::Store(place), args, Kinds::NULL);
    }

    pub fn get(&mut self, slot: Slot) -> Val {
        self.load(Place::Slot(slot), &[])
    }

    pub fn set(&mut self, slot: Slot, value: Val) {
        self.store(Place::Slot(slot), &[value]);
    }

    pub fn exit(&mut self, exit: Exit) {
        if std::mem::take(&mut self.is_open) {
            self.function[self.block].exit = exit;
        }
    }

    pub fn jump(&mut self, target: Block, args: &[Val]) {
        self.exit(Exit::Jump(target, args.into()));
    }

    /// Jumps to `block` and goes on there.
    pub fn enter(&mut self, block: Block) {
        self.jump(block, &[]);
        self.switch_to(block);
    }

    /// Goes on in the case that `condition` is true, and gives the block for the other case.
    pub fn branch(&mut self, condition: Val) -> Block {
        let [yes, no] = [self.new_block(), self.new_block()];
        let is_cold = self.current().is_cold;
        (self.function[yes].is_cold, self.function[no].is_cold) = (is_cold, is_cold);
        self.exit(Exit::Branch(condition, [yes, no]));
        self.switch_to(yes);
        no
    }

    /// Goes on only if `condition` is as `expected`, and otherwise jumps to `target`.
    pub fn jump_unless(&mut self, condition: Val, expected: bool, target: Block) {
        let no = self.branch(condition);
        let (leaving, staying) = if expected { (no, self.block) } else { (self.block, no) };
        self.function[leaving].exit = Exit::goto(target);
        self.function[leaving].is_cold |= self.function[target].is_cold;
        self.switch_to(staying);
    }

    /// Adds a block where paths will meet, each with a value of this type.
    pub fn new_join(&mut self, ty: impl Into<Type>) -> Join {
        let block = self.new_block();
        Join { block, value: self.function.add_param(block, ty) }
    }

    /// Ends this path with a value for the join, unless there can be no such value.
    pub fn jump_to_join(&mut self, join: Join, value: Val) {
        let is_possible = self.kinds(value).meets(self.kinds(join.value));
        self.exit(if is_possible { Exit::Jump(join.block, [value][..].into()) } else { Exit::Unreachable });
    }

    /// Goes on after the join, and gives its value.
    pub fn continue_after(&mut self, join: Join) -> Val {
        self.switch_to(join.block);
        join.value
    }

    /// Ends this arm with a value for the join, and goes on in the `other` arm.
    pub fn end_arm(&mut self, join: Join, value: Val, other: Block) {
        self.jump_to_join(join, value);
        self.switch_to(other);
    }

    /// Ends the last arm with a value for the join, and gives the joined value.
    pub fn end_last_arm(&mut self, join: Join, value: Val) -> Val {
        self.jump_to_join(join, value);
        self.continue_after(join)
    }

    /// Starts a region whose failures go to the block that this gives.
    pub fn start_try(&mut self) -> Block {
        self.current();
        let handler = self.new_block();
        self.handler = Some(handler);
        let body = self.new_block();
        self.exit(Exit::Try([body, handler]));
        self.switch_to(body);
        handler
    }
}
