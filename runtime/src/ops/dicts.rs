//! The dict library, and what it means to be a key.

use super::display::quote;
use super::number::FITS_SMALL;
use super::{compare, deeper};
use crate::data::{Key, Layout, Packed, Whole, mix};
use crate::fault::fail;
use crate::{Dict, List, Outcome, Runtime, Value, View};
use num_bigint::{BigInt, Sign};
use num_traits::{FromPrimitive, ToPrimitive};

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

fn hash_small(number: i128) -> u32 {
    i64::try_from(number).map_or_else(|_| mix(number as u64, (number >> u64::BITS) as u64) as u32, hash_word)
}

fn hash_big(number: &BigInt) -> u32 {
    let of_digits = || number.iter_u64_digits().fold(u64::from(number.sign() == Sign::Minus), mix) as u32;
    number.to_i128().map_or_else(of_digits, hash_small)
}

/// The Int that a value equals, if there is one.
fn equal_int(value: Value) -> Option<i64> {
    match value.view() {
        View::Int(number) => Some(number),
        View::Float(number) if number.fract() == 0.0 => number.to_i64(),
        View::Long(long) => long.get().to_int(),
        _ => None,
    }
}

/// The packed key that a value equals, if there is one.
fn equal_packed(value: Value) -> Option<Packed> {
    let View::List(list) = value.view() else { return None };
    Packed::of(list, equal_int)
}

#[inline(never)]
fn hash_in_general(key: Value, depth: usize) -> Outcome<u32> {
    Ok(match key.view() {
        View::Long(long) => match long.get() {
            Whole::Small(number) => hash_small(number),
            big => hash_big(&big.to_big()),
        },
        View::Float(number) if number.fract() == 0.0 && number.abs() < FITS_SMALL => hash_small(number as i128),
        View::Float(number) if number.fract() == 0.0 => hash_big(&BigInt::from_f64(number).unwrap_or_default()),
        View::List(_) if let Some(packed) = equal_packed(key) => hash_word(packed.0 as i64),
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
fn detach(rt: &mut Runtime, key: Value) -> Outcome<Value> {
    if matches!(key.view(), View::List(_) | View::Dict(_)) { copy_deeply(rt, key) } else { Ok(key) }
}

#[inline(never)]
fn copy_deeply(rt: &mut Runtime, key: Value) -> Outcome<Value> {
    match key.view() {
        View::List(list) => {
            List::build(rt, list.layout(), list.len(), &mut |rt, index| detach(rt, list.get(index))).map(Value::from)
        }
        View::Dict(dict) => {
            let copy = dict.copy(rt)?;
            for number in copy.numbers() {
                let value = detach(rt, copy.value(number))?;
                copy.set_value(rt, number, value);
            }
            Ok(copy.into())
        }
        _ => Ok(key),
    }
}

/// The key of an entry, as a value that the program may change.
#[inline(always)]
pub fn key_of(rt: &mut Runtime, dict: Dict, number: usize) -> Outcome<Value> {
    match dict.key(number) {
        Key::Value(key) => detach(rt, key),
        Key::Packed(packed) => {
            let (layout, mut items) = (dict.table().key_layout().get(), packed.items());
            List::build(rt, layout, items.len(), &mut |_, _| Ok(items.next().into())).map(Value::from)
        }
    }
}

#[inline(always)]
pub fn find_hashed(dict: Dict, hash: u32, key: Key, depth: usize) -> Outcome<Option<usize>> {
    dict.find(
        key,
        hash,
        #[inline(always)]
        |candidate| match (key, candidate) {
            (Key::Value(key), Key::Value(candidate)) => compare::equal_at(key, candidate, depth),
            (Key::Packed(key), Key::Packed(candidate)) => Ok(key == candidate),
            (Key::Packed(packed), Key::Value(other)) | (Key::Value(other), Key::Packed(packed)) => {
                Ok(equal_packed(other) == Some(packed))
            }
        },
    )
}

/// What a search for a key has found out.
struct Search {
    /// The key as the dict would hold it.
    key: Key,
    hash: u32,
    number: Option<usize>,
}

/// Looks for a key. The code is repeated for the common types, so that each copy is specialised.
#[inline(always)]
fn search(dict: Dict, key: Value) -> Outcome<Search> {
    match key.view() {
        View::Int(number) => search_hashed(dict, Key::Value(number.into()), hash_word(number)),
        View::Str(text) => search_hashed(dict, Key::Value(text.into()), text.hash()),
        _ => search_in_general(dict, key),
    }
}

#[inline(always)]
fn search_hashed(dict: Dict, key: Key, hash: u32) -> Outcome<Search> {
    Ok(Search { key, hash, number: find_hashed(dict, hash, key, 0)? })
}

#[inline(never)]
fn search_in_general(dict: Dict, key: Value) -> Outcome<Search> {
    // Only a list of Ints is stored packed, since `[1.0]` must come out as it went in.
    let as_int = |item: Value| if let View::Int(number) = item.view() { Some(number) } else { None };
    match key.view() {
        View::List(list) if let Some(packed) = Packed::of(list, as_int) => {
            search_hashed(dict, Key::Packed(packed), hash_word(packed.0 as i64))
        }
        _ => search_hashed(dict, Key::Value(key), hash_in_general(key, 0)?),
    }
}

/// The number of the key's entry, if it has one.
#[inline(always)]
pub fn find(dict: Dict, key: Value) -> Outcome<Option<usize>> {
    Ok(search(dict, key)?.number)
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
    let Search { key: held, hash, number } = search(dict, key)?;
    if let Some(number) = number {
        dict.set_value(rt, number, value);
        return Ok(());
    }
    let held = match (held, key.view()) {
        (Key::Packed(_), View::List(list)) => {
            dict.table().key_layout().set(list.layout());
            held
        }
        _ => Key::Value(detach(rt, key)?),
    };
    dict.add(rt, hash, held, value)
}

/// Adds an Int, a string or an object that compiled code has not found among the keys.
#[inline(always)]
pub fn add_key(rt: &mut Runtime, dict: Dict, key: Value, value: Value) -> Outcome<()> {
    dict.table().add(rt, hash(key, 0)?, Key::Value(key), value)
}

/// Adds a key that compiled code has packed and has not found. `layout` is that of its list.
pub fn add_packed(rt: &mut Runtime, dict: Dict, word: i64, value: Value, layout: i64) -> Outcome<()> {
    dict.table().key_layout().set(Layout(layout as u32));
    dict.table().add(rt, hash_word(word), Key::Packed(Packed(word as u64)), value)
}

#[inline(always)]
pub fn remove(rt: &mut Runtime, dict: Dict, key: Value) -> Outcome<Value> {
    let value = dict.table().remove(require(rt, dict, key)?);
    dict.table().shrink_if_oversized(rt);
    Ok(value)
}

#[inline]
pub fn get(_: &mut Runtime, dict: Dict, key: Value, default: Value) -> Outcome<Value> {
    Ok(find(dict, key)?.map_or(default, |number| dict.value(number)))
}

pub fn keys(rt: &mut Runtime, list: List, dict: Dict) -> Outcome<List> {
    list.array().expect(&mut rt.heap, dict.len())?;
    for number in dict.numbers() {
        let key = key_of(rt, dict, number)?;
        list.push(rt, key)?;
    }
    Ok(list)
}

pub fn values(rt: &mut Runtime, list: List, dict: Dict) -> Outcome<List> {
    list.array().reserve_exactly(&mut rt.heap, dict.len())?;
    dict.numbers().try_for_each(|number| list.push(rt, dict.value(number)))?;
    Ok(list)
}
