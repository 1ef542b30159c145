//! The operations that fail whenever they are reached.

use super::{Inference, InstanceId};
use crate::{Constant, FuncId, IntOp, Op, Site, Span, Val};
use std::collections::BTreeMap;
use symjit_runtime::{Builtin, Kinds};

impl Inference<'_> {
    /// Where each such operation is, and why it fails.
    pub fn doomed_operations(&self) -> Vec<(Span, String)> {
        let mut verdicts = BTreeMap::<(FuncId, Val), Option<String>>::new();
        for id in self.live_instances() {
            let instance = &self.instances[id];
            for value in instance.reached.iter() {
                let verdict = self.why_doomed(id, value);
                let known = verdicts.entry((instance.function, value)).or_insert_with(|| verdict.clone());
                *known = known.take().filter(|_| verdict.is_some());
            }
        }
        let place = |((function, value), why): ((FuncId, Val), Option<String>)| {
            self.program.tables.span_of(self.program[function][value].site).zip(why)
        };
        verdicts.into_iter().filter_map(place).collect()
    }

    /// The instances that calls still lead to, now that all types are known.
    pub fn live_instances(&self) -> Vec<InstanceId> {
        let (mut live, mut pending) = (cranelift_entity::EntitySet::new(), self.top_level.clone());
        while let Some(id) = pending.pop() {
            if live.insert(id) {
                pending.extend(self.instances[id].links.values().map(|link| link.callee));
            }
        }
        live.iter().collect()
    }

    fn why_doomed(&self, id: InstanceId, value: Val) -> Option<String> {
        let (function, instance, tables) = (self.function(id), &self.instances[id], &self.program.tables);
        let (inst, never_completes) = (&function[value], instance.facts[value].kinds.is_empty());
        let kinds: Vec<Kinds> = inst.args.iter().map(|&arg| instance.facts[arg].kinds).collect();
        let describe = |index: usize| self.describe_plainly(instance.facts[inst.args[index]]);
        let is_zero = |divisor| function.int(divisor) == Some(0) || function.float(divisor) == Some(0.0);
        match inst.op {
            Op::Builtin(builtin) if IntOp::of(builtin).is_some_and(IntOp::divides) && is_zero(inst.args[1]) => {
                Some("division by zero".to_owned())
            }
            _ if !never_completes => None,
            Op::Builtin(Builtin::Complain) => {
                let template = tables.bytes_of(function.literal(inst.args[0])?)?;
                Some(String::from_utf8_lossy(template).replace("{}", &describe(1)))
            }
            Op::Builtin(builtin) if !builtin.declaration().result.is_empty() => {
                let operands: Vec<String> = (0..kinds.len()).map(describe).collect();
                let why = format!("`{}` cannot take {}", builtin.declaration().name, operands.join(" and "));
                builtin.declaration().result_on(&kinds).is_empty().then_some(why)
            }
            Op::Require(_, complaint) => match &tables.constants[complaint] {
                Constant::Text(template) => Some(template.replace("{}", &describe(0))),
                _ => None,
            },
            Op::Invoke(selector) if !instance.links.keys().any(|site| site.inst == value) => {
                let (name, count) = &tables.selectors[selector];
                let arguments = format!("{count} argument{}", if *count == 1 { "" } else { "s" });
                Some(match &**name {
                    "" => format!("{} cannot be called with {arguments}", describe(0)),
                    _ => format!("{} has no method `{name}` that takes {arguments}", describe(0)),
                })
            }
            // A callee checks its arguments at no place of its own.
            Op::Call(_) => {
                let callee = instance.callee(value, None)?;
                let entry = &self.function(callee)[crate::Block::ENTRY].insts;
                let last = entry.iter().copied().rfind(|&it| self.instances[callee].reached.contains(it))?;
                let is_check =
                    matches!(self.function(callee)[last], crate::Inst { op: Op::Require(..), site: Site::HIDDEN, .. });
                is_check.then(|| self.why_doomed(callee, last))?
            }
            _ => None,
        }
    }
}
