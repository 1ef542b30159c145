//! The verifier, which checks the rules that every pass must keep.
//!
//! [`Rule`] lists them. Debug builds and the checking mode run it after each pass.

mod layouts;
mod structure;
mod types;

use crate::analysis::{CallGraph, DefiniteAssignment};
use crate::{FuncId, Function, Program, Role, Stage};
use std::fmt;
use strum::{Display, EnumIter, EnumMessage, EnumString};
use symjit_runtime::Kinds;

/// A rule of the IR. The comments on the variants are also the text of the IR reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumIter, EnumMessage, EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Rule {
    /// Every block is reachable, blocks are in reverse postorder, and values are numbered in order.
    CanonicalForm,
    /// A value's definition dominates its uses, and gives a result.
    Dominance,
    /// A jump back goes to a block that dominates it, and never to the entry.
    Reducibility,
    /// Any exit but a jump goes to blocks that have no parameters and no other predecessor.
    BranchTargets,
    /// A block's handler belongs to a `try` that dominates the block.
    Handlers,
    /// Only the last part of the top level may be a dispatcher.
    DispatcherLast,
    /// Each operation is one that the program's stage allows.
    Stage,
    /// Instructions, calls, jumps and switches have the right number of operands.
    Arity,
    /// A test that is run does not split Bool or Int, and its shape is of its kinds.
    LegalTest,
    /// A `checked` does what its builtin does, a `guard`'s builtin can fail, no Floats are compared as unsigned, nothing
    /// stores to a place that follows a dict's keys, and the operands of a `new_dict` are as it says.
    Details,
    /// In typed code, a type that includes List or Dict names a group for each.
    ListGroup,
    /// An operation on an array, a queue or a hash table is on a group of that layout, and a group has a layout for
    /// its kind. A probe sees every key that its own could equal.
    Layout,
    /// The operands of typed instructions, branches and switches are within the types that they need.
    OperandType,
    /// A typed instruction's type includes the one that follows from its operands. So does any constant's.
    ResultType,
    /// A stored value is within its place's type, and an item within its group's.
    StoreType,
    /// The arguments of a typed jump are within the types of its target's parameters.
    JumpType,
    /// The arguments of a typed call are within the callee's parameters, and its type includes the callee's result.
    CallType,
    /// What a typed function returns is within its result type.
    ReturnType,
    /// A global whose type leaves out Unset is stored on every path to a load of it.
    GlobalAssigned,
}

/// A place where a program breaks a rule.
#[derive(Debug)]
pub struct Violation {
    pub rule: Rule,
    pub function: FuncId,
    pub detail: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "the rule `{}` is broken in {}: {}", self.rule, self.function, self.detail)
    }
}

type Verdict = Result<(), Violation>;

/// Checks every function, and the rules that concern the whole program.
pub fn program(program: &Program) -> Verdict {
    program.functions.keys().try_for_each(|id| function(program, id))?;
    if let Some(&function) = program.top_level.iter().rev().skip(1).find(|&&it| program[it].role == Role::Dispatcher) {
        return Err(Violation { rule: Rule::DispatcherLast, function, detail: "another part follows it".to_owned() });
    }
    if program.stage == Stage::Typed { assigned_globals(program) } else { Ok(()) }
}

/// Checks one function. The rules of structure come first, since the others rely on them.
pub fn function(program: &Program, id: FuncId) -> Verdict {
    let verifier = Verifier { program, id, function: &program[id] };
    verifier.structure()?;
    verifier.types()
}

fn assigned_globals(program: &Program) -> Verdict {
    let assignment = DefiniteAssignment::of(program, &CallGraph::of(program));
    let mut globals = program.tables.globals.iter();
    match globals.find(|(id, global)| !global.ty.kinds.meets(Kinds::UNSET) && !assignment.is_set_before_any_load(*id)) {
        None => Ok(()),
        Some((_, global)) => {
            let detail = format!("`{}` may be loaded before it is stored", global.name);
            Err(Violation { rule: Rule::GlobalAssigned, function: program.top_level[0], detail })
        }
    }
}

struct Verifier<'p> {
    program: &'p Program,
    id: FuncId,
    function: &'p Function,
}

impl Verifier<'_> {
    fn require(&self, holds: bool, rule: Rule, detail: fmt::Arguments) -> Verdict {
        if holds { Ok(()) } else { Err(Violation { rule, function: self.id, detail: detail.to_string() }) }
    }
}
