//! Times calls between Rust and a script, in symjit and in Lua 5.4 through `mlua`.
//!
//! Run it with `cargo run --release` in this folder. The two take turns, each result is checked, and the
//! medians are printed as a Markdown table.

use mlua::{Function, Lua};
use std::error::Error;
use std::time::{Duration, Instant};
use symjit::{Compiler, Script};

const CALLS: i64 = 2_000_000;
const ROUNDS: usize = 9;

const SYM: &str = r#"
$/add(a, b)
    return a + b
\$
$/greet(name)
    return "Hello, " + name
\$
$/add_in_host(n)
    total = 0
    ../ 1 n i; total = host_add(total, i); \..
    return total
\$
$/greet_in_host(n)
    total = 0
    ../ 1 n i; total += len(host_greet("Ada")); \..
    return total
\$
"#;

const LUA: &str = r#"
function add(a, b)
    return a + b
end
function greet(name)
    return "Hello, " .. name
end
function add_in_host(n)
    local total, host_add = 0, host_add
    for i = 1, n do total = host_add(total, i) end
    return total
end
function greet_in_host(n)
    local total, host_greet = 0, host_greet
    for i = 1, n do total = total + #host_greet("Ada") end
    return total
end
"#;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// One sort of call. Each side makes [`CALLS`] of them, and must give `expected`.
struct Benchmark {
    title: &'static str,
    /// The script's function. Lua's is looked up only once, as a host that cares for speed would do.
    function: &'static str,
    in_sym: fn(&mut Script, &str) -> Outcome<i64>,
    in_lua: fn(&Function) -> Outcome<i64>,
    expected: i64,
}

const SUM: i64 = CALLS * (CALLS + 1) / 2;
const LETTERS: i64 = CALLS * "Hello, Ada".len() as i64;

fn add_in_sym(script: &mut Script, name: &str) -> Outcome<i64> {
    (1..=CALLS).try_fold(0, |total, i| Ok(script.call(name, (total, i))?))
}

fn add_in_lua(add: &Function) -> Outcome<i64> {
    (1..=CALLS).try_fold(0, |total, i| Ok(add.call((total, i))?))
}

fn loop_in_sym(script: &mut Script, name: &str) -> Outcome<i64> {
    Ok(script.call(name, (CALLS,))?)
}

fn loop_in_lua(function: &Function) -> Outcome<i64> {
    Ok(function.call(CALLS)?)
}

const BENCHMARKS: [Benchmark; 5] = [
    Benchmark {
        title: "Rust calls the script with two Ints",
        function: "add",
        in_sym: add_in_sym,
        in_lua: add_in_lua,
        expected: SUM,
    },
    Benchmark {
        title: "Rust calls the script with a String",
        function: "greet",
        in_sym: |script, name| (0..CALLS).map(|_| Ok(script.call::<String>(name, ("Ada",))?.len() as i64)).sum(),
        in_lua: |greet| (0..CALLS).map(|_| Ok(greet.call::<String>("Ada")?.len() as i64)).sum(),
        expected: LETTERS,
    },
    Benchmark {
        title: "The script calls Rust with two Ints",
        function: "add_in_host",
        in_sym: loop_in_sym,
        in_lua: loop_in_lua,
        expected: SUM,
    },
    Benchmark {
        title: "The script calls Rust with a String",
        function: "greet_in_host",
        in_sym: loop_in_sym,
        in_lua: loop_in_lua,
        expected: LETTERS,
    },
    Benchmark {
        title: "As the first, with a time limit in symjit only",
        function: "add",
        in_sym: |script, name| {
            script.set_time_limit(Some(Duration::from_secs(1)));
            let total = add_in_sym(script, name);
            script.set_time_limit(None);
            total
        },
        in_lua: add_in_lua,
        expected: SUM,
    },
];

fn nanoseconds_a_call(expected: i64, calls: impl FnOnce() -> Outcome<i64>) -> Outcome<f64> {
    let started = Instant::now();
    let (found, elapsed) = (calls()?, started.elapsed());
    if found != expected {
        return Err(format!("the answer is {found}, not {expected}").into());
    }
    Ok(elapsed.as_nanos() as f64 / CALLS as f64)
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn main() -> Outcome<()> {
    let greet = |name: String| ["Hello, ", &name].concat();
    let compiler = Compiler::new().function("host_add", |a: i64, b: i64| a + b).function("host_greet", greet);
    let mut script = compiler.compile(SYM)?.runner().load()?;
    let lua = Lua::new();
    lua.globals().set("host_add", lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b))?)?;
    lua.globals().set("host_greet", lua.create_function(move |_, name: String| Ok(greet(name)))?)?;
    lua.load(LUA).exec()?;

    println!("| call | symjit | mlua | ratio |\n| --- | --- | --- | --- |");
    for Benchmark { title, function, in_sym, in_lua, expected } in BENCHMARKS {
        let (handle, mut ours, mut theirs) = (lua.globals().get(function)?, Vec::new(), Vec::new());
        for _ in 0..ROUNDS {
            ours.push(nanoseconds_a_call(expected, || in_sym(&mut script, function))?);
            theirs.push(nanoseconds_a_call(expected, || in_lua(&handle))?);
        }
        let (ours, theirs) = (median(ours), median(theirs));
        println!("| {title} | {ours:.0} ns | {theirs:.0} ns | {:.2} |", ours / theirs);
    }
    Ok(())
}
