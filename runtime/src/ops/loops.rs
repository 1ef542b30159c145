//! The steps of counting loops and of loops over a collection.
//!
//! A position is an index in a list, a byte offset in a string, or an entry's number in a dict.

use super::number::{Number, long_result};
use super::{arithmetic, bits, convert, dicts};
use crate::builtin::{Collection, Parameter};
use crate::data::Whole;
use crate::fault::fail;
use crate::{Cause, Fault, Kinds, Outcome, Runtime, Str, Tag, Value};

/// The counter's first value, which is a Long if either bound is.
pub fn count_start(rt: &mut Runtime, first: Value, last: Value) -> Outcome<Value> {
    if let Some(&bound) = [first, last].iter().find(|&&bound| !Kinds::WHOLE.admits(bound)) {
        fail!("the bounds of a counting loop must be whole numbers, not {}", rt.type_name(bound));
    }
    if last.tag() == Tag::Long { convert::to_long(rt, first).map(Value::from) } else { Ok(first) }
}

/// The number of values to skip, as an Int if it fits one.
pub fn count_step(rt: &mut Runtime, skip: Value) -> Outcome<Value> {
    match Whole::accept(skip) {
        Some(whole) if whole.is_negative() => fail!("a counting loop cannot skip a negative number of values"),
        Some(whole) => Ok(whole.to_int().map_or(skip, Value::from)),
        None => fail!("the skip of a counting loop must be a whole number, not {}", rt.type_name(skip)),
    }
}

/// Whether skipping values would pass `last`, which `counter` has not done.
pub fn count_done(_: &mut Runtime, counter: Whole, last: Whole, skip: Whole) -> bool {
    match (counter.to_int(), last.to_int(), skip.to_int()) {
        (Some(counter), Some(last), Some(skip)) => last.abs_diff(counter) <= skip as u64,
        _ => &*last.to_big() - &*counter.to_big() <= *skip.to_big(),
    }
}

/// The next value of a counter that is not done, and so cannot overflow.
pub fn count_next(rt: &mut Runtime, counter: Number, skip: Whole) -> Outcome<Number> {
    match counter {
        Number::Long(long) => {
            long_result(rt, (long.get(), skip), |a, b| a.checked_add(b)?.checked_add(1), |a, b| a + b + 1)
        }
        Number::Int(counter) => {
            // Two Ints are less than 2^64 apart, so the low bits of a Long skip are all of it.
            Ok(Number::Int(counter.wrapping_add(bits::low_word(skip)).wrapping_add(1)))
        }
        Number::Float(_) => arithmetic::add_numbers(rt, counter.with(Number::Float(skip.to_float() + 1.0))),
    }
}

pub fn nonzero_step(_: &mut Runtime, step: f64) -> Outcome<()> {
    if step == 0.0 { Err(Fault::new(Cause::ZeroStep, "a step cannot be zero")) } else { Ok(()) }
}

/// A number that changes when a dict gains or loses a key.
pub fn each_version(rt: &mut Runtime, collection: Value) -> Outcome<usize> {
    match Collection::accept(collection) {
        Some(Collection::Dict(dict)) => Ok(dict.version()),
        Some(_) => Ok(0),
        None => fail!("cannot loop over {}", rt.type_name(collection)),
    }
}

/// The first position from `position` on that has an item, or the end.
pub fn each_seek(_: &mut Runtime, from: Collection, position: i64, version: i64) -> Outcome<usize> {
    let Collection::Dict(dict) = from else { return Ok(position as usize) };
    if dict.version() != version as usize {
        fail!("the dict's keys changed during the loop");
    }
    Ok(dict.seek(position as usize).unwrap_or(dict.end()))
}

pub fn each_end(_: &mut Runtime, collection: Collection) -> usize {
    match collection {
        Collection::Str(text) => text.bytes().len(),
        Collection::List(list) => list.len(),
        Collection::Dict(dict) => dict.end(),
    }
}

/// What a loop with one name sees.
pub fn each_item(rt: &mut Runtime, collection: Collection, position: i64) -> Outcome<Value> {
    match collection {
        Collection::Dict(_) => each_key(rt, collection, position, 0),
        _ => each_value(rt, collection, position),
    }
}

/// The key in a dict, or else the index, which is the `count` of passes so far.
pub fn each_key(rt: &mut Runtime, from: Collection, position: i64, count: i64) -> Outcome<Value> {
    match from {
        Collection::Dict(dict) => dicts::key_of(rt, dict, position as usize),
        _ => Ok(count.into()),
    }
}

pub fn each_value(rt: &mut Runtime, collection: Collection, position: i64) -> Outcome<Value> {
    let at = position as usize;
    Ok(match collection {
        Collection::List(list) => list.get(at),
        Collection::Dict(dict) => dict.value(at),
        Collection::Str(text) => {
            let end = each_next(rt, collection, position);
            Str::from_parts(rt, &text.bytes()[at..end], 1)?.into()
        }
    })
}

pub fn each_next(_: &mut Runtime, collection: Collection, position: i64) -> usize {
    match collection {
        Collection::Str(text) => text.text().ceil_char_boundary(position as usize + 1),
        _ => position as usize + 1,
    }
}
