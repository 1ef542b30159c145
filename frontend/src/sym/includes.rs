//! Parses a file together with the files that it includes.

use super::ast::StmtKind;
use super::lexer;
use super::parser::{self, IncludedFile, Tree};
use crate::common::unit::{Unit, beside};
use rustc_hash::FxHashMap;
use std::path::PathBuf;
use symjit_ir::{SourceFile, Span};

/// Parses `file`, and puts the statements of each included file in the place that first includes it.
pub fn parse(unit: &mut Unit, file: &SourceFile) -> Tree {
    let mut tree = Tree::default();
    // Each file that has been asked for, with its index among the included ones.
    let mut included: FxHashMap<PathBuf, Option<usize>> =
        unit.path.canonicalize().into_iter().map(|real| (real, None)).collect();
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
        let real = path.canonicalize().ok();
        if let Some(&known) = real.as_ref().and_then(|real| included.get(real)) {
            known.inspect(|&index| tree.included[index].asked_at.push(statement.span));
            continue;
        }
        match unit.read(&path, statement.span) {
            Some(file) => {
                included.extend(real.map(|real| (real, Some(tree.included.len()))));
                let span = Span { start: file.base, end: file.base + file.text.len() as u32 };
                tree.included.push(IncludedFile { span, asked_at: vec![statement.span] });
                open.push((path, parse(&mut tree, unit, &file, false)));
            }
            None => tree.is_cut_short = true,
        }
    }
    use StmtKind::*;
    tree.is_library =
        tree.body.iter().all(|it| matches!(it.kind, Function(_) | Class(_) | Assign { .. } | Declare { .. }));
    tree
}
