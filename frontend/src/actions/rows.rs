//! The rows of a table, as they are written.

use super::lexer::lex;
use crate::common::diagnostic::{Diagnostic, Diagnostics};
use crate::common::scanner::is_blank;
use crate::common::tokens::Kind;
use symjit_ir::{SourceFile, Sources, Span};

const PLACEHOLDERS: [(&str, Part); 3] =
    [("<condition>", Part::Condition), ("<name>", Part::Name), ("<value>", Part::Value)];
const ACTIONS: [(&str, Action); 6] = [
    ("declare", Action::Declare),
    ("update", Action::Update),
    ("evaluate", Action::Evaluate),
    ("marker", Action::Marker),
    ("goto", Action::Goto),
    ("output", Action::Output),
];
/// The link of a row that has none.
pub const NO_LINK: &str = "nill";

/// The size limit of a table. Each line of a program is tried against every row.
const MAX_ROWS: usize = 1_000;

/// The second column of a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Declare,
    Update,
    Evaluate,
    Marker,
    Goto,
    Output,
}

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
    pub name: String,
    pub action: Action,
    pub links: Vec<String>,
    pub syntax: String,
    pub parts: Vec<Part>,
    span: Span,
}

pub fn read(file: &SourceFile, diagnostics: &mut Diagnostics) -> Vec<Row> {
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

fn row_error(name: &str, span: Span, fault: &str) -> Diagnostic {
    Diagnostic::error(span, format!("the row of `{name}` {fault}"))
}

impl Row {
    fn parse(mut syntax: &str, span: Span, diagnostics: &mut Diagnostics) -> Option<Row> {
        let [name, action, links] = [(); 3].map(|()| field(&mut syntax));
        let parts = parts(syntax).and_then(|parts| match parts.is_empty() {
            true => Err("a row has a command, an action, a link and a syntax".to_owned()),
            false => Ok(parts),
        });
        let parts =
            parts.map_err(|why| _ = diagnostics.add(row_error(name, span, &format!("is wrong: {why}")))).ok()?;
        let Some(&(_, action)) = ACTIONS.iter().find(|entry| entry.0 == action) else {
            let actions = ACTIONS.map(|entry| entry.0);
            let error = diagnostics.add(row_error(name, span, &format!("has the unknown action `{action}`")));
            error.hint(format!("the actions are {}", actions.join(", "))).suggest(action, actions);
            return None;
        };
        let links = links.trim_matches(['[', ']']).split(is_blank).filter(|link| !["", NO_LINK].contains(link));
        let links = links.map(str::to_owned).collect();
        Some(Row { name: name.to_owned(), action, links, syntax: syntax.to_owned(), parts, span })
    }

    /// An error that names this row. `fault` is the rest of the sentence.
    pub fn error(&self, fault: &str) -> Diagnostic {
        row_error(&self.name, self.span, fault)
    }

    /// Says how the row's placeholders differ from those among `wanted`, if they do.
    pub fn placeholder_fault(&self, wanted: &[Part]) -> Option<String> {
        PLACEHOLDERS.iter().find_map(|(text, part)| {
            match (self.parts.iter().filter(|it| *it == part).count(), usize::from(wanted.contains(part))) {
                (0, 1) => Some(format!("lacks the placeholder `{text}`")),
                (own, allowed) => (own > allowed).then(|| format!("has one `{text}` too many")),
            }
        })
    }

    /// Says how the row differs from `model` in more than its spelling, if it does. It may add the links that
    /// `may_add` allows.
    pub fn fault_against(&self, model: &Row, may_add: impl Fn(&str) -> bool) -> Option<String> {
        let has_its_links = model.links.iter().all(|link| self.links.contains(link))
            && self.links.iter().all(|link| model.links.contains(link) || may_add(link));
        let action = |row: &Row| ACTIONS[row.action as usize].0;
        let links = |row: &Row| if row.links.is_empty() { NO_LINK.to_owned() } else { row.links.join(" ") };
        if self.action != model.action {
            Some(format!("needs the action `{}`, not `{}`", action(model), action(self)))
        } else if !has_its_links {
            Some(format!("needs the link `{}`, not `{}`", links(model), links(self)))
        } else {
            self.placeholder_fault(&model.parts)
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
