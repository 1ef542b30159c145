//! The dict library, and what it means to be a key.

use super::display::quote;
use super::number::FITS_SMALL;
use super::{bits, compare, deeper};
use crate::data::{Whole, mix};
use crate::fault::fail;
use crate::{Dict, List, Outcome, Runtime, Value, View};
use num_bigint::BigInt;
use num_traits::FromPrimitive;

/// The hashes of an empty list and an empty dict, which only need to differ.
const LIST_SEED: u64 = 1;
const DICT_SEED: u32 = 2;

/// Hashes a key. Equal values hash alike, whatever their types.
#[inline(always)]
fn hash(key: Value, depth: usize) -> Outcome<u32> {
    match key.view() {
        View::Int(number) => Ok(hash_word(number)),
        View::Str(text) => Ok(text.hash()),
        _ => hash_in_general(key, depth),
    }
}

#[inline(always)]
fn hash_word(word: i64) -> u32 {
    mix(word as u64, 0) as u32
}

fn hash_whole(number: Whole) -> u32 {
    match number.to_int() {
        Some(int) => hash_word(int),
        None => hash_beyond_int(bits::low_word(number), number.to_float()),
    }
}

/// Hashes a whole number that does not fit an Int by its lowest bits and by the nearest Float.
fn hash_beyond_int(low_word: i64, nearest: f64) -> u32 {
    hash_word(low_word ^ nearest.to_bits() as i64)
}

#[inline(never)]
fn hash_in_general(key: Value, depth: usize) -> Outcome<u32> {
    Ok(match key.view() {
        View::Long(long) => hash_whole(long.get()),
        View::Float(number) if number.fract() == 0.0 && number.abs() < FITS_SMALL => {
            hash_whole(Whole::Small(number as i128))
        }
        View::Float(number) if number.fract() == 0.0 => {
            hash_beyond_int(bits::low_word_of_big(&BigInt::from_f64(number).unwrap_or_default()), number)
        }
        View::List(list) => {
            list.iter().try_fold(LIST_SEED, |state, item| Ok(mix(state, hash(item, deeper(depth)?)?.into())))? as u32
        }
        // The entries are summed, because their order does not count.
        View::Dict(dict) => dict.numbers().try_fold(DICT_SEED, |state: u32, number| {
            let value = hash(dict.value(number), deeper(depth)?)?;
            Ok(state.wrapping_add(mix(dict.hash(number).into(), value.into()) as u32))
        })?,
        _ => hash_word(key.bits() as i64),
    })
}

/// Copies the lists and dicts in a key, so that the program cannot change a stored key. The key has
/// been hashed, so it is not cyclic.
#[inline(always)]
pub fn detach(rt: &mut Runtime, key: Value) -> Outcome<Value> {
    match key.view() {
        View::List(list) => detach_list(rt, list).map(Value::from),
        View::Dict(dict) => copy(rt, dict, detach).map(Value::from),
        _ => Ok(key),
    }
}

fn detach_list(rt: &mut Runtime, list: List) -> Outcome<List> {
    let copy = List::new(rt, list.storage(), list.len())?;
    for item in list.iter() {
        let item = detach(rt, item)?;
        copy.push(rt, item)?;
    }
    Ok(copy)
}

#[inline(never)]
pub fn copy(rt: &mut Runtime, dict: Dict, copy_value: fn(&mut Runtime, Value) -> Outcome<Value>) -> Outcome<Dict> {
    let copy = Dict::new(rt)?;
    for number in dict.numbers() {
        // Nothing can change a stored key, so two dicts may share one.
        let value = copy_value(rt, dict.value(number))?;
        copy.add(rt, dict.hash(number), dict.key(number), value)?;
    }
    Ok(copy)
}

#[inline(always)]
pub fn find_hashed(dict: Dict, hash: u32, key: Value, depth: usize) -> Outcome<Option<usize>> {
    dict.find(hash, |candidate| compare::equal_at(key, candidate, depth))
}

/// Repeats `body` for each common type of key, so that the optimiser can specialise each copy.
macro_rules! by_key_type {
    ($key:ident, $body:expr) => {
        match $key.view() {
            View::Int(_) => $body,
            View::Str(_) => $body,
            _ => $body,
        }
    };
}

/// The number of the key's entry, if it has one.
#[inline(always)]
pub fn find(dict: Dict, key: Value) -> Outcome<Option<usize>> {
    by_key_type!(key, find_hashed(dict, hash(key, 0)?, key, 0))
}

/// The number of the key's entry. Fails if there is none.
#[inline(always)]
pub fn require(rt: &Runtime, dict: Dict, key: Value) -> Outcome<usize> {
    match find(dict, key)? {
        Some(number) => Ok(number),
        None => fail!("the dict has no key {}", quote(rt, key)),
    }
}

#[inline(always)]
pub fn set(rt: &mut Runtime, dict: Dict, key: Value, value: Value) -> Outcome<()> {
    match find(dict, key)? {
        Some(number) => dict.set_value(rt, number, value),
        None => {
            let (hash, key) = (hash(key, 0)?, detach(rt, key)?);
            dict.add(rt, hash, key, value)?;
        }
    }
    Ok(())
}

#[inline(always)]
pub fn remove(rt: &mut Runtime, dict: Dict, key: Value) -> Outcome<Value> {
    let value = dict.remove(require(rt, dict, key)?);
    dict.shrink_if_oversized(rt);
    Ok(value)
}

pub fn new(rt: &mut Runtime) -> Outcome<Dict> {
    Dict::new(rt)
}

#[inline]
pub fn get(_: &mut Runtime, dict: Dict, key: Value, default: Value) -> Outcome<Value> {
    Ok(find(dict, key)?.map_or(default, |number| dict.value(number)))
}

pub fn keys(rt: &mut Runtime, list: List, dict: Dict) -> Outcome<List> {
    list.expect(&mut rt.heap, dict.len())?;
    for number in dict.numbers() {
        let key = detach(rt, dict.key(number))?;
        list.push(rt, key)?;
    }
    Ok(list)
}

pub fn values(rt: &mut Runtime, list: List, dict: Dict) -> Outcome<List> {
    list.reserve_exactly(&mut rt.heap, dict.len())?;
    dict.numbers().try_for_each(|number| list.push(rt, dict.value(number)))?;
    Ok(list)
}
