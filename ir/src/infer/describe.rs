//! Inferred types in words.

use super::{Container, Fact, Inference, Label};
use crate::{Constant, ShapeKind};
use std::sync::Arc;
use symjit_runtime::{Kinds, Tag};

/// Past these, a type would be too long to read.
const DEEPEST: usize = 3;
const LONGEST: usize = 96;
const MOST_CLASSES: usize = 4;

impl Inference<'_> {
    /// Such as `Int | List<Float> | Dict<String, Node | Null>`, `[String, Int]` or `{"x": Float}`.
    pub fn describe(&self, fact: Fact) -> String {
        let mut ever_plainer = (1..=DEEPEST).rev().map(|depth| self.describe_within(fact, depth, &[]));
        ever_plainer.find(|text| text.len() <= LONGEST).unwrap_or_else(|| self.describe_within(fact, 0, &[]))
    }

    /// The same for a warning, where a tuple is simply a List and a struct a Dict.
    pub(super) fn describe_plainly(&self, mut fact: Fact) -> String {
        for container in [&mut fact.lists, &mut fact.dicts] {
            *container = container.expand().filter(|&it| self.lattice.fields(it).is_none()).into();
        }
        self.describe(fact)
    }

    /// The names of the classes that a value may be an object of.
    pub(super) fn class_names(&self, fact: Fact) -> Vec<Arc<str>> {
        if !fact.kinds.meets(Kinds::OBJECT) {
            return Vec::new();
        }
        let shapes = self.lattice.variants(fact).iter().map(|variant| &self.program.tables.shapes[variant.shape]);
        shapes.filter(|shape| shape.kind == ShapeKind::Class).map(|shape| shape.name.clone()).collect()
    }

    /// The items of a tuple, or the entries of a struct. A key that may be missing ends with `?`.
    fn describe_fields(&self, container: Container, depth: usize, around: &[Container]) -> Option<String> {
        let parts = self.lattice.fields(container)?;
        let held = parts.cells.iter().map(|&(label, cell)| (label, self.lattice.fact(cell)));
        let describe = |(label, fact): (Label, Fact)| match label {
            Label::Key(key) if let Constant::Text(key) = &self.program.tables.constants[key] => {
                let mark = if parts.required.contains(&label) { "" } else { "?" };
                format!("{key:?}{mark}: {}", self.describe_within(fact, depth - 1, around))
            }
            _ => self.describe_within(fact, depth - 1, around),
        };
        let all = || held.filter(|(_, fact)| !fact.kinds.is_empty()).map(describe).collect::<Vec<_>>().join(", ");
        Some(if depth > 0 { all() } else { "…".to_owned() })
    }

    /// `around` has the containers that the value is inside. One that is inside itself gets no details.
    fn describe_within(&self, fact: Fact, depth: usize, around: &[Container]) -> String {
        let roots: Vec<Container> = fact.collections().map(|container| self.lattice.root(container)).collect();
        let depth = if roots.iter().any(|root| around.contains(root)) { 0 } else { depth };
        let around = &[around, &roots].concat();
        let inside = |cell| {
            let contents = self.lattice.fact(cell);
            (depth > 0 && !contents.kinds.is_empty()).then(|| self.describe_within(contents, depth - 1, around))
        };
        let contents = |container: Option<_>| container.map(|container| self.lattice.contents(container));
        let detailed = |tag| match tag {
            Tag::List if let Some(items) = self.describe_fields(fact.lists.expand()?, depth, around) => {
                Some(format!("[{items}]"))
            }
            Tag::Dict if let Some(entries) = self.describe_fields(fact.dicts.expand()?, depth, around) => {
                Some(format!("{{{entries}}}"))
            }
            Tag::List => Some(format!("List<{}>", inside(contents(fact.lists.expand())?.items)?)),
            Tag::Dict => {
                let contents = contents(fact.dicts.expand())?;
                Some(format!("Dict<{}, {}>", inside(contents.keys)?, inside(contents.items)?))
            }
            Tag::Object => {
                let names = self.class_names(fact);
                (1..=MOST_CLASSES).contains(&names.len()).then(|| names.join(" | "))
            }
            _ => None,
        };
        let name = |tag| detailed(tag).unwrap_or_else(|| Kinds::name_of(tag).to_owned());
        let names: Vec<String> = fact.kinds.tags().map(name).collect();
        if names.is_empty() { "Never".to_owned() } else { names.join(" | ") }
    }
}
