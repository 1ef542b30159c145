//! Sym, the main language.
//!
//! The `lexer` and `parser` make a tree, with the files that it `includes` in their places.
//! `resolve` settles what each name means, and `lower` turns the two results into IR.

pub mod ast;
mod includes;
mod lexer;
pub mod library;
mod lower;
mod parser;
mod resolve;

use crate::common::unit::{Mode, Unit};
use symjit_ir::{Program, SourceFile};

pub use lexer::KEYWORDS;
pub use resolve::TYPE_NAMES;

// These are the stages and results that the tools may use.
pub(crate) use lexer::lex;
pub(crate) use lower::{ShapeCache, lower_entry, lower_with_calls};
pub(crate) use parser::{Layout, Tree, parse as parse_tokens};
pub(crate) use resolve::{Binding, Declared, Resolution, RoutineId, is_constant, resolve, resolve_leniently};

/// Parses a file together with the files that it includes.
pub(crate) fn parse(unit: &mut Unit, file: &SourceFile) -> Tree {
    let tree = includes::parse(unit, file);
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
    Some(lower::lower(&resolution, &tree.body, unit.start_program()?))
}
