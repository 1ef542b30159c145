//! Runs a process and measures it.

use std::fs::File;
use std::hash::Hasher;
use std::io::{self, BufRead, BufReader};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::Instant;

/// Linux reports peak memory in KiB.
const RSS_UNIT_BYTES: u64 = 1024;

/// The measurements and results of a process that has ended.
pub struct Finished {
    pub seconds: f64,
    pub peak_bytes: u64,
    pub status: ExitStatus,
    /// A hash of standard output, which may be too large to keep.
    pub output: u64,
}

/// Runs a command to its end. Its standard output and error go to the files `output` and `errors` in `folder`.
pub fn measure(command: &mut Command, input: &Path, folder: &Path) -> io::Result<Finished> {
    let output = folder.join("output");
    command.stdin(File::open(input)?).stdout(File::create(&output)?).stderr(File::create(folder.join("errors"))?);
    // SAFETY: the closure does nothing. It forces a real fork, without which the child's peak
    // memory would start at this process's.
    unsafe { command.pre_exec(|| Ok(())) };
    let started = Instant::now();
    let child = command.spawn()?.id() as libc::pid_t;
    let mut status = 0;
    // SAFETY: `rusage` is plain data.
    let mut usage = unsafe { std::mem::zeroed::<libc::rusage>() };
    // SAFETY: both pointers are valid for writing, and nothing else waits for this child.
    if unsafe { libc::wait4(child, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    let seconds = started.elapsed().as_secs_f64();
    let peak_bytes = usage.ru_maxrss as u64 * RSS_UNIT_BYTES;
    Ok(Finished { seconds, peak_bytes, status: ExitStatus::from_raw(status), output: hash(&output)? })
}

fn hash(path: &Path) -> io::Result<u64> {
    let mut file = BufReader::new(File::open(path)?);
    let mut hasher = std::hash::DefaultHasher::new();
    while let chunk @ [_, ..] = file.fill_buf()? {
        hasher.write(chunk);
        let length = chunk.len();
        file.consume(length);
    }
    Ok(hasher.finish())
}
