//! `actions.cfg`: the rows that say how each command is spelled.
//!
//! The built-in table is read like any other, and is the model that a user's rows are checked against.

use super::ast::Command;
use super::lexer::lex;
use crate::common::diagnostic::Diagnostics;
use crate::common::scanner::is_blank;
use crate::common::tokens::Kind;
use crate::common::unit::{Unit, beside};
use symjit_ir::{SourceFile, Sources, Span};

const PLACEHOLDERS: [(&str, Part); 3] =
    [("<name>", Part::Name), ("<value>", Part::Value), ("<condition>", Part::Condition)];

/// The size limit of a table. Each line of a program is tried against every row.
const MAX_ROWS: usize = 1_000;

/// One element of a row's syntax: fixed text, or a placeholder.
#[derive(Clone, PartialEq, Eq)]
pub enum Part {
    /// A word or a sign, as it stands.
    Token(Box<str>),
    Name,
    Value,
    Condition,
}

/// One way to spell a command.
pub struct Row {
    pub command: Command,
    action: String,
    /// The commands that it leads to, sorted so that rows can be compared.
    links: Vec<String>,
    pub syntax: String,
    pub parts: Vec<Part>,
    span: Span,
}

/// Loads the rows in the order to try them, with those that spell out more first.
pub fn load(unit: &mut Unit) -> Option<Vec<Row>> {
    let built_in = Sources::default().add("actions.cfg".into(), include_str!("actions.cfg").into());
    let mut defaults = rows(&built_in, &mut Diagnostics::default());
    let usual = unit.may_use_files().then(|| beside(&unit.path, "actions.cfg"));
    let file = match (unit.actions.take(), usual) {
        (Some(given), _) => Some(unit.add(&given.path, &given.bytes)),
        (None, Some(usual)) if usual.exists() => Some(unit.read(&usual, Span::default())?),
        (None, usual) => {
            unit.consulted.extend(usual);
            None
        }
    };
    let mut own = file.map(|file| rows(&file, &mut unit.diagnostics)).unwrap_or_default();
    for (index, row) in own.iter().enumerate() {
        let clash =
            own[..index].iter().chain(defaults.iter().filter(|it| own.iter().all(|row| row.command != it.command)));
        let clash = clash.filter(|other| other.command != row.command).find(|other| other.parts == row.parts);
        let fault = clash.map(|other| format!("is spelled just like `{}`", other.command.name()));
        if let Some(fault) = row.fault_against(&defaults[row.command as usize]).or(fault) {
            unit.diagnostics.error(row.span, format!("the row of `{}` {fault}", row.command.name()));
        }
    }
    defaults.retain(|default| own.iter().all(|row| row.command != default.command));
    own.append(&mut defaults);
    own.sort_by_key(|row| std::cmp::Reverse(row.parts.iter().filter(|part| matches!(part, Part::Token(_))).count()));
    (!unit.diagnostics.has_errors()).then_some(own)
}

fn rows(file: &SourceFile, diagnostics: &mut Diagnostics) -> Vec<Row> {
    let mut rows = Vec::new();
    for span in file.lines().map(|line| file.line_span(line)) {
        let text = file.text_of(span).split('#').next().unwrap_or_default().trim_matches(is_blank);
        if diagnostics.is_full() {
            break;
        } else if !text.is_empty() && rows.len() == MAX_ROWS {
            diagnostics.error(span, format!("a table has at most {MAX_ROWS} rows"));
            break;
        } else if !text.is_empty() {
            rows.extend(Row::parse(text, span, diagnostics));
        }
    }
    rows
}

/// Takes a word, or a list in square brackets, off the front.
fn field<'a>(rest: &mut &'a str) -> &'a str {
    let end = if rest.starts_with('[') { rest.find(']').map(|at| at + 1) } else { rest.find(is_blank) };
    let (field, after) = rest.split_at(end.unwrap_or(rest.len()));
    *rest = after.trim_start_matches(is_blank);
    field
}

impl Row {
    fn parse(mut syntax: &str, span: Span, diagnostics: &mut Diagnostics) -> Option<Row> {
        let [name, action, links] = [(); 3].map(|()| field(&mut syntax));
        let Some(&(_, command)) = Command::NAMED.iter().find(|entry| entry.0 == name) else {
            diagnostics
                .error(span, format!("this row has the unknown command `{name}`"))
                .suggest(name, Command::NAMED.map(|it| it.0));
            return None;
        };
        let parts = parts(syntax).and_then(|parts| match parts.is_empty() {
            true => Err("a row has a command, an action, a link and a syntax".to_owned()),
            false => Ok(parts),
        });
        let parts =
            parts.map_err(|why| _ = diagnostics.error(span, format!("the row of `{name}` is wrong: {why}"))).ok()?;
        let links = links.trim_matches(['[', ']']).split(is_blank).filter(|link| !link.is_empty());
        let mut links: Vec<String> = links.map(str::to_owned).collect();
        links.sort();
        Some(Row { command, action: action.to_owned(), links, syntax: syntax.to_owned(), parts, span })
    }

    fn fault_against(&self, model: &Row) -> Option<String> {
        let count = |row: &Row, part: &Part| row.parts.iter().filter(|it| *it == part).count();
        let placeholder = |(text, part): &(&str, Part)| match (count(self, part), count(model, part)) {
            (0, 1) => Some(format!("lacks the placeholder `{text}`")),
            (own, allowed) => (own > allowed).then(|| format!("has one `{text}` too many")),
        };
        if self.action != model.action {
            Some(format!("needs the action `{}`, not `{}`", model.action, self.action))
        } else if self.links != model.links {
            Some(format!("needs the link `{}`, not `{}`", model.links.join(" "), self.links.join(" ")))
        } else {
            PLACEHOLDERS.iter().find_map(placeholder)
        }
    }
}

fn parts(mut syntax: &str) -> Result<Vec<Part>, String> {
    let mut parts = Vec::new();
    loop {
        let placeholder_at = |(at, _)| Some((at, PLACEHOLDERS.iter().find(|it| syntax[at..].starts_with(it.0))?));
        let next = syntax.match_indices('<').find_map(placeholder_at);
        let plain = Sources::default().add(String::new(), syntax[..next.map_or(syntax.len(), |it| it.0)].to_owned());
        let mut faults = Diagnostics::default();
        let tokens = lex(&plain, &mut faults).into_iter().filter(|token| token.kind != Kind::End);
        parts.extend(tokens.map(|token| Part::Token(token.to_name().text)));
        if let Some(fault) = faults.finish().pop() {
            return Err(fault.message);
        }
        let Some((at, (text, part))) = next else { return Ok(parts) };
        parts.push(part.clone());
        syntax = &syntax[at + text.len()..];
    }
}
