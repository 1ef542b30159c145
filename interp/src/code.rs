//! Register bytecode.

use symjit_ir::{ConstId, SignatureId, Site, Test};
use symjit_runtime::{Builtin, Value};

/// A register of the current frame, or if negative a constant, counted from the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand(pub i32);

/// The number of a register in the current frame.
pub type Register = u32;

/// An index in [`Code::instructions`].
pub type Address = u32;

/// An index in [`Code::operands`], where a count is followed by that many operands.
pub type OperandList = u32;

/// An index in [`Code::tests`].
pub type TestIndex = u32;

/// An index in [`Code::routines`].
pub type RoutineIndex = u32;

/// The number of a shape in the program's tables.
pub type ShapeIndex = u32;

/// The number of a selector, which is a method's name and arity, in the program's tables.
pub type SelectorIndex = u32;

/// The number of a global variable.
pub type GlobalIndex = u32;

/// The position of a field in its record.
pub type FieldIndex = u32;

/// One step of a program. A [`Register`] receives the result, and the operands are in source order.
/// A conditional jump is taken if its condition equals its flag.
#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    Move(Register, Operand),
    Jump(Address),
    /// Jumps backwards, and notices an interrupt.
    Loop(Address),
    JumpIf(bool, Operand, Address),
    JumpIfLess(bool, Operand, Operand, Address),
    JumpIfLessEqual(bool, Operand, Operand, Address),
    JumpIfGreater(bool, Operand, Operand, Address),
    JumpIfGreaterEqual(bool, Operand, Operand, Address),
    JumpIfEqual(bool, Operand, Operand, Address),
    /// Tests whether the counter of a loop that skips nothing has reached its last value.
    JumpIfCounted(bool, Operand, Operand, Address),

    /// This and the next four name the builtin for what they cannot do in place, which may be an unbounded one.
    Add(Builtin, Register, Operand, Operand),
    Subtract(Builtin, Register, Operand, Operand),
    Multiply(Builtin, Register, Operand, Operand),
    Divide(Builtin, Register, Operand, Operand),
    Modulo(Builtin, Register, Operand, Operand),
    /// Advances a loop's counter, skipping so many values.
    CountNext(Register, Operand, Operand),
    Index(Register, Operand, Operand),
    SetIndex(Operand, Operand, Operand),
    /// Calls a builtin that has no instruction of its own.
    Builtin(Builtin, Register, OperandList),

    NewList(Register, OperandList),
    /// Makes a dict of keys and values in turn.
    NewDict(Register, OperandList),
    /// Makes a record of a shape with so many fields, all unset.
    NewRecord(Register, ShapeIndex, u32),
    LoadField(Register, Operand, FieldIndex),
    StoreField(Operand, FieldIndex, Operand),
    LoadGlobal(Register, GlobalIndex),
    StoreGlobal(GlobalIndex, Operand),
    /// Gives whether the operand passes a test of its type.
    Is(Register, Operand, TestIndex),
    /// Fails with the constant as its message, unless the operand passes the test.
    Require(Operand, TestIndex, ConstId),

    Call(Register, RoutineIndex, OperandList),
    /// Calls a method of the first operand.
    Invoke(Register, SelectorIndex, OperandList),
    /// Calls the C function whose address is the first operand.
    ForeignCall(Register, SignatureId, OperandList),
    Return(Operand),
    /// Starts a phase, in a loop if the flag is set. Of the frame's registers, only the listed ones are live.
    StartPhase(bool, OperandList),
    /// Follows an instruction that always fails.
    Unreachable,
}

/// What a failure needs to know about an instruction.
#[derive(Clone, Copy)]
pub struct Origin {
    pub site: Site,
    pub handler: Option<Address>,
}

/// The code of one function.
#[derive(Clone, Copy)]
pub struct Routine {
    pub start: Address,
    /// How many registers its frame has. The first ones hold the arguments.
    pub registers: u32,
}

/// A whole program.
#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub origins: Vec<Origin>,
    pub operands: Vec<Operand>,
    pub constants: Vec<Value>,
    pub tests: Vec<Test>,
    pub routines: Vec<Routine>,
}

impl Instruction {
    /// Where the instruction jumps to, if it is a jump.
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
