//! Sym's tokens. The lexer knows where statements start, because block marks exist only there.

mod operator_words;
mod prototypes;
mod templates;

pub use operator_words::OPERATOR_WORDS;
pub use templates::escape_size;

use crate::common::diagnostic::Diagnostics;
use crate::common::scanner::{Scanner, continues_name, is_blank, starts_name};
use crate::common::tokens::{Kind, Token};
use rustc_hash::FxHashSet;
use symjit_ir::SourceFile;

/// The words that cannot be names.
pub const KEYWORDS: &[&str] = &["return", "true", "false", "NULL", "self", "SYM_VERSION", "sym_current_recursion"];

/// They are tried in turn, so the commonest come first, and each comes before its prefixes.
const SYMBOLS: &[&str] = &[
    ",", "(", ")", "[", "]", ".", ":", "{", "}", "===", "==", "=", "+=", "+", "-=", "-", "**=", "**", "*=", "*", "<<=",
    "<<", "<=", "<", ">>=", ">>", ">=", ">", "/=", "/", "%=", "%", "!=", "!", "&&", "&=", "&", "||", "|=", "|", "^=",
    "^", "~", "??", "?",
];

/// The marks that open blocks. No expression contains one, so they also show that a bracket was left open.
const BLOCK_OPENERS: &[&str] = &["?/", "|/", "../", "$/", "@/", "!/", "%/"];
const STATEMENT_MARKS: &[&str] = &["<<<", "<<", ">>", "<--", "-->", "+/"];

/// Each spelling that may follow a backslash, and the mark that it stands for.
const CLOSERS: &[(&str, &str)] = &[
    ("?/", "\\?/"),
    ("?", "\\?"),
    ("*/", "\\*"),
    ("*", "\\*"),
    ("|", "\\|"),
    ("..", "\\.."),
    ("$/", "\\$"),
    ("$", "\\$"),
    ("@", "\\@"),
    ("!/", "\\!/"),
    ("!", "\\!"),
    ("%", "\\%"),
];

/// A closing bracket looks through this many open ones for its partner. The bound keeps lexing linear.
const MAX_BRACKET_SEARCH: usize = 8;

/// Splits a file into tokens. A line end inside brackets does not end a statement, so a file with
/// unclosed brackets is scanned again once they are known.
pub fn lex<'a>(file: &'a SourceFile, diagnostics: &mut Diagnostics) -> Vec<Token<'a>> {
    let mut unclosed = FxHashSet::default();
    let mut trial = Diagnostics::default();
    let tokens = Lexer::run(file, &mut trial, &mut unclosed);
    diagnostics.unfinished += &trial.unfinished;
    if unclosed.is_empty() && !trial.has_errors() {
        return tokens;
    }
    // A bracket that is never closed must not swallow the statements after it.
    Lexer::run(file, diagnostics, &mut unclosed)
}

struct Lexer<'a, 'd> {
    scanner: Scanner<'a, 'd>,
    /// The last token that is not a comment, or `None` at the start of a statement.
    last: Option<Token<'a>>,
    /// The index of the first token of the statement.
    statement_start: usize,
    /// Whether the last token ends an operand, so that an operator may follow.
    is_after_operand: bool,
    /// Whether the statement has a loop's mark or the `?` of a choice. Only then does it go on after `?` or `:`.
    may_have_colon: bool,
    /// The brackets that are open in the innermost hole, or else in the statement.
    open_brackets: Vec<Token<'a>>,
    open_holes: Vec<templates::Hole<'a>>,
    /// The offsets of the brackets that start the parameters of a function with no name.
    parameter_lists: FxHashSet<u32>,
    /// The offsets of the brackets that are never closed.
    unclosed: &'d mut FxHashSet<u32>,
}

impl<'a, 'd> Lexer<'a, 'd> {
    fn run(file: &'a SourceFile, diagnostics: &'d mut Diagnostics, unclosed: &'d mut FxHashSet<u32>) -> Vec<Token<'a>> {
        let scanner = Scanner::new(file, diagnostics);
        let mut lexer = Lexer {
            scanner,
            last: None,
            statement_start: 0,
            is_after_operand: false,
            may_have_colon: false,
            open_brackets: Vec::new(),
            open_holes: Vec::new(),
            parameter_lists: FxHashSet::default(),
            unclosed,
        };
        while let Some(first) = lexer.scanner.begin() {
            match first {
                '\n' if lexer.is_in_hole() => lexer.abandon_holes(),
                _ if lexer.is_in_hole() => lexer.token(first),
                '#' => lexer.comment(),
                '\n' | ';' => lexer.line_end(first),
                _ => lexer.token(first),
            }
        }
        lexer.abandon_holes();
        lexer.scanner.diagnostics.unfinished.extend(lexer.open_brackets.iter().map(|bracket| bracket.text));
        lexer.abandon_brackets(0);
        lexer.scanner.finish()
    }

    fn comment(&mut self) {
        if self.scanner.eat("#/") { self.scanner.block_comment("\\#") } else { self.scanner.line_comment() }
    }

    fn line_end(&mut self, first: char) {
        self.scanner.bump();
        let next = self.scanner.rest().trim_start_matches(is_blank);
        let is_before_mark = next.starts_with('\\') || BLOCK_OPENERS.iter().any(|&mark| next.starts_with(mark));
        let is_unfinished = !self.open_brackets.is_empty() || self.last.is_some_and(|last| self.wants_more(last));
        if first == ';' || is_before_mark || !is_unfinished {
            self.abandon_brackets(0);
            self.scanner.push(Kind::LineEnd);
            (self.last, self.is_after_operand, self.may_have_colon) = (None, false, false);
        }
    }

    /// Whether a statement goes on after a line that ends with this token.
    fn wants_more(&self, token: Token) -> bool {
        match token.fixed() {
            ":" | "?" => self.may_have_colon,
            "" | ")" | "]" | "}" | "(" | "[" | "{" | "++" | "--" | "." | "!" | "~" => false,
            other => !KEYWORDS.contains(&other),
        }
    }

    /// Records that the open brackets after the first `kept` are never closed.
    fn abandon_brackets(&mut self, kept: usize) {
        self.unclosed.extend(self.open_brackets.drain(kept..).map(|token| token.span.start));
    }

    fn token(&mut self, first: char) {
        if self.last.is_none() {
            self.statement_start = self.scanner.tokens.len();
        }
        match first {
            '}' | ':' if self.is_in_hole() && self.open_brackets.is_empty() => self.end_hole(),
            '"' => self.scanner.string(!self.is_in_hole()),
            '`' => self.raw_string(),
            '0'..='9' => self.number(),
            '\\' => self.closer(),
            _ if starts_name(first) => self.word(),
            _ if self.last.is_none() && self.eat_mark() => self.mark(),
            '$' if self.scanner.eat("$\"") => self.piece(self.scanner.span()),
            '$' if self.scanner.rest().starts_with("$(") => self.lambda_sign(),
            '+' | '-' if self.eat_step() => self.scanner.push(Kind::Fixed),
            _ => self.scanner.symbol(SYMBOLS),
        }
        self.last = self.scanner.tokens.last().copied();
        let Some(token) = self.last else { return };
        self.may_have_colon |= token.text == "../" || token.text == "?" && self.is_after_operand;
        self.is_after_operand = ends_operand(token);
        self.track_bracket(token);
    }

    fn track_bracket(&mut self, token: Token<'a>) {
        let opener = match token.fixed() {
            "(" | "[" | "{" if !self.unclosed.contains(&token.span.start) => {
                return self.open_brackets.push(token);
            }
            ")" => "(",
            "]" => "[",
            "}" => "{",
            _ => return,
        };
        if let Some(index) =
            self.open_brackets.iter().rev().take(MAX_BRACKET_SEARCH).position(|open| open.text == opener)
        {
            self.abandon_brackets(self.open_brackets.len() - index);
        }
        let closed = self.open_brackets.pop();
        self.is_after_operand = !closed.is_some_and(|bracket| self.parameter_lists.remove(&bracket.span.start));
    }

    fn lambda_sign(&mut self) {
        self.scanner.bump();
        self.scanner.push(Kind::Fixed);
        self.parameter_lists.insert(self.scanner.span().end);
    }

    fn raw_string(&mut self) {
        let may_span_lines = !self.is_in_hole();
        self.scanner.bump();
        self.scanner.eat_while(|letter| letter != '`' && (may_span_lines || letter != '\n'));
        if self.scanner.eat("`") {
            return self.scanner.push(Kind::Text);
        }
        self.scanner.diagnostics.unfinished.extend(may_span_lines.then_some('`'));
        self.scanner.reject_start(1, "this string is never closed");
    }

    fn eat_mark(&mut self) -> bool {
        self.scanner.eat_any(BLOCK_OPENERS).or_else(|| self.scanner.eat_any(STATEMENT_MARKS)).is_some()
    }

    fn mark(&mut self) {
        self.scanner.push(Kind::Mark);
        if self.scanner.text() == "%/" {
            self.prototypes();
        }
    }

    /// Takes `++` or `--` at the end of a statement. Before an operand they are two signs.
    fn eat_step(&mut self) -> bool {
        let after = self.scanner.rest().get(2..).unwrap_or("").trim_start_matches(is_blank);
        let is_last = after.is_empty() || after.starts_with(['\n', ';', '#', ')', ']', '}', ',']);
        is_last && self.scanner.eat_any(&["++", "--"]).is_some()
    }

    fn number(&mut self) {
        if self.scanner.eat_any(&["0x", "0X", "0b", "0B"]).is_none() {
            self.scanner.eat_decimal(|letter| letter.is_ascii_digit() || letter == '_');
        }
        self.scanner.eat_while(continues_name);
        self.scanner.push(Kind::Number);
    }

    fn closer(&mut self) {
        self.scanner.bump();
        self.scanner.eat_while(is_blank);
        match CLOSERS.iter().find(|(spelling, _)| self.scanner.eat(spelling)) {
            Some(&(_, mark)) => self.scanner.push_as(Kind::Mark, mark),
            None => {
                let hint = match self.is_in_hole() {
                    true => "a hole holds plain code, so its quotes need no backslashes",
                    false => "blocks end with `\\?`, `\\|`, `\\..`, `\\$`, `\\@`, `\\!` or `\\%`",
                };
                self.scanner.reject_start(1, "this backslash starts no block mark").hint(hint);
            }
        }
    }
}

fn ends_operand(token: Token) -> bool {
    match token.kind {
        Kind::Name | Kind::Number | Kind::Text => true,
        Kind::Fixed => token.text != "return" && KEYWORDS.contains(&token.text),
        _ => token.ends_template(),
    }
}
