//! A function in SSA form.
//!
//! Only a [`Exit::Jump`] passes arguments. Every other exit leads to blocks that have no other
//! predecessor, so what a branch has learned holds in all the code that its target dominates.
//! Control flow is reducible.
//!
//! Between passes a function is in *canonical form*: every block is reachable, blocks are numbered
//! in reverse postorder, and values are numbered in the order in which the blocks define them.

use crate::{Block, Literal, Op, Place, Site, Slot, Span, Type, Val, dense_map};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use smallvec::SmallVec;
use std::ops::{Index, IndexMut};
use std::sync::Arc;
use strum::{Display, EnumDiscriminants, EnumIter, EnumMessage, EnumString};
use symjit_runtime::{Builtin, Kinds};

/// The operands of an instruction or a jump.
pub type Args = SmallVec<[Val; 4]>;

/// An instruction, or a parameter of a block.
#[derive(Clone)]
pub struct Inst {
    pub op: Op,
    pub args: Args,
    pub ty: Type,
    /// The place in the source that is to blame if it fails.
    pub site: Site,
}

/// A basic block.
#[derive(Clone, Default)]
pub struct BlockData {
    pub params: Vec<Val>,
    pub insts: Vec<Val>,
    pub exit: Exit,
    /// Where a catchable failure in this block goes.
    pub handler: Option<Block>,
    /// Whether it runs rarely, so that its code may be slow if that makes other code fast.
    pub is_cold: bool,
}

/// How a block ends. The comments on the variants are also the text of the IR reference.
#[derive(Clone, Default, EnumDiscriminants)]
#[strum_discriminants(name(ExitKind), derive(Display, EnumIter, EnumMessage, EnumString))]
#[strum_discriminants(doc = "An [`Exit`] without its details.", strum(serialize_all = "snake_case"))]
pub enum Exit {
    /// `jump b1(v0)` goes to a block, and passes arguments for its parameters.
    Jump(Block, Args),
    /// `branch v0, b1, b2` goes to the first block if the Bool is true, and otherwise to the second.
    Branch(Val, [Block; 2]),
    /// `switch v0, 0: b1, 3: b2, b3` goes to the block of the case that the Int equals, or else to the last.
    Switch(Val, Vec<u32>, Vec<Block>),
    /// `try b1, b2` goes to the first block. The second is a handler: it sees the values that exist here, and
    /// memory as the failure left it.
    Try([Block; 2]),
    /// `return v0` leaves the function.
    Return(Val),
    /// `unreachable` ends a block that control never gets to the end of.
    #[default]
    Unreachable,
}

impl Exit {
    pub fn targets(&self) -> &[Block] {
        match self {
            Exit::Jump(target, _) => std::slice::from_ref(target),
            Exit::Branch(_, targets) | Exit::Try(targets) => targets,
            Exit::Switch(_, _, targets) => targets,
            Exit::Return(_) | Exit::Unreachable => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [Block] {
        match self {
            Exit::Jump(target, _) => std::slice::from_mut(target),
            Exit::Branch(_, targets) | Exit::Try(targets) => targets,
            Exit::Switch(_, _, targets) => targets,
            Exit::Return(_) | Exit::Unreachable => &mut [],
        }
    }

    pub fn args(&self) -> &[Val] {
        match self {
            Exit::Jump(_, args) => args,
            Exit::Branch(arg, _) | Exit::Switch(arg, ..) | Exit::Return(arg) => std::slice::from_ref(arg),
            Exit::Try(_) | Exit::Unreachable => &[],
        }
    }

    pub fn args_mut(&mut self) -> &mut [Val] {
        match self {
            Exit::Jump(_, args) => args,
            Exit::Branch(arg, _) | Exit::Switch(arg, ..) | Exit::Return(arg) => std::slice::from_mut(arg),
            Exit::Try(_) | Exit::Unreachable => &mut [],
        }
    }

    pub fn goto(target: Block) -> Exit {
        Exit::Jump(target, Args::new())
    }
}

/// Where a function comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Role {
    /// It is a part of the top level, which runs once.
    TopLevel,
    /// It follows the top level of an embedded program, and runs once for each call from the host.
    Dispatcher,
    /// The user wrote it.
    #[strum(serialize = "function")]
    User,
    /// A front end made it, and call chains leave it out.
    Helper,
}

/// A function: its blocks, and the values that they define.
#[derive(Clone)]
pub struct Function {
    pub name: Arc<str>,
    pub role: Role,
    /// Where it is named.
    pub span: Span,
    /// Whether the first parameter is an object or closure, which the source does not list.
    pub takes_receiver: bool,
    pub values: PrimaryMap<Val, Inst>,
    pub blocks: PrimaryMap<Block, BlockData>,
    pub slots: PrimaryMap<Slot, Type>,
    pub result: Type,
}

impl Function {
    pub fn new(name: Arc<str>, role: Role, span: Span) -> Function {
        let blocks = [BlockData::default()].into_iter().collect();
        let (values, slots, result) = (PrimaryMap::new(), PrimaryMap::new(), Kinds::VALUE.into());
        Function { name, role, span, takes_receiver: false, values, blocks, slots, result }
    }

    /// A function like this one, with no code.
    pub fn emptied(&self) -> Function {
        Function { result: self.result, ..Function::new(self.name.clone(), self.role, self.span) }
    }

    pub fn params(&self) -> &[Val] {
        &self[Block::ENTRY].params
    }

    /// Makes an instruction that is in no block yet.
    pub fn make(&mut self, op: Op, args: &[Val], ty: impl Into<Type>, site: Site) -> Val {
        self.values.push(Inst { op, args: args.into(), ty: ty.into(), site })
    }

    pub fn make_int(&mut self, number: i64) -> Val {
        self.make(Op::Const(Literal::Int(number)), &[], Kinds::of_int(number), Site::HIDDEN)
    }

    pub fn add_param(&mut self, block: Block, ty: impl Into<Type>) -> Val {
        let param = self.make(Op::Param, &[], ty, Site::HIDDEN);
        *self[block].params.push_mut(param)
    }

    /// Adds an empty block that has the handler of `model`, and is cold if that is.
    pub fn add_block_like(&mut self, model: Block) -> Block {
        let BlockData { handler, is_cold, .. } = self[model];
        self.blocks.push(BlockData { handler, is_cold, ..BlockData::default() })
    }

    /// Adds an empty block that jumps to `target`, so that a branch can lead to a join.
    pub fn add_step_to(&mut self, target: Block) -> Block {
        let step = self.add_block_like(target);
        self[step].exit = Exit::goto(target);
        step
    }

    pub fn literal(&self, value: Val) -> Option<Literal> {
        if let Op::Const(literal) = self[value].op { Some(literal) } else { None }
    }

    pub fn int(&self, value: Val) -> Option<i64> {
        if let Op::Const(Literal::Int(number)) = self[value].op { Some(number) } else { None }
    }

    pub fn float(&self, value: Val) -> Option<f64> {
        let Op::Const(Literal::Float(bits)) = self[value].op else { return None };
        Some(f64::from_bits(bits))
    }

    /// The value that `value` is a narrower view of, or itself.
    pub fn unrefined(&self, mut value: Val) -> Val {
        while let Op::Refine(_) | Op::Require(..) = self[value].op {
            value = self[value].args[0];
        }
        value
    }

    /// Every instruction, with its block.
    pub fn insts(&self) -> impl Iterator<Item = (Block, Val)> {
        self.blocks.iter().flat_map(|(block, data)| data.insts.iter().map(move |&inst| (block, inst)))
    }

    pub fn ops(&self) -> impl Iterator<Item = Op> {
        self.insts().map(|(_, inst)| self[inst].op)
    }

    /// Each argument of a jump, with the parameter that it goes to.
    pub fn jump_arguments(&self) -> impl Iterator<Item = (Val, Val)> {
        self.blocks.values().flat_map(|data| {
            let params = if let Exit::Jump(target, _) = data.exit { &self[target].params[..] } else { &[] };
            data.exit.args().iter().copied().zip(params.iter().copied())
        })
    }

    /// The block that defines each value.
    pub fn defining_blocks(&self) -> SecondaryMap<Val, Block> {
        let mut homes = dense_map(self.values.len());
        for (block, data) in &self.blocks {
            data.params.iter().chain(&data.insts).for_each(|&value| homes[value] = block);
        }
        homes
    }

    /// Every operand in a block, those of its exit too.
    pub fn uses_in(&self, block: Block) -> impl Iterator<Item = Val> {
        let operands = self[block].insts.iter().flat_map(|&inst| &self[inst].args);
        operands.chain(self[block].exit.args()).copied()
    }

    pub fn use_counts(&self) -> SecondaryMap<Val, u32> {
        let mut counts = dense_map(self.values.len());
        self.blocks.keys().flat_map(|block| self.uses_in(block)).for_each(|used| counts[used] += 1);
        counts
    }

    pub fn map_uses_in(&mut self, block: Block, mut map: impl FnMut(Val) -> Val) {
        let BlockData { insts, exit, .. } = &mut self.blocks[block];
        for &inst in &*insts {
            self.values[inst].args.iter_mut().for_each(|arg| *arg = map(*arg));
        }
        exit.args_mut().iter_mut().for_each(|arg| *arg = map(*arg));
    }

    pub fn retain_insts(&mut self, mut keep: impl FnMut(Val, &Inst) -> bool) {
        for data in self.blocks.values_mut() {
            data.insts.retain(|&inst| keep(inst, &self.values[inst]));
        }
    }

    /// Whether a call of a builtin can end in a fault.
    pub fn can_fail(&self, builtin: Builtin, args: &[Val]) -> bool {
        let declaration = builtin.declaration();
        let is_accepted = |(&arg, &wanted): (&Val, &Kinds)| self[arg].ty.is(wanted);
        declaration.can_fail || !args.iter().zip(declaration.parameters).all(is_accepted)
    }
}

impl Inst {
    /// The slot that this loads or stores.
    pub fn slot(&self) -> Option<Slot> {
        match self.op {
            Op::Load(Place::Slot(slot)) | Op::Store(Place::Slot(slot)) => Some(slot),
            _ => None,
        }
    }

    /// What a store writes.
    pub fn stored(&self) -> Val {
        self.args[self.args.len() - 1]
    }

    /// Becomes another operation with the same result.
    pub fn rewrite(&mut self, op: Op, args: &[Val]) {
        (self.op, self.args) = (op, args.into());
    }
}

macro_rules! indexed {
    ($($owner:ty[$key:ty] = $field:ident: $item:ty;)*) => {$(
        impl Index<$key> for $owner {
            type Output = $item;

            fn index(&self, key: $key) -> &$item {
                &self.$field[key]
            }
        }

        impl IndexMut<$key> for $owner {
            fn index_mut(&mut self, key: $key) -> &mut $item {
                &mut self.$field[key]
            }
        }
    )*};
}

indexed! {
    Function[Val] = values: Inst;
    Function[Block] = blocks: BlockData;
    crate::Program[crate::FuncId] = functions: Function;
}
