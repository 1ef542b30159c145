//! The rules of structure, which hold at every stage whatever the types are.

use super::{Rule, Verdict, Verifier};
use crate::analysis::ControlFlow;
use crate::infer::labels_of_literal;
use crate::{Block, Exit, Inst, IntOp, Op, Prim, Relation, Stage, Test, Val};
use cranelift_entity::{EntityRef, EntitySet};
use symjit_runtime::Kinds;

impl Verifier<'_> {
    pub(super) fn structure(&self) -> Verdict {
        self.canonical_form()?;
        let flow = ControlFlow::of(self.function);
        for block in self.function.blocks.keys() {
            self.edges(&flow, block)?;
        }
        self.dominance(&flow)?;
        self.function.values.iter().try_for_each(|(value, inst)| self.operation(value, inst))
    }

    fn canonical_form(&self) -> Verdict {
        let mut is_reached = EntitySet::new();
        is_reached.insert(Block::ENTRY);
        let mut count = 0;
        for (block, data) in &self.function.blocks {
            self.require(
                is_reached.contains(block),
                Rule::CanonicalForm,
                format_args!("no earlier block leads to {block}"),
            )?;
            is_reached.extend(data.exit.targets().iter().copied());
            for (index, &value) in data.params.iter().chain(&data.insts).enumerate() {
                let is_in_its_list = (self.function[value].op == Op::Param) == (index < data.params.len());
                self.require(
                    is_in_its_list && value.index() == count,
                    Rule::CanonicalForm,
                    format_args!("{value} is out of place"),
                )?;
                count += 1;
            }
        }
        self.require(count == self.function.values.len(), Rule::CanonicalForm, format_args!("a value is in no block"))
    }

    fn edges(&self, flow: &ControlFlow, block: Block) -> Verdict {
        let data = &self.function[block];
        if let Some(handler) = data.handler {
            let start = flow.parent(handler);
            let is_handler = matches!(self.function[start].exit, Exit::Try([_, it]) if it == handler);
            let is_inside = is_handler && start != block && flow.dominates(start, block);
            self.require(is_inside, Rule::Handlers, format_args!("{block} is outside the region of {handler}"))?;
        }
        if let Exit::Switch(_, cases, targets) = &data.exit {
            self.require(targets.len() == cases.len() + 1, Rule::Arity, format_args!("{block} needs one default"))?;
        }
        for &target in data.exit.targets() {
            let is_reducible = target != Block::ENTRY && (target > block || flow.dominates(target, block));
            self.require(is_reducible, Rule::Reducibility, format_args!("{block} goes back to {target}"))?;
            let params = &self.function[target].params;
            if let Exit::Jump(_, args) = &data.exit {
                let detail = format_args!("{block} passes {} arguments to {target}", args.len());
                self.require(args.len() == params.len(), Rule::Arity, detail)?;
            } else {
                let is_private = params.is_empty() && flow.predecessors(target).len() == 1;
                self.require(is_private, Rule::BranchTargets, format_args!("{block} branches to the join {target}"))?;
            }
        }
        Ok(())
    }

    fn dominance(&self, flow: &ControlFlow) -> Verdict {
        let homes = self.function.defining_blocks();
        for (block, data) in &self.function.blocks {
            let uses =
                data.insts.iter().flat_map(|&inst| self.function[inst].args.iter().map(move |&arg| (arg, Some(inst))));
            for (arg, user) in uses.chain(data.exit.args().iter().map(|&arg| (arg, None))) {
                let is_available = flow.dominates(homes[arg], block) && user.is_none_or(|user| arg < user);
                let is_usable = is_available && self.function[arg].op.has_result();
                self.require(is_usable, Rule::Dominance, format_args!("{arg} is not available in {block}"))?;
            }
        }
        Ok(())
    }

    fn operation(&self, value: Val, inst: &Inst) -> Verdict {
        let stage = self.program.stage;
        self.require(inst.op.is_allowed_in(stage), Rule::Stage, format_args!("{value} has no place in {stage} code"))?;
        let is_complete = self.arity(inst.op).is_none_or(|arity| arity == inst.args.len());
        self.require(is_complete, Rule::Arity, format_args!("{value} has {} operands", inst.args.len()))?;
        let is_legal = match inst.op {
            Op::Is(test) | Op::Require(test, _) => test.can_be_run() && self.has_fitting_shape(test),
            _ => true,
        };
        self.require(is_legal, Rule::LegalTest, format_args!("{value} has a test that cannot be run"))?;
        let is_consistent = match inst.op {
            Op::Checked(op, builtin) => op.can_be_checked() && IntOp::of(builtin) == Some(op),
            Op::Guard(builtin) => {
                let declaration = builtin.declaration();
                declaration.can_fail || declaration.parameters.iter().any(|&kinds| kinds != Kinds::ANY)
            }
            Op::Prim(Prim::Fits(op)) => op.wraps(),
            Op::Prim(Prim::FloatCompare(relation)) => relation != Relation::Below,
            Op::Store(place) => !place.follows_keys(),
            Op::NewDict if stage == Stage::Typed => inst.args.is_empty(),
            Op::NewDict => labels_of_literal(self.function, &inst.args, &self.program.tables).is_some_and(|keys| {
                2 * keys.len() == inst.args.len() && (0..keys.len()).all(|at| !keys[..at].contains(&keys[at]))
            }),
            _ => true,
        };
        self.require(is_consistent, Rule::Details, format_args!("{value} is {:?}", inst.op))
    }

    fn has_fitting_shape(&self, test: Test) -> bool {
        test.shape.is_none_or(|shape| test.kinds & Kinds::RECORD == self.program.tables.shapes[shape].kinds())
    }

    /// How many operands an operation takes, unless it takes any number.
    fn arity(&self, op: Op) -> Option<usize> {
        Some(match op {
            Op::NewList | Op::NewDict => return None,
            Op::Param | Op::Const(_) | Op::NewRecord(_) => 0,
            Op::Builtin(builtin) => builtin.declaration().parameters.len(),
            Op::Guard(builtin) => 1 + builtin.declaration().parameters.len(),
            Op::Call(callee) => self.program[callee].params().len(),
            Op::Invoke(selector) => 1 + self.program.tables.selectors[selector].1,
            Op::ForeignCall(signature) => 1 + self.program.tables.signatures[signature].parameters.len(),
            Op::Load(place) => place.operands(),
            Op::Store(place) => place.operands() + 1,
            Op::Is(_) | Op::Require(..) | Op::Refine(_) => 1,
            Op::Checked(..) | Op::CheckIndex | Op::Append(_) | Op::Vacate(_) | Op::Assert(_) => 2,
            Op::Prim(prim) => prim.operand_kinds().len(),
        })
    }
}
