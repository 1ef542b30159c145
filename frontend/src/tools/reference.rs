//! Lists what a Sym file offers to the code that imports it, and writes that as Markdown.
//!
//! It needs only the file's own syntax, so nothing is run, and no other file is read.

use super::comments::Comments;
use super::{signatures, testing};
use crate::common::unit::Mode;
use crate::sym::ast::{Class, Expr, ExprKind, Function, Name, Stmt, StmtKind};
use crate::sym::{self, is_constant, is_private};
use crate::{Checked, Input};
use rustc_hash::FxHashMap;
use std::fmt;
use symjit_ir::{SourceFile, Span};

/// The public part of one file. It is displayed as Markdown.
pub struct Reference {
    pub title: String,
    /// The comment that opens the file.
    pub introduction: String,
    /// They are in the order of the text.
    pub entries: Vec<Entry>,
}

/// A function, class, field or constant.
pub struct Entry {
    pub signature: String,
    pub comment: String,
    /// The fields and methods of a class.
    pub members: Vec<Entry>,
}

/// A file with a syntax error has no reference.
pub fn of(input: &Input) -> Checked<Reference> {
    input.stage(Mode::Run, |unit, file| {
        let tokens = sym::lex(file, &mut unit.diagnostics);
        let comments = Comments::of(file, &tokens);
        let body = sym::parse_tokens(tokens, false, &mut unit.diagnostics).body;
        let mut collector = Collector { file, comments, entries: Vec::new(), numbers: FxHashMap::default() };
        collector.statements(&body);
        let first = body.first().filter(|first| is_definition(first)).map(|first| first.span);
        let Collector { comments, entries, .. } = collector;
        Some(Reference { title: file.name.clone(), introduction: comments.opening(first), entries })
    })
}

/// Whether a comment above the statement is about it, and not about the file.
fn is_definition(statement: &Stmt) -> bool {
    match &statement.kind {
        StmtKind::Function(_) | StmtKind::Class(_) => true,
        StmtKind::Declare { variable, .. } => is_constant(&variable.name.text),
        StmtKind::Assign { targets, .. } => targets.iter().any(|target| constant(target).is_some()),
        _ => false,
    }
}

fn constant(target: &Expr) -> Option<&Name> {
    if let ExprKind::Name(name) = &target.kind { Some(name).filter(|name| is_constant(&name.text)) } else { None }
}

struct Collector<'t> {
    file: &'t SourceFile,
    comments: Comments<'t>,
    entries: Vec<Entry>,
    /// The index of each name's entry.
    numbers: FxHashMap<&'t str, usize>,
}

impl<'t> Collector<'t> {
    fn statements(&mut self, body: &'t [Stmt]) {
        for Stmt { kind, span } in body {
            match kind {
                StmtKind::Function(function) if testing::is_test(function) => {}
                StmtKind::Function(function) => self.add(&function.head.name, self.function(function, None)),
                StmtKind::Library { functions, .. } => {
                    functions.iter().for_each(|it| self.add(&it.head.name, self.function(it, Some(*span))))
                }
                StmtKind::Class(class) => self.add(&class.name, self.class(class)),
                StmtKind::Declare { variable, value } if is_constant(&variable.name.text) => {
                    self.add(&variable.name, self.constant(&signatures::typed(variable), Some(value), *span))
                }
                StmtKind::Assign { targets, values } => {
                    for (index, name) in targets.iter().enumerate().filter_map(|(at, it)| Some((at, constant(it)?))) {
                        let value = values.get(index).filter(|_| values.len() == targets.len());
                        self.add(name, self.constant(&name.text, value, *span));
                    }
                }
                StmtKind::If { arms, otherwise } => {
                    arms.iter().map(|arm| &arm.1).chain([otherwise]).for_each(|body| self.statements(body))
                }
                StmtKind::Try { body, handler, .. } => [body, handler].into_iter().for_each(|it| self.statements(it)),
                _ => {}
            }
        }
    }

    /// A name that several arms of a `?/` define gets one entry: the first that has a comment, if any has.
    fn add(&mut self, name: &'t Name, entry: Entry) {
        if is_private(&name.text) {
            return;
        }
        let number = *self.numbers.entry(&name.text).or_insert(self.entries.len());
        match self.entries.get_mut(number) {
            Some(known) if known.comment.is_empty() && !entry.comment.is_empty() => *known = entry,
            Some(_) => {}
            None => self.entries.push(entry),
        }
    }

    /// The comment is the one above `head`, which is where a definition starts, or else the one beside it.
    fn entry(&self, signature: String, head: Span, scope: Option<Span>) -> Entry {
        let above = Some(self.comments.above(head, scope)).filter(|above| !above.is_empty());
        Entry { signature, comment: above.unwrap_or_else(|| self.comments.beside(head)), members: Vec::new() }
    }

    fn constant(&self, head: &str, value: Option<&Expr>, span: Span) -> Entry {
        let value = value.map_or("…", |value| signatures::value(self.file, value.span));
        self.entry(format!("{head} = {value}"), span, None)
    }

    fn function(&self, function: &Function, scope: Option<Span>) -> Entry {
        let head = if function.prototype.is_some() { function.span } else { function.head.name.span };
        self.entry(signatures::function(self.file, function), head, scope)
    }

    fn class(&self, Class { name, fields, methods, span }: &Class) -> Entry {
        let fields = fields.iter().filter(|field| field.is_public && !is_private(&field.variable.name.text));
        let fields = fields.map(|field| self.entry(signatures::field(field), field.variable.name.span, Some(*span)));
        let methods =
            methods.iter().filter(|it| !is_private(&it.head.name.text)).map(|it| self.function(it, Some(*span)));
        Entry { members: fields.chain(methods).collect(), ..self.entry(format!("@/{name}"), name.span, None) }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        section(f, 1, &self.title, &self.introduction, &self.entries)
    }
}

fn section(f: &mut fmt::Formatter, level: usize, title: &str, text: &str, entries: &[Entry]) -> fmt::Result {
    // Code that has backquotes in it needs a longer run of them around it.
    let fence = "`".repeat(1 + title.split(|letter| letter != '`').map(str::len).max().unwrap_or(0));
    let gap = if fence.len() > 1 { " " } else { "" };
    writeln!(f, "{} {fence}{gap}{title}{gap}{fence}", "#".repeat(level))?;
    if !text.is_empty() {
        writeln!(f, "\n{text}")?;
    }
    // A fence that is left open would turn the rest of the page into code.
    if text.lines().filter(|line| is_fence(line)).count() % 2 == 1 {
        writeln!(f, "```")?;
    }
    entries.iter().try_for_each(|Entry { signature, comment, members }| {
        writeln!(f)?;
        section(f, level + 1, signature, comment, members)
    })
}

/// Whether a line opens or closes a block of code.
fn is_fence(line: &str) -> bool {
    line.starts_with("```") && !line.trim_start_matches('`').contains('`')
}
