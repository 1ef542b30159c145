//! Sym at a prompt. The statements that define something are kept, and resolved again with each
//! entry as if all stood in one file, less the definitions that later ones replace.

use super::Session;
use crate::common::diagnostic::{Diagnostic, Diagnostics};
use crate::common::unit::Unit;
use crate::sym::ast::{Stmt, StmtKind};
use crate::sym::library::{CONSTANTS, LIBRARY};
use crate::sym::{self, Binding, Resolution, ShapeCache, TYPE_NAMES, Tree, is_constant, resolve_leniently};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use symjit_ir::report::Level;
use symjit_ir::{Program, SourceFile, Span};

/// The definitions that a Sym prompt has been given so far.
#[derive(Default)]
pub struct SymSession {
    tree: Tree,
    definitions: FxHashMap<Box<str>, Definition>,
    shape_cache: ShapeCache,
    tracks_depth: bool,
}

/// The definition of a top-level name.
#[derive(Clone, Copy)]
struct Definition {
    offset: u32,
    is_variable: bool,
    /// Whether it is a plain assignment, which would leave an existing variable as it is declared.
    is_plain: bool,
}

fn definitions(resolution: &Resolution) -> FxHashMap<Box<str>, Definition> {
    let describe = |(&name, &binding): (&&str, &Binding)| {
        let is_plain =
            matches!(binding, Binding::Variable(id) if !resolution.variables[id].is_explicit && !is_constant(name));
        let offset = resolution.definition(binding)?.start;
        let is_variable = matches!(binding, Binding::Variable(_));
        Some((name.into(), Definition { offset, is_variable, is_plain }))
    };
    resolution.top_level_names().iter().filter_map(describe).collect()
}

/// Lists the spans of all functions and classes.
fn bodies<'a>(resolution: &'a Resolution) -> impl Iterator<Item = Span> + 'a {
    let functions = resolution.routines.values().filter_map(|routine| Some(routine.syntax?.span));
    functions.chain(resolution.classes.values().map(|class| class.syntax.span))
}

/// Reports the faults from offset `start` on. One in a function is only a warning, since a later
/// entry may define what it lacks.
fn report_faults(resolution: &Resolution, start: u32, diagnostics: &mut Diagnostics) {
    for (&offset, fault) in resolution.faults.range(start..) {
        let mut error = fault.error.clone();
        if bodies(resolution).any(|body| body.touches(offset)) {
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
            self.definitions.get(&name).filter(|old| !(old.is_variable && new.is_plain)).map(|old| old.offset)
        };
        definitions(&resolve_leniently(entry, &mut Diagnostics::default())).into_iter().filter_map(replaced).collect()
    }

    /// Lowers the statements from index `first` on, whose text begins at offset `start`. Also
    /// returns the offsets of all definitions.
    fn lower(&mut self, unit: &mut Unit, start: u32, first: usize) -> Option<(Program, BTreeSet<u32>)> {
        let mut resolution = resolve_leniently(&self.tree, &mut unit.diagnostics);
        resolution.advice.drain(..).for_each(|advice| _ = unit.diagnostics.add(advice));
        unit.diagnostics.forget_before(start);
        report_faults(&resolution, start, &mut unit.diagnostics);
        let e = unit.start_program()?;
        resolution.tracks_depth |= self.tracks_depth;
        self.tracks_depth = resolution.tracks_depth;
        self.definitions = definitions(&resolution);
        let defined = self.definitions.values().map(|it| it.offset).chain(bodies(&resolution).map(|body| body.start));
        Some((sym::lower_entry(&resolution, &self.tree.body[first..], e, &mut self.shape_cache), defined.collect()))
    }
}

impl Session for SymSession {
    fn parse(&self, unit: &mut Unit, file: &SourceFile) {
        sym::parse_tokens(sym::lex(file, &mut unit.diagnostics), true, &mut unit.diagnostics);
    }

    fn compile(&mut self, unit: &mut Unit, file: &SourceFile) -> Option<Program> {
        let entry = Some(sym::parse(unit, file)).filter(|_| !unit.diagnostics.has_errors())?;
        let kept = self.tree.body.len();
        let replaced = self.replaced_by(&entry);
        self.tree.replaced.extend(&replaced);
        self.tree.body.extend(entry.body);
        self.tree.included.extend(entry.included);
        let lowered = self.lower(unit, file.base, kept);
        let entered = self.tree.body.split_off(kept);
        let Some((program, defined)) = lowered else {
            replaced.iter().for_each(|offset| _ = self.tree.replaced.remove(offset));
            return None;
        };
        let defines = |statement: &Stmt| defined.range(statement.span.start..statement.span.end).next().is_some();
        self.tree.body.extend(entered.into_iter().filter(defines));
        Some(program)
    }

    fn names(&self) -> Vec<&str> {
        let methods = self.tree.body.iter().flat_map(|statement| match &statement.kind {
            StmtKind::Class(class) => &class.methods[..],
            _ => &[],
        });
        let defined = self.definitions.keys().chain(methods.map(|method| &method.head.name.text)).map(|name| &**name);
        let given = LIBRARY.iter().map(|entry| entry.name).chain(CONSTANTS.map(|(name, _)| name));
        defined.chain(given).chain(TYPE_NAMES).chain(sym::KEYWORDS.iter().copied()).collect()
    }
}
