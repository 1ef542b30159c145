//! Runs a process and measures it.

use std::fs::File;
use std::hash::Hasher;
use std::io::{self, BufRead, BufReader};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::Instant;

pub struct Finished {
    pub seconds: f64,
    pub peak_bytes: u64,
    pub status: ExitStatus,
    /// A hash of standard output, which may be too large to keep.
    pub output: u64,
}

/// Standard output and error go to files of those names in `folder`.
pub fn measure(command: &mut Command, input: &Path, folder: &Path) -> io::Result<Finished> {
    let output = folder.join("output");
    command.stdin(File::open(input)?).stdout(File::create(&output)?).stderr(File::create(folder.join("errors"))?);
    // SAFETY: the closure does nothing. It forces a real fork, without which the child's peak
    // memory would start at this process's.
    unsafe { command.pre_exec(|| Ok(())) };
    let started = Instant::now();
    let child = command.spawn()?.id() as libc::pid_t;
    // SAFETY: `rusage` is plain data.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
    // SAFETY: both pointers are valid for writing, and nothing else waits for this child.
    if unsafe { libc::wait4(child, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    let (seconds, peak_bytes) = (started.elapsed().as_secs_f64(), usage.ru_maxrss as u64 * 1024);
    Ok(Finished { seconds, peak_bytes, status: ExitStatus::from_raw(status), output: hash(&output)? })
}

fn hash(path: &Path) -> io::Result<u64> {
    let (mut file, mut hasher) = (BufReader::new(File::open(path)?), std::hash::DefaultHasher::new());
    while let chunk @ [_, ..] = file.fill_buf()? {
        hasher.write(chunk);
        let length = chunk.len();
        file.consume(length);
    }
    Ok(hasher.finish())
}
