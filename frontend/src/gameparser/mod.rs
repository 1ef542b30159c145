//! Gameparser: a dynamically typed language for text games.

mod ast;
mod lexer;
mod lower;
mod parser;
mod pictures;

use crate::common::unit::Unit;
use symjit_ir::{Program, SourceFile};

// These are the stages and results that the tools may use.
pub(crate) use ast::{Definitions, FUNCTIONS, METHODS};
pub(crate) use lexer::{KEYWORDS, lex};
pub(crate) use lower::lower;
pub(crate) use parser::parse;
pub(crate) use pictures::{Pictures, load_all as load_pictures};

pub(crate) fn show_tree(unit: &mut Unit, file: &SourceFile) -> String {
    let mut definitions = Definitions::default();
    let statements = parse(unit, file, &mut definitions);
    format!("{definitions:#?}\n{statements:#?}\n")
}

pub(crate) fn compile(unit: &mut Unit, file: &SourceFile) -> Option<Program> {
    let mut definitions = Definitions::default();
    let statements = parse(unit, file, &mut definitions);
    let pictures = load_pictures(unit, &definitions);
    Some(lower(unit.start_program()?, &definitions, &pictures, &statements, None))
}
