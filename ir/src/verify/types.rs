//! The rules of types, which together check the rule in [`crate::typing`].

use super::{Rule, Verdict, Verifier};
use crate::typing::{derived_type, operand_types, result_kinds, source_type};
use crate::{Block, Exit, FuncId, Inst, Layout, Op, Place, Stage, Type, Val};
use symjit_runtime::{Access, Builtin, Flow, Kinds};

impl Verifier<'_> {
    pub(super) fn types(&self) -> Verdict {
        let mut values = self.function.values.iter();
        if self.program.stage == Stage::General {
            // Inference starts from the types of these, and ignores all others.
            let mut seeds = values.filter(|(_, inst)| matches!(inst.op, Op::Const(_) | Op::NewRecord(_)));
            return seeds.try_for_each(|(value, inst)| self.result_type(value, inst));
        }
        values.try_for_each(|(value, inst)| self.typed_inst(value, inst))?;
        self.function.blocks.keys().try_for_each(|block| self.typed_exit(block))
    }

    fn within(&self, found: Type, allowed: Type, rule: Rule, place: &dyn std::fmt::Display) -> Verdict {
        if found.within(allowed) {
            return Ok(());
        }
        let [found, allowed] = [found, allowed].map(|ty| crate::text::type_text(self.program, ty));
        self.require(false, rule, format_args!("at {place}, {found} is not within {allowed}"))
    }

    fn all_within(&self, args: &[Val], allowed: &[Type], rule: Rule, place: &dyn std::fmt::Display) -> Verdict {
        args.iter()
            .zip(allowed)
            .try_for_each(|(&arg, &allowed)| self.within(self.function[arg].ty, allowed, rule, place))
    }

    fn result_type(&self, value: Val, inst: &Inst) -> Verdict {
        let derived = derived_type(inst.op, &self.function.types_of(&inst.args), self.function, &self.program.tables);
        derived.map_or(Ok(()), |derived| self.within(derived, inst.ty, Rule::ResultType, &value))
    }

    fn typed_inst(&self, value: Val, inst: &Inst) -> Verdict {
        let tables = &self.program.tables;
        let is_list = inst.ty.kinds.meets(Kinds::LIST) || inst.op == Op::NewList;
        let is_dict = inst.ty.kinds.meets(Kinds::DICT) || inst.op == Op::NewDict;
        let has_groups = (!is_list || inst.ty.lists.is_some()) && (!is_dict || inst.ty.dicts.is_some());
        self.require(has_groups, Rule::ListGroup, format_args!("{value} has no group"))?;
        self.layouts(value, inst)?;
        let needed = operand_types(inst, self.function, tables);
        let stored = usize::from(matches!(inst.op, Op::Store(_) | Op::Append(_)));
        let (address, contents) = needed.split_at(needed.len() - stored);
        self.all_within(&inst.args, address, Rule::OperandType, &value)?;
        self.all_within(&inst.args[address.len()..], contents, Rule::StoreType, &value)?;
        self.result_type(value, inst)?;
        match (inst.op, inst.ty.lists.expand()) {
            (Op::Call(callee), _) => self.call(value, inst, callee),
            (Op::Load(Place::Item(group)) | Op::Store(Place::Item(group)) | Op::Vacate(group), _) => {
                let address = self.function[self.function.unrefined(inst.args[0])].op;
                let is_of_group =
                    address == Op::Load(Place::Items(group)) || matches!(address, Op::Param | Op::Load(Place::Slot(_)));
                self.require(is_of_group, Rule::OperandType, format_args!("{value} has no address of items of {group}"))
            }
            (Op::Builtin(builtin), _) => self.builtin_flows(value, inst, builtin),
            (Op::NewList, Some(group)) => {
                self.all_within(&inst.args, &vec![tables.groups[group].items; inst.args.len()], Rule::StoreType, &value)
            }
            _ => Ok(()),
        }
    }

    fn call(&self, value: Val, inst: &Inst, callee: FuncId) -> Verdict {
        let callee = &self.program[callee];
        self.all_within(&inst.args, &callee.types_of(callee.params()), Rule::CallType, &value)?;
        self.within(callee.result, inst.ty, Rule::CallType, &value)
    }

    /// What a builtin puts in a list or dict fits its group, unless the call must fail.
    fn builtin_flows(&self, value: Val, inst: &Inst, builtin: Builtin) -> Verdict {
        let (tables, operands) = (&self.program.tables, self.function.types_of(&inst.args));
        let (kinds, typing) = (result_kinds(builtin, &operands), &builtin.declaration().typing);
        typing.flows().try_for_each(|flow| match flow {
            Flow::StoresItems(target, source) | Flow::StoresKeys(target, source) if !kinds.is_empty() => {
                let Some(stored) = source_type(source, &operands, tables) else { return Ok(()) };
                let misses_lists = typing.access == Access::Keyed && !operands[1].kinds.meets(Kinds::WHOLE);
                let targets = operands[target.index].only(target.kinds - Kinds::LIST.when(misses_lists));
                targets.groups().try_for_each(|group| match (flow, tables.groups[group].layout) {
                    (Flow::StoresKeys(..), Layout::HashTable { keys }) => {
                        self.within(stored, keys, Rule::StoreType, &value)
                    }
                    (Flow::StoresKeys(..), _) | (_, Layout::Record(_)) => Ok(()),
                    _ => self.within(stored, tables.groups[group].items, Rule::StoreType, &value),
                })
            }
            Flow::Shares(operand) => {
                let shared = operands[operand.index].only(kinds & (Kinds::LIST | Kinds::DICT));
                self.within(shared, inst.ty, Rule::ResultType, &value)
            }
            _ => Ok(()),
        })
    }

    fn typed_exit(&self, block: Block) -> Verdict {
        let exit = &self.function[block].exit;
        let (allowed, rule) = match exit {
            Exit::Jump(target, _) => (self.function.types_of(&self.function[*target].params), Rule::JumpType),
            Exit::Branch(..) => ([Kinds::BOOL.into()][..].into(), Rule::OperandType),
            Exit::Switch(..) => ([Kinds::INT.into()][..].into(), Rule::OperandType),
            Exit::Return(_) => ([self.function.result][..].into(), Rule::ReturnType),
            Exit::Try(_) | Exit::Unreachable => return Ok(()),
        };
        self.all_within(exit.args(), &allowed, rule, &format_args!("the exit of {block}"))
    }
}
