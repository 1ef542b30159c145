//! The one way in which symjit writes a file: for `write_file`, `fmt` and `build`.
//!
//! The contents go to a *draft* beside the file. The draft is given the file's [`access`], is synced,
//! and is renamed over it, so that a failure or a crash leaves either the old file or the new one.
//!
//! Sometimes a draft cannot stand in for the file: the file has another owner or several names,
//! is a mount point, or lies in a folder that takes no new files. It is then written in place, after
//! its room has been claimed, so that at least a full disk does not damage it.

mod access;
mod links;

pub use links::link_chain;
pub(crate) use links::own_descriptor;

use crate::host::{Blocking, with_descriptor};
use crate::platform::signals;
use rustix::fs::{Access, AtFlags, CWD, FallocateFlags};
use rustix::io::Errno;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

/// What a file is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A user's own file, which is not replaced if it is read-only.
    Document,
    /// Something that can be built again. As a linker does, it replaces a read-only file, and leaves the
    /// file's other names with the old contents.
    Object,
    /// An object that may be run.
    Executable,
}

impl Purpose {
    /// The permissions of a new file, which the umask narrows.
    fn mode(self) -> u32 {
        if self == Purpose::Executable { 0o777 } else { 0o666 }
    }
}

/// Gives `path` new contents. A name such as `/dev/stdout` adds them to that stream instead.
pub fn write(path: &Path, contents: &[u8], purpose: Purpose) -> io::Result<()> {
    if let Some(descriptor) = own_descriptor(path).filter(|&it| links::is_writable(it)) {
        return with_descriptor(descriptor, |file| Blocking(file).write_all(contents));
    }
    let old = match fs::metadata(path) {
        Ok(old) if !old.is_file() => return OpenOptions::new().write(true).open(path)?.write_all(contents),
        Ok(old) => Some(old),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let job = Job { path, contents, purpose };
    // A signal must leave neither a draft nor half a file.
    signals::without_endings(|| match old {
        Some(old) => job.replace(&old),
        None => job.create(),
    })
}

/// Adds `contents` at the end of a file, which is made if need be. If only a part fits, that is taken back.
pub fn append(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut file = OpenOptions::new().append(true).create(true).open(path)?;
    let old = file.metadata()?;
    if !old.is_file() {
        return file.write_all(contents);
    }
    signals::without_endings(|| file.write_all(contents).inspect_err(|_| _ = file.set_len(old.len())))
}

/// One regular file that is to be written.
struct Job<'a> {
    path: &'a Path,
    contents: &'a [u8],
    purpose: Purpose,
}

impl Job<'_> {
    fn create(&self) -> io::Result<()> {
        let mut draft = Draft::beside(links::target(self.path), self.purpose.mode())?;
        draft.fill(self.contents)?;
        draft.publish()
    }

    fn replace(&self, old: &Metadata) -> io::Result<()> {
        let is_writable = rustix::fs::accessat(CWD, self.path, Access::WRITE_OK, AtFlags::EACCESS);
        if self.purpose == Purpose::Document {
            is_writable?;
        }
        // A rename parts the file from its other names. For an object those are copies, as in a snapshot.
        if (old.nlink() == 1 || self.purpose != Purpose::Document)
            && let Ok(mut draft) = self.draft_like(old)
        {
            draft.fill(self.contents)?;
            if draft.publish().is_ok() {
                return Ok(());
            }
        }
        match OpenOptions::new().write(true).open(self.path).and_then(|file| self.fit_mode(&file, old).map(|()| file)) {
            Ok(file) => self.overwrite(file, old),
            // An object that is running, or that only its owner could make runnable, can still make way for a new one.
            Err(_) if self.purpose != Purpose::Document => self.create(),
            Err(error) => Err(error),
        }
    }

    /// An empty draft that differs from the file only in its contents.
    fn draft_like(&self, old: &Metadata) -> io::Result<Draft> {
        // Nobody else may open the draft before it has the file's access.
        const PRIVATE: u32 = 0o600;
        let draft = Draft::beside(links::target(self.path), PRIVATE)?;
        access::copy(self.path, old, &draft.file)?;
        self.fit_mode(&draft.file, old)?;
        Ok(draft)
    }

    fn overwrite(&self, mut file: File, old: &Metadata) -> io::Result<()> {
        let size = self.contents.len() as u64;
        if size > crate::platform::file_size_limit() {
            return Err(Errno::FBIG.into());
        }
        // Any other refusal only means that this file system cannot claim room in advance.
        if let Err(full @ (Errno::NOSPC | Errno::DQUOT)) =
            rustix::fs::fallocate(&file, FallocateFlags::KEEP_SIZE, 0, size)
        {
            return Err(full.into());
        }
        file.write_all(self.contents)?;
        if size < old.len() {
            file.set_len(size)?;
        }
        sync(&file)
    }

    /// Lets those who may read an executable run it, unless somebody could run the old file. New code
    /// does not inherit the right to run as its owner.
    fn fit_mode(&self, file: &File, old: &Metadata) -> io::Result<()> {
        const READ: u32 = 0o444;
        const RUN: u32 = 0o111;
        let runnable = if old.mode() & RUN == 0 { (old.mode() & READ) >> 2 } else { 0 };
        let mode = (old.mode() | runnable) & !(libc::S_ISUID | libc::S_ISGID);
        if self.purpose == Purpose::Executable && mode != old.mode() {
            rustix::fs::fchmod(file, mode.into())?;
        }
        Ok(())
    }
}

/// Waits until the contents are on the disk, if the file is of a kind that has one.
fn sync(file: &File) -> io::Result<()> {
    match rustix::fs::fsync(file) {
        Ok(()) | Err(Errno::INVAL | Errno::NOTSUP) => Ok(()),
        Err(error) => Err(error.into()),
    }
}

/// A new file under a hidden name. It is removed unless it is published.
struct Draft {
    file: File,
    path: PathBuf,
    target: PathBuf,
    is_published: bool,
}

impl Draft {
    fn beside(target: PathBuf, mode: u32) -> io::Result<Draft> {
        // Another thread, or a process that was killed, may have taken a name.
        let mut attempt = 0;
        loop {
            let path = target.with_file_name(format!(".symjit-{}-{attempt}", std::process::id()));
            match OpenOptions::new().write(true).create_new(true).mode(mode).open(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
                file => return Ok(Draft { file: file?, path, target, is_published: false }),
            }
        }
    }

    fn fill(&mut self, contents: &[u8]) -> io::Result<()> {
        self.file.write_all(contents)?;
        sync(&self.file)
    }

    fn publish(mut self) -> io::Result<()> {
        fs::rename(&self.path, &self.target)?;
        self.is_published = true;
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.is_published {
            let _ = fs::remove_file(&self.path);
        }
    }
}
