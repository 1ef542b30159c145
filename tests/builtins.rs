//! What each builtin declares is true: on every pairing of sample values, the checking mode finds
//! its result within its inferred type, and its fast paths agree with the interpreter.

mod support;

use support::{Engine, Sandbox};
use symjit_frontend::sym::library::LIBRARY;
use symjit_ir::Builtin;

/// Each kind is here, with the values at which a rule is likeliest to be wrong.
const SAMPLES: [&str; 16] = [
    "NULL",
    "true",
    "false",
    "0",
    "2",
    "(-3)",
    "(-9223372036854775808)",
    "0.0",
    "(-1.5)",
    "long(2)",
    "long(-1)",
    "\"7\"",
    "[1, -2]",
    "[\"é\", 0.5]",
    "{0: [1]}",
    "abs",
];
const OPERATORS: [&str; 18] =
    ["+", "-", "*", "/", "%", "mod", "rem", "**", "&", "|", "xor", "<<", ">>", "<", "<=", ">", "==", "==="];
/// These end the program, wait, or depend on its surroundings.
const UNREPEATABLE: [&str; 5] = ["exit", "sleep", "read_file", "write_file", "file_exists"];

/// Each call stands by itself, so that it is compiled for just the kinds of its operands.
fn assert_sound(calls: impl Iterator<Item = String>) {
    assert_sound_with(&[], calls)
}

fn assert_sound_with(flags: &[&str], calls: impl Iterator<Item = String>) {
    let attempts: String = calls.map(|call| format!("!/; << {call}; \\!/ e; << e; \\!\n")).collect();
    let sandbox = Sandbox::with("calls.sym", format!("seed(1)\n{attempts}")).flagged(flags);
    let expected = sandbox.run(Engine::Interp, "calls.sym").output();
    assert!(expected.lines().count() >= attempts.lines().count());
    // Only `hot_runs` is tiny, so that every call gets its fast path.
    let mask: u64 =
        (0..u64::BITS).map(|bit| 1 << bit).find(|&mask| symjit_ir::Limits::mixed(mask).hot_runs == 1).unwrap();
    let checked = sandbox.set("SYMJIT_CHECKED", "1").set("SYMJIT_TINY_LIMITS", &mask.to_string());
    let found = checked.run(Engine::Jit, "calls.sym").output();
    let difference = found.lines().zip(expected.lines()).position(|(found, expected)| found != expected);
    assert!(found == expected, "they differ at {:?}", difference.map(|line| attempts.lines().nth(line)));
}

fn pairs() -> impl Iterator<Item = (&'static str, &'static str)> {
    SAMPLES.into_iter().flat_map(|left| SAMPLES.map(|right| (left, right)))
}

fn functions(arity: usize) -> impl Iterator<Item = &'static str> {
    let entries = LIBRARY.iter().filter(move |entry| entry.arity().contains(&arity));
    entries.map(|entry| entry.name).filter(|name| !UNREPEATABLE.contains(name))
}

fn operations() -> impl Iterator<Item = String> {
    let binary = OPERATORS.iter().flat_map(|operator| pairs().map(move |(a, b)| format!("({a} {operator} {b})")));
    let unary = ["-", "+", "~", "!"].into_iter().flat_map(|operator| SAMPLES.map(|a| format!("({operator} {a})")));
    binary.chain(unary).chain(pairs().map(|(a, b)| format!("({a})[{b}]")))
}

#[test]
fn operators() {
    assert_sound(operations());
}

#[test]
fn unbounded_twins() {
    let is_twin = |name: &&str| Builtin::ALL.iter().any(|it| it.declaration().name == *name && it.bounded() != *it);
    let one = functions(1).filter(is_twin).flat_map(|name| SAMPLES.map(|a| format!("{name}({a})")));
    let two = functions(2).filter(is_twin).flat_map(|name| pairs().map(move |(a, b)| format!("{name}({a}, {b})")));
    let calls = operations().chain(one).chain(two).chain(pairs().map(|(a, b)| format!("pow_mod({a}, 3, {b})")));
    // The twins' rules turn on whether a Long or a Float fits an Int, so each is tried at both sizes.
    let calls = calls.filter(|call| !call.starts_with("range")).flat_map(|call| {
        let large = call.replace("long(2)", "18446744073709551616").replace("0.0", "1e19");
        // A sequence that is repeated so often, or a number that is shifted or raised so far, would not fit in memory.
        let is_huge =
            ["*", "**", "<<"].iter().any(|sign| call.contains(&format!(" {sign} "))) && !call.ends_with(" 2)");
        Some(large).filter(|large| *large != call && !is_huge).into_iter().chain([call])
    });
    assert_sound_with(&["--unbounded"], calls);
}

#[test]
fn functions_of_one_argument() {
    assert_sound(functions(1).flat_map(|name| SAMPLES.map(|a| format!("{name}({a})"))));
}

#[test]
fn functions_of_more_arguments() {
    let two = functions(2).flat_map(|name| pairs().map(move |(a, b)| format!("{name}({a}, {b})")));
    let three = functions(3).flat_map(|name| pairs().map(move |(a, b)| format!("{name}({a}, {b}, 1)")));
    // A range over half the Ints would not fit in memory.
    assert_sound(two.chain(three).filter(|call| !(call.starts_with("range") && call.contains("808"))));
}
