//! The compiler must not depend on the tools. Rust's privacy cannot say that within one crate.

use std::fs;
use std::path::{Path, PathBuf};

/// The Rust files under `folder`, apart from those of the tools.
fn compiler_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() && !path.ends_with("src/tools") {
            files.extend(compiler_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files
}

#[test]
fn the_compiler_only_declares_the_tools() {
    let mut mentions = Vec::new();
    for path in compiler_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src")) {
        for line in fs::read_to_string(&path).unwrap().lines() {
            let code = line.split("//").next().unwrap_or_default();
            if code.split(|letter: char| !letter.is_alphanumeric() && letter != '_').any(|word| word == "tools") {
                mentions.push(format!("{}: {}", path.file_name().unwrap().display(), code.trim()));
            }
        }
    }
    assert_eq!(mentions, ["lib.rs: pub mod tools;"]);
}
