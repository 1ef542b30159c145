//! eval6: a calculator language in which every value is a double.

mod ast;
mod lexer;
mod lower;
mod parser;
mod session;

use crate::common::unit::Unit;
use symjit_ir::{Program, SourceFile};

pub(crate) use lexer::lex;
pub(crate) use session::Session;

pub(crate) fn show_tree(unit: &mut Unit, file: &SourceFile) -> String {
    format!("{:#?}\n", parser::parse(unit, file, &mut Default::default()))
}

pub(crate) fn compile(unit: &mut Unit, file: &SourceFile) -> Option<Program> {
    let mut variables = Default::default();
    let proglets = parser::parse(unit, file, &mut variables);
    Some(lower::lower(unit.start_program()?, &variables, proglets.iter().map(|it| (it, &it.runs[..]))))
}
