//! The modules of a program. Each has a top level of its own, which runs when it is first imported.

use super::ast::{Body, Name};
use super::standard::PRELUDE;
use rustc_hash::FxHashMap;
use std::path::PathBuf;
use symjit_ir::{PrimaryMap, entity_impl};

/// The index of a [`Module`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ModuleId(u32);
entity_impl!(ModuleId);

/// Where a module's text comes from. Imports with one origin share one module.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Origin {
    /// A file, by its canonical path.
    File(PathBuf),
    /// A module that symjit carries, by its name.
    Standard(&'static str),
}

/// An imported file, with the files that it includes.
pub struct Module {
    /// The name that it was first imported as, made unlike those of the others.
    pub label: String,
    pub origin: Origin,
    pub body: Body,
}

impl Module {
    pub fn is_standard(&self) -> bool {
        matches!(self.origin, Origin::Standard(_))
    }

    pub fn is_prelude(&self) -> bool {
        self.origin == Origin::Standard(PRELUDE.name)
    }
}

/// The modules that have been loaded, and which import means which.
#[derive(Default)]
pub struct Modules {
    pub all: PrimaryMap<ModuleId, Module>,
    by_origin: FxHashMap<Origin, ModuleId>,
    /// It is keyed by the offset of the name in an import.
    by_import: FxHashMap<u32, ModuleId>,
    labels: FxHashMap<Box<str>, usize>,
}

impl Modules {
    pub fn find(&self, origin: &Origin) -> Option<ModuleId> {
        self.by_origin.get(origin).copied()
    }

    /// The module that an import gives this name to.
    pub fn imported_as(&self, name: &Name) -> ModuleId {
        self.by_import[&name.span.start]
    }

    /// Adds a module whose body is yet to be read.
    pub fn add(&mut self, origin: Origin, name: &str) -> ModuleId {
        let label = match *self.labels.entry(name.into()).and_modify(|count| *count += 1).or_insert(1) {
            1 => name.to_owned(),
            count => format!("{name}.{count}"),
        };
        self.by_origin.insert(origin.clone(), self.all.next_key());
        self.all.push(Module { label, origin, body: Body::new() })
    }

    pub fn note_import(&mut self, name: &Name, module: ModuleId) {
        self.by_import.insert(name.span.start, module);
    }

    /// Forgets all but the first so many modules, as a prompt does after an entry with errors.
    pub fn truncate(&mut self, count: usize) {
        self.all = std::mem::take(&mut self.all).into_iter().take(count).map(|(_, module)| module).collect();
        self.by_origin.retain(|_, &mut id| self.all.is_valid(id));
    }
}
