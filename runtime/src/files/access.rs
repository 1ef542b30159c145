//! What a file has besides its contents: owner, group, permissions, access list and attributes.

use rustix::fs::{Mode, OFlags, XattrFlags};
use rustix::io::Errno;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::Path;

/// The extended attribute in which Linux keeps a file's access list.
const ACCESS_LIST: &str = "system.posix_acl_access";
/// Linux allows no longer attribute, and no longer list of their names.
const LONGEST_ATTRIBUTE: usize = 64 << 10;

/// Gives `draft` all of that from the file at `path`, or fails.
///
/// Call it while the draft is empty. Writing then drops whatever the system would drop from the
/// file itself, such as its capabilities.
pub fn copy(path: &Path, old: &Metadata, draft: &File) -> io::Result<()> {
    let new = draft.metadata()?;
    if (new.uid(), new.gid()) != (old.uid(), old.gid()) {
        fchown(draft, Some(old.uid()), Some(old.gid()))?;
    }
    copy_extended_attributes(path, draft)?;
    copy_flags(path, draft);
    draft.set_permissions(old.permissions())
}

fn copy_extended_attributes(path: &Path, draft: &File) -> rustix::io::Result<()> {
    let (mut names, mut value) = (vec![0; LONGEST_ATTRIBUTE], vec![0; LONGEST_ATTRIBUTE]);
    let size = match rustix::fs::listxattr(path, &mut names[..]) {
        Err(Errno::NOTSUP) => return Ok(()),
        size => size?,
    };
    // The draft may have inherited an access list from its folder.
    match rustix::fs::fremovexattr(draft, ACCESS_LIST) {
        Ok(()) | Err(Errno::NODATA | Errno::NOTSUP) => {}
        Err(error) => return Err(error),
    }
    for name in names[..size].split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
        let size = rustix::fs::getxattr(path, name, &mut value[..])?;
        rustix::fs::fsetxattr(draft, name, &value[..size], XattrFlags::empty())?;
    }
    Ok(())
}

/// Copies the flags that `chattr` sets. They are advice to the file system, which may have none.
fn copy_flags(path: &Path, draft: &File) {
    let old = rustix::fs::open(path, OFlags::RDONLY | OFlags::CLOEXEC, Mode::empty());
    let locks = rustix::fs::IFlags::APPEND | rustix::fs::IFlags::IMMUTABLE;
    if let Ok(flags) = old.and_then(rustix::fs::ioctl_getflags) {
        // A locked draft could be neither renamed nor removed.
        let _ = rustix::fs::ioctl_setflags(draft, flags - locks);
    }
}
