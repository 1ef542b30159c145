//! List and dict literals.
//!
//! A long run of constant items becomes a *table*, which the runtime decodes: as code, each row
//! would take kilobytes to compile. Inference does not read tables. It is shown a *model*, a small
//! literal with one value of each type at each level, and the table's lists take the storage that
//! it chooses for the model's.

use super::emit::{Emitter, Lower};
use rustc_hash::FxHashSet;
use symjit_ir::{Builtin, Constant, Datum, Kinds, Literal, Span, Val};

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
        if is_short && runs.iter().all(|run| !run.is_table) && has_different_names::<Self>(entries) {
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

/// Whether the keys of a literal are constant strings, and no two are the same.
fn has_different_names<L: LowerCollections>(entries: &[[L::Expr; 2]]) -> bool {
    let mut names = FxHashSet::default();
    entries
        .iter()
        .all(|[key, _]| matches!(L::classify(key), Item::Constant(Constant::Text(name)) if names.insert(name.clone())))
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

fn add_table<L: LowerCollections, const N: usize>(e: &mut Emitter, target: Val, elements: &[[L::Expr; N]]) {
    let (mut writer, mut levels) =
        (Writer { e, table: Vec::new(), list_levels: 0 }, [(); N].map(|()| Level::default()));
    writer.elements::<L, N>(elements, &mut levels);
    let Writer { e, table, list_levels } = writer;
    let mut storages = vec![e.null(); list_levels as usize];
    let model = model(e, &levels, &mut storages);
    let (storages, table) = (e.list(&storages), e.constant(Constant::Bytes(table)));
    e.builtin(Builtin::AddTable, &[target, model, storages, table]);
}

/// The values at one level of a table, such as all items of all rows.
#[derive(Default)]
struct Level {
    /// One scalar of each kind.
    samples: Vec<Literal>,
    kinds: Kinds,
    /// The items of the lists here, and the index of their storage.
    lists: Option<(Box<[Level; 1]>, u32)>,
    /// The keys and the values of the dicts here.
    dicts: Option<Box<[Level; 2]>>,
}

/// Encodes a table, and notes what is at each level.
struct Writer<'e> {
    e: &'e mut Emitter,
    table: Vec<u8>,
    /// How many levels have lists.
    list_levels: u32,
}

impl Writer<'_> {
    fn elements<L: LowerCollections, const N: usize>(&mut self, elements: &[[L::Expr; N]], levels: &mut [Level; N]) {
        for element in elements {
            element.iter().zip(&mut *levels).for_each(|(item, level)| self.value::<L>(item, level));
        }
    }

    fn value<L: LowerCollections>(&mut self, item: &L::Expr, level: &mut Level) {
        match L::classify(item) {
            Item::Scalar(literal) => self.scalar(literal, level),
            Item::Constant(constant) => {
                let constant = self.e.program.tables.constants.intern(constant);
                self.scalar(Literal::Heap(constant), level);
            }
            Item::List(items) => {
                let (inner, storage) = level.lists.get_or_insert_with(|| {
                    self.list_levels += 1;
                    (Box::default(), self.list_levels - 1)
                });
                Datum::List { storage: *storage, len: items.len() as u32 }.put(&mut self.table);
                self.elements::<L, 1>(items.as_chunks().0, inner);
            }
            Item::Dict(entries) => {
                Datum::Dict { len: entries.len() as u32 }.put(&mut self.table);
                self.elements::<L, 2>(entries, level.dicts.get_or_insert_default());
            }
            Item::Computed => unreachable!("a table is constant"),
        }
    }

    fn scalar(&mut self, literal: Literal, level: &mut Level) {
        let datum = match literal {
            Literal::Unset | Literal::Null => Datum::Null,
            Literal::Bool(flag) => Datum::Bool(flag),
            Literal::Int(number) => Datum::Int(number),
            Literal::Float(bits) => Datum::Float(f64::from_bits(bits)),
            Literal::Heap(constant) => Datum::Constant(constant.as_u32()),
        };
        datum.put(&mut self.table);
        let kinds = self.e.program.tables.type_of(literal).kinds;
        level.samples.extend((!kinds.within(level.kinds)).then_some(literal));
        level.kinds |= kinds;
    }
}

/// Emits the model of a list, given the level of its items, or of a dict, given those of its keys
/// and values. Fills in the storages of the lists inside it.
fn model(e: &mut Emitter, levels: &[Level], storages: &mut [Val]) -> Val {
    let mut samples = levels.iter().map(|level| samples(e, level, storages));
    let (first, second) = (samples.next().unwrap_or_default(), samples.next());
    let Some(values) = second else { return e.list(&first) };
    let dict = e.dict(&[]);
    // An entry may replace an earlier one. Inference has seen both all the same.
    for (&key, &value) in first.iter().cycle().zip(values.iter().cycle()).take(first.len().max(values.len())) {
        e.builtin(Builtin::SetIndex, &[dict, key, value]);
    }
    dict
}

/// Emits one value of each type that a level has.
fn samples(e: &mut Emitter, level: &Level, storages: &mut [Val]) -> Vec<Val> {
    let mut samples: Vec<Val> = level.samples.iter().map(|&literal| e.literal(literal)).collect();
    if let Some((items, storage)) = &level.lists {
        let list = model(e, &**items, storages);
        storages[*storage as usize] = e.builtin(Builtin::LayoutOf, &[list]);
        samples.push(list);
    }
    if let Some(entries) = &level.dicts {
        let dict = model(e, &**entries, storages);
        e.builtin(Builtin::LayoutOf, &[dict]);
        samples.push(dict);
    }
    samples
}
