//! Blocks, choices and loops.

use super::Lowerer;
use crate::common::emit::Emitter;
use crate::common::tokens::Name;
use crate::gameparser::ast::{Body, Expr, ExprKind, Range};
use symjit_ir::{Builtin, Kinds, Val};

/// A string also matches the integer that it starts with.
fn matches_case(e: &mut Emitter, subject: Val, case: Val) -> Val {
    let is_text = e.is(subject, Kinds::STR);
    let is_number = e.is(case, Kinds::INT);
    let converts = e.choose(is_text, |_| is_number, |e| e.bool(false));
    let as_number = |e: &mut Emitter| {
        let text = e.refine(subject, Kinds::STR);
        e.builtin(Builtin::LeadingInt, &[text])
    };
    let subject = e.choose(converts, as_number, |_| subject);
    e.builtin(Builtin::Equal, &[subject, case])
}

impl Lowerer<'_> {
    fn body(&mut self, body: &[Expr]) -> Val {
        body.iter().fold(None, |_, statement| Some(self.value(statement))).unwrap_or_else(|| self.emitter.null())
    }

    /// Lowers a body that a `break` outside any loop ends.
    pub fn escapable(&mut self, body: &[Expr]) -> Val {
        let join = self.emitter.new_join(Kinds::VALUE);
        self.escape = self.emitter.new_block();
        let last = self.body(body);
        self.emitter.end_arm(join, last, self.escape);
        let nil = self.emitter.null();
        self.emitter.end_last_arm(join, nil)
    }

    pub fn leave(&mut self) -> Val {
        let target = self.emitter.loops().last().map_or(self.escape, |exits| exits.done);
        self.emitter.jump(target, &[]);
        self.emitter.null()
    }

    pub fn condition(&mut self, condition: &Expr) -> Val {
        let value = self.value(condition);
        self.emitter.at(condition.span).require(value, Kinds::BOOL, "a condition must be true or false, not {}")
    }

    /// Gives the value of the first arm for which `holds` gives true.
    pub fn first_of(
        &mut self,
        arms: &[(Expr, Body)],
        otherwise: &[Expr],
        holds: impl Fn(&mut Self, &Expr) -> Val,
    ) -> Val {
        let join = self.emitter.new_join(Kinds::VALUE);
        for (head, body) in arms {
            let holds = holds(self, head);
            let next = self.emitter.branch(holds);
            let value = self.body(body);
            self.emitter.end_arm(join, value, next);
        }
        let value = self.body(otherwise);
        self.emitter.end_last_arm(join, value)
    }

    pub fn switch(&mut self, subject: &Expr, cases: &[(Expr, Body)]) -> Val {
        let subject = self.value(subject);
        self.first_of(cases, &[], |it, case| {
            let value = it.value(case);
            matches_case(it.emitter.at(case.span), subject, value)
        })
    }

    pub fn while_loop(&mut self, condition: &Expr, body: &Body) -> Val {
        let (open, exits) = self.emitter.begin_loop();
        let holds = self.condition(condition);
        self.emitter.jump_unless(holds, true, exits.done);
        self.body(body);
        self.emitter.end_loop(open);
        self.emitter.null()
    }

    pub fn for_loop(&mut self, name: &Name, items: &Expr, body: &Body) -> Val {
        let pass = |it: &mut Self, item: Val| {
            it.write(name, item);
            it.body(body);
        };
        if let ExprKind::Range(range) = &items.kind {
            self.count_through(range, pass);
        } else {
            let list = self.value(items);
            let list = self.emitter.at(items.span).require(list, Kinds::LIST, "`for` needs a list, not {}");
            let (open, position) = self.emitter.begin_each(list, false);
            let item = self.emitter.item(position);
            pass(self, item);
            self.emitter.end_loop(open);
        }
        let place = self.place(name);
        let unset = self.emitter.unset();
        self.emitter.store(place, &[unset]);
        self.emitter.null()
    }

    /// Returns the two bounds of a range, and its step of 1 or -1.
    pub fn bounds(&mut self, range: &Range) -> [Val; 3] {
        let [from, to] = [&range.from, &range.to].map(|bound| {
            let value = self.value(bound);
            self.emitter.at(bound.span).require(value, Kinds::INT, "the bounds of a range must be integers, not {}")
        });
        let rises = self.emitter.builtin(Builtin::LessEqual, &[from, to]);
        [from, to, self.emitter.choose(rises, |e| e.int(1), |e| e.int(-1))]
    }

    fn count_through(&mut self, range: &Range, pass: impl FnOnce(&mut Self, Val)) {
        let [from, to, step] = self.bounds(range);
        let counter = self.emitter.slot();
        self.emitter.set(counter, from);
        let (open, exits) = self.emitter.begin_loop();
        let current = self.emitter.get(counter);
        let stop_at_end = |e: &mut Emitter| {
            let is_at_end = e.builtin(Builtin::Equal, &[current, to]);
            e.jump_unless(is_at_end, false, exits.done);
        };
        if !range.is_inclusive {
            stop_at_end(&mut self.emitter);
        }
        pass(self, current);
        if range.is_inclusive {
            stop_at_end(&mut self.emitter);
        }
        let next = self.emitter.builtin(Builtin::WrappingAdd, &[current, step]);
        self.emitter.set(counter, next);
        self.emitter.end_loop(open);
    }
}
