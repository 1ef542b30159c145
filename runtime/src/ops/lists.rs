//! The list library.

use super::arithmetic;
use super::collections::{bad_index, position};
use crate::builtin::Parameter;
use crate::data::Whole;
use crate::fault::fail;
use crate::heap::Header;
use crate::{Array, Fault, List, Outcome, Runtime, Value};

pub fn concat(rt: &mut Runtime, left: Array, right: Array) -> Outcome<List> {
    let joined = Array::new(rt, left.storage(), left.len() + right.len())?;
    joined.extend(rt, left, 0..left.len())?;
    joined.extend(rt, right, 0..right.len())?;
    Ok(joined.into())
}

pub fn repeat(rt: &mut Runtime, list: Array, count: usize) -> Outcome<List> {
    let total = list.len().saturating_mul(count);
    let repeated = Array::new(rt, list.storage(), total)?;
    if list.len() == 1 {
        repeated.fill(rt, total, list.get(0))?;
    } else {
        repeated.extend(rt, list, 0..list.len().min(total))?;
        repeated.repeat_to(rt, total)?;
    }
    Ok(repeated.into())
}

/// Does `list + more` in place. `more` may be the list itself.
pub fn extend(rt: &mut Runtime, list: List, more: Value) -> Outcome<List> {
    let more = List::accept(more).ok_or_else(|| arithmetic::mismatch(rt, "+", list.into(), more))?;
    list.array().extend(rt, more.array(), 0..more.len())?;
    Ok(list)
}

/// Gives `list + more`, for a place that held `list` and will hold the result. A list that this has
/// made is owned by that place, and is appended to in place, until it is disowned.
pub fn extend_owned(rt: &mut Runtime, list: Value, more: List) -> Outcome<List> {
    let list = List::accept(list).ok_or_else(|| arithmetic::mismatch(rt, "+", list, more.into()))?;
    if list.header().detail.get() & Header::OWNED != 0 {
        return extend(rt, list, more.into());
    }
    concat(rt, list.array(), more.array()).inspect(|joined| joined.header().detail.update(|it| it | Header::OWNED))
}

#[inline]
pub fn disown(_: &mut Runtime, value: Value) {
    List::accept(value).inspect(|list| list.header().detail.update(|detail| detail & !Header::OWNED));
}

#[inline]
pub fn push(rt: &mut Runtime, list: List, value: Value) -> Outcome<()> {
    list.push(rt, value)
}

pub fn pop(_: &mut Runtime, list: List) -> Outcome<Value> {
    match list.len() {
        0 => fail!("`pop` from an empty list"),
        len => Ok(list.array().remove(len - 1)),
    }
}

pub fn insert(rt: &mut Runtime, list: List, index: Value, value: Value) -> Outcome<()> {
    let at = match i64::accept(index) {
        Some(end) if end == list.len() as i64 => list.len(),
        Some(_) => position(rt, index, list.len())?,
        None => return Err(bad_index(rt, index, list.len())),
    };
    list.array().insert(rt, at, value)
}

pub fn reverse(_: &mut Runtime, list: List) -> List {
    list.array().reverse();
    list
}

pub fn reserve(rt: &mut Runtime, list: List, extra: i64) -> Outcome<()> {
    list.array().expect(&mut rt.heap, extra as usize)
}

pub fn fill(rt: &mut Runtime, list: List, count: i64, value: Value) -> Outcome<List> {
    if count < 0 {
        fail!("`fill` cannot make a negative number of items");
    }
    list.array().fill(rt, count as usize, value)?;
    Ok(list)
}

pub fn range(rt: &mut Runtime, list: List, start: Whole, stop: Whole, step: Whole) -> Outcome<List> {
    let (Some(start), Some(stop), Some(step)) = (start.to_int(), stop.to_int(), step.to_int()) else {
        fail!("the arguments of `range` must fit an Int");
    };
    if step == 0 {
        return Err(zero_step());
    }
    if (start < stop) == (step > 0) {
        let count = stop.abs_diff(start).div_ceil(step.unsigned_abs());
        list.array().reserve_exactly(&mut rt.heap, count as usize)?;
        for index in 0..count as i64 {
            list.push(rt, start.wrapping_add(index.wrapping_mul(step)).into())?;
        }
    }
    Ok(list)
}

pub fn zero_step() -> Fault {
    Fault::error(format_args!("the step of `range` cannot be zero"))
}

/// Checks the right side of `a, b = list`.
pub fn unpack(rt: &mut Runtime, list: Value, count: i64) -> Outcome<List> {
    match List::accept(list) {
        Some(list) if list.len() as i64 == count => Ok(list),
        Some(list) => fail!("cannot unpack a list of length {} into {count} targets", list.len()),
        None => fail!("cannot unpack {}; only a List can be", rt.type_name(list)),
    }
}
