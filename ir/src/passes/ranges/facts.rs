//! What is known about Ints at a point of a dominator walk: their intervals, and which are at most
//! which others. The second part is the inequality graph of Bodík, Gupta and Sarkar's "ABCD".

use super::interval::Interval;
use crate::analysis::ScopedMap;
use crate::{IntOp, Limits, Relation, Val, dense_map};
use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

/// A value plus a constant. With no value, it is the constant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Term {
    pub base: Option<Val>,
    pub offset: i128,
}

impl Term {
    pub fn of(value: Val) -> Term {
        Term { base: Some(value), offset: 0 }
    }

    pub fn plus(self, more: i128) -> Term {
        Term { offset: self.offset + more, ..self }
    }
}

/// A few upper bounds of one value.
pub type Terms = SmallVec<[Term; 4]>;

/// The upper bounds that a search finds. Usually they all fit without an allocation.
type Reach = SmallVec<[Term; 12]>;

/// The facts that hold at the current point of the walk.
pub struct Facts {
    most_bounds: usize,
    most_followed: usize,
    /// Each value as a term, and its interval where it is defined.
    definitions: SecondaryMap<Val, Option<(Term, Interval)>>,
    /// The intervals that control flow has narrowed since.
    intervals: ScopedMap<Val, Interval>,
    upper_bounds: ScopedMap<Option<Val>, Terms>,
}

impl Facts {
    pub fn new(value_count: usize, limits: &Limits) -> Facts {
        Facts {
            most_bounds: limits.most_bounds,
            most_followed: limits.most_bounds_followed,
            definitions: dense_map(value_count),
            intervals: ScopedMap::default(),
            upper_bounds: ScopedMap::default(),
        }
    }

    pub fn enter(&mut self, depth: u32) {
        self.intervals.enter(depth);
        self.upper_bounds.enter(depth);
    }

    pub fn define(&mut self, value: Val, term: Term, interval: Interval) {
        self.definitions[value] = Some((term, interval));
        if term != Term::of(value) {
            self.confine(term, interval);
        }
    }

    pub fn term(&self, value: Val) -> Term {
        self.definitions[value].map_or(Term::of(value), |definition| definition.0)
    }

    pub fn interval(&self, value: Val) -> Interval {
        self.interval_of(self.term(value)).and(self.definitions[value].unwrap_or_default().1)
    }

    fn interval_of(&self, Term { base, offset }: Term) -> Interval {
        let known =
            |base| self.intervals.get(&base).copied().unwrap_or_else(|| self.definitions[base].unwrap_or_default().1);
        base.map_or(Interval::exactly(0), known).shifted(offset)
    }

    /// Assumes that a term is within an interval.
    pub fn confine(&mut self, term: Term, interval: Interval) {
        let known = self.interval_of(term);
        if let Some(base) = term.base.filter(|_| !known.within(interval)) {
            self.intervals.insert(base, interval.and(known).shifted(-term.offset));
        }
    }

    pub fn assume_at_most(&mut self, small: Term, large: Term) {
        let (below, above) = (self.interval_of(small), self.interval_of(large));
        self.confine(small, Interval { high: above.high, low: below.low.min(above.high) });
        self.confine(large, Interval { low: below.low, high: above.high.max(below.low) });
        if large.base.is_some() && small.base != large.base {
            let earlier = self.upper_bounds.get(&small.base).into_iter().flatten().copied();
            let bounds = std::iter::once(large.plus(-small.offset)).chain(earlier).take(self.most_bounds);
            self.upper_bounds.insert(small.base, bounds.collect());
        }
    }

    pub fn assume(&mut self, relation: Relation, left: Term, right: Term) {
        match relation {
            Relation::LessEqual => self.assume_at_most(left, right),
            Relation::Less => self.assume_at_most(left.plus(1), right),
            Relation::Equal => {
                self.assume_at_most(left, right);
                self.assume_at_most(right, left);
            }
            Relation::NotEqual if self.is_at_most(left, right) => self.assume(Relation::Less, left, right),
            Relation::NotEqual if self.is_at_most(right, left) => self.assume(Relation::Less, right, left),
            Relation::Below if self.interval_of(right).low >= 0 => {
                self.confine(left, Interval::NATURAL);
                self.assume(Relation::Less, left, right);
            }
            Relation::NotEqual | Relation::Below => {}
        }
    }

    /// The term itself, and some that it is at most. The nearest come first.
    pub fn bounds_above(&self, term: Term) -> Reach {
        let mut found = Reach::from_elem(term, 1);
        let mut next = 0;
        while let Some(&Term { base, offset }) = found.get(next) {
            let bounds = self.upper_bounds.get(&base).into_iter().flatten().map(|bound| bound.plus(offset));
            found.extend(bounds.take(self.most_followed - found.len()));
            next += 1;
        }
        found
    }

    /// The least known constant by which `term` can exceed `base`.
    pub fn excess(&self, term: Term, base: Option<Val>) -> i128 {
        let lowest = self.interval_of(Term { base, offset: 0 }).low;
        let by = |bound: Term| if bound.base == base { bound.offset } else { self.interval_of(bound).high - lowest };
        self.bounds_above(term).into_iter().map(by).min().expect("the term is among them")
    }

    pub fn is_at_most(&self, small: Term, large: Term) -> bool {
        self.excess(small, large.base) <= large.offset
    }

    /// The true results of an operation, which may not be Ints.
    pub fn exact_result(&self, op: IntOp, a: Val, b: Val) -> Interval {
        let mut exact = Interval::apply(op, self.interval(a), self.interval(b));
        if op == IntOp::Subtract {
            let (left, right) = (self.term(a), self.term(b));
            exact.low = exact.low.max(left.offset - self.excess(right, left.base)).min(exact.high);
        }
        exact
    }

    /// The outcome of a comparison, if the facts settle it.
    pub fn decide(&self, relation: Relation, left: Term, right: Term) -> Option<bool> {
        let is_less = |left: Term, right| self.is_at_most(left.plus(1), right);
        let either = |yes: bool, no: bool| (yes || no).then_some(yes);
        let are_natural = || self.interval_of(left).low >= 0 && self.interval_of(right).low >= 0;
        match relation {
            Relation::Below if !are_natural() => None,
            Relation::Less | Relation::Below => either(is_less(left, right), self.is_at_most(right, left)),
            Relation::LessEqual => either(self.is_at_most(left, right), is_less(right, left)),
            Relation::Equal => either(false, is_less(left, right) || is_less(right, left)),
            Relation::NotEqual => self.decide(Relation::Equal, left, right).map(|is_equal| !is_equal),
        }
    }
}
