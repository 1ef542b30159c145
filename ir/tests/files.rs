//! Tests the passes, the verifier and the parser on small files of IR. To add a test, add a file.
//!
//! | folder | first line | what is checked |
//! | --- | --- | --- |
//! | `passes` | `; pass: NAME` | that the pass gives the text after `; gives`, or with `; unchanged` leaves it alone |
//! | `verifier` | `; breaks: RULE` | that the verifier rejects it for that rule |
//! | `syntax` | `; error: MESSAGE` | that the parser rejects it with that message |
//!
//! `UPDATE_IR=1` rewrites the text after `; gives`.

use libtest_mimic::{Arguments, Trial};
use std::fs;
use std::path::{Path, PathBuf};
use strum::IntoEnumIterator;
use symjit_ir::passes::{FunctionPass, Optimiser, ProgramPass};
use symjit_ir::verify::{self, Rule};
use symjit_ir::{Program, text};

const GIVES: &str = "\n; gives\n";

fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(folder)).unwrap();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// What follows the colon on the first line.
fn subject(source: &str) -> &str {
    source.lines().next().and_then(|line| line.split_once(": ")).expect("the first line names the subject").1
}

fn parse(source: &str) -> Program {
    text::parse(source).unwrap_or_else(|error| panic!("{error}"))
}

fn verify(program: &Program) {
    verify::program(program).unwrap_or_else(|violation| panic!("{violation}\n{program}"));
}

fn run_pass(name: &str, program: &mut Program) {
    // Every function is hot, so that a test needs no loop just to be optimised.
    program.options.limits.hot_runs = 1;
    match name.parse::<FunctionPass>() {
        Ok(pass) => Optimiser::for_hot_functions(program, |optimiser, id| _ = optimiser.run(pass, id)),
        Err(_) => name.parse::<ProgramPass>().expect("there is such a pass").run(program),
    }
}

fn pass_file(path: &Path, source: &str) {
    let (input, expected) = source.split_once(GIVES).map_or((source, None), |(input, output)| (input, Some(output)));
    let mut program = parse(input);
    program.options.is_checked = input.contains("\n; checked\n");
    verify(&program);
    let before = program.to_string();
    run_pass(subject(source), &mut program);
    verify(&program);
    let after = program.to_string();
    assert_eq!(parse(&after).to_string(), after, "the text does not parse back");
    assert_eq!(before == after, input.contains("\n; unchanged\n"), "whether the pass changes it:\n{after}");
    if before != after && std::env::var_os("UPDATE_IR").is_some() {
        fs::write(path, [input, GIVES, &after].concat()).unwrap();
    } else if before != after {
        assert!(expected == Some(&after), "the pass gives:\n{after}");
    }
}

fn verifier_file(_: &Path, source: &str) {
    let violation = verify::program(&parse(source)).expect_err("the verifier accepts it");
    assert_eq!(violation.rule.to_string(), subject(source), "{violation}");
}

fn syntax_file(_: &Path, source: &str) {
    assert_eq!(text::parse(source).err().expect("the parser accepts it").to_string(), subject(source));
}

fn trials(folder: &'static str, check: fn(&Path, &str)) -> impl Iterator<Item = Trial> {
    files_in(folder).into_iter().map(move |path| {
        Trial::test(format!("{folder}/{}", path.file_name().unwrap().display()), move || {
            check(&path, &fs::read_to_string(&path)?);
            Ok(())
        })
    })
}

/// Fails unless each of `subjects` has a file in the folder.
fn coverage(folder: &'static str, subjects: Vec<String>) -> Trial {
    Trial::test(format!("{folder} leaves nothing out"), move || {
        let sources: Vec<String> = files_in(folder).iter().map(fs::read_to_string).collect::<Result<_, _>>()?;
        let missing = subjects.iter().find(|&wanted| !sources.iter().any(|source| subject(source) == wanted));
        missing.map_or(Ok(()), |subject| Err(format!("no file tests `{subject}`").into()))
    })
}

fn names<T: IntoEnumIterator + ToString>() -> Vec<String> {
    T::iter().map(|variant| variant.to_string()).collect()
}

fn main() {
    let files =
        trials("passes", pass_file).chain(trials("verifier", verifier_file)).chain(trials("syntax", syntax_file));
    let passes = [names::<ProgramPass>(), names::<FunctionPass>()].concat();
    let coverage = [coverage("passes", passes), coverage("verifier", names::<Rule>())];
    libtest_mimic::run(&Arguments::from_args(), files.chain(coverage).collect()).exit();
}
