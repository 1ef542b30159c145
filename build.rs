//! Builds the runtime as a static library, which `symjit build` carries inside itself. Only the command
//! needs it.
//!
//! Stable Cargo cannot depend on an artifact, so this writes a small crate and runs Cargo on it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// What Cargo sets for a build script, or the user for symjit, but is wrong for the library:
/// it has to run on any CPU of the architecture.
const UNWANTED: [&str; 8] = [
    "CARGO_ENCODED_RUSTFLAGS",
    "RUSTFLAGS",
    "RUSTC_WRAPPER",
    "RUSTC_WORKSPACE_WRAPPER",
    "CARGO_TARGET_DIR",
    "CARGO_BUILD_TARGET_DIR",
    "CARGO_BUILD_BUILD_DIR",
    "CLIPPY_ARGS",
];

/// The names in the standard library's code for backtraces, which is in every program but never runs, and in
/// other code of that library which no profile shows. They would be a tenth of a small program. The underscore
/// keeps a pattern from matching the names of sections.
const NEEDLESS_NAMES: [&str; 10] = [
    "_*addr2line*",
    "_*backtrace*",
    "_*gimli*",
    "_*miniz_oxide*",
    "_*rustc_demangle*",
    "GCC_except_table*",
    "_*btree*",
    "_*drop_in_place*",
    "_R*3std2io*",
    "_R*4core3fmt*",
];

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("Cargo sets {name}"))
}

fn manifest(runtime: &str) -> String {
    format!(
        r#"[package]
name = "symjit-archive"
edition = "2024"
[lib]
path = "lib.rs"
crate-type = ["staticlib"]
[dependencies]
symjit-runtime = {{ path = {runtime:?} }}
[profile.release]
lto = true
codegen-units = 1
panic = "abort"
strip = "debuginfo"
[workspace]
"#
    )
}

/// The flags that cut the folders of downloaded crates from the places in their panic messages. All the
/// library's messages share a section, so each is in every program.
fn path_remappings() -> Vec<String> {
    let registries =
        env::var_os("CARGO_HOME").and_then(|home| fs::read_dir(Path::new(&home).join("registry/src")).ok());
    let folders = registries.into_iter().flatten().flatten();
    folders.map(|folder| format!("--remap-path-prefix={}=", folder.path().display())).collect()
}

fn build(folder: &Path, target: &str, is_offline: bool) -> Result<(), String> {
    let mut cargo = Command::new(variable("CARGO"));
    cargo.current_dir(folder).args(["build", "--release", "--target-dir", "target", "--target", target]);
    cargo.args(is_offline.then_some("--offline"));
    UNWANTED.iter().for_each(|name| _ = cargo.env_remove(name));
    // Once it is set, it also overrides the flags in Cargo's configuration files.
    let finished =
        cargo.env(UNWANTED[0], path_remappings().join("\x1f")).output().map_err(|error| error.to_string())?;
    finished.status.success().then_some(()).ok_or_else(|| String::from_utf8_lossy(&finished.stderr).into_owned())
}

/// Gives a copy of the library without those names, or the library itself if `objcopy` cannot make one.
fn without_needless_names(archive: PathBuf) -> PathBuf {
    let copy = archive.with_extension("small.a");
    let mut objcopy = Command::new("objcopy");
    objcopy.arg("--wildcard").args(NEEDLESS_NAMES.map(|name| format!("--strip-symbol={name}")));
    let has_worked = objcopy.arg(&archive).arg(&copy).output().is_ok_and(|finished| finished.status.success());
    if has_worked { copy } else { archive }
}

fn main() -> std::io::Result<()> {
    if env::var_os("CARGO_FEATURE_CLI").is_none() {
        println!("cargo::rerun-if-changed=build.rs");
        return Ok(());
    }
    let (runtime, target) = (variable("DEP_SYMJIT_RUNTIME_FOLDER"), variable("TARGET"));
    println!("cargo::rerun-if-changed={runtime}");
    let folder = PathBuf::from(variable("OUT_DIR")).join("archive");
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("Cargo.toml"), manifest(&runtime))?;
    fs::write(folder.join("lib.rs"), "extern crate symjit_runtime;\n")?;
    // With symjit's lock file, the library gets the versions that are already downloaded.
    let lock = folder.join("Cargo.lock");
    let _ = fs::copy(Path::new(&variable("CARGO_MANIFEST_DIR")).join("Cargo.lock"), &lock);
    let built = build(&folder, &target, true).or_else(|_| {
        let _ = fs::remove_file(&lock);
        build(&folder, &target, true).or_else(|_| build(&folder, &target, false))
    });
    built.map_err(|log| std::io::Error::other(format!("cannot build the runtime library:\n{log}")))?;
    let archive = without_needless_names(folder.join(format!("target/{target}/release/libsymjit_archive.a")));
    println!("cargo::rustc-env=SYMJIT_RUNTIME_ARCHIVE={}", archive.display());
    Ok(())
}
