//! Stable sorting.
//!
//! Each key is first reduced to a word that orders like its beginning. The words are sorted, which
//! touches no key, and only runs of equal words are then compared in full.

use super::compare;
use crate::{Fault, List, Outcome, Runtime, Storage, Tag, Value, View};

pub fn sort(rt: &mut Runtime, list: List) -> Outcome<List> {
    if list.storage() == Storage::Ints {
        // SAFETY: the storage is Ints.
        unsafe { list.as_slice::<i64>() }.sort_unstable();
        return Ok(list);
    }
    sort_by(rt, list, list, list)
}

/// Makes `list` hold `items` in the order of `keys`, of which there is one for each.
pub fn sort_by(rt: &mut Runtime, list: List, items: List, keys: List) -> Outcome<List> {
    // From here on the heap is left alone, so values may lie in Rust collections.
    list.reserve(&mut rt.heap, items.len().saturating_sub(list.len()))?;
    let mut order = reserved(rt, keys.len())?;
    order.extend((0..keys.len() as u32).map(|index| (0, index)));
    arrange(rt, &mut order, keys, 0)?;
    let mut sorted = reserved(rt, order.len())?;
    sorted.extend(order.into_iter().map(|(_, index)| items.get(index as usize)));
    list.clear();
    sorted.into_iter().try_for_each(|item| list.push(rt, item))?;
    Ok(list)
}

fn reserved<T>(rt: &Runtime, count: usize) -> Outcome<Vec<T>> {
    rt.heap.admit(count * size_of::<T>())?;
    let mut items = Vec::new();
    items.try_reserve_exact(count).map_err(|_| Fault::out_of_memory())?;
    Ok(items)
}

/// Sorts the numbers of some keys. If they are lists, they are known to agree before `column`.
fn arrange(rt: &Runtime, order: &mut [(u64, u32)], keys: List, column: usize) -> Outcome<()> {
    /// Comparing a few keys in full is quicker than preparing them.
    const FEWEST_PREPARED: usize = 8;
    /// Bounds the recursion.
    const MOST_COLUMNS: usize = 8;
    let mut common = None;
    let is_uniform = order.len() >= FEWEST_PREPARED
        && column < MOST_COLUMNS
        && order.iter_mut().all(|(word, index)| {
            leading_word(keys.get(*index as usize), column).is_some_and(|(kind, leading)| {
                *word = leading;
                *common.get_or_insert(kind) == kind
            })
        });
    let Some((is_list, tag)) = common.filter(|_| is_uniform) else {
        return merge_sort(rt, order, &mut reserved(rt, order.len() / 2)?, keys);
    };
    order.sort_unstable();
    for run in order.chunk_by_mut(|left, right| left.0 == right.0).filter(|run| run.len() > 1) {
        match (is_list, tag) {
            (_, Tag::Str) => arrange(rt, run, keys, MOST_COLUMNS)?,
            (true, _) => arrange(rt, run, keys, column + 1)?,
            (false, _) => {}
        }
    }
    Ok(())
}

/// A word that orders keys of one kind, with that kind. Only for strings is it inexact.
fn leading_word(key: Value, column: usize) -> Option<((bool, Tag), u64)> {
    const SIGN: u64 = 1 << 63;
    let (is_list, leader) = match key.view() {
        View::List(list) => (true, list.iter().nth(column)?),
        _ => (false, key),
    };
    let word = match leader.view() {
        View::Int(number) => number as u64 ^ SIGN,
        View::Float(number) if number.is_nan() => u64::MAX,
        View::Float(number) if number < 0.0 => !number.to_bits(),
        View::Float(number) => number.to_bits() | SIGN,
        View::Str(text) => u64::from_be_bytes(std::array::from_fn(|at| text.bytes().get(at).copied().unwrap_or(0))),
        _ => return None,
    };
    Some(((is_list, leader.tag()), word))
}

/// The standard sorts cannot stop at a comparison that fails.
fn merge_sort(rt: &Runtime, order: &mut [(u64, u32)], spare: &mut Vec<u32>, keys: List) -> Outcome<()> {
    let middle = order.len() / 2;
    if middle == 0 {
        return Ok(());
    }
    merge_sort(rt, &mut order[..middle], spare, keys)?;
    merge_sort(rt, &mut order[middle..], spare, keys)?;
    spare.clear();
    spare.extend(order[..middle].iter().map(|entry| entry.1));
    let (mut left, mut right) = (0, middle);
    while left < middle {
        let target = left + right - middle;
        let key = |index: u32| keys.get(index as usize);
        let is_right_first =
            right < order.len() && compare::order(rt, key(spare[left]), key(order[right].1), 0)?.is_gt();
        if is_right_first {
            order[target].1 = order[right].1;
            right += 1;
        } else {
            order[target].1 = spare[left];
            left += 1;
        }
    }
    Ok(())
}
