//! Lends strings and lists to C for one call.
//!
//! A list whose items are already stored as C wants them is lent where it lies. The collector never moves a
//! buffer that a root points into, and the address is such a root until the call. Anything else is copied to
//! memory outside the heap, and a list is copied back afterwards.
//!
//! The pointer parameters of a call are numbered from zero, and each has a [`Loan`] that is reused by later calls.

use super::{expectation, integer_bits, misfit, unsigned};
use crate::builtin::Parameter;
use crate::fault::fail;
use crate::ops::display::quote;
use crate::{CPointer, CScalar, Fault, List, Outcome, Runtime, Str, Tag, Value, View};

/// A copy of up to this many words is too small to count against the heap's limit, or to be worth freeing.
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
        (CPointer::List(_), _) => return Err(misfit(rt, subject, "a List or NULL", value)),
        (_, View::List(list)) => lend_list(rt, list, CScalar::U8, number, subject)?,
        (CPointer::Text, View::Str(text)) if text.bytes().contains(&0) => {
            fail!("{} has a zero byte, at which C would take the String to end", subject.text())
        }
        (_, View::Str(text)) => {
            let copy = room_for_copy(rt, number, text.bytes().len())?;
            copy[..text.bytes().len()].copy_from_slice(text.bytes());
            copy.as_mut_ptr()
        }
        (CPointer::Memory, _) => {
            let address = integer_bits(value, CScalar::Address);
            return address.ok_or_else(|| misfit(rt, subject, "a String, bytes, an address or NULL", value));
        }
        _ => return Err(misfit(rt, subject, "a String, bytes or NULL", value)),
    };
    Ok(address as i64)
}

/// Gives a loan so many bytes, which are aligned for any scalar and followed by at least a word of zeros.
fn room_for_copy(rt: &mut Runtime, number: usize, size: usize) -> Outcome<&mut [u8]> {
    let words = size.div_ceil(size_of::<u64>()) + 1;
    let capacity = rt.loans[number].memory.capacity();
    if capacity > SMALL_COPY.max(2 * words) {
        rt.loans[number].memory = Vec::new();
    } else if words > SMALL_COPY.max(capacity) {
        rt.heap.make_room_outside(size)?;
    }
    let Loan { memory, copy, .. } = &mut rt.loans[number];
    memory.clear();
    memory.try_reserve(words).map_err(|_| Fault::out_of_memory())?;
    memory.resize(words, 0);
    // SAFETY: the words are initialised, and the loan is borrowed for as long as the bytes.
    Ok(unsafe { std::slice::from_raw_parts_mut(*copy.insert(memory.as_mut_ptr().cast()), size_of_val(&**memory)) })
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
    let mut put =
        |index: usize, word: u64| copy[index * item.size()..][..size_of::<u64>()].copy_from_slice(&word.to_le_bytes());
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
