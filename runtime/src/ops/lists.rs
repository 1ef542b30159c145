//! The list library.

use super::collections::{bad_index, position};
use crate::builtin::Parameter;
use crate::data::Whole;
use crate::fault::fail;
use crate::{List, Outcome, Runtime, Value};
use std::ops::Range;

pub fn slice(rt: &mut Runtime, list: List, range: Range<usize>) -> Outcome<List> {
    let part = List::new(rt, list.storage(), range.len())?;
    part.extend(rt, list, range)?;
    Ok(part)
}

pub fn concat(rt: &mut Runtime, left: List, right: List) -> Outcome<List> {
    let joined = List::new(rt, left.storage(), left.len() + right.len())?;
    joined.extend(rt, left, 0..left.len())?;
    joined.extend(rt, right, 0..right.len())?;
    Ok(joined)
}

pub fn repeat(rt: &mut Runtime, list: List, count: usize) -> Outcome<List> {
    let total = list.len().saturating_mul(count);
    let repeated = List::new(rt, list.storage(), total)?;
    repeated.extend(rt, list, 0..list.len().min(total))?;
    repeated.repeat_to(rt, total)?;
    Ok(repeated)
}

#[inline]
pub fn push(rt: &mut Runtime, list: List, value: Value) -> Outcome<()> {
    list.push(rt, value)
}

pub fn pop(_: &mut Runtime, list: List) -> Outcome<Value> {
    match list.len() {
        0 => fail!("`pop` from an empty list"),
        len => Ok(list.remove(len - 1)),
    }
}

pub fn insert(rt: &mut Runtime, list: List, index: Value, value: Value) -> Outcome<()> {
    let at = match i64::accept(index) {
        Some(end) if end == list.len() as i64 => list.len(),
        Some(_) => position(rt, index, list.len())?,
        None => return Err(bad_index(rt, index, list.len())),
    };
    list.insert(rt, at, value)
}

pub fn reverse(_: &mut Runtime, list: List) -> List {
    list.reverse();
    list
}

pub fn reserve(rt: &mut Runtime, list: List, extra: i64) -> Outcome<()> {
    list.expect(&mut rt.heap, extra as usize)
}

pub fn fill(rt: &mut Runtime, list: List, count: i64, value: Value) -> Outcome<List> {
    if count < 0 {
        fail!("`fill` cannot make a negative number of items");
    }
    if count > 0 {
        reserve(rt, list, count)?;
        list.push(rt, value)?;
        list.repeat_to(rt, count as usize)?;
    }
    Ok(list)
}

pub fn range(rt: &mut Runtime, list: List, start: Whole, stop: Whole, step: Whole) -> Outcome<List> {
    let (Some(start), Some(stop), Some(step)) = (start.to_int(), stop.to_int(), step.to_int()) else {
        fail!("the arguments of `range` must fit an Int");
    };
    if step == 0 {
        fail!("the step of `range` cannot be zero");
    }
    if (start < stop) == (step > 0) {
        let count = stop.abs_diff(start).div_ceil(step.unsigned_abs());
        list.reserve_exactly(&mut rt.heap, count as usize)?;
        for index in 0..count as i64 {
            list.push(rt, start.wrapping_add(index.wrapping_mul(step)).into())?;
        }
    }
    Ok(list)
}

/// Checks the right side of `a, b = list`.
pub fn unpack(rt: &mut Runtime, list: Value, count: i64) -> Outcome<List> {
    match List::accept(list) {
        Some(list) if list.len() as i64 == count => Ok(list),
        Some(list) => fail!("cannot unpack a list of length {} into {count} targets", list.len()),
        None => fail!("cannot unpack {}; only a List can be", rt.type_name(list)),
    }
}
