//! Inferred types in words.

use super::{Fact, Inference};
use std::sync::Arc;
use symjit_runtime::{Kinds, Tag};

/// Past these, a type would be too long to read.
const DEEPEST: usize = 3;
const LONGEST: usize = 72;
const MOST_CLASSES: usize = 4;

impl Inference<'_> {
    /// Such as `Int | List<Float> | Dict<String, Node | Null>`.
    pub fn describe(&self, fact: Fact) -> String {
        let mut ever_plainer = (1..=DEEPEST).rev().map(|depth| self.describe_within(fact, depth));
        ever_plainer.find(|text| text.len() <= LONGEST).unwrap_or_else(|| self.describe_within(fact, 0))
    }

    /// The names of the classes that a value may be an object of.
    pub(super) fn class_names(&self, fact: Fact) -> Vec<Arc<str>> {
        if !fact.kinds.meets(Kinds::OBJECT) {
            return Vec::new();
        }
        let shapes = self.lattice.shapes(fact.shapes).iter().map(|&shape| &self.program.tables.shapes[shape]);
        shapes.filter(|shape| !shape.is_function).map(|shape| shape.name.clone()).collect()
    }

    fn describe_within(&self, fact: Fact, depth: usize) -> String {
        let inside = |cell| {
            let contents = self.lattice.fact(cell);
            (depth > 0 && !contents.kinds.is_empty()).then(|| self.describe_within(contents, depth - 1))
        };
        let contents = |container: Option<_>| container.map(|container| self.lattice.contents(container));
        let detailed = |tag| match tag {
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
