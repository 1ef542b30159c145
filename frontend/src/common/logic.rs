//! Conditions, lowered as jumps so that `&&`, `||` and `!` make no values.

use super::climb::Link;
use super::emit::{Emitter, Lower};
use symjit_ir::{Block, Builtin, Kinds, Val};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    NotEqual,
    Builtin(Builtin),
}

impl Operator {
    /// The levels that the languages share. Each fits its own operators between and above them.
    pub const COMPARISON: u8 = 3;
    pub const SUM: u8 = 6;
    pub const PRODUCT: u8 = 7;

    /// The operator that most languages spell so, and its level.
    pub fn common(text: &str) -> Option<(Operator, u8)> {
        let (builtin, level) = match text {
            "||" => return Some((Operator::Or, 1)),
            "&&" => return Some((Operator::And, 2)),
            "!=" => return Some((Operator::NotEqual, Operator::COMPARISON)),
            "==" => (Builtin::Equal, Operator::COMPARISON),
            "<" => (Builtin::Less, Operator::COMPARISON),
            "<=" => (Builtin::LessEqual, Operator::COMPARISON),
            ">" => (Builtin::Greater, Operator::COMPARISON),
            ">=" => (Builtin::GreaterEqual, Operator::COMPARISON),
            "+" => (Builtin::Add, Operator::SUM),
            "-" => (Builtin::Subtract, Operator::SUM),
            "*" => (Builtin::Multiply, Operator::PRODUCT),
            "/" => (Builtin::Divide, Operator::PRODUCT),
            _ => return None,
        };
        Some((Operator::Builtin(builtin), level))
    }

    /// The bit operators and the named remainders, which Sym has from eval6.
    pub fn of_eval6(text: &str) -> Option<(Operator, u8)> {
        let (builtin, level) = match text {
            "|" => (Builtin::BitOr, 4),
            "&" => (Builtin::BitAnd, 5),
            "mod" => (Builtin::EuclidMod, Operator::PRODUCT),
            "rem" => (Builtin::Remainder, Operator::PRODUCT),
            "<<" => (Builtin::ShiftLeft, Operator::PRODUCT),
            ">>" => (Builtin::ShiftRight, Operator::PRODUCT),
            _ => return Operator::common(text),
        };
        Some((Operator::Builtin(builtin), level))
    }

    pub fn is_logical(self) -> bool {
        matches!(self, Operator::And | Operator::Or)
    }

    pub fn orders(self) -> bool {
        use Builtin::*;
        matches!(self, Operator::Builtin(Less | LessEqual | Greater | GreaterEqual))
    }

    pub fn compares(self) -> bool {
        self.orders() || matches!(self, Operator::NotEqual | Operator::Builtin(Builtin::Equal | Builtin::Identical))
    }
}

/// An expression, as far as a condition looks into it.
pub enum Outline<'e, Expr> {
    Not(&'e Expr),
    Chain(&'e Expr, &'e [Link<Operator, Expr>]),
    Other,
}

pub trait Logic: Lower {
    type Expr;

    fn outline(expr: &Self::Expr) -> Outline<'_, Self::Expr>;

    /// The value of a chain that has no logical operator.
    fn chain(&mut self, first: &Self::Expr, links: &[Link<Operator, Self::Expr>]) -> Val;

    fn truth(&mut self, value: Val) -> Val {
        self.emitter().is_truthy(value)
    }

    /// Goes on only if the truth of `expr` is as `expected`, and otherwise jumps to `target`.
    fn test(&mut self, expr: &Self::Expr, expected: bool, target: Block) {
        match Self::outline(expr) {
            Outline::Not(operand) => self.test(operand, !expected, target),
            Outline::Chain(first, links) => self.test_chain(first, links, expected, target),
            Outline::Other => self.test_plain(expr, &[], expected, target),
        }
    }

    fn test_plain(&mut self, first: &Self::Expr, links: &[Link<Operator, Self::Expr>], expected: bool, target: Block) {
        let value = self.chain(first, links);
        let truth = self.truth(value);
        self.emitter().jump_unless(truth, expected, target);
    }

    /// Operators get looser along a chain, so it ends in a run of one logical operator.
    fn test_chain(&mut self, first: &Self::Expr, links: &[Link<Operator, Self::Expr>], expected: bool, target: Block) {
        let last = match links.last() {
            None => return self.test(first, expected, target),
            Some(last) if last.operator.is_logical() => last,
            Some(_) => return self.test_plain(first, links, expected, target),
        };
        let (head, run) = links.split_at(links.partition_point(|link| link.operator != last.operator));
        let (is_undecided, after) = (last.operator == Operator::And, self.emitter().new_block());
        let decided = if is_undecided == expected { target } else { after };
        self.test_chain(first, head, is_undecided, decided);
        run[..run.len() - 1].iter().for_each(|link| self.test(&link.operand, is_undecided, decided));
        self.test(&last.operand, expected, target);
        self.emitter().enter(after);
    }

    /// Runs the body of the first arm whose condition holds.
    fn choice<Body>(&mut self, arms: &[(Self::Expr, Body)], otherwise: &Body, lower: impl Fn(&mut Self, &Body)) {
        let after = self.emitter().new_block();
        for (condition, body) in arms {
            let next = self.emitter().new_block();
            self.test(condition, true, next);
            lower(self, body);
            self.emitter().jump(after, &[]);
            self.emitter().switch_to(next);
        }
        lower(self, otherwise);
        self.emitter().enter(after);
    }
}

/// The value of a chain whose `and` and `or` give their deciding operand, where only false and
/// NULL are false. `operate` applies any other link.
pub fn deciding_chain<L: Lower, Expr>(
    lower: &mut L,
    (first, links): (&Expr, &[Link<Operator, Expr>]),
    value: impl Fn(&mut L, &Expr) -> Val,
    operate: impl Fn(&mut L, Val, &Link<Operator, Expr>) -> Val,
) -> Val {
    let mut left = value(lower, first);
    for run in links.chunk_by(|a, b| a.operator == b.operator) {
        if !run[0].operator.is_logical() {
            left = run.iter().fold(left, |left, link| operate(lower, left, link));
            continue;
        }
        let (join, is_or) = (lower.emitter().new_join(Kinds::VALUE), run[0].operator == Operator::Or);
        for link in run {
            let e = lower.emitter();
            let holds = e.is_present(left);
            let otherwise = e.branch(holds);
            let (decided, undecided) = if is_or { (e.block, otherwise) } else { (otherwise, e.block) };
            e.switch_to(decided);
            let result = e.refine(left, if is_or { Kinds::VALUE - Kinds::NULL } else { Kinds::BOOL | Kinds::NULL });
            e.end_arm(join, result, undecided);
            left = value(lower, &link.operand);
        }
        left = lower.emitter().end_last_arm(join, left);
    }
    left
}

impl Emitter {
    /// Applies an operator that is not logical.
    pub fn operate(&mut self, operator: Operator, args: [Val; 2]) -> Val {
        let Operator::Builtin(builtin) = operator else {
            let is_equal = self.builtin(Builtin::Equal, &args);
            return self.builtin(Builtin::Not, &[is_equal]);
        };
        self.builtin(builtin, &args)
    }

    /// Compares two strings.
    pub fn order(&mut self, operator: Operator, args: [Val; 2]) -> Val {
        let args = [self.builtin(Builtin::Compare, &args), self.int(0)];
        self.operate(operator, args)
    }

    /// Whether a value is neither false nor NULL.
    pub fn is_present(&mut self, value: Val) -> Val {
        match self.kinds(value) {
            kinds if kinds.within(Kinds::BOOL) => value,
            kinds if !kinds.meets(Kinds::BOOL) => self.is(value, Kinds::ANY - Kinds::NULL),
            _ => {
                let is_bool = self.is(value, Kinds::BOOL);
                self.choose(is_bool, |e| e.refine(value, Kinds::BOOL), |e| e.is(value, Kinds::ANY - Kinds::NULL))
            }
        }
    }
}
