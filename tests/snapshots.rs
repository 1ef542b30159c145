//! Snapshots of messages and of each stage. After a change, review them with `cargo insta review`.

mod support;

use std::fs;
use std::path::Path;
use support::{Sandbox, files_in};

/// A sandbox that holds the file, so that messages name no folder; and the file's name and text.
fn alone(path: &Path) -> (Sandbox, &str, String) {
    let (name, source) = (path.file_name().unwrap().to_str().unwrap(), fs::read_to_string(path).unwrap());
    (Sandbox::with(name, &source), name, source)
}

#[test]
fn messages() {
    for path in files_in("tests/messages") {
        let (sandbox, name, source) = alone(&path);
        let ran =
            if name.starts_with("check_") { sandbox.symjit(&["check", name]) } else { sandbox.run_everywhere(name) };
        let status = ran.status.unwrap();
        insta::assert_snapshot!(name, format!("{source}\n--- exit status {status}\n{}{}", ran.stdout, ran.stderr));
    }
}

#[test]
fn stages() {
    for path in files_in("tests/stages") {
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
        // Machine code depends on the CPU.
        assert!(dump("asm").contains("ret"));
    }
}

#[test]
fn explanations() {
    for path in files_in("tests/explain") {
        let (sandbox, name, _) = alone(&path);
        insta::assert_snapshot!(format!("explain-{name}"), sandbox.symjit(&["explain", name]).output());
    }
}

#[test]
fn examples() {
    for path in files_in("examples").into_iter().filter(|path| symjit_frontend::Language::of(path).is_some()) {
        let (sandbox, name, _) = alone(&path);
        let input = fs::read(support::project().join(format!("tests/examples/{name}.in"))).unwrap_or_default();
        let ran = sandbox.given(input).run_everywhere(name);
        assert_eq!(ran.stderr, "");
        insta::assert_snapshot!(format!("example-{name}"), ran.output());
    }
}
