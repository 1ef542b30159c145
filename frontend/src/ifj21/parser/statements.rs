//! Statements and blocks.

use super::Parser;
use crate::common::climb::PrecedenceClimbing;
use crate::common::diagnostic::counted;
use crate::common::parser::{Nesting, Parsed, RecursiveDescent, Reported};
use crate::common::tokens::{Kind, Token};
use crate::ifj21::Status;
use crate::ifj21::ast::{Body, Expr, For, Stmt, Ty, Values};
use crate::ifj21::check::Purpose;

const LANDMARKS: &[&str] = &[
    "local", "if", "while", "for", "repeat", "break", "return", "end", "else", "elseif", "until", "function", "global",
];

impl Parser<'_, '_> {
    pub fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.checker.open_block();
        let parsed = self.nested(Nesting::Block, parse);
        self.checker.close_block();
        parsed
    }

    fn in_loop<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let was_in_loop = std::mem::replace(&mut self.is_in_loop, true);
        let parsed = self.scoped(parse);
        self.is_in_loop = was_in_loop;
        parsed
    }

    /// A missing closer is reported where it is missed, which is after any error in the block.
    pub fn end(&mut self, opener: Token, closer: &str) -> Parsed<()> {
        if self.tokens.eat(closer) {
            return Ok(());
        }
        let line = self.file.line_of(opener.span.start) + 1;
        self.tokens
            .unexpected(&format!("`{closer}`"))
            .hint(format!("the `{}` on line {line} is still open", opener.text));
        Err(Reported)
    }

    pub fn statements(&mut self, closers: &[&str]) -> Body {
        let mut body = Vec::new();
        loop {
            let start = self.tokens.position;
            let word = self.tokens.peek().fixed();
            if closers.contains(&word) || matches!(word, "end" | "function" | "global") || self.tokens.is_done() {
                return body;
            }
            match self.statement() {
                Ok(statement) => body.push(statement),
                Err(Reported) => {
                    self.has_skipped = true;
                    self.tokens.recover(start, self.file, |token| LANDMARKS.contains(&token.fixed()));
                }
            }
        }
    }

    fn statement(&mut self) -> Parsed<Stmt> {
        let first = self.tokens.peek();
        if first.kind == Kind::Name {
            return match self.tokens.ahead(1).fixed() {
                "(" => self.call().map(Stmt::Call),
                _ => self.assignment(),
            };
        }
        let parse = match first.fixed() {
            "local" => Parser::local,
            "if" => Parser::conditional,
            "while" => Parser::while_loop,
            "repeat" => Parser::repeat_loop,
            "for" => Parser::for_loop,
            "break" => Parser::leave,
            "return" => Parser::return_statement,
            _ => return self.tokens.expected("a statement"),
        };
        self.tokens.bump();
        parse(self, first)
    }

    fn values(&mut self, wanted: &[Ty], purpose: Purpose, first: Token) -> Parsed<Values> {
        let exprs = self.separated(|parser| parser.climb(0))?;
        Ok(self.checker.values(exprs, wanted, purpose, self.tokens.span_from(first.span)))
    }

    fn assignment(&mut self) -> Parsed<Stmt> {
        let first = self.tokens.peek();
        let targets = self.separated(|parser| {
            let name = parser.tokens.name()?;
            match parser.tokens.peek().fixed() {
                "," | "=" => Ok(parser.checker.variable(&name)),
                _ => parser.tokens.expected("`=` or `(`"),
            }
        })?;
        self.tokens.expect("=")?;
        let (locals, types): (Vec<_>, Vec<_>) = targets.into_iter().unzip();
        Ok(Stmt::Assign(locals, self.values(&types, Purpose::Assignment, first)?))
    }

    fn local(&mut self, first: Token) -> Parsed<Stmt> {
        let names = self.separated(|parser| parser.tokens.name())?;
        let mut types = Vec::new();
        let values = self.tokens.expect(":").and_then(|_| {
            types = self.separated(Parser::ty)?;
            if types.len() != names.len() {
                let message = format!("expected {}, found {}", counted(names.len(), "type"), types.len());
                self.checker.error(Status::Semantic, self.tokens.previous().span, message);
            }
            if self.tokens.eat("=") { self.values(&types, Purpose::Initialiser, first) } else { Ok(Values::default()) }
        });
        // The names are declared even after an error, so that their uses are not errors too.
        types.resize(names.len(), Ty::Unknown);
        let locals = names.into_iter().zip(types).map(|(name, ty)| self.checker.declare(name, ty)).collect();
        Ok(Stmt::Assign(locals, values?))
    }

    /// Parses the head of a block and the word after it. After an error it looks for that word.
    fn head<T>(&mut self, word: &str, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let head = parse(self).and_then(|head| self.tokens.expect(word).map(|_| head));
        if head.is_err() {
            self.tokens.skip_until(|token| token.fixed() == word || LANDMARKS.contains(&token.fixed()));
            self.tokens.eat(word);
        }
        head
    }

    fn conditional(&mut self, opener: Token) -> Parsed<Stmt> {
        let block = |parser: &mut Self| parser.scoped(|parser| Ok(parser.statements(&["elseif", "else"])));
        let mut arms = Vec::new();
        while arms.is_empty() || self.tokens.eat("elseif") {
            arms.push((self.head("then", Parser::expression), block(self)?));
        }
        let otherwise = if self.tokens.eat("else") { block(self)? } else { Vec::new() };
        self.end(opener, "end")?;
        let arms = arms.into_iter().map(|(condition, body)| Ok((condition?, body)));
        Ok(Stmt::If(arms.collect::<Parsed<_>>()?, otherwise))
    }

    fn while_loop(&mut self, opener: Token) -> Parsed<Stmt> {
        let condition = self.head("do", Parser::expression);
        let body = self.in_loop(|parser| Ok(parser.statements(&[])))?;
        self.end(opener, "end")?;
        Ok(Stmt::While(condition?, body))
    }

    fn repeat_loop(&mut self, opener: Token) -> Parsed<Stmt> {
        self.in_loop(|parser| {
            let body = parser.statements(&["until"]);
            parser.end(opener, "until")?;
            Ok(Stmt::Repeat(body, parser.expression()?))
        })
    }

    fn bound(&mut self) -> Parsed<Expr> {
        let bound = self.climb(0)?;
        self.checker.operand(&bound, Ty::Number, "`for`", bound.span);
        Ok(bound)
    }

    fn for_loop(&mut self, opener: Token) -> Parsed<Stmt> {
        let name = self.tokens.name()?;
        let bounds = self.head("do", |parser| {
            let first = parser.tokens.expect("=").and_then(|_| parser.bound())?;
            let last = parser.tokens.expect(",").and_then(|_| parser.bound())?;
            Ok((first, last, parser.tokens.eat(",").then(|| parser.bound()).transpose()?))
        });
        let ty = match &bounds {
            Ok((first, _, step)) if step.iter().chain([first]).any(|bound| bound.ty == Ty::Number) => Ty::Number,
            Ok(_) => Ty::Integer,
            Err(_) => Ty::Unknown,
        };
        let (variable, body) = self.in_loop(|parser| {
            let variable = parser.checker.declare(name, ty);
            // The body may shadow the variable.
            parser.checker.open_block();
            let body = parser.statements(&[]);
            parser.checker.close_block();
            Ok((variable, body))
        })?;
        self.end(opener, "end")?;
        let (first, last, step) = bounds?;
        Ok(Stmt::For(Box::new(For { variable, ty, first, last, step, body })))
    }

    fn leave(&mut self, word: Token) -> Parsed<Stmt> {
        if !self.is_in_loop {
            self.checker.error(Status::Semantic, word.span, "`break` is outside any loop");
        }
        Ok(Stmt::Break)
    }

    fn return_statement(&mut self, word: Token) -> Parsed<Stmt> {
        let next = self.tokens.peek();
        let has_values = match next.kind {
            Kind::Name => !self.is_at_statement(),
            Kind::Fixed => !LANDMARKS.contains(&next.text),
            _ => next.kind != Kind::End,
        };
        let values =
            if has_values { self.values(&self.results.clone(), Purpose::Return, word)? } else { Values::default() };
        Ok(Stmt::Return(values))
    }

    /// Whether the name after a `return` starts an assignment, or a line with a call that gives nothing.
    fn is_at_statement(&self) -> bool {
        let mut after_names =
            self.tokens.rest().chunks_exact(2).map_while(|pair| (pair[0].kind == Kind::Name).then(|| pair[1].fixed()));
        after_names.find(|&mark| mark != ",") == Some("=")
            || (self.tokens.is_at_line_start(self.file) && self.checker.gives_nothing(self.tokens.peek().text))
    }
}
