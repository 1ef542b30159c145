//! What each builtin declares is true: on every pairing of sample values, the checking mode finds
//! its result within its inferred type, and its fast paths agree with the interpreter.

mod support;

use support::{Engine, Sandbox};
use symjit_frontend::sym::library::LIBRARY;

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
    let attempts: String = calls.map(|call| format!("!/; << {call}; \\!/ e; << e; \\!\n")).collect();
    let sandbox = Sandbox::with("calls.sym", format!("seed(1)\n{attempts}"));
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

#[test]
fn operators() {
    let binary = OPERATORS.iter().flat_map(|operator| pairs().map(move |(a, b)| format!("({a} {operator} {b})")));
    let unary = ["-", "+", "~", "!"].into_iter().flat_map(|operator| SAMPLES.map(|a| format!("({operator} {a})")));
    assert_sound(binary.chain(unary).chain(pairs().map(|(a, b)| format!("({a})[{b}]"))));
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
