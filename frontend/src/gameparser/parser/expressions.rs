//! Expressions.

use super::Parser;
use crate::common::climb::PrecedenceClimbing;
use crate::common::diagnostic::counted;
use crate::common::operator::{Operator, Precedence};
use crate::common::parser::{Nesting, Parsed, RecursiveDescent, Reported};
use crate::common::scanner::unescape;
use crate::common::tokens::{Kind, Name, Token};
use crate::gameparser::ast::{Expr, ExprKind, FUNCTIONS, Link, METHODS, NativeEntry, Range};
use std::ops::RangeInclusive;
use symjit_ir::Builtin;

/// The level that `and` and `or` share. Only `<<` is looser.
const LOGICAL: u8 = 1;

fn text_of(token: Token) -> String {
    unescape(token.text, |rest| match rest.chars().next()? {
        '"' => Some(('"', 1)),
        'n' => Some(('\n', 1)),
        't' => Some(('\t', 1)),
        _ => None,
    })
}

impl<'a, 'd> PrecedenceClimbing<'a, 'd> for Parser<'a, 'd> {
    type Expr = Expr;
    type Operator = Operator;

    fn operator(&mut self) -> Option<(Operator, Precedence)> {
        match self.tokens.peek().fixed() {
            "<<" => Some((Operator::Builtin(Builtin::Push), 0)),
            "or" => Some((Operator::Or, LOGICAL)),
            "and" => Some((Operator::And, LOGICAL)),
            text => Operator::common(text),
        }
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let first = self.tokens.peek();
        let kind = match first.fixed() {
            "not" => {
                self.tokens.bump();
                ExprKind::Not(Box::new(self.nested(Nesting::Operator, |parser| parser.climb(LOGICAL))?))
            }
            "-" | "+" => self.signed()?,
            _ => return self.with_suffixes(Parser::primary, Parser::has_suffix, Parser::suffix),
        };
        Ok(Expr { kind, span: self.tokens.span_from(first.span) })
    }

    fn chain(&mut self, first: Expr, links: Vec<Link>) -> Parsed<Expr> {
        Ok(Expr { span: self.tokens.span_from(first.span), kind: ExprKind::Chain(Box::new(first), links) })
    }
}

impl Parser<'_, '_> {
    fn signed(&mut self) -> Parsed<ExprKind> {
        let mut negates = false;
        while matches!(self.tokens.peek().fixed(), "-" | "+") {
            negates ^= self.tokens.bump().text == "-";
        }
        if negates && self.tokens.peek().text.parse() == Ok(i64::MIN.unsigned_abs()) {
            self.tokens.bump();
            return Ok(ExprKind::Int(i64::MIN));
        }
        Ok(ExprKind::Signed { negates, operand: Box::new(self.nested(Nesting::Operator, Parser::operand)?) })
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let first = self.tokens.peek();
        let kind = match (first.kind, first.text) {
            (Kind::Fixed, "(") => return self.bracketed(["(", ")"], Parser::group),
            (Kind::Fixed, "[") => ExprKind::List(self.bracketed(["[", "]"], |parser| match parser.tokens.at("]") {
                true => Ok(Vec::new()),
                false => parser.separated(|parser| parser.climb(0)),
            })?),
            (Kind::Fixed, "true" | "false") => ExprKind::Bool(self.tokens.bump().text == "true"),
            (Kind::Text, _) => ExprKind::Text(text_of(self.tokens.bump())),
            (Kind::Number, _) => match self.tokens.bump().text.parse() {
                Ok(number) => ExprKind::Int(number),
                Err(_) => return self.tokens.fail(first.span, "this integer does not fit 64 bits"),
            },
            (Kind::Name, _) => self.named()?,
            _ => return self.tokens.expected("an expression"),
        };
        Ok(Expr { kind, span: self.tokens.span_from(first.span) })
    }

    /// What stands between round brackets: an expression or a range.
    fn group(&mut self) -> Parsed<Expr> {
        let from = self.climb(0)?;
        let is_inclusive = self.tokens.eat("..");
        if !is_inclusive && !self.tokens.eat("...") {
            return Ok(from);
        }
        let to = self.climb(0)?;
        Ok(Expr { span: from.span.to(to.span), kind: ExprKind::Range(Box::new(Range { from, to, is_inclusive })) })
    }

    fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        self.listed(|parser| parser.climb(0))
    }

    fn named(&mut self) -> Parsed<ExprKind> {
        let name = self.tokens.name()?;
        if self.tokens.at(".") && self.tokens.ahead(1).text == "new" {
            self.tokens.position += 2;
            return Ok(ExprKind::New(name, self.arguments()?));
        }
        // A range that begins a line is a statement of its own.
        let starts_range = self.tokens.ahead(2).fixed().starts_with("..") && self.tokens.is_at_line_start(self.file);
        if !self.tokens.at("(") || starts_range {
            return Ok(ExprKind::Variable(name));
        }
        if &*name.text == "load" {
            return self.bracketed(["(", ")"], Parser::load);
        }
        let args = self.arguments()?;
        Ok(match FUNCTIONS.iter().find(|function| function.name == &*name.text) {
            Some(NativeEntry { native, arity, .. }) => {
                self.check_count(&name, arity, &args).map(|()| ExprKind::Native(*native, args))?
            }
            None => ExprKind::Call(name, args),
        })
    }

    fn check_count(&mut self, name: &Name, arity: &RangeInclusive<usize>, args: &[Expr]) -> Parsed<()> {
        if arity.contains(&args.len()) {
            return Ok(());
        }
        let bound = if arity.start() == arity.end() { "" } else { "at most " };
        self.tokens
            .fail(name.span, format!("`{name}` takes {bound}{}, not {}", counted(*arity.end(), "argument"), args.len()))
    }

    fn load(&mut self) -> Parsed<ExprKind> {
        let event = self.tokens.name()?;
        if !self.tokens.eat(",") {
            return Ok(ExprKind::Load { event, picture: None });
        }
        let picture = self.climb(0)?;
        match &picture.kind {
            ExprKind::Text(name) => self.definitions.pictures.push(Name { text: name[..].into(), span: picture.span }),
            _ => _ = self.definitions.computed_picture.get_or_insert(picture.span),
        }
        Ok(ExprKind::Load { event, picture: Some(picture.into()) })
    }

    fn has_suffix(&mut self) -> bool {
        self.tokens.at(".") || (self.tokens.at("[") && !self.tokens.is_at_line_start(self.file))
    }

    fn suffix(&mut self, subject: Expr) -> Parsed<Expr> {
        let start = subject.span;
        let kind = match self.tokens.eat(".") {
            true => self.member(subject)?,
            false => {
                ExprKind::Index(Box::new(subject), Box::new(self.bracketed(["[", "]"], |parser| parser.climb(0))?))
            }
        };
        Ok(Expr { kind, span: self.tokens.span_from(start) })
    }

    fn member(&mut self, subject: Expr) -> Parsed<ExprKind> {
        let name = self.tokens.name()?;
        let is_call = self.tokens.at("(") && !self.tokens.is_at_line_start(self.file);
        match METHODS.iter().find(|method| method.name == &*name.text) {
            Some(NativeEntry { native, arity, .. }) => {
                let mut args = if is_call || *arity.end() > 0 { self.arguments()? } else { Vec::new() };
                self.check_count(&name, arity, &args)?;
                args.insert(0, subject);
                Ok(ExprKind::Native(*native, args))
            }
            None if is_call => {
                let error = self.tokens.error(name.span, format!("there is no method named `{name}`"));
                error.hint("lists have `append`, `insert`, `remove` and `len`");
                Err(Reported)
            }
            None => Ok(ExprKind::Field(Box::new(subject), name)),
        }
    }
}
