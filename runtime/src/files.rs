//! Replacing a file whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;

/// Gives `path` new contents. If that fails, for instance on a full disk, the old ones remain.
pub fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    // A rename would detach a device or a file with several names, and a new file loses nothing.
    let is_ordinary = fs::metadata(path).is_ok_and(|old| old.is_file() && old.nlink() == 1);
    match (is_ordinary && !path.starts_with("/dev")).then(|| replace_atomically(path, contents)) {
        // The file may be writable though its folder is not.
        Some(Err(error)) if error.kind() == io::ErrorKind::PermissionDenied => fs::write(path, contents),
        Some(outcome) => outcome,
        None => fs::write(path, contents),
    }
}

/// Renames a new file over a writable one, whose owner and permissions it takes. Follows links.
pub fn replace_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    let target = fs::canonicalize(path)?;
    let old = OpenOptions::new().write(true).open(&target)?.metadata()?;
    let draft = target.with_file_name(format!(".symjit-{}-{}", std::process::id(), old.ino()));
    let mut file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(&draft)?;
    let _ = std::os::unix::fs::fchown(&file, Some(old.uid()), Some(old.gid()));
    file.write_all(contents)
        .and_then(|()| file.set_permissions(old.permissions()))
        .and_then(|()| fs::rename(&draft, &target))
        .inspect_err(|_| drop(fs::remove_file(&draft)))
}
