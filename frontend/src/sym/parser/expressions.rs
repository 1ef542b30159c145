//! Expressions.

use super::{Parser, literals};
use crate::common::climb::PrecedenceClimbing;
use crate::common::operator::Precedence;
use crate::common::parser::{Nesting, Parsed, RecursiveDescent, Reported};
use crate::common::tokens::{Kind, Token};
use crate::sym::ast::{Expr, ExprKind, Function, Link, Name, Operator, Stmt, StmtKind, Typed};
use symjit_ir::{Builtin, Span};

/// Returns the binary operator that Sym writes as `text`, and its precedence.
pub fn binary_operator(text: &str) -> Option<(Operator, Precedence)> {
    let like = |builtin, model| Operator::of_eval6(model).map(|(_, level)| (Operator::Builtin(builtin), level));
    match text {
        "===" => like(Builtin::Identical, "=="),
        "xor" => like(Builtin::BitXor, "|"),
        "%" => like(Builtin::Modulo, "*"),
        _ => Operator::of_eval6(text),
    }
}

impl<'a, 'd> PrecedenceClimbing<'a, 'd> for Parser<'a, 'd> {
    type Expr = Expr;
    type Operator = Operator;

    fn operator(&mut self) -> Option<(Operator, Precedence)> {
        let token = self.tokens.peek();
        let is_sign = token.text == "-" && token.span.end == self.tokens.ahead(1).span.start;
        binary_operator(token.fixed()).filter(|_| !(is_sign && self.starts_next_operand()))
    }

    fn operand(&mut self) -> Parsed<Expr> {
        let token = self.tokens.peek();
        let sign = match token.fixed() {
            "!" => None,
            "-" => Some(Builtin::Negate),
            "+" => Some(Builtin::Plus),
            "~" => Some(Builtin::BitNot),
            _ => return self.powers(),
        };
        self.tree.layout.prefix_operators.insert(self.tokens.bump().span.start);
        let operand = self.nested(Nesting::Operator, |parser| match sign {
            Some(_) => parser.operand(),
            None => parser.climb(Operator::COMPARISON),
        })?;
        let is_numeral = self.tokens.previous().span == operand.span;
        let kind = match (sign, &operand.kind) {
            (Some(Builtin::Negate), ExprKind::Int(number)) if is_numeral => ExprKind::Int(-number),
            (Some(Builtin::Negate), ExprKind::Long(number)) if is_numeral => literals::whole(-number),
            (Some(Builtin::Negate), ExprKind::Float(number)) => ExprKind::Float(-number),
            (Some(sign), _) => ExprKind::Unary(sign, operand.into()),
            (None, _) => ExprKind::Not(operand.into()),
        };
        Ok(self.node(token.span, kind))
    }

    fn chain(&mut self, first: Expr, links: Vec<Link>) -> Parsed<Expr> {
        if let Some(pair) = links.windows(2).find(|pair| pair.iter().all(|link| link.operator.is_comparison())) {
            self.tokens.error(pair[1].span, "comparisons do not chain").hint("write `a < b && b < c`");
        }
        Ok(self.node(first.span, ExprKind::Chain(first.into(), links)))
    }
}

impl Parser<'_, '_> {
    pub fn expression(&mut self) -> Parsed<Expr> {
        let (start, mut arms) = (self.tokens.peek().span, Vec::new());
        let mut last = self.fallback()?;
        while self.tokens.eat("?") {
            let value = self.outside_header(|parser| parser.nested(Nesting::Operator, Self::expression))?;
            if self.is_at_hole_end() {
                self.tokens
                    .unexpected("the rest of `? :`")
                    .hint("in a hole, `:` starts a style; put `? :` in brackets");
                return Err(Reported);
            }
            let colon = self.tokens.expect(":")?;
            self.tree.layout.conditional_colons.insert(colon.start);
            arms.push([std::mem::replace(&mut last, self.fallback()?), value]);
        }
        Ok(if arms.is_empty() { last } else { self.node(start, ExprKind::Conditional(arms, last.into())) })
    }

    fn fallback(&mut self) -> Parsed<Expr> {
        let first = self.climb(0)?;
        if !self.tokens.at("??") {
            return Ok(first);
        }
        let (start, mut choices) = (first.span, vec![first]);
        while self.tokens.eat("??") {
            choices.push(self.climb(0)?);
        }
        Ok(self.node(start, ExprKind::Fallback(choices)))
    }

    fn lambda(&mut self) -> Parsed<ExprKind> {
        let sign = self.tokens.bump().span;
        let params = self.outside_header(Self::parameters)?;
        let result = self.nested(Nesting::Operator, Self::expression)?;
        let head = Typed { ty: None, name: Name { text: Function::NAMELESS.into(), span: sign } };
        let body = vec![Stmt { span: result.span, kind: StmtKind::Return(Some(result)) }];
        Ok(ExprKind::Lambda(
            Function { head, params, is_broken: false, body, prototype: None, span: self.span_from(sign) }.into(),
        ))
    }

    pub fn node(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    /// Whether a blank before the next token makes it the start of another operand, as in `../ 1 -5`.
    fn starts_next_operand(&self) -> bool {
        self.is_in_header && self.tokens.previous().span.end != self.tokens.peek().span.start
    }

    fn powers(&mut self) -> Parsed<Expr> {
        let base = self.suffixed()?;
        let mut links = Vec::new();
        while self.tokens.at("**") || self.tokens.at("^") {
            let span = self.tokens.bump().span;
            let has_prefix = matches!(self.tokens.peek().fixed(), "-" | "+" | "~" | "!");
            let operand = if has_prefix { self.operand()? } else { self.suffixed()? };
            links.push(Link { operator: Operator::Builtin(Builtin::Power), span, operand });
        }
        Ok(if links.is_empty() { base } else { self.node(base.span, ExprKind::Powers(base.into(), links)) })
    }

    fn suffixed(&mut self) -> Parsed<Expr> {
        self.with_suffixes(Self::primary, Self::has_suffix, Self::suffix)
    }

    fn has_suffix(&mut self) -> bool {
        let token = self.tokens.peek();
        let is_bracket = matches!(token.fixed(), "(" | "[") && !self.starts_next_operand();
        self.tree.layout.suffix_brackets.extend(is_bracket.then_some(token.span.start));
        is_bracket || token.fixed() == "."
    }

    fn suffix(&mut self, expr: Expr) -> Parsed<Expr> {
        let start = expr.span;
        let kind = if self.tokens.eat(".") {
            let name = self.tokens.name()?;
            match self.tokens.at("(") && self.has_suffix() {
                true => ExprKind::MethodCall(expr.into(), name, self.arguments()?),
                false => ExprKind::Field(expr.into(), name),
            }
        } else if self.tokens.at("(") {
            ExprKind::Call(expr.into(), self.arguments()?)
        } else {
            ExprKind::Index([expr, self.inside(["[", "]"], Self::expression)?].into())
        };
        Ok(self.node(start, kind))
    }

    pub fn outside_header<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let was_in_header = std::mem::take(&mut self.is_in_header);
        let parsed = parse(self);
        self.is_in_header = was_in_header;
        parsed
    }

    fn inside<T>(&mut self, pair: [&str; 2], parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.outside_header(|parser| parser.bracketed(pair, parse))
    }

    fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        self.outside_header(|parser| parser.listed(Self::expression))
    }

    /// Parses the items of a list or dict. Unlike arguments, they may end in a comma.
    fn items<T>(&mut self, pair: [&str; 2], item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.inside(pair, |parser| {
            let mut items = Vec::new();
            while !parser.tokens.at(pair[1]) && !parser.is_at_line_end() {
                items.push(item(parser)?);
                if !parser.tokens.eat(",") {
                    break;
                }
            }
            Ok(items)
        })
    }

    fn entry(&mut self) -> Parsed<[Expr; 2]> {
        let key = self.expression()?;
        self.tokens.expect(":")?;
        Ok([key, self.expression()?])
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let token = self.tokens.peek();
        let kind = match token.fixed() {
            "(" => self.inside(["(", ")"], Self::expression)?.kind,
            "[" => ExprKind::List(self.items(["[", "]"], Self::expression)?),
            "{" => ExprKind::Dict(self.items(["{", "}"], Self::entry)?),
            "$" => self.lambda()?,
            _ if token.starts_template() => self.template()?,
            _ => self.atom(token).inspect(|_| _ = self.tokens.bump())?,
        };
        Ok(self.node(token.span, kind))
    }

    fn atom(&mut self, token: Token) -> Parsed<ExprKind> {
        let value = match (token.kind, token.text) {
            (Kind::Name, _) => Ok(ExprKind::Name(token.to_name())),
            (Kind::Number, text) => literals::number(text),
            (Kind::Text, text) => literals::text(text).map(ExprKind::Text),
            (Kind::Fixed, "NULL") => Ok(ExprKind::Null),
            (Kind::Fixed, word @ ("true" | "false")) => Ok(ExprKind::Bool(word == "true")),
            (Kind::Fixed, "self") => Ok(ExprKind::This),
            (Kind::Fixed, "SYM_VERSION") => Ok(ExprKind::Float(1.0)),
            (Kind::Fixed, "sym_current_recursion") => Ok(ExprKind::Depth),
            (_, text) => {
                let error = self.tokens.unexpected("an expression");
                match text {
                    "," => error.hint("a slot between commas cannot be empty"),
                    "." => error.hint("a number starts with a digit, as in `0.5`"),
                    _ => error,
                };
                return Err(Reported);
            }
        };
        value.or_else(|message| self.tokens.fail(token.span, message))
    }
}
