//! The runtime operations. Each is declared once, in a row of `table.rs`, for inference, the
//! optimiser, the verifier, the interpreter and both native outputs.
//!
//! A row has an [`Effect`], a variant of [`Builtin`], the name that messages use, and a Rust
//! function, whose signature says which kinds it takes and gives. After `=>` comes its [`Typing`]:
//! how the result's kinds follow from the operands', how items flow through it, and which forms
//! have fast paths.
//!
//! An operation that makes a list out of other things takes an empty one as its first argument,
//! because only inference knows which storage that list needs.

mod forms;
mod rules;
mod signature;
mod table;
mod typing;

pub(crate) use signature::{Collection, Parameter, Sequence};
pub use table::Builtin;
pub use typing::{Access, Flow, Form, KindRule, Operand, Source, Typing};

use crate::{Kinds, Outcome, Runtime, Value};

/// What a builtin can change, which says whether a call may be moved, shared or dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// It depends only on its arguments and their contents, and changes nothing.
    Pure,
    /// It changes the list or dict that is its first argument.
    Writes,
    /// It involves something outside the heap, such as output or the random generator.
    World,
}

/// All that is known about one builtin.
pub struct Declaration {
    /// How messages refer to it.
    pub name: &'static str,
    pub symbol: &'static str,
    pub parameters: &'static [Kinds],
    /// What it can give on any arguments.
    pub result: Kinds,
    /// Whether it can fail on arguments of the right kinds.
    pub can_fail: bool,
    pub effect: Effect,
    pub typing: Typing,
    /// Calls it with exactly as many arguments as there are parameters.
    pub call: fn(&mut Runtime, &[Value]) -> Outcome<Value>,
    /// Gives the entry for compiled code; see [`crate::native`].
    pub address: fn() -> *const u8,
}

impl Declaration {
    /// What it can give on operands of these kinds, whatever they contain. No kinds at all means
    /// that it must fail.
    pub fn result_on(&self, operands: &[Kinds]) -> Kinds {
        if !operands.iter().zip(self.parameters).all(|(operand, &wanted)| operand.meets(wanted)) {
            return Kinds::NONE;
        }
        self.typing.rule.map_or(self.result, |rule| rule(operands))
    }
}
