//! Lists of bytes: from and to text, files and the standard streams.

use super::display::quote;
use super::files::{open_to_read, refusal, save};
use super::io;
use crate::builtin::Parameter;
use crate::fault::fail;
use crate::files::{self, Purpose};
use crate::input::PIECE_SIZE;
use crate::{Fault, List, Outcome, Runtime, Str};
use std::io::Read;

pub fn to_bytes(rt: &mut Runtime, list: List, text: Str) -> Outcome<()> {
    list.array().narrow_to_bytes(rt);
    list.array().extend_with_bytes(rt, text.bytes())
}

pub fn from_bytes(rt: &mut Runtime, list: List) -> Outcome<Str> {
    match String::from_utf8(gather(rt, list)?) {
        Ok(text) => Str::new(rt, &text),
        Err(error) => fail!("the bytes from index {} on are not UTF-8", error.utf8_error().valid_up_to()),
    }
}

/// The items of a list, which must all be bytes.
fn gather(rt: &mut Runtime, list: List) -> Outcome<Vec<u8>> {
    let mut bytes = Vec::new();
    rt.heap.make_room_outside(list.len())?;
    bytes.try_reserve_exact(list.len()).map_err(|_| Fault::out_of_memory())?;
    list.as_array().and_then(|array| array.with_bytes(|stored| bytes.extend_from_slice(stored)));
    for index in bytes.len()..list.len() {
        let item = list.get(index);
        let Some(byte) = i64::accept(item).and_then(|number| u8::try_from(number).ok()) else {
            fail!("a byte is an Int from 0 to 255, but the item at index {index} is {}", quote(rt, item));
        };
        bytes.push(byte);
    }
    Ok(bytes)
}

pub fn read_bytes(rt: &mut Runtime, list: List, path: Str) -> Outcome<()> {
    let (Some(mut file), name) = open_to_read(rt, path)? else { return input_bytes(rt, list) };
    list.array().narrow_to_bytes(rt);
    list.array().reserve_exactly(&mut rt.heap, file.metadata().map_or(0, |file| file.len() as usize))?;
    append_all(rt, list, |_, piece| file.read(piece).map_err(|error| refusal("read", &name, error)))
}

pub fn input_bytes(rt: &mut Runtime, list: List) -> Outcome<()> {
    rt.journal.stop_guessing()?;
    rt.console.flush()?;
    list.array().narrow_to_bytes(rt);
    io::with_input(rt, |rt, input| {
        let buffered = input.take_raw();
        list.array().extend_with_bytes(rt, input.bytes(buffered))
    })?;
    append_all(rt, list, |rt, piece| rt.console.read(piece))
}

/// Appends piece after piece, so that the data is never in memory twice. `read` gives the size of each.
fn append_all(
    rt: &mut Runtime,
    list: List,
    mut read: impl FnMut(&mut Runtime, &mut [u8]) -> Outcome<usize>,
) -> Outcome<()> {
    let mut piece = vec![0; PIECE_SIZE];
    while let size @ 1.. = read(rt, &mut piece)? {
        list.array().extend_with_bytes(rt, &piece[..size])?;
    }
    Ok(())
}

pub fn write_bytes(rt: &mut Runtime, path: Str, list: List) -> Outcome<()> {
    let bytes = gather(rt, list)?;
    save(rt, path, &bytes, |path, bytes| files::write(path, bytes, Purpose::Document))
}

pub fn print_bytes(rt: &mut Runtime, list: List) -> Outcome<()> {
    let bytes = gather(rt, list)?;
    rt.console.print_raw(&bytes)
}
