//! Register bytecode.

use symjit_ir::{ConstId, Site, Test};
use symjit_runtime::{Builtin, Value};

/// A register of the current frame, or if negative a constant, counted from the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand(pub i32);

pub type Register = u32;

/// An index in [`Code::instructions`].
pub type Address = u32;

/// An index in [`Code::operands`], where a count is followed by that many operands.
pub type OperandList = u32;

#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    Move(Register, Operand),
    Jump(Address),
    /// A jump backwards, where an interrupt is noticed.
    Loop(Address),
    /// Jumps if the operand's truth equals the flag.
    JumpIf(bool, Operand, Address),
    JumpIfLess(bool, Operand, Operand, Address),
    JumpIfLessEqual(bool, Operand, Operand, Address),
    JumpIfGreater(bool, Operand, Operand, Address),
    JumpIfGreaterEqual(bool, Operand, Operand, Address),
    JumpIfEqual(bool, Operand, Operand, Address),
    /// The test of a counting loop that skips nothing.
    JumpIfCounted(bool, Operand, Operand, Address),

    Add(Register, Operand, Operand),
    Subtract(Register, Operand, Operand),
    Multiply(Register, Operand, Operand),
    Divide(Register, Operand, Operand),
    Modulo(Register, Operand, Operand),
    CountNext(Register, Operand, Operand),
    Index(Register, Operand, Operand),
    SetIndex(Operand, Operand, Operand),
    Builtin(Builtin, Register, OperandList),

    NewList(Register, OperandList),
    /// A shape and its number of fields.
    NewRecord(Register, u32, u32),
    LoadField(Register, Operand, u32),
    StoreField(Operand, u32, Operand),
    LoadGlobal(Register, u32),
    StoreGlobal(u32, Operand),
    /// The last is an index in [`Code::tests`].
    Is(Register, Operand, u32),
    Require(Operand, u32, ConstId),

    /// A function.
    Call(Register, u32, OperandList),
    /// A selector.
    Invoke(Register, u32, OperandList),
    Return(Operand),
    Unreachable,
}

/// What a failure needs to know about an instruction.
#[derive(Clone, Copy)]
pub struct Origin {
    pub site: Site,
    pub handler: Option<Address>,
}

#[derive(Clone, Copy)]
pub struct Routine {
    pub start: Address,
    /// The first ones hold the arguments.
    pub registers: u32,
}

/// A whole program.
#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub origins: Vec<Origin>,
    pub operands: Vec<Operand>,
    pub constants: Vec<Value>,
    pub tests: Vec<Test>,
    pub routines: Vec<Routine>,
}

impl Instruction {
    pub fn target_mut(&mut self) -> Option<&mut Address> {
        use Instruction::*;
        match self {
            Jump(target) | Loop(target) | JumpIf(_, _, target) => Some(target),
            JumpIfLess(.., target) | JumpIfLessEqual(.., target) | JumpIfEqual(.., target) => Some(target),
            JumpIfGreater(.., target) | JumpIfGreaterEqual(.., target) => Some(target),
            JumpIfCounted(.., target) => Some(target),
            _ => None,
        }
    }
}
