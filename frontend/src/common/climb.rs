//! Precedence climbing. It gives flat chains, so that a long sum does not make a deep tree.

use super::tokens::{Descent, Parsed};
use symjit_ir::Span;

/// One step of a chain: it applies to the result of all the steps before it.
#[derive(Debug)]
pub struct Link<Operator, Expr> {
    pub operator: Operator,
    pub span: Span,
    pub operand: Expr,
}

pub trait Climb<'a, 'd>: Descent<'a, 'd> {
    type Expr;
    type Operator;

    /// The binary operator that comes next, and its level. Higher levels bind tighter.
    fn operator(&mut self) -> Option<(Self::Operator, u8)>;

    fn operand(&mut self) -> Parsed<Self::Expr>;

    fn chain(&mut self, first: Self::Expr, links: Vec<Link<Self::Operator, Self::Expr>>) -> Parsed<Self::Expr>;

    /// An expression with no operator looser than `loosest`.
    fn climb(&mut self, loosest: u8) -> Parsed<Self::Expr> {
        let (first, mut links) = (self.operand()?, Vec::new());
        while let Some((operator, level)) = self.operator().filter(|found| found.1 >= loosest) {
            let span = self.tokens().bump().span;
            links.push(Link { operator, span, operand: self.climb(level + 1)? });
        }
        if links.is_empty() { Ok(first) } else { self.chain(first, links) }
    }
}
