//! Finds the row of the table that each line is written by.

use super::ast::Line;
use super::commands::CommandId;
use super::formulas;
use super::lexer::lex;
use super::rows::{Part, Row};
use crate::common::diagnostic::{Diagnostic, Diagnostics};
use crate::common::formula::Wanted;
use crate::common::tokens::{Kind, Token, compose};
use std::ops::Range;
use symjit_ir::SourceFile;

/// A row with two formulas may fit a line in several ways. At most this many are tried.
const MAX_SPLITS: usize = 32;

pub fn read(file: &SourceFile, rows: &[(CommandId, Row)], diagnostics: &mut Diagnostics) -> Vec<Line> {
    let mut tokens = lex(file, diagnostics);
    tokens.retain(|token| token.kind != Kind::Comment);
    tokens.last_mut().into_iter().for_each(|end| end.kind = Kind::LineEnd);
    let lines = tokens.split_inclusive(|token| token.kind == Kind::LineEnd).filter(|line| line.len() > 1);
    lines.map_while(|tokens| (!diagnostics.is_full()).then(|| line(tokens, rows, diagnostics))).flatten().collect()
}

/// Matches one line against the rows. `tokens` includes the line's end.
fn line(tokens: &[Token], rows: &[(CommandId, Row)], diagnostics: &mut Diagnostics) -> Option<Line> {
    let words = &tokens[..tokens.len() - 1];
    let span = words[0].span.to(words[words.len() - 1].span);
    let empty = |command| Line { command, span, name: None, value: None, condition: None };
    let is_damaged = words.iter().any(|token| token.kind == Kind::Invalid);
    let mut first_failure = None;
    for (command, row) in rows {
        for ranges in splits(&row.parts, words, 0) {
            let mut line = empty(*command);
            let mut faults = Diagnostics::default();
            for (part, range) in row.parts.iter().zip(ranges) {
                let mut formula =
                    |wanted| formulas::parse(&tokens[range.clone()], tokens[range.end], wanted, &mut faults);
                match part {
                    Part::Token(_) => {}
                    Part::Name => line.name = Some(tokens[range.start].to_name()),
                    Part::Value => line.value = formula(Wanted::Number),
                    Part::Condition => line.condition = formula(Wanted::Either),
                }
            }
            if !faults.has_errors() {
                return Some(line);
            }
            first_failure.get_or_insert((line, faults));
        }
    }
    if let Some((line, faults)) = first_failure {
        diagnostics.append(faults);
        return Some(line);
    }
    let shared_start =
        |row: &Row| row.parts.iter().zip(words).take_while(|(part, word)| is_spelled(part, word)).count();
    let nearest = rows.iter().rev().max_by_key(|(_, row)| shared_start(row)).filter(|(_, row)| shared_start(row) > 0);
    match nearest {
        _ if is_damaged => {}
        Some((_, row)) => _ = diagnostics.error(span, format!("expected `{}`", row.syntax)),
        None => advise(diagnostics.error(span, "this line is no command"), words[0].text, rows),
    }
    nearest.map(|&(command, _)| empty(command))
}

/// Hints at what a line that starts with `word` may have meant.
fn advise(error: &mut Diagnostic, word: &str, rows: &[(CommandId, Row)]) {
    let rows = || rows.iter().map(|(_, row)| row);
    if let Some(row) = rows().find(|row| row.name == word) {
        error.hint(format!("the table spells `{}` as `{}`", row.name, row.syntax));
        return;
    }
    let openers = rows().filter_map(|row| if let Part::Token(word) = &row.parts[0] { Some(&**word) } else { None });
    error.hint("the commands are spelled as `actions.cfg` says, if there is one").suggest(word, openers);
}

fn is_spelled(part: &Part, token: &Token) -> bool {
    matches!(part, Part::Token(text) if **text == *compose(token.text))
}

/// The ways to share out the tokens from `start` on among `parts`, so that words and signs match.
fn splits(parts: &[Part], tokens: &[Token], start: usize) -> Vec<Vec<Range<usize>>> {
    let is_formula = |part: &Part| matches!(part, Part::Value | Part::Condition);
    let fixed = parts.iter().take_while(|part| !is_formula(part)).count();
    let fits =
        |(part, token): (&Part, &Token)| is_spelled(part, token) || (*part == Part::Name && token.kind == Kind::Name);
    if tokens.len() < start + parts.len() || !parts[..fixed].iter().zip(&tokens[start..]).all(fits) {
        return Vec::new();
    }
    let head = || (start..start + fixed).map(|at| at..at + 1);
    let Some(rest) = parts.get(fixed + 1..) else {
        return Vec::from_iter((start + fixed == tokens.len()).then(|| head().collect()));
    };
    let first = start + fixed;
    let last_end = tokens.len() - rest.len();
    let ends = if rest.iter().any(is_formula) { first + 1..=last_end } else { last_end..=last_end };
    let whole = |end| {
        splits(rest, tokens, end).into_iter().map(move |tail| head().chain(Some(first..end)).chain(tail).collect())
    };
    ends.flat_map(whole).take(MAX_SPLITS).collect()
}
