//! Parses a file together with the files that it includes.

use super::ast::StmtKind;
use super::lexer;
use super::parser::{self, Tree};
use crate::common::unit::Unit;
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};
use symjit_ir::{SourceFile, Span};

/// Adds the statements of `file` to `tree`, with each included file in its place.
pub fn parse_into(tree: &mut Tree, unit: &mut Unit, file: &SourceFile, included: &mut FxHashSet<PathBuf>) {
    included.extend(unit.path.canonicalize());
    let parse = |tree: &mut Tree, unit: &mut Unit, file: &SourceFile, is_at_prompt| {
        let parsed = parser::parse(lexer::lex(file, &mut unit.diagnostics), is_at_prompt, &mut unit.diagnostics);
        tree.lost_names.extend(parsed.lost_names);
        tree.is_cut_short |= parsed.is_cut_short;
        parsed.body.into_iter()
    };
    let is_at_prompt = unit.is_at_prompt();
    let mut open = vec![(unit.path.clone(), parse(tree, unit, file, is_at_prompt))];
    while let Some((includer, rest)) = open.last_mut() {
        let Some(statement) = rest.next() else {
            open.pop();
            continue;
        };
        let StmtKind::Include(name) = &statement.kind else {
            tree.body.push(statement);
            continue;
        };
        let path = includer.parent().unwrap_or(Path::new("")).join(name);
        if path.canonicalize().is_ok_and(|real| !included.insert(real)) {
            continue;
        }
        match unit.read(&path, statement.span) {
            Some(file) => {
                tree.included.push(Span { start: file.base, end: file.base + file.text.len() as u32 });
                open.push((path, parse(tree, unit, &file, false)));
            }
            None => tree.is_cut_short = true,
        }
    }
}
