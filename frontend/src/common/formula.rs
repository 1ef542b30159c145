//! Arithmetic and conditions over plain numbers, which is all that eval6 and Actions compute.

use super::conditions::{LowerCondition, Outline};
use super::operator::Operator;
use super::parser::TokenStream;
use super::tokens::Name;
use super::{Spanned, climb};
use symjit_ir::{Builtin, Span, Val};

/// An expression of eval6 or Actions.
pub type Formula = Spanned<FormulaKind>;
/// An operator of a formula, with its right operand.
pub type Link = climb::Link<Operator, Formula>;

/// The forms that a [`Formula`] can take.
#[derive(Debug)]
pub enum FormulaKind {
    Int(i64),
    Float(f64),
    Variable(Name),
    Call(Name, Vec<Formula>),
    Unary(Builtin, Box<Formula>),
    Not(Box<Formula>),
    Chain(Box<Formula>, Vec<Link>),
}

fn gives_truth(operator: Operator) -> bool {
    operator.is_logical() || operator.is_comparison()
}

impl Formula {
    pub fn is_condition(&self) -> bool {
        match &self.kind {
            FormulaKind::Not(_) => true,
            FormulaKind::Chain(_, links) => links.last().is_some_and(|link| gives_truth(link.operator)),
            _ => false,
        }
    }
}

/// Whether a place in a formula takes a number, a condition or either.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Number,
    Condition,
    Either,
}

impl TokenStream<'_, '_> {
    fn want_at(&mut self, wanted: Wanted, is_condition: bool, span: Span) {
        match (wanted, is_condition) {
            (Wanted::Number, true) => _ = self.error(span, "a condition is not a number"),
            (Wanted::Condition, false) => {
                self.error(span, "a number is not a condition").hint("compare it with zero, as in `x != 0`");
            }
            _ => {}
        }
    }

    /// Reports an error unless `formula` is of the sort that is wanted.
    pub fn want(&mut self, wanted: Wanted, formula: Formula) -> Formula {
        self.want_at(wanted, formula.is_condition(), formula.span);
        formula
    }

    /// Builds a chain, and checks the sort of each operand. `logical` is the sort that `&&` and `||` take.
    pub fn formula_chain(&mut self, first: Formula, links: Vec<Link>, logical: Wanted) -> Formula {
        let mut is_condition = first.is_condition();
        let mut span = first.span;
        for link in &links {
            let wanted = if link.operator.is_logical() { logical } else { Wanted::Number };
            self.want_at(wanted, is_condition, span);
            self.want_at(wanted, link.operand.is_condition(), link.operand.span);
            is_condition = gives_truth(link.operator);
            span = span.to(link.operand.span);
        }
        Formula { kind: FormulaKind::Chain(first.into(), links), span }
    }
}

/// Lowers formulas. A language supplies its variables and functions, and may redefine operators.
pub trait LowerFormula: super::emit::Lower {
    fn variable(&mut self, name: &Name) -> Val;

    fn function(&mut self, name: &Name, args: &[Val]) -> Val;

    fn apply(&mut self, builtin: Builtin, args: &[Val]) -> Val {
        self.emitter().builtin(builtin, args)
    }

    /// Lowers a formula that the parser has found to be a number.
    fn number(&mut self, formula: &Formula) -> Val {
        match &formula.kind {
            FormulaKind::Int(number) => self.emitter().int(*number),
            FormulaKind::Float(number) => self.emitter().float(*number),
            FormulaKind::Variable(name) => {
                let value = self.variable(name);
                self.emitter().probe(name.span, value)
            }
            FormulaKind::Call(name, args) => {
                let args: Vec<Val> = args.iter().map(|arg| self.number(arg)).collect();
                self.emitter().at(name.span);
                self.function(name, &args)
            }
            FormulaKind::Unary(builtin, operand) => {
                let operand = self.number(operand);
                self.emitter().at(formula.span);
                self.apply(*builtin, &[operand])
            }
            FormulaKind::Chain(first, links) => self.chain(first, links),
            FormulaKind::Not(_) => unreachable!("the parser admits no condition here"),
        }
    }
}

impl<C: LowerFormula> LowerCondition for C {
    type Expr = Formula;

    fn outline(formula: &Formula) -> Outline<'_, Formula> {
        match &formula.kind {
            FormulaKind::Not(operand) => Outline::Not(operand),
            FormulaKind::Chain(first, links) => Outline::Chain(first, links),
            _ => Outline::Other,
        }
    }

    fn chain(&mut self, first: &Formula, links: &[Link]) -> Val {
        let first = self.number(first);
        links.iter().fold(first, |left, link| {
            let args = [left, self.number(&link.operand)];
            self.emitter().at(link.span);
            match link.operator {
                Operator::Builtin(builtin) => self.apply(builtin, &args),
                other => self.emitter().operate(other, args),
            }
        })
    }
}
