//! Sym, the main language.

pub mod ast;
mod format;
mod includes;
mod lexer;
pub mod library;
mod lower;
mod parser;
mod resolve;
mod session;
pub mod survey;
pub mod testing;

use crate::common::unit::Unit;
use symjit_ir::{Program, SourceFile};

pub(crate) use format::format;
pub use lexer::KEYWORDS;
pub(crate) use lexer::lex;
pub use resolve::TYPE_NAMES;
pub(crate) use session::Session;

fn parse(unit: &mut Unit, file: &SourceFile) -> parser::Tree {
    let mut tree = parser::Tree::default();
    includes::parse_into(&mut tree, unit, file, &mut Default::default());
    unit.has_syntax_errors = unit.diagnostics.has_errors();
    tree
}

pub(crate) fn show_tree(unit: &mut Unit, file: &SourceFile) -> String {
    format!("{:#?}\n", parse(unit, file).body)
}

pub(crate) fn compile(unit: &mut Unit, file: &SourceFile) -> Option<Program> {
    let tree = parse(unit, file);
    let found = resolve::resolve(&tree, &mut unit.diagnostics);
    if unit.wants_advice {
        found.advice.iter().for_each(|advice| _ = unit.diagnostics.add(advice.clone()));
    }
    Some(lower::lower(&found, &tree.body, &[], unit.start_program()?))
}
