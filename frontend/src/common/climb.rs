//! Precedence climbing. It builds flat chains, so that a long sum does not make a deep tree.

use super::operator::Precedence;
use super::parser::{Parsed, RecursiveDescent};
use symjit_ir::Span;

/// One operator of a chain, with its right operand. Its left operand is the result of all the links before it.
#[derive(Debug)]
pub struct Link<Operator, Expr> {
    pub operator: Operator,
    pub span: Span,
    pub operand: Expr,
}

/// A parser of binary operators by precedence climbing. A language supplies the operators, the
/// operands and the tree node.
pub trait PrecedenceClimbing<'a, 'd>: RecursiveDescent<'a, 'd> {
    type Expr;
    type Operator;

    /// Looks at the next token, and returns its binary operator and precedence. A higher precedence binds tighter.
    fn operator(&mut self) -> Option<(Self::Operator, Precedence)>;

    /// Parses an operand, with any prefix operators and suffixes.
    fn operand(&mut self) -> Parsed<Self::Expr>;

    /// Builds the tree node for a first operand and at least one link.
    fn chain(&mut self, first: Self::Expr, links: Vec<Link<Self::Operator, Self::Expr>>) -> Parsed<Self::Expr>;

    /// Parses an expression, and stops at any operator whose precedence is below `loosest`.
    fn climb(&mut self, loosest: Precedence) -> Parsed<Self::Expr> {
        let first = self.operand()?;
        let mut links = Vec::new();
        while let Some((operator, level)) = self.operator().filter(|&(_, level)| level >= loosest) {
            let span = self.tokens().bump().span;
            links.push(Link { operator, span, operand: self.climb(level + 1)? });
        }
        if links.is_empty() { Ok(first) } else { self.chain(first, links) }
    }
}
