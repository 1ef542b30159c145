//! Generated programs do the same when a host calls their functions as when they make those calls themselves.
//!
//! The hosted side is loaded with a dispatcher, has its arguments as data from outside, passes them through a
//! function of the host, and runs the code that looks for interrupts.

mod support;

use std::io::empty;
use std::time::Duration;
use support::grammar::Grammar;
use support::random::Random;
use support::setting;
use symjit::{Compiler, ErrorKind, Permissions, Value};
use symjit_frontend::SYM;

/// It is far longer than any generated program runs.
const PATIENCE: Duration = Duration::from_secs(60);

/// Some arguments, each as Sym spells it and as the host holds it.
fn samples() -> Vec<(&'static str, Value)> {
    let list = |items: &[i64]| Value::List(items.iter().copied().map(Value::Int).collect());
    vec![
        ("0", Value::Int(0)),
        ("1", Value::Int(1)),
        ("2", Value::Int(2)),
        ("3", Value::Int(3)),
        ("1.5", Value::Float(1.5)),
        ("NULL", Value::Null),
        ("\"ab\"", Value::String("ab".into())),
        ("[]", list(&[])),
        ("[3, 1, 2]", list(&[3, 1, 2])),
        ("{1: [2]}", Value::Dict(vec![(Value::Int(1), list(&[2]))])),
    ]
}

/// The name and the number of parameters of each function that starts a line.
fn heads(source: &str) -> impl Iterator<Item = (&str, usize)> {
    source.lines().filter_map(|line| {
        let (head, rest) = line.strip_prefix("$/")?.split_once('(')?;
        Some((head.rsplit(' ').next()?, rest.split(')').next()?.split_terminator(',').count()))
    })
}

/// Says whether the program got as far as its calls.
fn agree(compiler: &Compiler, generated: &str, random: &mut Random) -> bool {
    let Ok(probe) = compiler
        .compile(generated)
        .unwrap()
        .runner()
        .permissions(Permissions::NONE)
        .input(empty())
        .output(std::io::sink())
        .errors(std::io::sink())
        .load()
    else {
        return false;
    };
    let (samples, mut calls) = (samples(), Vec::new());
    let (mut hosted, mut direct) = (format!("{generated}\n"), format!("{generated}\n"));
    for (name, arity) in heads(generated).filter(|head| probe.functions().any(|name| name == head.0)) {
        let parameters: Vec<String> = (0..arity).map(|index| format!("given{index}")).collect();
        let echoed: Vec<String> = parameters.iter().map(|name| format!("echo({name})")).collect();
        let wrapper = |arguments: &[String]| {
            let (parameters, arguments) = (parameters.join(", "), arguments.join(", "));
            format!("$/try_{name}({parameters}); !/; << repr({name}({arguments})); \\!/ why; << why; \\!; \\$\n")
        };
        if !calls.iter().any(|(called, _)| *called == format!("try_{name}")) {
            hosted += &wrapper(if random.below(2) == 0 { &echoed } else { &parameters });
            direct += &wrapper(&parameters);
        }
        let (texts, values): (Vec<_>, Vec<_>) =
            (0..arity).map(|_| samples[random.below(samples.len())].clone()).unzip();
        direct += &format!("try_{name}({})\n", texts.join(", "));
        calls.push((format!("try_{name}"), values));
    }

    let (mut expected, mut found) = (Vec::new(), Vec::new());
    let runner = |source: &str, output| {
        let runner = compiler.compile(source).unwrap().runner().permissions(Permissions::NONE);
        runner.input(empty()).output(output).errors(std::io::sink()).max_heap(64 << 20)
    };
    let has_ended = runner(&direct, &mut expected).run().is_ok();
    let mut script = runner(&hosted, &mut found).time_limit(PATIENCE).load().unwrap();
    let outcome = calls.into_iter().try_for_each(|(name, arguments)| script.call::<()>(&name, arguments));
    drop(script);
    assert_eq!(String::from_utf8_lossy(&found), String::from_utf8_lossy(&expected), "{hosted}");
    assert_eq!(outcome.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Exit), has_ended, "{hosted}");
    true
}

#[test]
fn calls_from_a_host_agree_with_calls_from_the_program() {
    let (grammar, first, count) = (Grammar::of(&SYM), setting("SEED", 0), setting("PROGRAMS", 60));
    let compiler = Compiler::new().function("echo", |value: Value| value);
    let tried = (first..first + count).filter(|&seed| agree(&compiler, &grammar.generate(seed), &mut Random(seed)));
    assert!(tried.count() as u64 > count / 2);
}
