//! A call of a method or of a value becomes a switch over the shapes that can arrive.

use super::Selector;
use crate::infer::Fact;
use crate::{Args, Block, Exit, Op, Prim, ShapeId, Test, Type, Val};
use symjit_runtime::{Builtin, Kinds};

impl Selector<'_, '_, '_> {
    pub(super) fn invoke(
        &mut self,
        value: Val,
        selector: crate::Selector,
        receiver: Fact,
        args: &[Val],
        ty: Type,
    ) -> Val {
        let shapes = self.output.inference.lattice.shapes(receiver.shapes).clone();
        let links = &self.instance.links;
        let answering: Vec<ShapeId> =
            shapes.iter().copied().filter(|&it| links.contains_key(&(value, Some(it)))).collect();
        let (name, arity) = self.output.tables.selectors[selector].clone();
        let complaint = [args[0], self.text(&name), self.int(arity as i64)];
        let mut args = Args::from(args);
        if !self.ty(args[0]).is(Kinds::RECORD) {
            let is_record = self.is(args[0], Kinds::RECORD);
            self.guard(is_record, Builtin::Unanswered, &complaint);
            args[0] = self.refine(args[0], Kinds::RECORD);
        }
        let has_other = answering.len() < shapes.len() || answering.is_empty();
        let targets: Vec<Block> = (0..answering.len() + usize::from(has_other)).map(|_| self.new_block()).collect();
        if let [only] = targets[..] {
            self.jump(only, &[]);
        } else {
            let number = self.prim(Prim::ShapeOf, &args[..1]);
            let cases = answering[..targets.len() - 1].iter().map(|shape| shape.as_u32()).collect();
            self.exit(Exit::Switch(number, cases, targets.clone()));
        }
        let join = self.new_join(ty);
        for (&shape, &target) in answering.iter().zip(&targets) {
            self.switch_to(target);
            let known = &self.output.tables.shapes[shape];
            let (test, method) = (Test::of_shape(known.kinds(), shape), known.method(selector));
            let mut args = args.clone();
            args[0] = self.refine(args[0], test);
            let skipped = usize::from(method.is_some_and(|method| !method.takes_receiver));
            let result = self.call(links[&(value, Some(shape))].0, &args[skipped..]);
            self.jump_to_join(join, result);
        }
        if has_other {
            self.switch_to(targets[answering.len()]);
            self.push(Op::Builtin(Builtin::Unanswered), &complaint, Kinds::NONE);
            self.exit(Exit::Unreachable);
        }
        self.continue_after(join)
    }
}
