//! Stable sorting.
//!
//! Each key is first reduced to a word that orders like its beginning. The words are sorted, which
//! touches no key, and each run of equal words is then sorted by the next words of its keys: the next
//! bytes of a string, or the next item of a list. That is a most-significant-digit radix sort.

use super::compare;
use crate::{Fault, List, Outcome, Runtime, Tag, Value, View};

/// Comparing fewer keys than this in full is quicker than reducing them to words.
const FEWEST_REDUCED: usize = 8;
/// A key is reduced to no more words than this, which bounds the recursion.
const MOST_WORDS: usize = 16;
/// A word holds this many bytes of a string, and then how many bytes were left, up to one more.
const BYTES_PER_WORD: usize = 7;

/// How far some keys are known to agree.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The item that comes next, if the keys are lists.
    column: usize,
    /// The byte that comes next, if the keys or those items are strings.
    offset: usize,
    words: usize,
}

/// How Ints are reduced to words. Among Floats they count as Floats, if they are exactly such.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ints {
    Kept,
    AsFloats,
}

/// A key's place in the order. Ties between words go by the index, which keeps the sort stable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ranked {
    word: u64,
    index: u32,
}

/// What a word was made from. Only words from the same source can be compared.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Source {
    is_in_list: bool,
    tag: Tag,
}

pub fn sort(rt: &mut Runtime, list: List) -> Outcome<List> {
    list.array().with_ints(<[i64]>::sort_unstable).map_or_else(|| sort_by(rt, list, list, list), |()| Ok(list))
}

/// Makes `list` hold `items` in the order of `keys`, of which there is one for each.
pub fn sort_by(rt: &mut Runtime, list: List, items: List, keys: List) -> Outcome<List> {
    let extra = items.len().saturating_sub(list.len());
    let temporaries = keys.len() * (size_of::<Ranked>() + size_of::<u32>() / 2);
    rt.heap.make_room_outside(temporaries + extra * list.array().storage().width())?;
    // This is the last chance of a collection, so after it values may lie in Rust collections.
    list.array().reserve(&mut rt.heap, extra)?;
    let mut order = reserved(keys.len())?;
    order.extend((0..keys.len() as u32).map(|index| Ranked { word: 0, index }));
    arrange(rt, &mut order, keys, Progress::default())?;
    // A value has the size of a rank, so this reuses the memory.
    let sorted: Vec<Value> = order.into_iter().map(|ranked| items.get(ranked.index as usize)).collect();
    list.array().clear();
    sorted.into_iter().try_for_each(|item| list.push(rt, item))?;
    Ok(list)
}

/// An empty vector with room for `count` items, unless the system refuses that much.
fn reserved<T>(count: usize) -> Outcome<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(count).map_err(|_| Fault::out_of_memory())?;
    Ok(items)
}

/// Sorts some keys that agree so far.
fn arrange(rt: &Runtime, order: &mut [Ranked], keys: List, progress: Progress) -> Outcome<()> {
    let is_worth_reducing = order.len() >= FEWEST_REDUCED && progress.words < MOST_WORDS;
    let mut reduce = |ints| reduce_to_words(order, keys, progress, ints);
    let Some(source) = is_worth_reducing.then(|| reduce(Ints::Kept).or_else(|| reduce(Ints::AsFloats))).flatten()
    else {
        return merge_sort(rt, order, &mut reserved(order.len() / 2)?, keys);
    };
    order.sort_unstable();
    let Progress { column, offset, words } = progress;
    for run in order.chunk_by_mut(|left, right| left.word == right.word).filter(|run| run.len() > 1) {
        if source.tag == Tag::Str && usize::from(run[0].word as u8) > BYTES_PER_WORD {
            arrange(rt, run, keys, Progress { column, offset: offset + BYTES_PER_WORD, words: words + 1 })?;
        } else if source.is_in_list {
            arrange(rt, run, keys, Progress { column: column + 1, offset: 0, words: words + 1 })?;
        }
    }
    Ok(())
}

/// Gives each key its word. Fails unless all the words have one source.
fn reduce_to_words(order: &mut [Ranked], keys: List, progress: Progress, ints: Ints) -> Option<Source> {
    let mut common = None;
    for ranked in order {
        let (source, word) = next_word(keys.get(ranked.index as usize), progress, ints)?;
        if *common.get_or_insert(source) != source {
            return None;
        }
        ranked.word = word;
    }
    common
}

/// A word that orders like the next part of the key.
#[inline(always)]
fn next_word(key: Value, Progress { column, offset, .. }: Progress, ints: Ints) -> Option<(Source, u64)> {
    const SIGN: u64 = 1 << 63;
    let (is_in_list, leader) = match key.view() {
        View::List(list) => (true, (column < list.len()).then(|| list.get(column))?),
        _ => (false, key),
    };
    let leader = match leader.view() {
        View::Int(number) if ints == Ints::AsFloats && number.unsigned_abs() >> f64::MANTISSA_DIGITS == 0 => {
            (number as f64).into()
        }
        _ => leader,
    };
    let word = match leader.view() {
        View::Int(number) => number as u64 ^ SIGN,
        View::Float(number) if number.is_nan() => u64::MAX,
        View::Float(number) if number < 0.0 => !number.to_bits(),
        View::Float(number) => number.to_bits() | SIGN,
        View::Str(text) => {
            let rest = &text.bytes()[offset..];
            let padded = || std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
            let bytes = u64::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded));
            bytes & !u64::from(u8::MAX) | rest.len().min(BYTES_PER_WORD + 1) as u64
        }
        _ => return None,
    };
    Some((Source { is_in_list, tag: leader.tag() }, word))
}

/// Sorts by comparing whole keys. The standard sorts will not do, because a comparison can fail.
fn merge_sort(rt: &Runtime, order: &mut [Ranked], spare: &mut Vec<u32>, keys: List) -> Outcome<()> {
    let middle = order.len() / 2;
    if middle == 0 {
        return Ok(());
    }
    merge_sort(rt, &mut order[..middle], spare, keys)?;
    merge_sort(rt, &mut order[middle..], spare, keys)?;
    spare.clear();
    spare.extend(order[..middle].iter().map(|ranked| ranked.index));
    let (mut left, mut right) = (0, middle);
    while left < middle {
        let target = left + right - middle;
        let key = |index: u32| keys.get(index as usize);
        let is_right_first =
            right < order.len() && compare::order(rt, key(spare[left]), key(order[right].index), 0)?.is_gt();
        if is_right_first {
            order[target].index = order[right].index;
            right += 1;
        } else {
            order[target].index = spare[left];
            left += 1;
        }
    }
    Ok(())
}
