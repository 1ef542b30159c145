//! Where a path leads.

use std::os::fd::RawFd;
use std::path::{Path, PathBuf};

/// Linux follows no more symbolic links than this in a row.
const MOST_LINKS: usize = 40;

/// `path`, then what it links to, and so on. The last one need not exist.
pub fn link_chain(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(1 + MOST_LINKS)
}

/// The name that a file must have for `path` to lead to it.
pub fn target(path: &Path) -> PathBuf {
    link_chain(path).last().expect("the chain starts with the path")
}

/// The descriptor of this process that a path such as `/dev/stdout` or `/dev/fd/3` names.
///
/// Opening such a path would open the file behind it afresh, and so write over a log that the
/// descriptor appends to.
pub fn own_descriptor(path: &Path) -> Option<RawFd> {
    link_chain(path).find_map(|link| {
        let descriptor = link.file_name()?.to_str()?.parse::<u16>().ok()?;
        let folder = link.parent()?;
        // The usual names are known without `/proc`, which a container may lack.
        let is_usual = ["/proc/self/fd", "/dev/fd"].iter().any(|usual| folder == Path::new(usual));
        let is_own = || Some(folder.canonicalize().ok()? == Path::new("/proc/self/fd").canonicalize().ok()?);
        (is_usual || is_own()?).then_some(descriptor.into())
    })
}

pub fn is_writable(descriptor: RawFd) -> bool {
    // SAFETY: asking for the flags changes nothing, even if the descriptor is closed.
    let flags = unsafe { libc::fcntl(descriptor, libc::F_GETFL) };
    flags >= 0 && flags & libc::O_ACCMODE != libc::O_RDONLY
}
