//! A call of a method or of a value becomes a switch over the shapes that can arrive.

use super::Selection;
use super::forms::Call;
use crate::infer::{Fact, InstanceId, Variant};
use crate::{Args, Block, Exit, Prim, Selector, ShapeId, Test, Type, Val};
use symjit_runtime::{Builtin, Kinds};

impl Selection<'_, '_, '_> {
    pub(super) fn invoke(&mut self, inst: Val, selector: Selector, receiver: Fact, args: &[Val], ty: Type) -> Val {
        let shapes = self.numbering.inference.lattice.variants(receiver);
        let with_callee = |&Variant { shape, .. }: &Variant| {
            let callee = self.instance.callee(inst, Some(shape))?;
            Some((self.numbering.shape_in(receiver, shape), callee))
        };
        let answers: Vec<(ShapeId, InstanceId)> = shapes.iter().filter_map(with_callee).collect();
        let may_be_unanswered = answers.len() < shapes.len() || answers.is_empty();

        let (name, arity) = self.numbering.tables.selectors[selector].clone();
        let complaint = [args[0], self.text(&name), self.int(arity as i64)];
        let unanswered = Call { builtin: Builtin::Unanswered, args: &complaint, ty: Type::default() };
        let mut args = Args::from(args);
        if !self.ty(args[0]).is(Kinds::RECORD) {
            let is_record = self.is(args[0], Kinds::RECORD);
            self.guard(is_record, unanswered);
            args[0] = self.refine(args[0], Kinds::RECORD);
        }

        let arms: Vec<Block> = (0..answers.len() + usize::from(may_be_unanswered)).map(|_| self.new_block()).collect();
        if let [only] = arms[..] {
            self.jump(only, &[]);
        } else {
            let number = self.prim(Prim::ShapeOf, &args[..1]);
            let cases = answers[..arms.len() - 1].iter().map(|(shape, _)| shape.as_u32()).collect();
            self.exit(Exit::Switch(number, cases, arms.clone()));
        }
        let join = self.new_join(ty);
        for (&(shape, callee), &arm) in answers.iter().zip(&arms) {
            self.switch_to(arm);
            let result = self.call_method(shape, selector, callee, args.clone());
            self.jump_to_join(join, result);
        }
        if may_be_unanswered {
            self.switch_to(arms[answers.len()]);
            self.generic(unanswered);
            self.exit(Exit::Unreachable);
        }
        self.continue_after(join)
    }

    /// The first of `args` is known to have this shape.
    fn call_method(&mut self, shape: ShapeId, selector: Selector, callee: InstanceId, mut args: Args) -> Val {
        let data = &self.numbering.tables.shapes[shape];
        let takes_receiver = data.method(selector).is_some_and(|method| method.takes_receiver);
        let test = Test::of_shape(data.kinds(), shape);
        args[0] = self.refine(args[0], test);
        self.call(callee, &args[usize::from(!takes_receiver)..])
    }
}
