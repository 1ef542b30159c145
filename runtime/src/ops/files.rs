//! Reading and writing whole files.

use super::display::excerpt;
use super::io;
use crate::files::{self, Purpose};
use crate::heap::Heap;
use crate::input::{Input, PIECE_SIZE};
use crate::{Fault, Outcome, Permission, Runtime, Str, describe_io_error, os_text};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

/// The file that a program names, if it may use files. Every builtin that uses one gets its path here.
pub fn system_path(rt: &Runtime, path: Str) -> Outcome<PathBuf> {
    rt.settings.permissions.require(Permission::Files)?;
    Ok(os_text::path(path.text()))
}

pub fn read_file(rt: &mut Runtime, path: Str) -> Outcome<Str> {
    let (name, path) = (describe(rt, path), system_path(rt, path)?);
    if ask(rt, || is_standard_input(&path))? {
        return io::read_all(rt);
    }
    let bytes = rt.journal.once(|| read_bytes(&mut rt.heap, &path, &name))?;
    decode_whole(rt, bytes, &name)
}

/// The text in all the bytes of the source called `name`.
pub fn decode_whole(rt: &mut Runtime, bytes: Vec<u8>, name: &str) -> Outcome<Str> {
    let mut input = Input::holding(bytes);
    let all = input.take_all();
    io::decode(rt, &mut input, all, name)
}

/// Opens a file to be read in pieces, which the journal cannot replay, and also gives what messages call it.
/// There is no file if the path means the program's own input.
pub fn open_to_read(rt: &Runtime, path: Str) -> Outcome<(Option<File>, String)> {
    rt.journal.stop_guessing()?;
    let (name, path) = (describe(rt, path), system_path(rt, path)?);
    let file = (!is_standard_input(&path)).then(|| File::open(&path)).transpose();
    Ok((file.map_err(|error| refusal("read", &name, error))?, name))
}

/// Whether a path must be read through the program's own input. Opening a pipe again would skip what
/// the program has buffered but not yet used.
fn is_standard_input(path: &Path) -> bool {
    files::own_descriptor(path) == Some(libc::STDIN_FILENO) && !path.is_file()
}

/// The error for an `action`, such as "read", that the system refuses on the file called `name`.
pub fn refusal(action: &str, name: &str, error: std::io::Error) -> Fault {
    Fault::error(format_args!("cannot {action} {name}: {}", describe_io_error(&error)))
}

/// Reads in pieces that double, so that the heap's limit also stops a file without end.
fn read_bytes(heap: &mut Heap, path: &Path, name: &str) -> Outcome<Vec<u8>> {
    let refusal = |error| refusal("read", name, error);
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
    save_text(rt, path, text, |path, contents| files::write(path, contents, Purpose::Document))
}

pub fn append_file(rt: &mut Runtime, path: Str, text: Str) -> Outcome<()> {
    save_text(rt, path, text, files::append)
}

/// Puts some contents in the file at a path.
type Writer = fn(&Path, &[u8]) -> std::io::Result<()>;

fn save_text(rt: &mut Runtime, path: Str, text: Str, write: Writer) -> Outcome<()> {
    let printable = rt.console.has_escapes.then(|| os_text::printable(text.text()));
    save(rt, path, printable.as_ref().map_or(text.bytes(), |text| text.as_bytes()), write)
}

/// Has `write` put `contents` in a file, unless that is one of the program's own streams.
pub fn save(rt: &mut Runtime, path: Str, contents: &[u8], write: Writer) -> Outcome<()> {
    let (name, path) = (describe(rt, path), system_path(rt, path)?);
    let descriptor = || files::own_descriptor(&path).and_then(|it| u8::try_from(it).ok());
    match rt.journal.once(|| Ok(Vec::from_iter(descriptor())))?.first().map(|&it| it.into()) {
        Some(libc::STDOUT_FILENO) => return rt.console.print_raw(contents).and_then(|()| rt.console.flush()),
        Some(libc::STDERR_FILENO) => return rt.console.print_error(contents),
        // The file may be the terminal or the pipe that the output goes to.
        _ => rt.console.flush()?,
    }
    let written = || write(&path, contents).map_err(|error| refusal("write", &name, error));
    rt.journal.once(|| written().map(|()| Vec::new())).map(drop)
}

pub fn file_exists(rt: &mut Runtime, path: Str) -> Outcome<bool> {
    let path = system_path(rt, path)?;
    ask(rt, || fs::metadata(path).is_ok())
}

/// Asks the file system a question, through the journal.
fn ask(rt: &mut Runtime, question: impl FnOnce() -> bool) -> Outcome<bool> {
    Ok(rt.journal.once(|| Ok(vec![question().into()]))? == [1])
}

/// What messages call a file.
pub fn describe(rt: &Runtime, path: Str) -> String {
    os_text::printable(&excerpt(rt, path.into(), libc::PATH_MAX as usize))
}
