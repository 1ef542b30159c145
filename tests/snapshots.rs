//! Snapshots of messages and of each stage. After a change, review them with `cargo insta review`.

mod support;

use std::fs;
use std::path::PathBuf;
use support::{alone, files_in};

/// The programs in a folder. There must be some, or a loop over them would check nothing.
fn programs_in(folder: &str) -> Vec<PathBuf> {
    let mut paths = files_in(folder);
    paths.retain(|path| symjit_frontend::Language::of(path).is_some());
    assert!(!paths.is_empty(), "there is no program in {folder}");
    paths
}

#[test]
fn messages() {
    for path in programs_in("tests/messages") {
        let (sandbox, name, source) = alone(&path);
        let ran =
            if name.starts_with("check_") { sandbox.symjit(&["check", name]) } else { sandbox.run_everywhere(name) };
        let status = ran.status.unwrap();
        insta::assert_snapshot!(name, format!("{source}\n--- exit status {status}\n{}{}", ran.stdout, ran.stderr));
    }
}

#[test]
fn stages() {
    for path in programs_in("tests/stages") {
        let (sandbox, name, source) = alone(&path);
        let dump = |stage| sandbox.symjit(&["dump", "--stage", stage, name]).output();
        let own: &[&str] = match name.rsplit('.').next() {
            Some("sym") => &["typed", "opt", "clif"],
            Some("act") => &["symbols", "opt"],
            _ => &["opt"],
        };
        for stage in ["tokens", "ast", "ir"].iter().chain(own) {
            insta::assert_snapshot!(format!("{name}-{stage}"), format!("{source}\n---\n{}", dump(stage)));
        }
    }
}

/// One function in a dump of the stage `clif` or `asm`.
struct Listed<'a> {
    name: &'a str,
    lines: Vec<&'a str>,
}

fn listed_functions(dump: &str) -> Vec<Listed<'_>> {
    let mut functions = Vec::new();
    for line in dump.lines() {
        match line.strip_prefix("; ") {
            Some(name) => functions.push(Listed { name, lines: Vec::new() }),
            None => functions.last_mut().expect("a dump starts with a function's name").lines.push(line),
        }
    }
    functions
}

/// The instructions depend on the CPU, so they have no snapshot. The functions and labels do not.
#[test]
fn assembly_has_code_for_each_function() {
    for path in programs_in("tests/stages") {
        let (sandbox, name, _) = alone(&path);
        let dumps = ["clif", "asm"].map(|stage| sandbox.symjit(&["dump", "--stage", stage, name]).output());
        let [clif, assembly] = dumps.each_ref().map(|dump| listed_functions(dump));
        let names: Vec<&str> = assembly.iter().map(|function| function.name).collect();
        assert!(names.iter().any(|name| name.starts_with("top_level")), "{name}: {names:?}");
        assert_eq!(names, clif.iter().map(|function| function.name).collect::<Vec<_>>(), "{name}");
        for (given, made) in clif.iter().zip(&assembly) {
            assert_ne!(given.lines, made.lines, "{name}: {} is listed as Cranelift's IR", made.name);
            let mut body = made.lines.iter().skip_while(|line| **line != "block0:");
            assert!(body.any(|line| line.starts_with("  ")), "{name}: {} has no instructions", made.name);
        }
    }
}

#[test]
fn explanations() {
    for path in programs_in("tests/explain") {
        let (sandbox, name, _) = alone(&path);
        insta::assert_snapshot!(format!("explain-{name}"), sandbox.symjit(&["explain", name]).output());
        insta::assert_snapshot!(format!("explain-all-{name}"), sandbox.symjit(&["explain", "--all", name]).output());
    }
}

/// The files that the examples which walk a folder are given.
const SAMPLE_FOLDER: [(&str, &str); 6] = [
    ("sample/main.c", "int main() {\n\n}\n"),
    ("sample/old/main.c", "int main() {\n\n}\n"),
    ("sample/old/same_size.c", "int mane() {\n\n}\n"),
    ("sample/notes.md", "# Notes\n"),
    ("sample/Makefile", "all:\n\tcc main.c\n"),
    ("sample/.hidden/notes.md", "# Notes\n"),
];

#[test]
fn examples() {
    // This one needs a library and keeps a file, so `foreign.rs` tests it.
    for path in programs_in("examples").into_iter().filter(|path| !path.ends_with("todo.sym")) {
        let (mut sandbox, name, _) = alone(&path);
        let input = fs::read(support::project().join(format!("tests/examples/{name}.in"))).unwrap_or_default();
        let arguments = fs::read_to_string(support::project().join(format!("tests/examples/{name}.args")));
        sandbox.arguments.extend(arguments.unwrap_or_default().split_whitespace().map(str::to_owned));
        SAMPLE_FOLDER.iter().for_each(|(path, text)| sandbox.write(path, text));
        let ran = sandbox.given(input).run_everywhere(name);
        assert_eq!(ran.stderr, "");
        insta::assert_snapshot!(format!("example-{name}"), ran.output());
    }
}
