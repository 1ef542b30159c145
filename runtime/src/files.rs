//! Replacing a file whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;

/// Gives `path` new contents. If that fails, for instance on a full disk, the old ones remain.
pub fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    // A rename would detach a device or a file with several names, and a new file loses nothing.
    let is_ordinary = |old: &fs::Metadata| old.is_file() && old.nlink() == 1;
    let old = fs::metadata(path).ok().filter(is_ordinary);
    let target = fs::canonicalize(path).ok().filter(|_| !path.starts_with("/dev"));
    let (Some(old), Some(target)) = (old, target) else { return fs::write(path, contents) };
    OpenOptions::new().write(true).open(&target)?;
    let draft = target.with_file_name(format!(".symjit-{}-{}", std::process::id(), old.ino()));
    let mut file = match OpenOptions::new().write(true).create_new(true).mode(0o600).open(&draft) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            return fs::write(path, contents);
        }
        opened => opened?,
    };
    let _ = std::os::unix::fs::fchown(&file, Some(old.uid()), Some(old.gid()));
    file.write_all(contents)
        .and_then(|()| file.set_permissions(old.permissions()))
        .and_then(|()| fs::rename(&draft, &target))
        .inspect_err(|_| drop(fs::remove_file(&draft)))
}
