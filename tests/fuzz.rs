//! Damaged programs and tables must give messages or valid IR, and never a panic or a hang.
//!
//! Each target makes a fixed number of tries from `SEED`, and then goes on for `SECONDS_EACH`.

mod support;

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};
use support::grammar::{self, Grammar};
use support::random::Random;
use support::setting;
use symjit_frontend::tools::prompt::{Dialogue, Entry, Progress};
use symjit_frontend::tools::{format::format, reference, survey::Survey, testing};
use symjit_frontend::{ACTIONS, Dialect, EVAL6, GAMEPARSER, IFJ21, Input, Language, SYM};
use symjit_ir::pipeline;

const TRIES: u64 = 400;
/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);
const SPLINTERS: &[&[u8]] = &[
    b"\"",
    b"\\",
    b"\n",
    b"\r",
    b"\0",
    b"(",
    b")",
    b"[",
    b"]",
    b"{",
    b"}",
    b",",
    b".",
    b";",
    b"=",
    b"<",
    b">",
    b"#/",
    b"$\"{",
    b"$(",
    b"`",
    b"?",
    b":",
    b" mod ",
    b"--[[",
    b"\\u{",
    b"\xff\xfe",
    b"\xc3",
    b"\xc3\xa5",
    b"\xe2\x80\x9c",
    b"\xf0\x9f\x98\x80",
    b"99999999999999999999",
    b"0x",
    b"1e",
    b"<name>",
    b"self",
    b"return",
    b"nil",
];

fn damage(mut bytes: Vec<u8>, random: &mut Random) -> Vec<u8> {
    for _ in 0..=random.below(3) {
        let run = |random: &mut Random| {
            let (start, longest) = (random.below(bytes.len() + 1), *random.pick(&[2, 8, 100]));
            start..(start + random.below(longest)).min(bytes.len())
        };
        let (place, other) = (run(random), run(random));
        let words: Vec<&[u8]> = bytes.split_inclusive(|byte| !byte.is_ascii_alphanumeric()).chain([&b""[..]]).collect();
        let word = random.below(words.len());
        let start: usize = words[..word].iter().map(|word| word.len()).sum();
        let (place, patch) = match random.below(12) {
            0 => (place.start..bytes.len(), Vec::new()),
            1 => (place, vec![random.bits() as u8]),
            2 => (place, bytes[other].repeat(random.below(40))),
            3 | 4 => (place, Vec::new()),
            5 | 6 => (place.start..place.start, random.pick(SPLINTERS).to_vec()),
            _ => (start..start + words[word].len(), random.pick(&words).to_vec()),
        };
        bytes.splice(place, patch);
    }
    bytes
}

fn compile(input: &Input) {
    let (_, _, checked) = (input.show_tokens(), input.show_tree(), input.check());
    let messages: Vec<String> = checked.diagnostics.iter().map(|it| it.render(&checked.sources, false)).collect();
    assert_eq!(checked.value.is_none(), checked.status() != 0, "{messages:?}");
    if let Some(program) = input.compile().value {
        for program in [program.clone(), pipeline::compile(program)] {
            verify_and_reparse(&program);
        }
    }
}

fn verify_and_reparse(program: &symjit_ir::Program) {
    symjit_ir::verify::program(program).unwrap();
    let text = program.to_string();
    let parsed = symjit_ir::text::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_eq!(parsed.to_string(), text);
}

/// The editor and the prompt lower programs that the compiler would refuse.
fn use_tools(input: &Input) {
    if *input.language() == SYM {
        let survey = Survey::of(input);
        survey.mentions.keys().step_by(97).for_each(|&offset| assert!(survey.choices(offset).is_some()));
        assert!(format(input).value.is_some() || testing::compile(input).value.is_none());
        assert_eq!(reference::of(input).value.map(|it| it.to_string()).is_some(), format(input).value.is_some());
    } else if *input.language() == IFJ21 {
        assert_eq!(input.to_ifjcode().status(), input.compile().status());
    }
    let Some(mut dialogue) = Dialogue::new(input.language(), input.dialect) else { return };
    let mut entry = Entry::default();
    // The second time, everything is defined again.
    for line in String::from_utf8_lossy(&input.bytes).repeat(2).split_inclusive('\n') {
        if entry.add(line, &dialogue) != Progress::Unfinished {
            let program = dialogue.compile(&std::mem::take(&mut entry).into_text()).value;
            program.into_iter().for_each(verify_and_reparse);
        }
    }
}

fn fuzz(make: impl Fn(u64, &mut Random) -> Input) {
    let ((to_worker, inputs), (report, reports)) = (channel::<Input>(), channel());
    let worker = std::thread::Builder::new().stack_size(1 << 28);
    worker
        .spawn(move || {
            inputs.iter().for_each(|input| {
                compile(&input);
                use_tools(&input);
                report.send(()).unwrap();
            })
        })
        .unwrap();
    let (first, end) = (setting("SEED", 0), Instant::now() + Duration::from_secs(setting("SECONDS_EACH", 0)));
    let mut count = 0;
    while count < TRIES || Instant::now() < end {
        let seed = first + count;
        let input = make(seed, &mut Random(!seed));
        to_worker.send(input.clone()).unwrap();
        if let Err(why) = reports.recv_timeout(PATIENCE) {
            let saved = format!("{}/fuzz-{}", env!("CARGO_TARGET_TMPDIR"), input.path.display());
            let damaged = input.actions.as_deref().filter(|_| input.path == *"table.act").unwrap_or(&input);
            std::fs::write(&saved, &damaged.bytes).unwrap();
            panic!("seed {seed} {}; see {saved}", if why == RecvTimeoutError::Timeout { "hangs" } else { "panics" });
        }
        count += 1;
    }
    println!("{count} tries");
}

fn fuzz_language(language: &Language) {
    let grammar = Grammar::of(language);
    fuzz(|seed, random| {
        let source = damage(grammar.generate(seed).into(), random);
        let dialect = Dialect { is_unbounded: seed % 4 == 0, ..Dialect::default() };
        Input { dialect, ..grammar::input(&format!("input.{}", language.extensions[0]), source) }
    });
}

#[test]
fn sym() {
    fuzz_language(&SYM);
}

#[test]
fn ifj21() {
    fuzz_language(&IFJ21);
}

#[test]
fn gameparser() {
    fuzz_language(&GAMEPARSER);
}

#[test]
fn eval6() {
    fuzz_language(&EVAL6);
}

#[test]
fn actions() {
    fuzz_language(&ACTIONS);
}

#[test]
fn actions_table() {
    let built_in = include_str!("../frontend/src/actions/actions.cfg");
    let (grammar, table) = (Grammar::of(&ACTIONS), [built_in, include_str!("grammars/actions.cfg")].concat());
    fuzz(|seed, random| {
        let actions = Some(Box::new(Input::new("actions.cfg", damage(table.clone().into(), random))));
        Input { actions, ..Input::new("table.act", grammar.generate(seed)) }
    });
}
