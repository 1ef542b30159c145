//! eval6: a calculator language in which every value is a double.

mod ast;
mod lexer;
mod lower;
mod parser;

use crate::common::unit::Unit;
use symjit_ir::{Program, SourceFile};

// These are the stages and results that the tools may use.
pub(crate) use ast::{FUNCTIONS, Proglet, Stmt, Variables};
pub(crate) use lexer::{KEYWORDS, lex};
pub(crate) use lower::lower;
pub(crate) use parser::parse;

pub(crate) fn show_tree(unit: &mut Unit, file: &SourceFile) -> String {
    format!("{:#?}\n", parse(unit, file, &Variables::new()).0)
}

pub(crate) fn compile(unit: &mut Unit, file: &SourceFile) -> Option<Program> {
    let (proglets, variables) = parse(unit, file, &Variables::new());
    Some(lower(unit.start_program()?, &variables, &[], proglets.iter().map(|it| (it, &it.runs[..]))))
}
