//! Folders, and what can be done with a file without opening it.

use super::files::{describe, refusal, system_path};
use super::system::os_string;
use crate::{List, Outcome, Runtime, Str};
use std::ffi::OsString;
use std::fs::{self, DirEntry};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// Does something with a path, and names the `action` and the path if that fails.
fn act_on<T>(rt: &Runtime, action: &str, path: Str, act: impl FnOnce(PathBuf) -> io::Result<T>) -> Outcome<T> {
    rt.journal.stop_guessing()?;
    act(system_path(rt, path)?).map_err(|error| refusal(action, &describe(rt, path), error))
}

fn entries(folder: &Path) -> io::Result<Vec<DirEntry>> {
    fs::read_dir(folder)?.collect()
}

fn push_sorted(rt: &mut Runtime, list: List, mut names: Vec<OsString>) -> Outcome<()> {
    names.sort_unstable();
    names.iter().try_for_each(|name| os_string(rt, name.as_encoded_bytes()).and_then(|it| list.push(rt, it.into())))
}

pub fn list(rt: &mut Runtime, names: List, folder: Str) -> Outcome<()> {
    let found = act_on(rt, "list", folder, |folder| entries(&folder))?;
    push_sorted(rt, names, found.iter().map(DirEntry::file_name).collect())
}

pub fn walk(rt: &mut Runtime, paths: List, top: Str) -> Outcome<()> {
    rt.journal.stop_guessing()?;
    let (mut folders, mut files) = (vec![system_path(rt, top)?], Vec::new());
    while let Some(folder) = folders.pop() {
        for entry in entries(&folder).map_err(|error| refusal("list", &format!("\"{}\"", folder.display()), error))? {
            match (entry.file_type(), entry.path()) {
                (Ok(kind), path) if kind.is_dir() => folders.push(path),
                // Only a link costs another question to the system.
                (Ok(kind), path) if kind.is_file() || path.is_file() => files.push(path.into()),
                _ => {}
            }
        }
    }
    push_sorted(rt, paths, files)
}

pub fn is_folder(rt: &mut Runtime, path: Str) -> Outcome<bool> {
    act_on(rt, "find", path, |path| Ok(path.is_dir()))
}

pub fn size(rt: &mut Runtime, path: Str) -> Outcome<usize> {
    Ok(act_on(rt, "find the size of", path, fs::metadata)?.len() as usize)
}

pub fn modified(rt: &mut Runtime, path: Str) -> Outcome<f64> {
    let file = act_on(rt, "find the time of", path, fs::metadata)?;
    Ok(file.mtime() as f64 + file.mtime_nsec() as f64 / 1e9)
}

pub fn make_folder(rt: &mut Runtime, path: Str) -> Outcome<()> {
    act_on(rt, "make the folder", path, fs::create_dir_all)
}

pub fn remove(rt: &mut Runtime, path: Str) -> Outcome<()> {
    act_on(rt, "remove", path, |path| match fs::remove_file(&path) {
        Err(error) if error.kind() == ErrorKind::IsADirectory => fs::remove_dir(path),
        outcome => outcome,
    })
}

pub fn rename(rt: &mut Runtime, old: Str, new: Str) -> Outcome<()> {
    let (action, old) = (format!("rename {} to", describe(rt, old)), system_path(rt, old)?);
    act_on(rt, &action, new, |new| fs::rename(old, new))
}
