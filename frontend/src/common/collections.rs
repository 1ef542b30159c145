//! List and dict literals. Their long runs of constants become [`super::tables`].

use super::emit::{Emitter, Lower};
use super::tables::add_table;
use rustc_hash::FxHashSet;
use symjit_ir::{Builtin, Constant, Literal, Span, Val};

/// What an expression is, as far as a table is concerned.
pub enum Item<'e, E> {
    Scalar(Literal),
    /// A string or a Long.
    Constant(Constant),
    List(&'e [E]),
    Dict(&'e [[E; 2]]),
    Computed,
}

/// The lowering of a language that has list literals, and perhaps dict literals.
pub trait LowerCollections: Lower {
    type Expr;

    fn classify(item: &Self::Expr) -> Item<'_, Self::Expr>;

    fn item(&mut self, item: &Self::Expr) -> Val;

    fn list_literal(&mut self, items: &[Self::Expr], span: Span) -> Val {
        let runs = runs::<Self, 1>(self.emitter(), items.as_chunks().0);
        if runs.iter().all(|run| !run.is_table) {
            return self.list_of(items, span, Self::item);
        }
        let list = self.emitter().at(span).list_with_room(items.len());
        self.fill(list, runs, span, |this, [item]| {
            let item = this.item(item);
            this.emitter().at(span).builtin(Builtin::Push, &[list, item]);
        })
    }

    /// A failure to store an entry is blamed on the span that `span_of` gives for its key.
    fn dict_literal(&mut self, entries: &[[Self::Expr; 2]], span: Span, span_of: fn(&Self::Expr) -> Span) -> Val {
        let runs = runs::<Self, 2>(self.emitter(), entries);
        let is_short = entries.len() <= self.emitter().program.options.limits.most_struct_keys;
        if is_short && runs.iter().all(|run| !run.is_table) && names_of::<Self>(entries).is_some() {
            let parts: Vec<Val> = entries.as_flattened().iter().map(|part| self.item(part)).collect();
            return self.emitter().at(span).dict(&parts);
        }
        let dict = self.emitter().at(span).dict(&[]);
        self.fill(dict, runs, span, |this, entry| {
            let [key, value] = entry.each_ref().map(|part| this.item(part));
            this.emitter().at(span_of(&entry[0])).builtin(Builtin::SetIndex, &[dict, key, value]);
        })
    }

    /// Adds each run to `target`, as a table or by `add`.
    fn fill<const N: usize>(
        &mut self,
        target: Val,
        runs: Vec<Run<Self::Expr, N>>,
        span: Span,
        mut add: impl FnMut(&mut Self, &[Self::Expr; N]),
    ) -> Val {
        for Run { elements, is_table } in runs {
            match is_table {
                true => add_table::<Self, N>(self.emitter().at(span), target, elements),
                false => elements.iter().for_each(|element| add(self, element)),
            }
        }
        target
    }
}

/// The keys of a literal, if they are constant strings and no two are the same.
pub fn names_of<L: LowerCollections>(entries: &[[L::Expr; 2]]) -> Option<Vec<String>> {
    let mut seen = FxHashSet::default();
    let name = |[key, _]: &[L::Expr; 2]| match L::classify(key) {
        Item::Constant(Constant::Text(name)) if seen.insert(name.clone()) => Some(name),
        _ => None,
    };
    entries.iter().map(name).collect()
}

/// Neighbouring elements of a literal. An element is an item, or a key and its value.
pub struct Run<'e, E, const N: usize> {
    elements: &'e [[E; N]],
    is_table: bool,
}

/// Cuts a literal where its elements change from constant to computed, and back.
fn runs<'e, L: LowerCollections, const N: usize>(
    e: &Emitter,
    mut rest: &'e [[L::Expr; N]],
) -> Vec<Run<'e, L::Expr, N>> {
    let sizes: Vec<Option<usize>> = rest.iter().map(|element| constant_size::<L>(element)).collect();
    let run = |sizes: &[Option<usize>]| Run {
        elements: rest.split_off(..sizes.len()).expect("each element has a size"),
        is_table: sizes.iter().flatten().sum::<usize>() >= e.program.options.limits.smallest_table,
    };
    sizes.chunk_by(|left, right| left.is_some() == right.is_some()).map(run).collect()
}

/// The number of values in some expressions, at all levels, if all are constant.
fn constant_size<L: LowerCollections>(items: &[L::Expr]) -> Option<usize> {
    let size = |item| match L::classify(item) {
        Item::Scalar(_) | Item::Constant(_) => Some(1),
        Item::List(items) => Some(1 + constant_size::<L>(items)?),
        Item::Dict(entries) => Some(1 + constant_size::<L>(entries.as_flattened())?),
        Item::Computed => None,
    };
    items.iter().map(size).sum()
}
