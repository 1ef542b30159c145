//! Records what is piped to `bench`, so that every run can be given the same.
//!
//! A pipe that has stalled may be slow, or may never end, as one that a parent has merely left open.
//! Only the program can tell whether more is wanted, so it is then run once on the pipe itself.

use std::fs::{File, OpenOptions};
use std::io::{self, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use symjit_runtime::{Host, StandardStreams};

/// A pipe has stalled once it has been silent for this many milliseconds.
const LONGEST_SILENCE: i32 = 200;
/// A pipe that has brought this much may be endless, and so counts as stalled too.
const MOST_COPIED_UNASKED: u64 = 256 << 20;
const PIECE_SIZE: usize = 64 << 10;

/// Copies standard input until it ends or stalls, and says whether it has ended.
pub fn copy_what_flows(copy: &mut File) -> io::Result<bool> {
    let mut request = libc::pollfd { fd: libc::STDIN_FILENO, events: libc::POLLIN, revents: 0 };
    let mut buffer = vec![0; PIECE_SIZE];
    // SAFETY: `poll` uses only the one request.
    let mut is_flowing = || unsafe { libc::poll(&mut request, 1, LONGEST_SILENCE) } > 0;
    while copy.stream_position()? < MOST_COPIED_UNASKED && is_flowing() {
        match StandardStreams.read(&mut buffer)? {
            0 => return Ok(true),
            count => copy.write_all(&buffer[..count])?,
        }
    }
    Ok(false)
}

/// Runs a program on the copy so far and then on the rest of standard input, which is added to the copy.
pub fn rehearse(program: &mut Command, copy: &Path) -> io::Result<()> {
    let mut copy = OpenOptions::new().read(true).append(true).open(copy)?;
    let mut child = program.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let mut feed = child.stdin.take().expect("it is piped");
    // The thread may be left waiting for ever. Whatever it adds later, the program does not read.
    std::thread::Builder::new().spawn(move || -> io::Result<()> {
        io::copy(&mut copy, &mut feed)?;
        let mut buffer = vec![0; PIECE_SIZE];
        while let count @ 1.. = StandardStreams.read(&mut buffer)? {
            copy.write_all(&buffer[..count])?;
            feed.write_all(&buffer[..count])?;
        }
        Ok(())
    })?;
    child.wait().map(drop)
}
