//! Lends strings and lists to C for one call.
//!
//! A string or a list that is already stored as C wants it is lent where it lies. The collector neither frees nor
//! replaces a cell that a root points into, and the address is such a root until the call. Anything else is copied
//! to memory outside the heap, and a list is copied back afterwards.
//!
//! The pointer parameters of a call are numbered from zero, and each number has a [`Loan`] that later calls reuse.
//! Those that take only lists come first. So when one of them looks at the loans before its own, all are from this
//! call, although compiled code lends many strings by itself.

use super::{expectation, integer_bits, misfit, unsigned};
use crate::builtin::Parameter;
use crate::data::copy_bytes;
use crate::fault::fail;
use crate::heap::WORD;
use crate::ops::display::quote;
use crate::{CPointer, CScalar, Fault, List, Outcome, Runtime, Str, Tag, Value, View};

/// Memory of up to this many words is kept for the next copy, however small that is.
const SMALL_COPY: usize = 8 << 10;

/// What one parameter of the latest call has been given.
#[derive(Default)]
pub struct Loan {
    /// The address of the list's cell, and the type of its items, if a list was lent.
    source: Option<(usize, CScalar)>,
    /// Where C finds the copy, unless it has none. It may be the memory of an earlier loan.
    copy: Option<*mut u8>,
    memory: Vec<u64>,
}

/// Checks an argument for a pointer type, and gives the address to pass.
pub fn lend(rt: &mut Runtime, value: Value, pointer: i64, number: i64, subject: Str) -> Outcome<i64> {
    let (pointer, number) = (CPointer::numbered(pointer), number as usize);
    if rt.loans.len() <= number {
        rt.loans.resize_with(number + 1, Loan::default);
    }
    (rt.loans[number].source, rt.loans[number].copy) = (None, None);
    let address = match (pointer, value.view()) {
        (_, View::Null) => std::ptr::null_mut(),
        (CPointer::List(item), View::List(list)) => lend_list(rt, list, item, number, subject)?,
        (CPointer::List(CScalar::U8), View::Str(_)) => {
            fail!("{} is not `const`, so it must be bytes and not a String; see `to_bytes`", subject.text())
        }
        (CPointer::List(_), _) => return Err(misfit(rt, subject, "a List or NULL", value)),
        (_, View::List(list)) => copy_list(rt, list, CScalar::U8, number, subject)?,
        (_, View::Str(text)) if let Some(bytes) = text.as_c_string() => bytes.cast_mut(),
        (CPointer::Text, View::Str(text)) if text.bytes().contains(&0) => {
            fail!("{} has a zero byte, at which C would take the String to end", subject.text())
        }
        (_, View::Str(text)) => {
            let copy = room_for_copy(rt, number, text.bytes().len())?.as_mut_ptr();
            // SAFETY: the room is for that many bytes, and is outside the heap.
            unsafe { copy_bytes(text.bytes(), copy) };
            copy
        }
        (CPointer::Memory, _) => {
            let address = integer_bits(value, CScalar::Address);
            return address.ok_or_else(|| misfit(rt, subject, "a String, bytes, an address or NULL", value));
        }
        _ => return Err(misfit(rt, subject, "a String, bytes or NULL", value)),
    };
    Ok(address as i64)
}

/// Gives a loan room for so many bytes, which is aligned for any scalar and followed by a word of zeros.
fn room_for_copy(rt: &mut Runtime, number: usize, size: usize) -> Outcome<&mut [u8]> {
    let words = size.div_ceil(WORD) + 1;
    if !(words..=SMALL_COPY.max(2 * words)).contains(&rt.loans[number].memory.len()) {
        renew_memory(rt, number, words)?;
    }
    let Loan { memory, copy, .. } = &mut rt.loans[number];
    // SAFETY: the memory has that many initialised bytes, and the loan is borrowed for as long as they are.
    let room = unsafe { std::slice::from_raw_parts_mut(*copy.insert(memory.as_mut_ptr().cast()), size + WORD) };
    room[size..].fill(0);
    Ok(room)
}

#[cold]
fn renew_memory(rt: &mut Runtime, number: usize, words: usize) -> Outcome<()> {
    rt.loans[number].memory = Vec::new();
    rt.heap.make_room_outside(words * WORD)?;
    let memory = &mut rt.loans[number].memory;
    memory.try_reserve_exact(words).map_err(|_| Fault::out_of_memory())?;
    memory.resize(words, 0);
    Ok(())
}

fn lend_list(rt: &mut Runtime, list: List, item: CScalar, number: usize, subject: Str) -> Outcome<*mut u8> {
    let source = Some((list.address(), item));
    rt.loans[number].source = source;
    if let Some(items) = items_in_place(list, item) {
        return Ok(items);
    }
    // A list that is passed twice is one array to C, as it is if it is lent in place.
    if let Some(copy) = rt.loans[..number].iter().find(|loan| loan.source == source).and_then(|loan| loan.copy) {
        return Ok(*rt.loans[number].copy.insert(copy));
    }
    copy_list(rt, list, item, number, subject)
}

fn copy_list(rt: &mut Runtime, list: List, item: CScalar, number: usize, subject: Str) -> Outcome<*mut u8> {
    let copy = room_for_copy(rt, number, list.len() * item.size())?;
    match copy_items(list, item, copy) {
        Ok(()) => Ok(copy.as_mut_ptr()),
        Err(index) => {
            let (expectation, found) = (expectation(item), quote(rt, list.get(index)));
            fail!("each item of {} must be {expectation}, but the one at index {index} is {found}", subject.text())
        }
    }
}

/// The address of a list's items, if it stores them as an array of this type.
fn items_in_place(list: List, item: CScalar) -> Option<*mut u8> {
    // All empty lists share one buffer, which a careless write must not reach.
    let array = list.as_array().filter(|array| array.len() > 0)?;
    match item {
        CScalar::I64 => array.with_ints(|items| items.as_mut_ptr().cast()),
        CScalar::F64 => array.with_floats(|items| items.as_mut_ptr().cast()),
        _ => None,
    }
}

/// Fills the front of `copy`, which has a word to spare, or gives the index of an item that does not fit.
fn copy_items(list: List, item: CScalar, copy: &mut [u8]) -> Result<(), usize> {
    let bytes = list.as_array().filter(|_| item == CScalar::U8);
    if bytes.and_then(|array| array.with_bytes(|bytes| copy[..bytes.len()].copy_from_slice(bytes))).is_some() {
        return Ok(());
    }
    // The next item overwrites the bytes that a narrow one does not need.
    let mut put = |index: usize, word: u64| copy[index * item.size()..][..WORD].copy_from_slice(&word.to_le_bytes());
    for (index, value) in list.iter().enumerate() {
        put(index, item.encode(item_as(item, value).ok_or(index)?));
    }
    put(list.len(), 0);
    Ok(())
}

/// The value of [`CScalar::kinds`] that stands for an item, if that fits the type.
fn item_as(item: CScalar, value: Value) -> Option<Value> {
    match item {
        CScalar::Bool => bool::accept(value).map(Value::from),
        CScalar::F32 | CScalar::F64 => f64::accept(value).map(Value::from),
        CScalar::Address if value.tag() == Tag::Null => Some(0i64.into()),
        _ => integer_bits(value, item).map(Value::from),
    }
}

/// Gives a list the changes that C has made to its copy. Each of its rows in the table is for
/// the types that give one set of kinds.
pub fn take_back(rt: &mut Runtime, list: List, number: i64) -> Outcome<()> {
    let Loan { source: Some((cell, item)), copy: Some(copy), .. } = rt.loans[number as usize] else { return Ok(()) };
    assert_eq!(cell, list.address(), "the list is the one that was lent");
    (0..list.len()).try_for_each(|index| {
        // SAFETY: the copy has as many items as the list, and a word to spare behind them.
        let word = u64::from_le(unsafe { copy.add(index * item.size()).cast::<u64>().read_unaligned() });
        let value = match item {
            CScalar::U64 => unsigned(rt, word as i64)?.into(),
            CScalar::Address if word == 0 => Value::NULL,
            _ => item.decode(word),
        };
        list.set(rt, index, value)
    })
}
