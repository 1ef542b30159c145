//! Operations that work on more than one of strings, lists and dicts.

use super::display::quote;
use super::{compare, dicts, text};
use crate::builtin::{Collection, Parameter, Sequence};
use crate::fault::fail;
use crate::{Fault, List, Outcome, Runtime, Str, Value, View};

pub fn len(_: &mut Runtime, collection: Collection) -> usize {
    match collection {
        Collection::Str(text) => text.chars(),
        Collection::List(list) => list.len(),
        Collection::Dict(dict) => dict.len(),
    }
}

/// The position among `len` items that `index` names; negative ones count from the end.
#[inline(always)]
pub fn position(rt: &Runtime, index: Value, len: usize) -> Outcome<usize> {
    let from_start = |index: i64| if index < 0 { index + len as i64 } else { index } as usize;
    i64::accept(index).map(from_start).filter(|&at| at < len).ok_or_else(|| bad_index(rt, index, len))
}

pub fn position_among(rt: &mut Runtime, index: Value, len: i64) -> Outcome<usize> {
    position(rt, index, len as usize)
}

#[cold]
pub fn bad_index(rt: &Runtime, index: Value, len: usize) -> Fault {
    let text = match i64::accept(index) {
        Some(_) => format!("index {} is out of range for length {len}", quote(rt, index)),
        None => format!("an index must be a whole number, not {}", rt.type_name(index)),
    };
    Fault::error(format_args!("{text}"))
}

#[inline]
pub fn index(rt: &mut Runtime, collection: Value, key: Value) -> Outcome<Value> {
    match collection.view() {
        View::Dict(dict) => Ok(dict.value(dicts::require(rt, dict, key)?)),
        View::List(list) => Ok(list.get(position(rt, key, list.len())?)),
        View::Str(text) => {
            let at = position(rt, key, text.chars())?;
            Ok(text::slice(rt, text, at..at + 1)?.into())
        }
        _ => fail!("cannot index {}", rt.type_name(collection)),
    }
}

#[inline]
pub fn set_index(rt: &mut Runtime, collection: Value, key: Value, value: Value) -> Outcome<()> {
    match collection.view() {
        View::Dict(dict) => dicts::set(rt, dict, key, value),
        View::List(list) => position(rt, key, list.len()).and_then(|at| list.set(rt, at, value)),
        View::Str(_) => fail!("a String is immutable, so its characters cannot be assigned"),
        _ => fail!("cannot index {}", rt.type_name(collection)),
    }
}

#[inline(always)]
pub fn slice(rt: &mut Runtime, sequence: Sequence, start: i64, stop: i64) -> Outcome<Value> {
    let range = |len: usize| {
        let clamp = |at: i64| if at < 0 { at + len as i64 } else { at }.clamp(0, len as i64) as usize;
        clamp(start)..clamp(stop).max(clamp(start))
    };
    Ok(match sequence {
        Sequence::Str(text) => text::slice(rt, text, range(text.chars()))?.into(),
        Sequence::List(list) => List::from(list.array().slice(rt, range(list.len()))?).into(),
    })
}

#[inline(always)]
fn part_of_text(rt: &Runtime, name: &str, item: Value) -> Outcome<Str> {
    let Some(part) = Str::accept(item) else {
        fail!("`{name}` in a String needs a String, not {}", rt.type_name(item))
    };
    Ok(part)
}

#[inline(always)]
fn search_list(list: List, item: Value, start: usize) -> Outcome<Option<usize>> {
    for index in start..list.len() {
        if compare::equal_at(list.get(index), item, 0)? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

pub fn find(rt: &mut Runtime, sequence: Sequence, item: Value) -> Outcome<i64> {
    let found = match sequence {
        Sequence::Str(text) => text::find(text, part_of_text(rt, "find", item)?),
        Sequence::List(list) => search_list(list, item, 0)?,
    };
    Ok(found.map_or(-1, |index| index as i64))
}

pub fn find_from(rt: &mut Runtime, sequence: Sequence, item: Value, start: i64) -> Outcome<i64> {
    let position = |len: usize| if start < 0 { start + len as i64 } else { start }.max(0) as usize;
    let found = match sequence {
        Sequence::Str(text) => match (part_of_text(rt, "find", item)?, position(text.chars())) {
            (part, start) if start <= text.chars() => text::find_from(rt, text, part, start)?,
            _ => None,
        },
        Sequence::List(list) => search_list(list, item, position(list.len()))?,
    };
    Ok(found.map_or(-1, |index| index as i64))
}

pub fn contains(rt: &mut Runtime, collection: Collection, item: Value) -> Outcome<bool> {
    let found = match collection {
        Collection::Dict(dict) => dicts::find(dict, item)?,
        Collection::Str(text) => text::find(text, part_of_text(rt, "contains", item)?),
        Collection::List(list) => search_list(list, item, 0)?,
    };
    Ok(found.is_some())
}

pub fn remove(rt: &mut Runtime, collection: Value, key: Value) -> Outcome<Value> {
    match collection.view() {
        View::List(list) => position(rt, key, list.len()).map(|at| list.array().remove(at)),
        View::Dict(dict) => dicts::remove(rt, dict, key),
        _ => fail!("`remove` needs a List or Dict, not {}", rt.type_name(collection)),
    }
}

pub fn copy(rt: &mut Runtime, collection: Collection) -> Outcome<Value> {
    Ok(match collection {
        Collection::Str(text) => text.into(),
        Collection::List(list) => list.copy(rt)?.into(),
        Collection::Dict(dict) => dict.copy(rt)?.into(),
    })
}
