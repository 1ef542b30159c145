//! Conditions, lowered as jumps so that `&&`, `||` and `!` make no values.

use super::climb::Link;
use super::emit::{Emitter, Lower};
use super::operator::Operator;
use symjit_ir::{Block, Builtin, Kinds, Val};

/// The outermost form of an expression, which is all that lowering a condition needs to see.
pub enum Outline<'e, Expr> {
    Not(&'e Expr),
    Chain(&'e Expr, &'e [Link<Operator, Expr>]),
    Other,
}

/// Lowers conditions with short-circuit evaluation.
pub trait LowerCondition: Lower {
    type Expr;

    fn outline(expr: &Self::Expr) -> Outline<'_, Self::Expr>;

    /// Lowers a chain that has no logical operator to its value.
    fn chain(&mut self, first: &Self::Expr, links: &[Link<Operator, Self::Expr>]) -> Val;

    fn truth(&mut self, value: Val) -> Val {
        self.emitter().is_truthy(value)
    }

    /// Falls through if the truth of `expr` equals `expected`, and otherwise jumps to `target`.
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

    /// Tests a chain. Operators get looser along it, so any logical operator forms a run at its end.
    fn test_chain(&mut self, first: &Self::Expr, links: &[Link<Operator, Self::Expr>], expected: bool, target: Block) {
        let last = match links.last() {
            None => return self.test(first, expected, target),
            Some(last) if last.operator.is_logical() => last,
            Some(_) => return self.test_plain(first, links, expected, target),
        };
        let (head, run) = links.split_at(links.partition_point(|link| link.operator != last.operator));
        let is_undecided = last.operator == Operator::And;
        let after = self.emitter().new_block();
        let decided = if is_undecided == expected { target } else { after };
        self.test_chain(first, head, is_undecided, decided);
        run[..run.len() - 1].iter().for_each(|link| self.test(&link.operand, is_undecided, decided));
        self.test(&last.operand, expected, target);
        self.emitter().enter(after);
    }

    /// Lowers an `if` statement, which runs the body of the first arm whose condition holds.
    fn if_statement<Body>(&mut self, arms: &[(Self::Expr, Body)], otherwise: &Body, lower: impl Fn(&mut Self, &Body)) {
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

/// Lowers a chain whose `and` and `or` give the operand that decides them, as in Lua. Only false
/// and NULL count as false. `value` lowers an operand, and `operate` applies any other operator.
pub fn short_circuit_chain<L: Lower, Expr>(
    lower: &mut L,
    first: &Expr,
    links: &[Link<Operator, Expr>],
    value: impl Fn(&mut L, &Expr) -> Val,
    operate: impl Fn(&mut L, Val, &Link<Operator, Expr>) -> Val,
) -> Val {
    let mut left = value(lower, first);
    for run in links.chunk_by(|a, b| a.operator == b.operator) {
        if !run[0].operator.is_logical() {
            left = run.iter().fold(left, |left, link| operate(lower, left, link));
            continue;
        }
        let join = lower.emitter().new_join(Kinds::VALUE);
        let is_or = run[0].operator == Operator::Or;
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

    /// Applies an ordering operator, such as `<`, to two strings.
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
