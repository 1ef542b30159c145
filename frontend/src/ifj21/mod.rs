//! IFJ21: a statically typed subset of Teal.

mod ast;
mod check;
mod ifjcode;
mod lexer;
mod library;
mod lower;
mod parser;

pub(crate) use lexer::lex;

use crate::common::unit::Unit;
use symjit_ir::{Program, SourceFile};

/// The exit statuses that the language defines.
#[derive(Clone, Copy)]
enum Status {
    Lexical = 1,
    Syntax = 2,
    Definition = 3,
    Assignment = 4,
    Call = 5,
    Operand = 6,
    Semantic = 7,
    UnexpectedNil = 8,
    DivisionByZero = 9,
    Exhausted = 99,
}

pub(crate) fn show_tree(unit: &mut Unit, file: &SourceFile) -> String {
    format!("{:#?}\n", parser::parse(unit, file))
}

pub(crate) fn compile(unit: &mut Unit, file: &SourceFile) -> Option<Program> {
    let module = parser::parse(unit, file);
    Some(lower::lower(unit.start_program()?, &module))
}

pub(crate) fn to_ifjcode(unit: &mut Unit, file: &SourceFile) -> Option<String> {
    let module = parser::parse(unit, file);
    (!unit.diagnostics.has_errors()).then(|| ifjcode::translate(file, &module))
}
