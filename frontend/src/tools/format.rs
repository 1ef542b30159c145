//! The formatter. It writes the tokens out again in order, so it can lose none of them, and it
//! changes only what lies between: one statement to a line, indentation and spaces. Line breaks
//! inside a statement stay where the author put them.

use crate::common::diagnostic::Diagnostics;
use crate::common::tokens::{Kind, Token};
use crate::common::unit::Mode;
use crate::sym::{self, Layout};
use crate::{Checked, Input};
use symjit_ir::{SourceFile, Span};

const INDENT: &str = "    ";

/// Writes a Sym file in the one style. A file with a syntax error gives no text.
pub fn format(input: &Input) -> Checked<String> {
    input.stage(Mode::Run, |unit, file| format_file(file, &mut unit.diagnostics))
}

fn format_file(file: &SourceFile, diagnostics: &mut Diagnostics) -> Option<String> {
    let tokens = sym::lex(file, diagnostics);
    let layout = sym::parse_tokens(tokens.clone(), false, diagnostics).layout;
    if diagnostics.has_errors() {
        return None;
    }
    let mut formatter = Formatter { layout, ..Formatter::default() };
    let (mut written_to, mut open_templates) = (file.base, 0);
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        match token.kind {
            // The holes of a string stay as they are written.
            _ if open_templates > 0 => {
                formatter.text += file.text_of(Span { start: written_to, end: token.span.end });
                written_to = token.span.end;
            }
            Kind::LineEnd | Kind::End => formatter.statement = None,
            _ => {
                let gap = file.text_of(Span { start: written_to, end: token.span.start });
                formatter.write(token, gap.matches('\n').count());
                written_to = token.span.end;
            }
        }
        if token.kind == Kind::Text && formatter.statement.is_some_and(|first| first.text == "%/") {
            while tokens.next_if(|token| token.kind != Kind::Mark).is_some() {}
            let end = tokens.peek().map_or(written_to, |closer| closer.span.start);
            formatter.write_prototypes(file.text_of(Span { start: written_to, end }));
            written_to = end;
        }
        open_templates = open_templates + usize::from(token.starts_template()) - usize::from(token.ends_template());
    }
    Some(formatter.text + if formatter.previous.is_some() { "\n" } else { "" })
}

#[derive(Default)]
struct Formatter<'a> {
    layout: Layout,
    text: String,
    previous: Option<Token<'a>>,
    /// The first token of the statement in progress.
    statement: Option<Token<'a>>,
    open_blocks: usize,
    /// For each open bracket, the indent of the line that it is on.
    open_brackets: Vec<usize>,
    line_indent: usize,
    line_has_code: bool,
    /// Whether the line starts a block, or a further part of one.
    line_is_header: bool,
}

/// Whether a token opens a block, or is a mark between two parts of one.
fn starts_block(token: Token) -> bool {
    token.kind == Kind::Mark && (token.text == "\\*" || (token.text.ends_with('/') && token.text != "+/"))
}

fn ends_block(token: Token) -> bool {
    token.kind == Kind::Mark && token.text.starts_with('\\')
}

fn opens_bracket(token: Token) -> bool {
    matches!(token.fixed(), "(" | "[" | "{")
}

fn closes_bracket(token: Token) -> bool {
    matches!(token.fixed(), ")" | "]" | "}")
}

impl<'a> Formatter<'a> {
    /// Writes a token. `breaks` is the number of line ends between it and the previous token.
    fn write(&mut self, token: Token<'a>, breaks: usize) {
        let is_code = token.kind != Kind::Comment;
        let starts_statement = is_code && self.statement.is_none();
        self.open_blocks -= usize::from(ends_block(token));
        match self.previous {
            None => {}
            Some(_) if breaks > 0 || (starts_statement && self.line_has_code) => self.new_line(token, breaks > 1),
            Some(previous) => self.text.push_str(self.space(previous, token)),
        }
        self.text.push_str(if is_code { token.text } else { token.text.trim_end() });

        if starts_statement {
            self.statement = Some(token);
            self.line_is_header = starts_block(token);
            self.open_blocks += usize::from(starts_block(token));
        } else if closes_bracket(token) {
            self.open_brackets.pop();
        }
        self.open_brackets.extend(opens_bracket(token).then_some(self.line_indent));
        self.line_has_code |= is_code;
        self.previous = Some(token);
    }

    /// Writes all that lies between a library's name and the end of its block. That is C, so its lines are only
    /// moved sideways together.
    fn write_prototypes(&mut self, text: &str) {
        let (beside_name, below) = text.split_once('\n').unwrap_or((text, ""));
        match beside_name.trim().trim_start_matches(';').trim_start() {
            "" => {}
            comment if comment.starts_with(['#', '/']) => self.text += &format!("  {comment}"),
            code => self.text += &format!("\n{INDENT}{code}"),
        }
        let lines = || below.trim_end().lines().map(str::trim_end).skip_while(|line| line.is_empty());
        let indent_of = |line: &str| line.len() - line.trim_ascii_start().len();
        let margin = lines().filter(|line| !line.is_empty()).map(indent_of).min().unwrap_or(0);
        for line in lines() {
            self.text.push('\n');
            self.text.extend(line.get(margin..).filter(|rest| !rest.is_empty()).map(|rest| [INDENT, rest].concat()));
        }
        self.statement = None;
    }

    fn new_line(&mut self, first: Token, is_after_blank_line: bool) {
        let keeps_blank_line =
            is_after_blank_line && !self.line_is_header && !ends_block(first) && !closes_bracket(first);
        self.line_indent = match self.open_brackets.last() {
            Some(&indent) => indent + usize::from(!closes_bracket(first)),
            None => self.open_blocks + usize::from(self.statement.is_some()),
        };
        self.line_is_header &= self.statement.is_some();
        self.line_has_code = false;
        self.text.push_str(if keeps_blank_line { "\n\n" } else { "\n" });
        self.text.extend(std::iter::repeat_n(INDENT, self.line_indent));
    }

    /// Chooses what goes between two tokens on one line.
    fn space(&self, left: Token, right: Token) -> &'static str {
        if right.kind == Kind::Comment && !right.text.starts_with("#/") {
            return "  ";
        }
        let is_prefix = |token: Token| self.layout.prefix_operators.contains(&token.span.start);
        let is_tight = match (left.fixed(), right.fixed()) {
            _ if right.kind == Kind::Comment => opens_bracket(left),
            _ if left.kind == Kind::Comment => closes_bracket(right) || right.fixed() == ",",
            _ if left.kind == Kind::Mark => matches!(left.text, "$/" | "@/"),
            ("-", "-") | ("+", "+") => false,
            _ if is_prefix(left) || opens_bracket(left) || closes_bracket(right) => true,
            (".", _) | (_, "," | "." | "++" | "--") => true,
            // Outside brackets, it is the colon of a loop.
            (_, ":") => !self.open_brackets.is_empty() && !self.layout.conditional_colons.contains(&right.span.start),
            (_, "(" | "[") => self.layout.suffix_brackets.contains(&right.span.start),
            _ => false,
        };
        if is_tight { "" } else { " " }
    }
}
