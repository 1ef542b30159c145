//! Equality, order and truth.

use super::{DEEPEST_DATA, Number, arithmetic, deeper, dicts};
use crate::builtin::Parameter;
use crate::data::Whole;
use crate::fault::fail;
use crate::{Outcome, Runtime, Value, View};
use std::cmp::Ordering;

macro_rules! relations {
    ($($name:ident $operator:literal $holds:ident)*) => {$(
        pub fn $name(rt: &mut Runtime, left: Value, right: Value) -> Outcome<bool> {
            match (Number::accept(left), Number::accept(right)) {
                (Some(left), Some(right)) => Ok(left.order(right).is_some_and(Ordering::$holds)),
                _ => Err(arithmetic::mismatch(rt, $operator, left, right)),
            }
        }
    )*};
}

relations! { less "<" is_lt less_equal "<=" is_le greater ">" is_gt greater_equal ">=" is_ge }

#[inline]
pub fn equal(_: &mut Runtime, left: Value, right: Value) -> Outcome<bool> {
    equal_at(left, right, 0)
}

#[inline(always)]
pub fn equal_at(left: Value, right: Value, depth: usize) -> Outcome<bool> {
    match (left.view(), right.view()) {
        (View::Int(left), View::Int(right)) => Ok(left == right),
        (View::Str(left), View::Str(right)) => Ok(left.equals(right)),
        _ => equal_in_general(left, right, depth),
    }
}

#[inline(never)]
fn equal_in_general(left: Value, right: Value, depth: usize) -> Outcome<bool> {
    match (left.view(), right.view()) {
        (View::List(left), View::List(right)) if left.len() == right.len() => {
            let arrays = left.as_array().zip(right.as_array()).filter(|_| depth < DEEPEST_DATA);
            if let Some(is_equal) = arrays.and_then(|(left, right)| left.equal_ints(right)) {
                return Ok(is_equal);
            }
            for index in 0..left.len() {
                if !equal_at(left.get(index), right.get(index), deeper(depth)?)? {
                    return Ok(false);
                }
            }
            Ok(true)
        }
        (View::Dict(left), View::Dict(right)) if left.len() == right.len() => {
            for number in left.numbers() {
                let (key, depth) = (left.key(number), deeper(depth)?);
                match dicts::find_hashed(right, left.hash(number), key, depth)? {
                    Some(found) if equal_at(left.value(number), right.value(found), depth)? => {}
                    _ => return Ok(false),
                }
            }
            Ok(true)
        }
        _ => Ok(match (Number::accept(left), Number::accept(right)) {
            (Some(left), Some(right)) => left.order(right) == Some(Ordering::Equal),
            _ => left.is(right),
        }),
    }
}

pub fn identical(rt: &mut Runtime, left: Value, right: Value) -> Outcome<bool> {
    match left.view() {
        View::List(_) | View::Dict(_) => Ok(left.is(right)),
        _ => Ok(left.tag() == right.tag() && equal(rt, left, right)?),
    }
}

pub fn compare(rt: &mut Runtime, left: Value, right: Value) -> Outcome<i64> {
    Ok(order(rt, left, right, 0)? as i64)
}

/// The total order of `compare` and `sort`, in which NaN comes last.
#[inline(always)]
pub fn order(rt: &Runtime, left: Value, right: Value, depth: usize) -> Outcome<Ordering> {
    match (left.view(), right.view()) {
        (View::Int(left), View::Int(right)) => Ok(left.cmp(&right)),
        (View::Str(left), View::Str(right)) => Ok(left.bytes().cmp(right.bytes())),
        _ => order_in_general(rt, left, right, depth),
    }
}

fn order_in_general(rt: &Runtime, left: Value, right: Value, depth: usize) -> Outcome<Ordering> {
    if let (View::List(left), View::List(right)) = (left.view(), right.view()) {
        for index in 0..left.len().min(right.len()) {
            match order(rt, left.get(index), right.get(index), deeper(depth)?)? {
                Ordering::Equal => {}
                unequal => return Ok(unequal),
            }
        }
        return Ok(left.len().cmp(&right.len()));
    }
    match (Number::accept(left), Number::accept(right)) {
        (Some(a), Some(b)) => Ok(a.order(b).unwrap_or(a.is_nan().cmp(&b.is_nan()))),
        _ => fail!("cannot compare {} with {}", rt.type_name(left), rt.type_name(right)),
    }
}

#[inline]
pub fn truthy(_: &mut Runtime, value: Value) -> bool {
    match value.view() {
        View::Float(number) => number != 0.0,
        View::Long(long) => !matches!(long.get(), Whole::Small(0)),
        _ => value.bits() != 0,
    }
}

pub fn not(_: &mut Runtime, flag: bool) -> bool {
    !flag
}
