//! What stands in a `<value>` or a `<condition>`.

use crate::common::climb::Climb;
use crate::common::diagnostic::Diagnostics;
use crate::common::formula::{Formula, FormulaKind, Link, Wanted};
use crate::common::logic::Operator;
use crate::common::tokens::{Descent, Kind, Nesting, Parsed, Token, Tokens};
use symjit_ir::Builtin;

struct Parser<'a, 'd>(Tokens<'a, 'd>);

/// Parses all of `tokens`, which `after` follows.
pub fn parse(tokens: &[Token], after: Token, wanted: Wanted, diagnostics: &mut Diagnostics) -> Option<Formula> {
    let stop = Token { kind: if after.kind == Kind::LineEnd { Kind::LineEnd } else { Kind::Mark }, ..after };
    let mut parser = Parser(Tokens::new([tokens, &[stop, Token { kind: Kind::End, ..after }]].concat(), diagnostics));
    let formula = parser.climb(0).ok()?;
    if parser.0.position < tokens.len() {
        return parser.0.expected("an operator").ok();
    }
    Some(parser.0.want(wanted, formula))
}

impl<'a, 'd> Descent<'a, 'd> for Parser<'a, 'd> {
    fn tokens(&mut self) -> &mut Tokens<'a, 'd> {
        &mut self.0
    }
}

impl Parser<'_, '_> {
    /// `sign` goes with the digits, so that the lowest int can be written.
    fn number(&mut self, sign: &str) -> Parsed<FormulaKind> {
        let Token { text, span, .. } = self.0.bump();
        let numeral = format!("{sign}{text}");
        match numeral.parse() {
            Ok(number) => Ok(FormulaKind::Int(number)),
            _ if text.contains(['.', 'e', 'E']) => {
                Ok(FormulaKind::Float(numeral.parse().expect("the lexer admits only numerals")))
            }
            _ => self.0.fail(span, "this number does not fit an int"),
        }
    }
}

impl<'a, 'd> Climb<'a, 'd> for Parser<'a, 'd> {
    type Expr = Formula;
    type Operator = Operator;

    fn operator(&mut self) -> Option<(Operator, u8)> {
        match self.0.peek().fixed() {
            "/" => Some((Operator::Builtin(Builtin::TruncateDivide), Operator::PRODUCT)),
            "%" => Some((Operator::Builtin(Builtin::TruncateModulo), Operator::PRODUCT)),
            other => Operator::common(other),
        }
    }

    fn operand(&mut self) -> Parsed<Formula> {
        let token = self.0.peek();
        let kind = match token.kind {
            Kind::Number => self.number("")?,
            Kind::Name => FormulaKind::Variable(self.0.name()?),
            _ if self.0.at("(") => self.bracketed(["(", ")"], |parser| parser.climb(0))?.kind,
            _ if self.0.eat("!") => {
                FormulaKind::Not(self.nested(Nesting::Operator, |parser| parser.climb(Operator::COMPARISON))?.into())
            }
            _ if !self.0.eat("-") => return self.0.expected("a number, a name or `(`"),
            _ if self.0.peek().kind == Kind::Number => self.number("-")?,
            _ => {
                let operand = self.nested(Nesting::Operator, Self::operand)?;
                FormulaKind::Unary(Builtin::Negate, self.0.want(Wanted::Number, operand).into())
            }
        };
        Ok(Formula { kind, span: self.0.span_from(token.span) })
    }

    fn chain(&mut self, first: Formula, links: Vec<Link>) -> Parsed<Formula> {
        Ok(self.0.formula_chain(first, links, Wanted::Either))
    }
}
