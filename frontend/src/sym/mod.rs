//! Sym, the main language.
//!
//! The `lexer` and `parser` make a tree, to which the `loader` adds other files and `modules`.
//! `resolve` settles what each name means, and `lower` turns the two results into IR.

pub mod ast;
mod lexer;
pub mod library;
mod loader;
mod lower;
mod modules;
mod parser;
mod resolve;
pub mod standard;

use crate::common::diagnostic::counted;
use crate::common::scanner::{continues_name, starts_name};
use crate::common::unit::{Mode, Unit};
use std::ops::RangeInclusive;
use symjit_ir::{Program, SourceFile};

pub use lexer::{KEYWORDS, OPERATOR_WORDS};
pub use resolve::TYPE_NAMES;

// These are the stages and results that the tools may use.
pub(crate) use lexer::lex;
pub(crate) use lower::{ShapeCache, lower_entry, lower_with_calls};
pub(crate) use modules::{ModuleId, Modules};
pub(crate) use parser::{Layout, Tree, parse as parse_tokens};
pub(crate) use resolve::{Binding, Declared, Resolution, RoutineId, is_constant, resolve, resolve_leniently};

/// Parses a file together with the files that it includes or imports.
pub(crate) fn parse(unit: &mut Unit, file: &SourceFile) -> Tree {
    parse_beside(unit, file, Modules::default())
}

/// The same, where some modules have been loaded already.
pub(crate) fn parse_beside(unit: &mut Unit, file: &SourceFile, modules: Modules) -> Tree {
    let tree = loader::parse(unit, file, modules);
    unit.has_syntax_errors = unit.diagnostics.has_errors();
    tree
}

pub(crate) fn show_tree(unit: &mut Unit, file: &SourceFile) -> String {
    format!("{:#?}\n", parse(unit, file).body)
}

pub(crate) fn compile(unit: &mut Unit, file: &SourceFile) -> Option<Program> {
    let tree = parse(unit, file);
    let resolution = resolve(&tree, &mut unit.diagnostics);
    if matches!(unit.mode, Mode::Check) {
        resolution.advice.iter().for_each(|advice| _ = unit.diagnostics.add(advice.clone()));
    }
    if unit.embedding.is_some() {
        return Some(lower::lower_with_exports(&resolution, &tree.body, unit.start_program()?, &mut unit.exports));
    }
    Some(lower::lower(&resolution, &tree.body, unit.start_program()?))
}

/// Whether a program can call a function of this name.
pub fn is_name(text: &str) -> bool {
    let is_reserved = KEYWORDS.contains(&text) || TYPE_NAMES.contains(&text);
    text.starts_with(starts_name) && text.chars().all(continues_name) && !is_reserved
}

/// Whether a definition of this name is hidden from those that import or embed its file.
pub fn is_private(name: &str) -> bool {
    name.starts_with('_')
}

/// The message for a call that has `count` arguments, which the function does not take.
pub fn wrong_count(function: &str, arity: RangeInclusive<usize>, count: usize) -> String {
    let wanted = match arity.into_inner() {
        (least, usize::MAX) => format!("at least {}", counted(least, "argument")),
        (least, most) if least == most => counted(most, "argument"),
        (least, most) if least + 1 == most => format!("{least} or {most} arguments"),
        (least, most) => format!("{least} to {most} arguments"),
    };
    format!("`{function}` takes {wanted}, but got {count}")
}
