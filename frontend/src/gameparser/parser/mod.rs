//! Gameparser's parser: definitions and statements.

mod expressions;

use super::ast::{Body, Definitions, Event, Expr, ExprKind, FUNCTIONS, Prop, Routine, is_global};
use super::lexer::lex;
use crate::common::climb::PrecedenceClimbing;
use crate::common::parser::{Nesting, Parsed, RecursiveDescent, Reported, TokenStream};
use crate::common::tokens::{Name, Token};
use crate::common::unit::Unit;
use std::collections::BTreeSet;
use symjit_ir::SourceFile;

struct Parser<'a, 'd> {
    tokens: TokenStream<'a, 'd>,
    file: &'a SourceFile,
    definitions: &'d mut Definitions,
    /// The local variables assigned since the current definition began.
    assigned: BTreeSet<Box<str>>,
}

/// Gives the statements of the top level, and adds the rest to `definitions`.
pub fn parse(unit: &mut Unit, file: &SourceFile, definitions: &mut Definitions) -> Body {
    let tokens = TokenStream::new(lex(file, &mut unit.diagnostics), &mut unit.diagnostics);
    let mut parser = Parser { tokens, file, definitions, assigned: BTreeSet::new() };
    let mut statements = Vec::new();
    while !parser.tokens.is_done() {
        match starts_definition(parser.tokens.peek()) {
            true => _ = parser.recovering(Parser::definition),
            false => statements.extend(parser.recovering(Parser::statement)),
        }
    }
    statements
}

fn starts_definition(token: Token) -> bool {
    matches!(token.fixed(), "def" | "prop" | "event")
}

impl<'a, 'd> RecursiveDescent<'a, 'd> for Parser<'a, 'd> {
    fn tokens(&mut self) -> &mut TokenStream<'a, 'd> {
        &mut self.tokens
    }
}

impl Parser<'_, '_> {
    fn recovering<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Option<T> {
        let start = self.tokens.position;
        let parsed = parse(self).ok();
        if parsed.is_none() {
            let is_landmark = |it: Token| {
                starts_definition(it) || matches!(it.fixed(), "{" | "}" | "if" | "while" | "for" | "switch")
            };
            if !self.tokens.at("{") {
                self.tokens.recover(start, self.file, is_landmark);
            }
            // The blocks of a broken statement would otherwise look like errors of their own.
            while self.tokens.at("{") && self.block().is_ok() {
                if self.tokens.at("else") || self.tokens.at("case") {
                    self.tokens.skip_until(|token| token.fixed() == "{");
                }
            }
        }
        parsed
    }

    fn definition(&mut self) -> Parsed<()> {
        let word = self.tokens.bump().text;
        let name = self.tokens.name()?;
        let key = name.text.clone();
        self.assigned.clear();
        if word == "def" {
            if &*key == "load" || FUNCTIONS.iter().any(|function| function.name == &*key) {
                self.tokens.error(name.span, format!("`{name}` is a builtin function"));
            }
            let params = self.listed(|parser| parser.tokens.name())?;
            let body = self.block()?;
            self.definitions.functions.insert(key, Routine { name, params, body });
            return Ok(());
        }
        let opener = self.tokens.peek();
        self.tokens.expect("{")?;
        let init = self.part(&name, "init", word == "prop");
        let run = (word == "event" && init.is_ok()).then(|| self.part(&name, "run", false)).transpose();
        let (Ok(init), Ok(run)) = (init, run) else {
            self.tokens.skip_until(starts_definition);
            return Ok(());
        };
        if let Some(run) = run {
            self.definitions.events.insert(key, Event { init, run });
        } else {
            let mut fields = std::mem::take(&mut self.assigned);
            init.params.iter().for_each(|param| _ = fields.remove(&param.text));
            self.definitions.props.insert(key, Prop { init, fields });
        }
        self.tokens.close(opener, "}")
    }

    /// Parses the `init` or `run` of a prop or event.
    fn part(&mut self, owner: &Name, word: &str, takes_params: bool) -> Parsed<Routine> {
        if self.tokens.peek().text != word {
            return self.tokens.expected(&format!("`{word}`"));
        }
        let name = Name { text: format!("{owner}.{word}").into(), span: self.tokens.bump().span };
        let params = if self.tokens.at("(") { self.listed(|parser| parser.tokens.name())? } else { Vec::new() };
        if let Some(param) = params.first().filter(|_| !takes_params) {
            self.tokens.error(param.span, "an event takes no parameters");
        }
        Ok(Routine { name, params, body: self.block()? })
    }

    fn block(&mut self) -> Parsed<Body> {
        let opener = self.tokens.peek();
        self.tokens.expect("{")?;
        self.nested(Nesting::Block, |parser| {
            let mut body = Vec::new();
            while !parser.tokens.at("}") && !parser.tokens.is_done() && !starts_definition(parser.tokens.peek()) {
                body.extend(parser.recovering(Parser::statement));
            }
            if starts_definition(parser.tokens.peek()) {
                let line = parser.file.line_of(opener.span.start) + 1;
                parser
                    .tokens
                    .unexpected("`}`")
                    .hint(format!("definitions belong at top level, and the `{{` on line {line} is still open"));
                return Err(Reported);
            }
            parser.tokens.close(opener, "}").map(|()| body)
        })
    }

    fn statement(&mut self) -> Parsed<Expr> {
        let first = self.tokens.peek();
        let kind = if self.tokens.eat("if") {
            self.conditional()?
        } else if self.tokens.eat("while") {
            ExprKind::While(Box::new(self.climb(0)?), self.block()?)
        } else if self.tokens.eat("for") {
            let name = self.tokens.name()?;
            self.tokens.expect("in")?;
            ExprKind::For(name, Box::new(self.climb(0)?), self.block()?)
        } else if self.tokens.eat("switch") {
            self.switch()?
        } else if self.tokens.eat("break") {
            ExprKind::Break
        } else {
            return self.assignment();
        };
        Ok(Expr { kind, span: first.span })
    }

    fn conditional(&mut self) -> Parsed<ExprKind> {
        let mut arms = Vec::new();
        loop {
            arms.push((self.climb(0)?, self.block()?));
            if !self.tokens.eat("else") {
                return Ok(ExprKind::If(arms, Vec::new()));
            } else if !self.tokens.eat("if") {
                return Ok(ExprKind::If(arms, self.block()?));
            }
        }
    }

    fn switch(&mut self) -> Parsed<ExprKind> {
        let subject = self.bracketed(["(", ")"], |parser| parser.climb(0))?;
        let mut cases = Vec::new();
        while cases.is_empty() || self.tokens.at("case") {
            self.tokens.expect("case")?;
            cases.push((self.bracketed(["(", ")"], |parser| parser.climb(0))?, self.block()?));
        }
        Ok(ExprKind::Switch(Box::new(subject), cases))
    }

    /// Parses an assignment, or else a bare expression.
    fn assignment(&mut self) -> Parsed<Expr> {
        let target = self.climb(0)?;
        if !self.tokens.eat("=") {
            return Ok(target);
        }
        match &target.kind {
            ExprKind::Variable(name) if !is_global(name) => _ = self.assigned.insert(name.text.clone()),
            ExprKind::Field(_, name) => _ = self.definitions.written_fields.insert(name.text.clone()),
            ExprKind::Variable(_) | ExprKind::Index(..) => {}
            _ => return self.tokens.fail(target.span, "only a variable, an item or a field can be assigned"),
        }
        Ok(Expr { span: target.span, kind: ExprKind::Assign(Box::new(target), Box::new(self.climb(0)?)) })
    }
}
