//! Gameparser: a dynamically typed language for text games.

mod ast;
mod lexer;
mod lower;
mod parser;
mod pictures;
mod session;

pub(crate) use lexer::lex;
pub(crate) use session::Session;

use crate::common::unit::Unit;
use symjit_ir::{Program, SourceFile};

pub(crate) fn show_tree(unit: &mut Unit, file: &SourceFile) -> String {
    let mut definitions = ast::Definitions::default();
    let statements = parser::parse(unit, file, &mut definitions);
    format!("{definitions:#?}\n{statements:#?}\n")
}

pub(crate) fn compile(unit: &mut Unit, file: &SourceFile) -> Option<Program> {
    let mut definitions = ast::Definitions::default();
    let statements = parser::parse(unit, file, &mut definitions);
    let pictures = pictures::load_all(unit, &definitions.pictures);
    Some(lower::lower(unit.start_program()?, &definitions, &pictures, &statements, None))
}
