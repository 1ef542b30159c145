//! The streams of a program that runs in the test's own process.

use super::Ran;
use std::io::{self, Read};
use symjit_runtime::{Failure, Host, Stream};

/// The bytes of each stream.
const LONGEST_OUTPUT: usize = 256 << 10;

/// A program's streams, in memory.
pub struct Captured<'a> {
    input: &'a [u8],
    output: Vec<u8>,
    errors: Vec<u8>,
}

impl Captured<'_> {
    pub fn new(input: &str) -> Captured<'_> {
        Captured { input: input.as_bytes(), output: Vec::new(), errors: Vec::new() }
    }

    /// Gives what `symjit run` would have shown.
    pub fn into_ran(self, warnings: &str, failure: Option<&Failure>) -> Ran {
        let report = failure.map_or(String::new(), |failure| failure.render(false));
        Ran {
            status: Some(failure.map_or(0, |failure| failure.status.into())),
            stdout: String::from_utf8_lossy(&self.output).into_owned(),
            stderr: [warnings, &String::from_utf8_lossy(&self.errors), &report].concat(),
        }
    }
}

impl Host for &mut Captured<'_> {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let written = if stream == Stream::Output { &mut self.output } else { &mut self.errors };
        if written.len() + bytes.len() > LONGEST_OUTPUT {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        written.extend(bytes);
        Ok(())
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer)
    }
}
