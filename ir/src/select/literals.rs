//! List and dict literals, in the layout that inference has chosen for them.
//!
//! A literal of constants in hot code is made only once, and kept in a global. Nothing can tell, as
//! long as the program neither changes such a list or dict nor asks whether two are the very same.

use super::Selection;
use super::forms::Call;
use crate::infer::{Container, Uses, labels_of_literal};
use crate::{Args, Function, Kinds, Op, Place, Test, Type, Val, Variable};
use symjit_runtime::Builtin;

impl Selection<'_, '_, '_> {
    /// Translates `value`, a literal of `source` whose operands have been translated to `args`.
    pub(super) fn collection_literal(&mut self, source: &Function, value: Val, args: &[Val]) -> Val {
        let ty = self.numbering.type_of(self.instance.facts[value]);
        // A small record is better made anew, since it can often be replaced by its fields.
        let is_worth_sharing = !self.is_seldom_run && !args.is_empty() && self.numbering.tables.shape_of(ty).is_none();
        let mut budget = self.numbering.inference.program.options.limits.largest_shared_literal;
        match is_worth_sharing && self.is_frozen(source, value, &mut budget) {
            true => self.shared(source, value, ty),
            false => self.build(source, value, args),
        }
    }

    fn container(&self, value: Val) -> Container {
        let container = self.instance.facts[value].collections().next().expect("a literal has a container");
        self.numbering.inference.lattice.root(container)
    }

    /// Whether a value is a constant, or a literal of such values that always stays as it is.
    /// It may have no more values than the budget, counting one that is repeated each time.
    fn is_frozen(&self, source: &Function, value: Val, budget: &mut usize) -> bool {
        *budget = budget.saturating_sub(1);
        match source[value].op {
            _ if *budget == 0 => false,
            Op::Const(_) => true,
            Op::NewList | Op::NewDict => {
                !self.numbering.inference.lattice.contents(self.container(value)).uses.contains(Uses::TOLD_APART)
                    && source[value].args.iter().all(|&arg| self.is_frozen(source, arg, budget))
            }
            _ => false,
        }
    }

    fn shared(&mut self, source: &Function, value: Val, ty: Type) -> Val {
        let key = (self.instance.function, value, self.container(value));
        let numbering = &mut *self.numbering;
        let variable = || Variable { name: "literal".into(), ty: ty.or(Kinds::UNSET.into()) };
        let global = *numbering.shared_literals.entry(key).or_insert_with(|| numbering.tables.globals.push(variable()));
        let kept = self.emit(Op::Load(Place::Global(global)), &[]);
        let is_made = self.is(kept, Test::IS_SET);
        let make = |this: &mut Self| {
            this.make_cold();
            let made = this.build_anew(source, value);
            this.store(Place::Global(global), &[made]);
            made
        };
        self.choose(is_made, ty, |this| this.refine(kept, Test::IS_SET), make)
    }

    /// Builds the literals inside too, so that those which were built on the way here are dead.
    fn build_anew(&mut self, source: &Function, value: Val) -> Val {
        if let op @ Op::Const(_) = source[value].op {
            return self.emit(op, &[]);
        }
        let args: Args = source[value].args.iter().map(|&arg| self.build_anew(source, arg)).collect();
        self.build(source, value, &args)
    }

    fn build(&mut self, source: &Function, value: Val, args: &[Val]) -> Val {
        let ty = self.numbering.type_of(self.instance.facts[value]);
        match (source[value].op, self.numbering.tables.shape_of(ty)) {
            (Op::NewList, None) => self.push(Op::NewList, args, ty),
            (Op::NewList, Some(shape)) => self.new_record(shape, args),
            (_, Some(shape)) => {
                let keys = labels_of_literal(source, &source[value].args, &self.numbering.tables);
                let values: Args = args.iter().copied().skip(1).step_by(2).collect();
                self.new_struct(shape, &keys.expect("the keys are constants"), &values)
            }
            (_, None) => {
                let dict = self.push(Op::NewDict, &[], ty);
                for &[key, value] in args.as_chunks().0 {
                    self.generic(Call {
                        builtin: Builtin::SetIndex,
                        args: &[dict, key, value],
                        ty: Kinds::NULL.into(),
                    });
                }
                dict
            }
        }
    }
}
