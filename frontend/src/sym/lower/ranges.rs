//! A loop over a call of `range` counts, and builds no list.

use super::Lowerer;
use crate::common::control::OpenLoop;
use crate::common::emit::Emitter;
use crate::sym::ast::{Expr, ExprKind};
use crate::sym::resolve::Binding;
use symjit_ir::{Builtin, Exit, Kinds, Val};

fn literal(expr: &Expr) -> Option<i64> {
    match &expr.kind {
        ExprKind::Int(number) => Some(*number),
        ExprKind::Unary(Builtin::Negate, operand) => literal(operand)?.checked_neg(),
        _ => None,
    }
}

impl Lowerer<'_, '_> {
    /// Opens the loop and gives its item, if `collection` is a range with a literal step.
    pub fn begin_range(&mut self, collection: &Expr) -> Option<(OpenLoop, Val)> {
        let ExprKind::Call(callee, args) = &collection.kind else { return None };
        let ExprKind::Name(name) = &callee.kind else { return None };
        let step = match &args[..] {
            _ if !matches!(self.binding(name), Some(Binding::Builtin(entry)) if entry.name == "range") => return None,
            [_] | [_, _] => 1,
            [_, _, step] => literal(step).filter(|&step| step != 0)?,
            _ => return None,
        };
        let bounds = match &args[..] {
            [stop] => [self.emitter.int(0), self.expression(stop)],
            _ => [&args[0], &args[1]].map(|bound| self.expression(bound)),
        };
        let e = self.emitter.at(name.span);
        // Flipping the bits reverses the order of the Ints, and cannot overflow.
        let mirror = |e: &mut Emitter, value| if step < 0 { e.builtin(Builtin::BitNot, &[value]) } else { value };
        let [start, stop] = bounds.map(|bound| {
            let whole = e.require(bound, Kinds::WHOLE, "`range` needs whole numbers, not {}");
            let bound = e.builtin(Builtin::ToInt, &[whole]);
            mirror(e, bound)
        });
        let has_items = e.builtin(Builtin::Less, &[start, stop]);
        let one = e.int(1);
        let is_empty = e.branch(has_items);
        let last = e.builtin(Builtin::Subtract, &[stop, one]);
        let skip = e.int((step.unsigned_abs() - 1) as i64);
        let (open, counter) = e.begin_count(start, last, skip);
        e.function[is_empty].exit = Exit::goto(e.loops().last().expect("a loop is open").done);
        Some((open, mirror(e, counter)))
    }
}
