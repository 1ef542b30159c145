//! How lists, dicts and objects have come to be laid out, in a user's words.

use super::splitting::Split;
use super::{Container, Findings, Inference, InstanceId, Label, Step, Task, Uses, label_of_key};
use crate::{Inst, Kinds, Op, Rep, Role, ShapeKind, Val};
use rustc_hash::FxHashSet;
use symjit_runtime::Access;

impl Inference<'_> {
    /// The first literal of each group of tuples or structs, and each first allocation of a split class.
    pub fn layouts(&self) -> Findings {
        let (mut findings, mut seen) = (Findings::new(), FxHashSet::default());
        self.for_each_reached(|span, id, _, value| {
            let (op, fact) = (self.function(id)[value].op, self.instances[id].facts[value]);
            let Some(container) = self.containers_of(fact).next().filter(|_| op.allocates()) else { return };
            let is_read = self.lattice.contents(container).uses.contains(Uses::PICKED);
            let finding = match op {
                Op::NewRecord(shape) if self.splits.contains(&Split::Shape(shape)) => {
                    let shape = &self.program.tables.shapes[shape];
                    let cells = self.lattice.contents(container).parts.iter().flat_map(|parts| &parts.cells);
                    let field = |(field, &(_, cell)): (&crate::Variable, _)| {
                        format!("{}: {}", field.name, self.describe(self.lattice.fact(cell)))
                    };
                    let fields: Vec<String> = shape.fields.iter().zip(cells).map(field).collect();
                    let finding = format!("this `{}` has types of its own: {}", shape.name, fields.join(", "));
                    (shape.kind == ShapeKind::Class).then_some(finding)
                }
                Op::NewList | Op::NewDict if is_read && self.lattice.fields(container).is_some() => {
                    let (what, each) = if op == Op::NewList { ("list", "position") } else { ("dict", "key") };
                    Some(format!("this {what} has a field for each {each}: {}", self.describe(fact)))
                }
                _ => None,
            };
            if let Some(finding) = finding.filter(|_| seen.insert(self.lattice.root(container))) {
                findings.entry(span).or_default().insert(finding);
            }
        });
        findings
    }

    /// Why a read by a constant key or position gets a mixture, if its list or dict has lost its parts.
    pub(super) fn why_uniform(&self, id: InstanceId, value: Val) -> Option<String> {
        let (function, instance) = (self.function(id), &self.instances[id]);
        let Inst { op: Op::Builtin(builtin), args, .. } = &function[value] else { return None };
        let key = function.literal(function.unrefined(*args.get(1)?))?;
        let is_key = matches!(label_of_key(key, &self.program.tables), Some(Label::Key(_)));
        let collection = instance.facts[args[0]].only(if is_key { Kinds::DICT } else { Kinds::LIST });
        let is_number = Rep::of(instance.facts[value].kinds) == Rep::TaggedFloat;
        let container =
            collection.collections().next().filter(|_| builtin.declaration().typing.access == Access::Keyed)?;
        let cause = self.cause_of_uniformity(container).filter(|_| !is_number)?;
        Some(format!("its {} share one type because {cause}", if is_key { "keys" } else { "positions" }))
    }

    fn cause_of_uniformity(&self, container: Container) -> Option<String> {
        let contents = self.lattice.contents(container);
        let Task(id, Step::Inst(value)) = contents.made_uniform_by? else { return None };
        let line = self.line_of(id, value);
        Some(match self.function(id)[value].op {
            _ if self.function(id).role == Role::Helper => format!("of `{}`", self.function(id).name),
            Op::Builtin(builtin) if builtin.declaration().typing.access == Access::Keyed => {
                format!("the {}{line} is not a constant", if contents.kinds == Kinds::DICT { "key" } else { "index" })
            }
            Op::Builtin(builtin) if builtin.declaration().name == "../" => format!("of the loop{line}"),
            Op::Builtin(builtin) => format!("of `{}`{line}", builtin.declaration().name),
            _ => format!("it is mixed with a different one{line}"),
        })
    }
}
