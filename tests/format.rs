//! `symjit fmt`: its style, that it loses nothing, and how it treats files.

mod support;

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use support::grammar::Grammar;
use support::random::Random;
use support::{Sandbox, files_in, project, setting};
use symjit_frontend::tools::format::format;
use symjit_frontend::{Input, Language, SYM};

fn formatted(source: &str) -> String {
    Sandbox::new().given(source).symjit(&["fmt", "-"]).output()
}

#[test]
fn the_style() {
    insta::assert_snapshot!(formatted(include_str!("format/untidy.txt")));
    assert_eq!(["", " \n;\n", "#", "x=1"].map(formatted), ["", "", "#\n", "x = 1\n"]);
}

/// The tree without its places, and the comments.
fn meaning(input: &Input) -> (Vec<String>, Vec<String>) {
    let (tree, tokens) = (input.show_tree().value.unwrap_or_default(), input.show_tokens().value.unwrap());
    let is_place = |line: &&str| line.starts_with("start: ") || line.starts_with("end: ");
    let comment = |line: &str| Some(line.split_once(" Comment ")?.1.replace("\\t", "").replace(' ', ""));
    let nodes = tree.lines().map(str::trim).filter(|line| !is_place(line));
    (nodes.map(str::to_owned).collect(), tokens.lines().filter_map(comment).collect())
}

/// Says whether the source could be formatted.
fn check(input: Input) -> bool {
    let Some(text) = format(&input).value else { return false };
    let again = Input::new(&input.path, text.clone());
    let source = String::from_utf8_lossy(&input.bytes);
    assert!(meaning(&input) == meaning(&again), "the meaning has changed:\n{source}");
    assert_eq!(format(&again).value, Some(text), "it is not idempotent:\n{source}");
    true
}

#[test]
fn every_file_of_the_project_keeps_its_meaning() {
    let paths = ["benches", "examples", "tests"].into_iter().flat_map(files_in);
    let inputs = paths.filter(|it| Language::of(it) == Some(&SYM)).map(|it| Input::new(&it, fs::read(&it).unwrap()));
    assert!(inputs.map(check).filter(|&is_formatted| is_formatted).count() > 100);
}

#[test]
fn the_examples_and_benchmarks_are_formatted() {
    let folders = ["examples", "benches"].map(|name| project().join(name).display().to_string());
    Sandbox::new().symjit(&["fmt", "--check", &folders[0], &folders[1]]).prints("");
}

/// Puts blanks, comments and line breaks wherever they leave the syntax whole.
fn ruffle(source: &str, random: &mut Random) -> String {
    const FILLERS: [&str; 9] = ["", "  \t", "\n", "\n\n\n", ";", " # note \n", "#/ a \\#", "#/ a\n b \\#", " -"];
    let mut text = source.to_owned();
    for _ in 0..25 {
        let edges: Vec<_> = text.match_indices([' ', '\n', '(', ')', '[', ']', ',', '.', '-']).collect();
        let (at, edge) = edges[random.below(edges.len())];
        let (end, filler) = (at + usize::from(edge == " "), FILLERS[random.below(FILLERS.len())]);
        let ruffled = [&text[..at], filler, &text[end..]].concat();
        if format(&Input::new("a.sym", &*ruffled)).value.is_some() {
            text = ruffled;
        }
    }
    text
}

#[test]
fn generated_programs_keep_their_meaning() {
    let (grammar, first) = (Grammar::of(&SYM), setting("SEED", 0));
    for seed in first..first + setting("PROGRAMS", 150) {
        for source in [&grammar.generate(seed), include_str!("format/untidy.txt")] {
            assert!(check(Input::new("a.sym", ruffle(source, &mut Random(seed)))));
        }
    }
}

#[test]
fn folders_are_searched_and_broken_files_are_left() {
    let sandbox = Sandbox::with("a/broken.sym", "x=1\n?/x\n");
    ["a/b/deep.SYM", "top.sym", ".hidden/x.sym", "a/game.gp"].iter().for_each(|name| sandbox.write(name, "x=y"));
    let checked = sandbox.symjit(&["fmt", "--check", ".", "top.sym"]);
    checked.fails(1, "a/broken.sym:2:1: error: this `?/` block is never closed");
    assert_eq!(checked.stdout, "a/b/deep.SYM is not formatted\ntop.sym is not formatted\n");
    assert_eq!(sandbox.read("top.sym"), "x=y");

    sandbox.symjit(&["fmt", "."]).fails(1, "never closed");
    let texts = ["a/b/deep.SYM", "top.sym", ".hidden/x.sym", "a/game.gp", "a/broken.sym"].map(|it| sandbox.read(it));
    assert_eq!(texts, ["x = y\n", "x = y\n", "x=y", "x=y", "x=1\n?/x\n"]);
    sandbox.symjit(&["fmt", "--check", "top.sym"]).prints("");
    sandbox.symjit(&["fmt", "a/game.gp"]).fails(2, "is gameparser, not Sym");
    sandbox.symjit(&["fmt", "missing.sym"]).fails(2, "cannot read `missing.sym`");
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let mut sandbox = Sandbox::with("real.sym", "x=1\n".repeat(1000));
    fs::set_permissions(sandbox.path("real.sym"), fs::Permissions::from_mode(0o751)).unwrap();
    symlink("real.sym", sandbox.path("link.sym")).unwrap();
    fs::hard_link(sandbox.path("real.sym"), sandbox.path("twin")).unwrap();

    sandbox.limits.push((libc::RLIMIT_FSIZE, 1000));
    sandbox.symjit(&["fmt", "link.sym"]).fails(2, "cannot write `link.sym`");
    assert_eq!(sandbox.read("real.sym"), "x=1\n".repeat(1000));
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 3);

    sandbox.limits.pop();
    sandbox.symjit(&["fmt", "link.sym"]).prints("");
    let written = fs::metadata(sandbox.path("real.sym")).unwrap();
    assert_eq!((sandbox.read("real.sym"), written.mode() & 0o777), ("x = 1\n".repeat(1000), 0o751));
    sandbox.symjit(&["fmt", "real.sym"]).prints("");
    assert_eq!(fs::metadata(sandbox.path("real.sym")).unwrap().ino(), written.ino());
}

#[test]
fn encodings_and_line_ends_are_kept() {
    let savings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|letter| letter as u8).collect(),
    ];
    for save in savings {
        let sandbox = Sandbox::with("a.sym", save("x=\"é\n\"\n<<x"));
        sandbox.symjit(&["fmt", "a.sym"]).prints("");
        assert_eq!(fs::read(sandbox.path("a.sym")).unwrap(), save("x = \"é\n\"\n<< x\n"));
    }
    Sandbox::with("a.sym", b"\xef\xbb\xbfx=1 # \xff").symjit(&["fmt", "a.sym"]).fails(1, "invalid bytes");
}
