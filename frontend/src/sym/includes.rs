//! Parses a file together with the files that it includes.

use super::ast::StmtKind;
use super::lexer;
use super::parser::{self, Tree};
use crate::common::unit::{Unit, beside};
use rustc_hash::FxHashSet;
use std::path::PathBuf;
use symjit_ir::{SourceFile, Span};

/// Parses `file`, and puts the statements of each included file in the place that first includes it.
pub fn parse(unit: &mut Unit, file: &SourceFile) -> Tree {
    let mut tree = Tree::default();
    let mut included: FxHashSet<PathBuf> = unit.path.canonicalize().into_iter().collect();
    let parse = |tree: &mut Tree, unit: &mut Unit, file: &SourceFile, is_at_prompt| {
        let parsed = parser::parse(lexer::lex(file, &mut unit.diagnostics), is_at_prompt, &mut unit.diagnostics);
        tree.lost_names.extend(parsed.lost_names);
        tree.is_cut_short |= parsed.is_cut_short;
        parsed.body.into_iter()
    };
    let is_at_prompt = unit.is_at_prompt();
    // The files being read form a stack, so that a long chain of includes needs no recursion.
    let mut open = vec![(unit.path.clone(), parse(&mut tree, unit, file, is_at_prompt))];
    while let Some((includer, rest)) = open.last_mut() {
        let Some(statement) = rest.next() else {
            open.pop();
            continue;
        };
        let StmtKind::Include(name) = &statement.kind else {
            tree.body.push(statement);
            continue;
        };
        let path = beside(includer, name);
        if path.canonicalize().is_ok_and(|real| !included.insert(real)) {
            continue;
        }
        match unit.read(&path, statement.span) {
            Some(file) => {
                tree.included.push(Span { start: file.base, end: file.base + file.text.len() as u32 });
                open.push((path, parse(&mut tree, unit, &file, false)));
            }
            None => tree.is_cut_short = true,
        }
    }
    tree
}
