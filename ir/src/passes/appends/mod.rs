//! Makes `xs = xs + ys` append in place where nothing else can see `xs`, so that a loop of them is linear.

mod places;
mod variables;

use crate::{Op, Program};
use symjit_runtime::{Builtin, Flow, Source};

pub fn append_in_place(program: &mut Program) {
    let limits = program.options.limits;
    program.functions.values_mut().for_each(|function| variables::append_to_variables(function, &limits));
    places::append_to_places(program);
}

/// Whether an operation is `+`, with or without a limit on whole numbers. The two join lists alike.
fn is_add(op: Op) -> bool {
    op.bounded() == Op::Builtin(Builtin::Add)
}

/// Whether a list that is this operand of an operation may be known elsewhere afterwards. That leaves
/// out the result of a `refine` or a `require`.
fn keeps(op: Op, index: usize) -> bool {
    match op.bounded() {
        Op::Builtin(Builtin::Add | Builtin::Slice | Builtin::Copy | Builtin::Multiply) => false,
        Op::Builtin(builtin) => builtin.declaration().typing.flows().any(|flow| match flow {
            Flow::Gives(source) | Flow::StoresItems(_, source) | Flow::StoresKeys(_, source) => {
                matches!(source, Source::Whole(operand) if operand.index == index)
            }
            Flow::Shares(operand) => operand.index == index,
        }),
        op => !matches!(op, Op::Is(_) | Op::Refine(_) | Op::Require(..)),
    }
}
