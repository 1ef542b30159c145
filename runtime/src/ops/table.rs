//! Tables: large constant literals that a program carries as data, and not as code.
//!
//! A table is a sequence of [`Datum`]s in preorder. Decoding makes new lists and dicts each time,
//! as the code of the literal would.

use super::dicts;
use crate::builtin::Collection;
use crate::data::Layout;
use crate::wire::Wire;
use crate::{Dict, List, Outcome, Runtime, Str, Value, View};

/// One value of a table. The items of a list follow it, and so do a dict's keys and values, in turn.
#[derive(Clone, Copy)]
pub enum Datum {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    /// The index of a string or a Long among the image's constants.
    Constant(u32),
    /// `layout` is an index in the list of layouts that goes with the table.
    List {
        layout: u32,
        len: u32,
    },
    Dict {
        layout: u32,
        len: u32,
    },
}

impl Datum {
    /// Adds the datum to a table.
    pub fn put(self, table: &mut Vec<u8>) {
        let (variant, word) = match self {
            Datum::Null => (0, 0),
            Datum::Bool(flag) => (1, flag.into()),
            Datum::Int(number) => (2, number as u64),
            Datum::Float(number) => (3, number.to_bits()),
            Datum::Constant(index) => (4, index.into()),
            Datum::List { layout, len } => (5, u64::from(layout) << u32::BITS | u64::from(len)),
            Datum::Dict { layout, len } => (6, u64::from(layout) << u32::BITS | u64::from(len)),
        };
        table.push(variant);
        u64::put(&word, table);
    }

    fn take(table: &mut &[u8]) -> Datum {
        let (variant, word) = (u8::take(table), u64::take(table));
        match variant {
            0 => Datum::Null,
            1 => Datum::Bool(word != 0),
            2 => Datum::Int(word as i64),
            3 => Datum::Float(f64::from_bits(word)),
            4 => Datum::Constant(word as u32),
            5 => Datum::List { layout: (word >> u32::BITS) as u32, len: word as u32 },
            _ => Datum::Dict { layout: (word >> u32::BITS) as u32, len: word as u32 },
        }
    }
}

/// The number of a model's layout, for [`add_table`].
pub fn layout_of(_: &mut Runtime, model: Collection) -> usize {
    match model {
        Collection::List(list) => list.layout().0 as usize,
        Collection::Dict(dict) => dict.layout().0 as usize,
        Collection::Str(_) => unreachable!("a model is a list or a dict"),
    }
}

/// Adds the items of a table to a list, or its entries to a dict. `_model` has a value of each type
/// that the table has, nested alike, which is all that inference gets to see.
pub fn add_table(rt: &mut Runtime, target: Collection, _model: Collection, layouts: List, table: Str) -> Outcome<()> {
    let mut reader = Reader { layouts, rest: table.bytes() };
    while !reader.rest.is_empty() {
        match target {
            Collection::List(list) => reader.add_item(rt, list)?,
            Collection::Dict(dict) => reader.add_entry(rt, dict)?,
            Collection::Str(_) => unreachable!("a literal is a list or a dict"),
        }
    }
    Ok(())
}

/// Decodes a table. It recurses as deep as a literal nests, which the parser limits.
struct Reader<'a> {
    layouts: List,
    rest: &'a [u8],
}

impl Reader<'_> {
    fn add_item(&mut self, rt: &mut Runtime, list: List) -> Outcome<()> {
        let item = self.value(rt)?;
        list.push(rt, item)
    }

    fn add_entry(&mut self, rt: &mut Runtime, dict: Dict) -> Outcome<()> {
        let (key, value) = (self.value(rt)?, self.value(rt)?);
        dicts::set(rt, dict, key, value)
    }

    fn layout(&self, index: u32) -> Layout {
        let View::Int(number) = self.layouts.get(index as usize).view() else { unreachable!("`layout_of` gave it") };
        Layout(number as u32)
    }

    fn value(&mut self, rt: &mut Runtime) -> Outcome<Value> {
        Ok(match Datum::take(&mut self.rest) {
            Datum::Null => Value::NULL,
            Datum::Bool(flag) => flag.into(),
            Datum::Int(number) => number.into(),
            Datum::Float(number) => number.into(),
            Datum::Constant(index) => rt.constants()[index as usize],
            Datum::List { layout, len } => {
                List::build(rt, self.layout(layout), len as usize, &mut |rt, _| self.value(rt))?.into()
            }
            Datum::Dict { layout, len } => {
                let dict = Dict::with_layout(rt, self.layout(layout))?;
                (0..len).try_for_each(|_| self.add_entry(rt, dict))?;
                dict.into()
            }
        })
    }
}
