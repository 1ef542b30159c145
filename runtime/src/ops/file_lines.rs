//! Reading a file line by line, for `files.each_line`. Its calls nest, so the open files form a stack.

use super::files::{open_to_read, refusal};
use super::io;
use crate::input::{Input, Reading};
use crate::{Outcome, Runtime, Str};
use std::fs::File;
use std::io::Read;

/// A file whose lines are being visited.
pub struct OpenFile {
    /// What messages call it.
    name: String,
    /// Standard input has none, since the runtime buffers that itself.
    file: Option<File>,
    input: Input,
}

pub fn open_lines(rt: &mut Runtime, path: Str) -> Outcome<()> {
    let (file, name) = open_to_read(rt, path)?;
    rt.open_files.push(OpenFile { name, file, input: Input::default() });
    Ok(())
}

/// The next line of the file that was opened last.
pub fn next_line(rt: &mut Runtime) -> Outcome<Option<Str>> {
    let mut open_files = std::mem::take(&mut rt.open_files);
    let line = open_files.last_mut().expect("a file is open").next_line(rt);
    rt.open_files = open_files;
    line
}

pub fn close_lines(rt: &mut Runtime) {
    rt.open_files.pop();
}

impl OpenFile {
    fn next_line(&mut self, rt: &mut Runtime) -> Outcome<Option<Str>> {
        let OpenFile { name, file: Some(file), input } = self else { return io::read_line(rt) };
        input.shrink();
        let line = io::take_line_with(input, |input| {
            io::make_room_for_input(&mut rt.heap, input.pending().len())?;
            input.fill(Reading::Text, |piece| file.read(piece).map_err(|error| refusal("read", name, error)))
        })?;
        line.map(|line| io::decode(rt, input, line, name)).transpose()
    }
}
