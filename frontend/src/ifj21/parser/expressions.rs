//! Expressions.

use super::Parser;
use crate::common::climb::PrecedenceClimbing;
use crate::common::operator::{Operator, Precedence};
use crate::common::parser::{Nesting, Parsed, RecursiveDescent};
use crate::common::tokens::Kind;
use crate::ifj21::ast::{Call, Expr, ExprKind, Link, Ty};
use crate::ifj21::lexer::bytes_of;
use symjit_ir::Builtin;

impl<'a, 'd> PrecedenceClimbing<'a, 'd> for Parser<'a, 'd> {
    type Expr = Expr;
    type Operator = Operator;

    fn operator(&mut self) -> Option<(Operator, Precedence)> {
        match self.tokens.peek().fixed() {
            "or" => Operator::common("||"),
            "and" => Operator::common("&&"),
            "~=" => Operator::common("!="),
            "//" => Operator::common("/"),
            // Joining strings is associative, so it can go from the left like the rest.
            ".." => Some((Operator::Builtin(Builtin::Add), Operator::SUM - 1)),
            "%" => Some((Operator::Builtin(Builtin::Modulo), Operator::PRODUCT)),
            text => Operator::common(text),
        }
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let sign = self.tokens.peek();
        let (make, wanted): (fn(_) -> _, _) = match sign.fixed() {
            "not" => (ExprKind::Not, Ty::Boolean),
            "-" => (ExprKind::Negate, Ty::Number),
            "#" => (ExprKind::Length, Ty::String),
            _ => return self.power(),
        };
        self.tokens.bump();
        let operand = self.nested(Nesting::Operator, Parser::operand)?;
        let ty = match (self.checker.operand(&operand, wanted, &format!("`{}`", sign.text), sign.span), wanted) {
            (ty @ (Ty::Unknown | Ty::Number), _) => ty,
            (_, Ty::Boolean) => Ty::Boolean,
            _ => Ty::Integer,
        };
        Ok(Expr { kind: make(Box::new(operand)), ty, span: self.tokens.span_from(sign.span) })
    }

    fn chain(&mut self, first: Expr, mut links: Vec<Link>) -> Parsed<Expr> {
        let mut ty = self.checker.single(&first);
        for link in &mut links {
            ty = self.checker.link(ty, link, self.file.text_of(link.span));
        }
        Ok(Expr { span: self.tokens.span_from(first.span), kind: ExprKind::Chain(Box::new(first), links), ty })
    }
}

impl Parser<'_, '_> {
    /// Parses an expression that gives one value.
    pub fn expression(&mut self) -> Parsed<Expr> {
        self.climb(0).inspect(|expr| _ = self.checker.single(expr))
    }

    pub fn call(&mut self) -> Parsed<Call> {
        let name = self.tokens.name()?;
        if !self.tokens.at("(") {
            return self.tokens.expected("`(`");
        }
        let function = self.checker.function(&name);
        let args = self.listed(|parser| parser.climb(0))?;
        Ok(self.checker.call(function, args, self.tokens.span_from(name.span)))
    }

    fn power(&mut self) -> Parsed<Expr> {
        let base = self.primary()?;
        if !self.tokens.at("^") {
            return Ok(base);
        }
        let span = self.tokens.bump().span;
        let operand = self.nested(Nesting::Operator, Parser::operand)?;
        self.chain(base, vec![Link { operator: Operator::Builtin(Builtin::Power), span, operand }])
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let token = self.tokens.peek();
        let (kind, ty) = match (token.kind, token.text) {
            (Kind::Fixed, "(") => {
                let inner = self.bracketed(["(", ")"], |parser| parser.climb(0))?;
                return if matches!(inner.kind, ExprKind::Call(_)) { self.chain(inner, Vec::new()) } else { Ok(inner) };
            }
            (Kind::Name, _) if self.tokens.ahead(1).fixed() == "(" => {
                let call = self.call()?;
                let ty = call.results.first().copied().unwrap_or(Ty::Unknown);
                return Ok(Expr { span: call.span, kind: ExprKind::Call(call), ty });
            }
            (Kind::Name, _) => {
                let (local, ty) = self.checker.variable(&token.to_name());
                (ExprKind::Local(local), ty)
            }
            (Kind::Fixed, "nil") => (ExprKind::Nil, Ty::Nil),
            (Kind::Fixed, text @ ("true" | "false")) => (ExprKind::Boolean(text == "true"), Ty::Boolean),
            (Kind::Text, text) => (ExprKind::String(bytes_of(text).unwrap_or_default()), Ty::String),
            (Kind::Number, text) => match text.parse() {
                Ok(integer) => (ExprKind::Integer(integer), Ty::Integer),
                Err(_) => (ExprKind::Number(text.parse().expect("the lexer has checked it")), Ty::Number),
            },
            _ => return self.tokens.expected("an expression"),
        };
        self.tokens.bump();
        Ok(Expr { kind, ty, span: token.span })
    }
}
