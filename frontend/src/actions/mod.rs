//! Actions: one command a line, which a table defines.

mod ast;
mod commands;
mod formulas;
mod lexer;
mod lines;
mod lower;
mod meanings;
mod parser;
mod rows;
mod table;

use crate::common::unit::Unit;
use std::fmt::Write;
use symjit_ir::{Program, SourceFile};

pub(crate) use lexer::lex;

fn parse(unit: &mut Unit, file: &SourceFile) -> Option<ast::Tree> {
    let table::Table { mut commands, rows } = table::load(unit)?;
    let lines = lines::read(file, &rows, &mut unit.diagnostics);
    commands.orient_loops(&lines);
    Some(parser::parse(lines, &commands, &mut unit.diagnostics))
}

pub(crate) fn show_tree(unit: &mut Unit, file: &SourceFile) -> String {
    parse(unit, file).map(|tree| format!("{:#?}\n", tree.body)).unwrap_or_default()
}

/// The table that a pre-parser makes: where each control command leads.
pub(crate) fn show_symbols(unit: &mut Unit, file: &SourceFile) -> String {
    let mut text = format!("{:8} {:>6} {:>9} {:>6}\n", "name", "value", "location", "count");
    let mut symbols = parse(unit, file).map(|tree| tree.symbols).unwrap_or_default();
    symbols.sort_by_key(|symbol| symbol.location);
    for ast::Symbol { command, target, location, group } in symbols {
        let [target, location] = [target, location].map(|span| file.line_of(span.start) + 1);
        let _ = writeln!(text, "{command:8} {target:>6} {location:>9} {group:>6}");
    }
    text
}

pub(crate) fn compile(unit: &mut Unit, file: &SourceFile) -> Option<Program> {
    let tree = parse(unit, file)?;
    Some(lower::lower(unit.start_program()?, &tree))
}
