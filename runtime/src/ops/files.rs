//! Reading and writing whole files.

use super::display::quote;
use super::io;
use crate::fault::fail;
use crate::files::{self, Purpose};
use crate::heap::Heap;
use crate::input::{Input, PIECE_SIZE};
use crate::{Fault, Outcome, Runtime, Str, describe_io_error, os_text};
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

pub fn read_file(rt: &mut Runtime, path: Str) -> Outcome<Str> {
    let (name, path) = (describe(rt, path), os_text::path(path.text()));
    // Opening a pipe again would skip what the program has buffered but not yet used.
    if ask(rt, || files::own_descriptor(&path) == Some(libc::STDIN_FILENO) && !path.is_file())? {
        return io::read_all(rt);
    }
    let mut input = Input::holding(rt.journal.once(|| read_bytes(&mut rt.heap, &path, &name))?);
    let all = input.take_all();
    io::decode(rt, &mut input, all, &name)
}

/// Reads in pieces that double, so that the heap's limit also stops a file without end.
fn read_bytes(heap: &mut Heap, path: &Path, name: &str) -> Outcome<Vec<u8>> {
    let refusal = |error| Fault::error(format_args!("cannot read {name}: {}", describe_io_error(&error)));
    let (file, mut bytes) = (File::open(path).map_err(refusal)?, Vec::new());
    let mut piece = file.metadata().map_or(0, |file| file.len() as usize) + 1;
    loop {
        io::make_room_for_input(heap, bytes.len() + piece)?;
        bytes.try_reserve_exact(piece).map_err(|_| Fault::out_of_memory())?;
        if (&file).take(piece as u64).read_to_end(&mut bytes).map_err(refusal)? < piece {
            return Ok(bytes);
        }
        piece = bytes.len().max(PIECE_SIZE);
    }
}

pub fn write_file(rt: &mut Runtime, path: Str, text: Str) -> Outcome<()> {
    let (name, path) = (describe(rt, path), os_text::path(path.text()));
    let descriptor = || files::own_descriptor(&path).and_then(|it| u8::try_from(it).ok());
    match rt.journal.once(|| Ok(Vec::from_iter(descriptor())))?.first().map(|&it| it.into()) {
        Some(libc::STDOUT_FILENO) => return rt.console.print(text.bytes(), b"").and_then(|()| rt.console.flush()),
        Some(libc::STDERR_FILENO) => return rt.console.print_error(text.bytes()),
        // The file may be the terminal or the pipe that the output goes to.
        _ => rt.console.flush()?,
    }
    let printable = rt.console.has_escapes.then(|| os_text::printable(text.text()));
    let contents = printable.as_ref().map_or(text.bytes(), |text| text.as_bytes());
    let write = || match files::write(&path, contents, Purpose::Document) {
        Ok(()) => Ok(Vec::new()),
        Err(error) => fail!("cannot write {name}: {}", describe_io_error(&error)),
    };
    rt.journal.once(write).map(drop)
}

pub fn file_exists(rt: &mut Runtime, path: Str) -> Outcome<bool> {
    ask(rt, || fs::metadata(os_text::path(path.text())).is_ok())
}

/// Asks the file system a question, through the journal.
fn ask(rt: &mut Runtime, question: impl FnOnce() -> bool) -> Outcome<bool> {
    Ok(rt.journal.once(|| Ok(vec![question().into()]))? == [1])
}

/// What messages call a file.
fn describe(rt: &Runtime, path: Str) -> String {
    os_text::printable(&quote(rt, path.into()))
}
