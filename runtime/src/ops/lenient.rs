//! Lists in the manner of Ruby: reading outside one gives NULL, and writing outside one pads it.

use super::collections::bad_index;
use super::{compare, text};
use crate::builtin::Sequence;
use crate::{List, Outcome, Runtime, Value};

/// The position that an index names. A negative one counts back from `len`.
fn from_start(index: i64, len: usize) -> Option<usize> {
    usize::try_from(if index < 0 { index + len as i64 } else { index }).ok()
}

fn inside(index: i64, len: usize) -> Option<usize> {
    from_start(index, len).filter(|&at| at < len)
}

pub fn item(rt: &mut Runtime, sequence: Sequence, index: i64) -> Outcome<Value> {
    Ok(match sequence {
        Sequence::List(list) => inside(index, list.len()).map(|at| list.get(at)).into(),
        Sequence::Str(text) => {
            inside(index, text.chars()).map(|at| text::slice(rt, text, at..at + 1)).transpose()?.into()
        }
    })
}

pub fn remove(_: &mut Runtime, list: List, index: i64) -> Option<Value> {
    inside(index, list.len()).map(|at| list.array().remove(at))
}

/// Gives the position that `index` names among `places`, once the list reaches that far.
fn pad_to(rt: &mut Runtime, list: List, index: i64, places: usize) -> Outcome<usize> {
    let at = from_start(index, places).ok_or_else(|| bad_index(rt, index.into(), list.len()))?;
    list.array().reserve(&mut rt.heap, at.saturating_sub(list.len()))?;
    (list.len()..at).try_for_each(|_| list.push(rt, Value::NULL))?;
    Ok(at)
}

pub fn set(rt: &mut Runtime, list: List, index: i64, value: Value) -> Outcome<()> {
    match pad_to(rt, list, index, list.len())? {
        end if end == list.len() => list.push(rt, value)?,
        at => list.set(rt, at, value)?,
    }
    Ok(())
}

/// Inserts an item. An index of -1 adds it at the end.
pub fn insert(rt: &mut Runtime, list: List, index: i64, value: Value) -> Outcome<()> {
    let at = pad_to(rt, list, index, list.len() + 1)?;
    list.array().insert(rt, at, value)
}

/// The items of `list` that are not in `others`.
pub fn without(rt: &mut Runtime, list: List, others: List) -> Outcome<List> {
    let kept = List::new(rt, list.array().storage(), list.len())?;
    'items: for item in list.iter() {
        for other in others.iter() {
            if compare::equal_at(item, other, 0)? {
                continue 'items;
            }
        }
        kept.push(rt, item)?;
    }
    Ok(kept)
}
