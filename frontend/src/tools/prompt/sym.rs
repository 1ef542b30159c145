//! Sym at a prompt. The statements that define something are kept. Those that an entry needs are
//! resolved again with it, as if all stood in one file, less the definitions that later ones replace.

use super::Session;
use super::kept::{Index, Kept};
use crate::common::diagnostic::{Diagnostic, Diagnostics};
use crate::common::unit::Unit;
use crate::sym::ast::{Stmt, StmtKind};
use crate::sym::library::{CONSTANTS, LIBRARY};
use crate::sym::{self, Binding, Resolution, ShapeCache, TYPE_NAMES, Tree, is_constant, resolve_leniently};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use symjit_ir::report::Level;
use symjit_ir::{Program, SourceFile, Sources, Span};

/// The definitions that a Sym prompt has been given so far.
pub struct SymSession {
    kept: Kept,
    /// Its body is empty between entries.
    tree: Tree,
    definitions: FxHashMap<Box<str>, Definition>,
    shape_cache: ShapeCache,
    tracks_depth: bool,
}

impl Default for SymSession {
    fn default() -> SymSession {
        SymSession {
            kept: Kept::default(),
            tree: Tree { is_open_ended: true, ..Tree::default() },
            definitions: FxHashMap::default(),
            shape_cache: ShapeCache::default(),
            tracks_depth: false,
        }
    }
}

/// The definition of a top-level name.
#[derive(Clone)]
struct Definition {
    offset: u32,
    /// This has the offsets of its definitions in other arms too.
    all_offsets: Vec<u32>,
    is_variable: bool,
    /// Whether it is a plain assignment, which would leave an existing variable as it is declared.
    is_plain: bool,
}

fn definitions(resolution: &Resolution) -> FxHashMap<Box<str>, Definition> {
    let describe = |(&name, &binding): (&&str, &Binding)| {
        let is_plain = matches!(binding, Binding::Variable(id)
            if !resolution.variables[id].is_explicit && resolution.variables[id].function.is_none() && !is_constant(name));
        let offset = resolution.definition(binding)?.start;
        let is_variable = matches!(binding, Binding::Variable(_));
        let all_offsets = resolution.definitions(binding).map(|span| span.start).collect();
        Some((name.into(), Definition { offset, all_offsets, is_variable, is_plain }))
    };
    resolution.top_level_names().iter().filter_map(describe).collect()
}

/// Lists the spans of all functions and classes.
fn bodies<'a>(resolution: &'a Resolution) -> impl Iterator<Item = Span> + 'a {
    let functions = resolution.routines.values().filter_map(|routine| Some(routine.syntax?.span));
    functions.chain(resolution.classes.values().map(|class| class.syntax.span))
}

/// Reports the faults from offset `start` on. One in a function is only a warning, since a later
/// entry may define what it lacks, though not for a module.
fn report_faults(resolution: &Resolution, tree: &Tree, start: u32, diagnostics: &mut Diagnostics) {
    for (&offset, fault) in resolution.faults.range(start..) {
        let mut error = fault.error.clone();
        if tree.module_at(offset).is_none() && bodies(resolution).any(|body| body.touches(offset)) {
            let hint = error.hint.or(Some("a later entry can define it, or this one again".into()));
            error = Diagnostic { level: Level::Warning, hint, ..error };
        }
        diagnostics.add(error);
    }
}

impl SymSession {
    /// The offsets of the definitions that `entry` replaces.
    fn replaced_by(&self, entry: &Tree) -> Vec<u32> {
        let replaced = |(name, new): (Box<str>, Definition)| {
            self.definitions
                .get(&name)
                .filter(|old| !(old.is_variable && new.is_plain))
                .map(|old| old.all_offsets.clone())
        };
        definitions(&resolve_leniently(entry, &mut Diagnostics::default()))
            .into_iter()
            .filter_map(replaced)
            .flatten()
            .collect()
    }

    /// Fills the tree with the `needed` statements, and then the entry's own.
    fn put_entry(&mut self, needed: &BTreeSet<Index>, entered: Vec<Stmt>) {
        self.tree.body = self.kept.lend(needed);
        self.tree.body.extend(entered);
    }

    /// Empties the tree, which starts with the `lent` statements, and gives the entry's own.
    fn take_entry(&mut self, lent: &BTreeSet<Index>) -> Vec<Stmt> {
        let entered = self.tree.body.split_off(lent.len());
        self.kept.take_back(lent, std::mem::take(&mut self.tree.body));
        entered
    }

    /// Whether a name in the entry at `start` is unknown. The hint for it needs all the definitions.
    fn has_unknown_names(&self, start: u32) -> bool {
        let resolution = resolve_leniently(&self.tree, &mut Diagnostics::default());
        resolution.faults.range(start..).next().is_some()
    }

    /// Compiles the statements of an entry whose text begins at offset `start`, and keeps its definitions.
    fn compile_statements(&mut self, unit: &mut Unit, start: u32, entered: Vec<Stmt>) -> Option<Program> {
        let mut needed = self.kept.needed_by(&entered, &unit.sources);
        self.put_entry(&needed, entered);
        if self.has_unknown_names(start) {
            let entered = self.take_entry(&needed);
            needed = self.kept.all();
            self.put_entry(&needed, entered);
        }
        let lowered = self.lower(unit, start, needed.len());
        let entered = self.take_entry(&needed);
        self.remember(entered, lowered.as_ref()?, &unit.sources);
        Some(lowered?.program)
    }

    /// Lowers the statements from index `first` on, whose text begins at offset `start`.
    fn lower(&mut self, unit: &mut Unit, start: u32, first: usize) -> Option<Lowered> {
        let mut resolution = resolve_leniently(&self.tree, &mut unit.diagnostics);
        resolution.advice.drain(..).for_each(|advice| _ = unit.diagnostics.add(advice));
        unit.diagnostics.forget_before(start);
        report_faults(&resolution, &self.tree, start, &mut unit.diagnostics);
        let e = unit.start_program()?;
        resolution.tracks_depth |= self.tracks_depth;
        self.tracks_depth = resolution.tracks_depth;
        Some(Lowered {
            program: sym::lower_entry(&resolution, &self.tree.body[first..], e, &mut self.shape_cache),
            definitions: definitions(&resolution).into_iter().filter(|(_, it)| it.offset >= start).collect(),
            bodies: bodies(&resolution).map(|body| (body.start, body)).collect(),
        })
    }

    /// Keeps those of an entry's statements that define something.
    fn remember(&mut self, entered: Vec<Stmt>, Lowered { definitions, bodies, .. }: &Lowered, sources: &Sources) {
        let defined: BTreeSet<u32> =
            definitions.iter().map(|(_, it)| it.offset).chain(bodies.keys().copied()).collect();
        for statement in entered {
            let text = statement.span.start..statement.span.end;
            if defined.range(text.clone()).next().is_some() {
                self.kept.keep(statement, bodies.range(text).map(|(_, &body)| body), sources);
            }
        }
        for (name, definition) in definitions {
            self.kept.define(name, definition.offset, definition.is_variable);
            self.definitions.insert(name.clone(), definition.clone());
        }
        // Modules are part of every entry's program, so they need no pins.
        let new_shapes = self.shape_cache.take_new_offsets().into_iter();
        new_shapes.filter(|&offset| self.tree.module_at(offset).is_none()).for_each(|offset| self.kept.pin(offset));
    }
}

/// An entry's program, and what the entry defines.
struct Lowered {
    program: Program,
    definitions: Vec<(Box<str>, Definition)>,
    /// The spans of functions and classes, by their starts.
    bodies: BTreeMap<u32, Span>,
}

impl Session for SymSession {
    fn parse(&self, unit: &mut Unit, file: &SourceFile) {
        sym::parse_tokens(sym::lex(file, &mut unit.diagnostics), true, &mut unit.diagnostics);
    }

    fn compile(&mut self, unit: &mut Unit, file: &SourceFile) -> Option<Program> {
        let (module_count, file_count) = (self.tree.modules.all.len(), self.tree.included.len());
        let entry = sym::parse_beside(unit, file, std::mem::take(&mut self.tree.modules));
        let replaced = (!unit.diagnostics.has_errors()).then(|| self.replaced_by(&entry));
        self.tree.modules = entry.modules;
        self.tree.included.extend(entry.included);
        self.tree.replaced.extend(replaced.iter().flatten());
        let program = replaced.as_ref().and_then(|_| self.compile_statements(unit, file.base, entry.body));
        if program.is_none() {
            replaced.iter().flatten().for_each(|offset| _ = self.tree.replaced.remove(offset));
            self.tree.modules.truncate(module_count);
            self.tree.included.truncate(file_count);
        }
        program
    }

    fn names(&self) -> Vec<&str> {
        let methods = self.kept.statements().flat_map(|statement| match &statement.kind {
            StmtKind::Class(class) => &class.methods[..],
            _ => &[],
        });
        let defined = self.definitions.keys().chain(methods.map(|method| &method.head.name.text)).map(|name| &**name);
        let given = LIBRARY.iter().map(|entry| entry.name).chain(CONSTANTS.map(|(name, _)| name));
        let functions = self.tree.modules.all.values().filter(|module| !module.is_prelude()).flat_map(|it| &it.body);
        let imported = functions.filter_map(|statement| match &statement.kind {
            StmtKind::Function(function) => Some(&*function.head.name.text).filter(|name| !sym::is_private(name)),
            _ => None,
        });
        let words = sym::KEYWORDS.iter().copied().chain(sym::OPERATOR_WORDS).chain(TYPE_NAMES);
        defined.chain(imported).chain(given).chain(words).collect()
    }
}
