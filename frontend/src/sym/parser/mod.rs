//! Sym's parser. It gives a tree whatever the text: after an error it goes on at the next line.

mod blocks;
mod c_types;
mod expressions;
mod habits;
mod literals;
mod prototypes;
mod statements;
mod templates;

use super::ast::{Body, Name};
use super::modules::{ModuleId, Modules};
use crate::HostFunction;
use crate::common::diagnostic::Diagnostics;
use crate::common::parser::{Parsed, RecursiveDescent, TokenStream};
use crate::common::tokens::{Kind, Token};
use rustc_hash::FxHashSet;
use symjit_ir::Span;

/// A parsed program, and what later stages need to know about how it was parsed.
#[derive(Default)]
pub struct Tree {
    pub body: Body,
    /// The names in text that could not be parsed. Their definitions may be among them.
    pub lost_names: FxHashSet<Box<str>>,
    /// Whether some text was never parsed, so that any name may have lost its definition.
    pub is_cut_short: bool,
    pub layout: Layout,
    /// Whether the main file only defines things, for other files to use.
    pub is_library: bool,
    /// They are in the order of their text.
    pub included: Vec<IncludedFile>,
    pub modules: Modules,
    pub host_functions: Vec<HostFunction>,
    /// The offsets of the top-level names that a later entry at a prompt has defined again.
    pub replaced: FxHashSet<u32>,
    /// Whether more may follow that uses the top-level names, as it may at a prompt.
    pub is_open_ended: bool,
}

impl Tree {
    /// The index of the included file that an offset is in, unless that is the main one.
    pub fn included_at(&self, offset: u32) -> Option<usize> {
        let index = self.included.partition_point(|file| file.span.start <= offset).checked_sub(1)?;
        self.included[index].span.touches(offset).then_some(index)
    }

    /// The module that an offset is in, unless that is the main program.
    pub fn module_at(&self, offset: u32) -> Option<ModuleId> {
        self.included[self.included_at(offset)?].module
    }
}

/// A file that is part of a program because another includes or imports it.
pub struct IncludedFile {
    pub span: Span,
    pub module: Option<ModuleId>,
    /// Each statement that asks for it, though only the first has any effect.
    pub asked_at: Vec<Span>,
}

/// The roles of tokens that a formatter cannot tell from the tokens alone. Each set holds offsets.
#[derive(Default)]
pub struct Layout {
    pub prefix_operators: FxHashSet<u32>,
    /// The brackets that start arguments, parameters or an index.
    pub suffix_brackets: FxHashSet<u32>,
    /// The colons of `? :`.
    pub conditional_colons: FxHashSet<u32>,
}

struct Parser<'a, 'd> {
    tokens: TokenStream<'a, 'd>,
    /// For each open block, the marks that may continue or close it.
    open_blocks: Vec<&'static [&'static str]>,
    /// Whether this is the header of a counting loop, outside brackets. There, blanks separate operands.
    is_in_header: bool,
    /// Whether the text was typed at a prompt, where an expression outside any block is a statement.
    is_at_prompt: bool,
    typedefs: c_types::Typedefs,
    tree: Tree,
}

impl<'a, 'd> RecursiveDescent<'a, 'd> for Parser<'a, 'd> {
    fn tokens(&mut self) -> &mut TokenStream<'a, 'd> {
        &mut self.tokens
    }
}

/// Parses the tokens of one file. Its includes and imports stay in the tree as statements.
pub fn parse(tokens: Vec<Token>, is_at_prompt: bool, diagnostics: &mut Diagnostics) -> Tree {
    let tokens = TokenStream::new(tokens, diagnostics);
    let mut parser = Parser {
        tokens,
        open_blocks: Vec::new(),
        is_in_header: false,
        is_at_prompt,
        typedefs: Default::default(),
        tree: Tree::default(),
    };
    let body = parser.statements();
    parser.tree.is_cut_short |= parser.tokens.has_given_up();
    Tree { body, ..parser.tree }
}

impl Parser<'_, '_> {
    fn is_at_line_end(&self) -> bool {
        matches!(self.tokens.peek().kind, Kind::LineEnd | Kind::End)
    }

    fn skip_line_ends(&mut self) {
        self.tokens.skip_until(|token| token.kind != Kind::LineEnd);
    }

    /// Parses the rest of a line, or skips it after an error.
    fn line<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let start = self.tokens.position;
        let parsed = parse(self).ok();
        if parsed.is_some() && self.is_at_line_end() {
            return parsed;
        }
        if parsed.is_some() {
            self.report_leftover();
        }
        self.is_in_header = false;
        self.skip_broken_line(start);
        parsed
    }

    /// Skips a line with an error. It notes the names there, and hints at any foreign habit that
    /// explains the error.
    fn skip_broken_line(&mut self, start: usize) {
        let stop = self.tokens.position - start;
        self.tokens.skip_until(|token| token.kind == Kind::LineEnd);
        let (before, line) = self.tokens.since(0).split_at(start);
        let names = line.iter().filter(|token| token.kind == Kind::Name);
        self.tree.lost_names.extend(names.map(|token| token.to_name().text));
        let mark = before.last().filter(|token| token.kind == Kind::Mark).map_or("", |token| token.text);
        let opens_function = habits::has_nameless_function(line);
        if let (Some(&first), Some(hint)) = (line.first(), habits::hint(mark, line, stop)) {
            self.tokens.explain(self.span_from(first.span), hint);
        }
        if opens_function {
            self.skip_function_body();
        }
    }

    fn report_leftover(&mut self) {
        let found = self.tokens.peek();
        let error = self.tokens.unexpected("the end of the statement");
        match (found.kind, found.text) {
            (Kind::Mark, _) => error.hint("a block mark starts a statement; put `;` or a line end before it"),
            (_, "=") => error.hint("an assignment is a statement; to compare, use `==`"),
            (_, text) if statements::update_operator(text).is_some() => {
                error.hint(format!("`{text}` makes a statement, never an expression"))
            }
            _ => error,
        };
    }

    fn span_from(&self, start: Span) -> Span {
        self.tokens.span_from(start)
    }

    fn optional_name(&mut self) -> Parsed<Option<Name>> {
        (!self.is_at_line_end()).then(|| self.tokens.name()).transpose()
    }
}
