//! Tables: long runs of constants in a literal, which the runtime decodes. As code, each row would
//! take kilobytes to compile.
//!
//! Inference does not read tables. It is shown a *model*, a small literal with one value of each
//! type at each level, and the table's lists and dicts take the layouts that it chooses for the
//! model's. Rows that all have one length, or the same keys, have a level for each column, so that
//! they can be tuples or structs.

use super::collections::{Item, LowerCollections, names_of};
use super::emit::Emitter;
use symjit_ir::{Builtin, Constant, Datum, Kinds, Literal, Val};

/// Adds elements to a list, or entries to a dict.
pub fn add_table<L: LowerCollections, const N: usize>(e: &mut Emitter, target: Val, elements: &[[L::Expr; N]]) {
    let mut writer = Writer { e, table: Vec::new(), layouts: Vec::new() };
    let column = |index| elements.iter().map(|element| &element[index]).collect();
    let levels: Vec<Level> = (0..N).map(|index| writer.level::<L>(column(index))).collect();
    writer.values::<L>(elements.as_flattened(), &levels);
    let model = writer.uniform_model(&levels);
    let Writer { e, table, layouts } = writer;
    let (layouts, table) = (e.list(&layouts), e.constant(Constant::Bytes(table)));
    e.builtin(Builtin::AddTable, &[target, model, layouts, table]);
}

/// The values at one level of a table, such as the second items of all rows.
#[derive(Default)]
struct Level {
    /// One value of each type.
    samples: Vec<Val>,
    lists: Option<Nested>,
    dicts: Option<Nested>,
}

/// The lists or the dicts at one level.
struct Nested {
    /// The levels of their items, or of their keys and values, which take turns.
    inside: Vec<Level>,
    /// The index of their layout.
    layout: u32,
}

/// Emits a table's model, and encodes the table.
struct Writer<'e> {
    e: &'e mut Emitter,
    table: Vec<u8>,
    layouts: Vec<Val>,
}

impl Writer<'_> {
    fn literal<E>(&mut self, item: Item<E>) -> Option<Literal> {
        match item {
            Item::Scalar(literal) => Some(literal),
            Item::Constant(constant) => Some(Literal::Heap(self.e.program.tables.constants.intern(constant))),
            Item::List(_) | Item::Dict(_) | Item::Computed => None,
        }
    }

    fn level<L: LowerCollections>(&mut self, values: Vec<&L::Expr>) -> Level {
        let (mut level, mut kinds, mut lists, mut dicts) = (Level::default(), Kinds::NONE, Vec::new(), Vec::new());
        for value in values {
            match L::classify(value) {
                Item::List(items) => lists.push(items),
                Item::Dict(entries) => dicts.push(entries),
                scalar => {
                    let literal = self.literal(scalar).expect("a table is constant");
                    let more = self.e.program.tables.type_of(literal).kinds;
                    level.samples.extend((!more.within(kinds)).then(|| self.e.literal(literal)));
                    kinds |= more;
                }
            }
        }
        let limits = self.e.program.options.limits;
        if let Some(first) = lists.first() {
            let are_rows = first.len() <= limits.longest_tuple && lists.iter().all(|list| list.len() == first.len());
            let columns = are_rows.then_some(first.len());
            level.lists = Some(self.nested::<L>(&lists, columns, Kinds::LIST, &mut level.samples));
        }
        if let Some(first) = dicts.first() {
            let names = names_of::<L>(first).filter(|names| names.len() <= limits.most_struct_keys);
            let are_rows = names.is_some() && dicts.iter().all(|dict| names_of::<L>(dict) == names);
            let rows: Vec<_> = dicts.iter().map(|dict| dict.as_flattened()).collect();
            level.dicts =
                Some(self.nested::<L>(&rows, are_rows.then_some(rows[0].len()), Kinds::DICT, &mut level.samples));
        }
        level
    }

    /// Adds the models of some lists or dicts to `samples`. `columns` is given if they are alike.
    fn nested<L: LowerCollections>(
        &mut self,
        rows: &[&[L::Expr]],
        columns: Option<usize>,
        kinds: Kinds,
        samples: &mut Vec<Val>,
    ) -> Nested {
        let count = columns.unwrap_or(if kinds == Kinds::LIST { 1 } else { 2 });
        let column = |index| rows.iter().flat_map(|row| row.iter().skip(index).step_by(count)).collect();
        let inside: Vec<Level> = (0..count).map(|index| self.level::<L>(column(index))).collect();
        match columns {
            None => samples.push(self.uniform_model(&inside)),
            Some(_) if kinds == Kinds::LIST => samples.extend(sample_rows(&inside).map(|row| self.e.list(&row))),
            Some(_) => samples.extend(sample_rows(&inside).map(|row| self.e.dict(&row))),
        }
        self.layouts.push(self.e.builtin(Builtin::LayoutOf, &samples[samples.len() - 1..]));
        Nested { inside, layout: self.layouts.len() as u32 - 1 }
    }

    /// Emits the model of lists of any length, given the level of their items, or of dicts with any
    /// keys, given the levels of those and of their values.
    fn uniform_model(&mut self, levels: &[Level]) -> Val {
        let model = if levels.len() == 1 { self.e.list(&[]) } else { self.e.dict(&[]) };
        for row in sample_rows(levels) {
            match row[..] {
                [item] => self.e.builtin(Builtin::Push, &[model, item]),
                // The key must not be a constant to inference. An entry may replace an earlier one,
                // but inference has seen both all the same.
                [key, value] if self.e.ty(key).is(Kinds::STR) => {
                    let key = self.e.builtin(Builtin::ToStr, &[key]);
                    self.e.builtin(Builtin::SetIndex, &[model, key, value])
                }
                [key, value] => self.e.builtin(Builtin::SetIndex, &[model, key, value]),
                _ => unreachable!("a list has one level and a dict two"),
            };
        }
        model
    }

    /// Encodes values whose levels take turns.
    fn values<L: LowerCollections>(&mut self, values: &[L::Expr], levels: &[Level]) {
        for (value, level) in values.iter().zip(levels.iter().cycle()) {
            match (L::classify(value), &level.lists, &level.dicts) {
                (Item::List(items), Some(Nested { inside, layout }), _) => {
                    Datum::List { layout: *layout, len: items.len() as u32 }.put(&mut self.table);
                    self.values::<L>(items, inside);
                }
                (Item::Dict(entries), _, Some(Nested { inside, layout })) => {
                    Datum::Dict { layout: *layout, len: entries.len() as u32 }.put(&mut self.table);
                    self.values::<L>(entries.as_flattened(), inside);
                }
                (scalar, ..) => datum(self.literal(scalar).expect("a table is constant")).put(&mut self.table),
            }
        }
    }
}

/// Rows with a sample of each level, which between them have every sample. There is at least one.
fn sample_rows(levels: &[Level]) -> impl Iterator<Item = Vec<Val>> {
    let count = levels.iter().map(|level| level.samples.len()).max().unwrap_or(1);
    (0..count).map(|index| levels.iter().map(|level| level.samples[index % level.samples.len()]).collect())
}

fn datum(literal: Literal) -> Datum {
    match literal {
        Literal::Unset | Literal::Null => Datum::Null,
        Literal::Bool(flag) => Datum::Bool(flag),
        Literal::Int(number) => Datum::Int(number),
        Literal::Float(bits) => Datum::Float(f64::from_bits(bits)),
        Literal::Heap(constant) => Datum::Constant(constant.as_u32()),
    }
}
