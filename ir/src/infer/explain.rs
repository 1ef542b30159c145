//! What inference found, by source place: for `symjit explain` and for an editor's hover text.

use super::{Inference, InstanceId};
use crate::analysis::{CallGraph, ControlFlow, Heat};
use crate::{Block, Op, Place, Role, Span, Test, Val, select};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use symjit_runtime::{Builtin, Kinds};

/// For each place, what the copies of its function have to say.
pub type Findings = BTreeMap<Span, BTreeSet<String>>;

/// The type of a name, over all the copies of its function. It displays as `Int or List<Float>`.
#[derive(Clone, Default)]
pub struct ProbedType {
    pub kinds: Kinds,
    /// The names of the classes that it may be an object of.
    pub classes: BTreeSet<Arc<str>>,
    /// The type in each copy, in words. These are only for display.
    descriptions: BTreeSet<String>,
}

impl ProbedType {
    /// Whether no copy of the function reaches the name.
    pub fn is_unknown(&self) -> bool {
        self.descriptions.is_empty()
    }

    /// Widens this type to cover `other` too.
    pub fn merge(&mut self, other: &ProbedType) {
        self.kinds |= other.kinds;
        self.classes.extend(other.classes.iter().cloned());
        self.descriptions.extend(other.descriptions.iter().cloned());
    }
}

impl std::fmt::Display for ProbedType {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&Vec::from_iter(self.descriptions.iter().map(String::as_str)).join(" or "))
    }
}

/// A reason names at most this many origins, and looks at this many values to find them.
const MOST_ORIGINS: usize = 3;
const MOST_VISITED: usize = 64;

impl Inference<'_> {
    /// Such as `(Int, List<Float>) -> Float`, at the name of each function that is called.
    pub fn signatures(&self) -> Findings {
        let mut findings = Findings::new();
        for id in self.live_instances().into_iter().filter(|&id| self.function(id).role == Role::User) {
            let (function, instance) = (self.function(id), &self.instances[id]);
            let written = function.params().iter().skip(usize::from(function.takes_receiver));
            let params: Vec<String> = written.map(|&param| self.describe(instance.facts[param])).collect();
            let result = self.describe(self.lattice.fact(instance.result));
            findings.entry(function.span).or_default().insert(format!("({}) -> {result}", params.join(", ")));
        }
        findings
    }

    /// The type at each name that the front end has probed.
    pub fn probed_types(&self) -> BTreeMap<Span, ProbedType> {
        let mut types = BTreeMap::<Span, ProbedType>::new();
        self.for_each_reached(|span, id, _, value| {
            let inst = &self.function(id)[value];
            if inst.op == Op::Is(Test::PROBE) {
                let fact = self.instances[id].facts[inst.args[0]];
                let probed = types.entry(span).or_default();
                probed.kinds |= fact.kinds;
                probed.classes.extend(self.class_names(fact));
                probed.descriptions.insert(self.describe(fact));
            }
        });
        types
    }

    /// The operations that run often and must test a type each time, with the reasons.
    pub fn slow_places(&self) -> Findings {
        let heat = Heat::of(self.program, &CallGraph::of(self.program));
        let flows: Vec<ControlFlow> = self.program.functions.values().map(ControlFlow::of).collect();
        let homes: Vec<_> = self.program.functions.values().map(|function| function.defining_blocks()).collect();
        self.findings(|id, block, value| {
            let (instance, inst) = (&self.instances[id], &self.function(id)[value]);
            let Op::Builtin(builtin) = inst.op else { return None };
            let operands = &inst.args[..select::tested_operands(builtin, |at| instance.facts[inst.args[at]].kinds)];
            let &mixed = operands.iter().find(|&&operand| instance.facts[operand].is_mixed())?;
            heat.is_hot(instance.function, block).then(|| {
                let index = instance.function.as_u32() as usize;
                let origins = self.origins(id, mixed, |param| {
                    let (function, home) = (self.function(id), homes[index][param]);
                    let position = function[home].params.iter().position(|&it| it == param).unwrap_or_default();
                    flows[index].predecessors(home).iter().map(|&from| function[from].exit.args()[position]).collect()
                });
                format!("tests a value of type {}: {}", self.describe(instance.facts[mixed]), origins.join("; "))
            })
        })
    }

    fn findings(&self, find: impl Fn(InstanceId, Block, Val) -> Option<String>) -> Findings {
        let mut findings = Findings::new();
        self.for_each_reached(|span, id, block, value| {
            if let Some(finding) = find(id, block, value) {
                findings.entry(span).or_default().insert(finding);
            }
        });
        findings
    }

    /// Visits each instruction that has a place in the source, once for each copy that reaches it.
    pub(super) fn for_each_reached(&self, mut visit: impl FnMut(Span, InstanceId, Block, Val)) {
        for id in self.live_instances() {
            let function = self.function(id);
            for (block, value) in function.insts().filter(|found| self.instances[id].reached.contains(found.1)) {
                if let Some(span) = self.program.tables.sites[function[value].site].span {
                    visit(span, id, block, value);
                }
            }
        }
    }

    /// Follows a value back through joins and arithmetic, to where its types come from.
    fn origins(&self, id: InstanceId, start: Val, arguments_of: impl Fn(Val) -> Vec<Val>) -> Vec<String> {
        let (function, facts) = (self.function(id), &self.instances[id].facts);
        let (mut visited, mut next) = (vec![start], 0);
        let (mut mixtures, mut plain) = (Vec::new(), BTreeMap::new());
        while let Some(&value) = visited.get(next).filter(|_| next < MOST_VISITED) {
            next += 1;
            let mut sources: Vec<Val> =
                function[value].args.iter().copied().filter(|&it| facts[it].is_mixed()).collect();
            if !facts[value].is_mixed() {
                plain.entry(self.describe(facts[value])).or_insert_with(|| self.line_of(id, value));
                continue;
            } else if function[value].op == Op::Param && !function.params().contains(&value) {
                sources = arguments_of(value);
            } else if let Some(mixture) = self.mixture(id, value, sources.is_empty()) {
                mixtures.push(mixture);
                continue;
            }
            sources.retain(|source| !visited.contains(source) && !facts[*source].kinds.is_empty());
            visited.extend(sources);
        }
        if mixtures.is_empty() {
            mixtures.extend(plain.into_iter().map(|(types, line)| format!("it is {types}{line}")));
        }
        mixtures.dedup();
        mixtures.truncate(MOST_ORIGINS);
        mixtures
    }

    /// Why an instruction gives several types, unless that is only because its operands have several.
    fn mixture(&self, id: InstanceId, value: Val, has_plain_operands: bool) -> Option<String> {
        use Builtin::*;
        let (tables, line) = (&self.program.tables, self.line_of(id, value));
        Some(match self.function(id)[value].op {
            Op::Param => "a caller passes it so".to_owned(),
            Op::Load(Place::Global(global)) => format!("`{}` is assigned each of these", tables.globals[global].name),
            Op::Load(Place::Field(shape, index)) => {
                format!("`{}` is assigned each of these", tables.shapes[shape].fields[index as usize].name)
            }
            Op::Call(callee) => format!("`{}` returns each of these", self.program[callee].name),
            Op::Builtin(Index | Get | Pop | Remove | EachItem | EachKey | EachValue) => {
                let why = self.why_uniform(id, value).map(|why| format!(", and {why}")).unwrap_or_default();
                format!("the collection read{line} holds each of these{why}")
            }
            Op::Builtin(ParseInput) => format!("the input read{line} can be any of these; declare the variable's type"),
            _ if !has_plain_operands => return None,
            Op::Builtin(builtin) => format!("`{}`{line} can give each of these", builtin.declaration().name),
            _ => format!("each of these can arrive{line}"),
        })
    }

    /// A constant has no place of its own, so a probe of the value is preferred.
    pub(super) fn line_of(&self, id: InstanceId, value: Val) -> String {
        let (function, tables) = (self.function(id), &self.program.tables);
        let mut nearby = function.values.values().skip(value.as_u32() as usize).take(MOST_VISITED);
        let probe = nearby.find(|inst| inst.op == Op::Is(Test::PROBE) && inst.args[0] == value);
        let span = tables.span_of(probe.unwrap_or(&function[value]).site);
        span.map(|it| format!(" on line {}", tables.sources.file_at(it.start).line_of(it.start) + 1))
            .unwrap_or_default()
    }
}
