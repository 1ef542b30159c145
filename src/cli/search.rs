//! Finds the files that some paths stand for.

use super::shell::{self, MISUSE, Outcome};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use symjit_frontend::{Language, SYM};
use walkdir::{DirEntry, WalkDir};

/// A file stands for itself, and a folder for the files of `languages` under it that are not
/// hidden. Each file comes once.
pub fn files(paths: &[PathBuf], languages: &[&Language]) -> impl Iterator<Item = Outcome<PathBuf>> {
    let mut seen = HashSet::new();
    let all = paths.iter().flat_map(|path| if path.is_dir() { under(path, languages) } else { vec![Ok(path.clone())] });
    all.filter(move |found| found.iter().flat_map(|path| path.canonicalize()).all(|real| seen.insert(real)))
}

pub fn sym_files(paths: &[PathBuf]) -> impl Iterator<Item = Outcome<PathBuf>> {
    const ONLY_SYM: &[&Language] = &[&SYM];
    files(paths, ONLY_SYM).map(|path| path.and_then(require_sym))
}

fn require_sym(path: PathBuf) -> Outcome<PathBuf> {
    match Language::of(&path).filter(|&language| *language != SYM) {
        Some(other) => Err(shell::stop(MISUSE, format_args!("`{}` is {}, not Sym", path.display(), other.name))),
        None => Ok(path),
    }
}

fn under(folder: &Path, languages: &[&Language]) -> Vec<Outcome<PathBuf>> {
    let is_shown = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let take = |entry: Result<DirEntry, walkdir::Error>| match entry {
        Ok(entry) => {
            let path = entry.path().strip_prefix(".").unwrap_or(entry.path());
            (Language::of(path).is_some_and(|it| languages.contains(&it)) && path.is_file())
                .then(|| Ok(path.to_owned()))
        }
        Err(error) => {
            let path = error.path().unwrap_or(folder).to_owned();
            Some(Err(shell::cannot("read", &path, &error.into_io_error()?)))
        }
    };
    WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_shown).filter_map(take).collect()
}
