//! What stands in a `<value>` or a `<condition>`.

use crate::common::climb::PrecedenceClimbing;
use crate::common::diagnostic::Diagnostics;
use crate::common::formula::{Formula, FormulaKind, Link, Wanted};
use crate::common::operator::{Operator, Precedence};
use crate::common::parser::{Nesting, Parsed, RecursiveDescent, TokenStream};
use crate::common::tokens::{Kind, Token};
use symjit_ir::Builtin;

struct Parser<'a, 'd> {
    tokens: TokenStream<'a, 'd>,
}

/// Parses all of `tokens`, which `after` follows.
pub fn parse(tokens: &[Token], after: Token, wanted: Wanted, diagnostics: &mut Diagnostics) -> Option<Formula> {
    let stop = Token { kind: if after.kind == Kind::LineEnd { Kind::LineEnd } else { Kind::Mark }, ..after };
    let mut parser = Parser {
        tokens: TokenStream::new([tokens, &[stop, Token { kind: Kind::End, ..after }]].concat(), diagnostics),
    };
    let formula = parser.climb(0).ok()?;
    if parser.tokens.position < tokens.len() {
        return parser.tokens.expected("an operator").ok();
    }
    Some(parser.tokens.want(wanted, formula))
}

impl<'a, 'd> RecursiveDescent<'a, 'd> for Parser<'a, 'd> {
    fn tokens(&mut self) -> &mut TokenStream<'a, 'd> {
        &mut self.tokens
    }
}

impl Parser<'_, '_> {
    /// `sign` goes with the digits, so that the lowest int can be written.
    fn number(&mut self, sign: &str) -> Parsed<FormulaKind> {
        let Token { text, span, .. } = self.tokens.bump();
        let numeral = format!("{sign}{text}");
        match numeral.parse() {
            Ok(number) => Ok(FormulaKind::Int(number)),
            _ if text.contains(['.', 'e', 'E']) => {
                Ok(FormulaKind::Float(numeral.parse().expect("the lexer admits only numerals")))
            }
            _ => self.tokens.fail(span, "this number does not fit an int"),
        }
    }
}

impl<'a, 'd> PrecedenceClimbing<'a, 'd> for Parser<'a, 'd> {
    type Expr = Formula;
    type Operator = Operator;

    fn operator(&mut self) -> Option<(Operator, Precedence)> {
        match self.tokens.peek().fixed() {
            "/" => Some((Operator::Builtin(Builtin::TruncateDivide), Operator::PRODUCT)),
            "%" => Some((Operator::Builtin(Builtin::TruncateModulo), Operator::PRODUCT)),
            other => Operator::common(other),
        }
    }

    fn operand(&mut self) -> Parsed<Formula> {
        let token = self.tokens.peek();
        let kind = match token.kind {
            Kind::Number => self.number("")?,
            Kind::Name => FormulaKind::Variable(self.tokens.name()?),
            _ if self.tokens.at("(") => self.bracketed(["(", ")"], |parser| parser.climb(0))?.kind,
            _ if self.tokens.eat("!") => {
                FormulaKind::Not(self.nested(Nesting::Operator, |parser| parser.climb(Operator::COMPARISON))?.into())
            }
            _ if !self.tokens.eat("-") => return self.tokens.expected("a number, a name or `(`"),
            _ if self.tokens.peek().kind == Kind::Number => self.number("-")?,
            _ => {
                let operand = self.nested(Nesting::Operator, Self::operand)?;
                FormulaKind::Unary(Builtin::Negate, self.tokens.want(Wanted::Number, operand).into())
            }
        };
        Ok(Formula { kind, span: self.tokens.span_from(token.span) })
    }

    fn chain(&mut self, first: Formula, links: Vec<Link>) -> Parsed<Formula> {
        Ok(self.tokens.formula_chain(first, links, Wanted::Either))
    }
}
