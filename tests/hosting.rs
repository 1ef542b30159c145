//! Calls between a host and its scripts, and the values that they pass.

use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use symjit::{Compiler, Error, ErrorKind, FromValue, IntoValue, Language, Program, Script, Serde, Value};

fn load(source: &str) -> Script<'static> {
    Program::compile(source).unwrap().runner().load().unwrap()
}

fn output(compiler: &Compiler, source: &str) -> String {
    let mut output = Vec::new();
    compiler.compile(source).unwrap().runner().input(&b"2.5\n"[..]).output(&mut output).run().unwrap();
    String::from_utf8(output).unwrap()
}

#[track_caller]
fn assert_fails<T: Debug>(outcome: Result<T, Error>, kind: ErrorKind, text: &str) {
    let error = outcome.unwrap_err();
    assert_eq!((error.kind(), error.messages()[0].text()), (kind, text));
}

#[test]
fn a_script_calls_functions_and_closures_by_name() {
    let log = Arc::new(Mutex::new(Vec::new()));
    let kept = log.clone();
    let compiler = Compiler::new()
        .function("hypot", f64::hypot)
        .function("log", move |line: String| kept.lock().unwrap().push(line))
        .function("words", |text: String| text.split(' ').map(str::to_owned).collect::<Vec<_>>())
        .function("half", |n: u64| n.is_multiple_of(2).then_some(n / 2))
        .function("eight", |a: u8, b: u8, c: u8, d: u8, e: u8, f: u8, g: u8, h: u8| [a, b, c, d, e, f, g, h]);
    let source = r#"
        log("hides the builtin"); "as a method".log()
        all = words("a b"); push(all, 1.5)
        << hypot(3, 4.0), all, map([4, 5], half), half(long(2) ** 64 - 2), eight(1, 2, 3, 4, 5, 6, 7, 8), hypot"#;
    let expected = "5.0 [a, b, 1.5] [2, NULL] 9223372036854775807 [1, 2, 3, 4, 5, 6, 7, 8] <function hypot>\n";
    assert_eq!(output(&compiler, source), expected);
    assert_eq!(*log.lock().unwrap(), ["hides the builtin", "as a method"]);
    assert_eq!(output(&compiler, "$/half(n); return 0; \\$; << half(4)"), "0\n");
}

#[test]
fn the_standard_library_keeps_its_builtins() {
    let compiler = Compiler::new().function("len", |_: Value| -1).function("push", |_: Value, _: Value| ());
    assert_eq!(output(&compiler, "<< len([1]), zip([1], [2])"), "-1 [[1, 2]]\n");
}

#[test]
fn a_wrong_guess_does_not_repeat_a_call() {
    let calls = Arc::new(Mutex::new(0));
    let counted = calls.clone();
    let compiler = Compiler::new().function("tick", move || *counted.lock().unwrap() += 1);
    assert_eq!(output(&compiler, "tick(); >> n; << n * 2"), "5.0\n");
    assert_eq!(*calls.lock().unwrap(), 1);
}

#[test]
fn the_compiler_checks_calls_of_the_host() {
    let compiler = Compiler::new().function("price", |count: u32| count);
    assert_fails(compiler.compile("price()"), ErrorKind::Compile, "`price` takes 1 argument, but got 0");
    assert!(compiler.compile("prise(1)").unwrap_err().to_string().contains("did you mean `price`?"));
    for name in ["", "two words", "true", "1st"] {
        let text = format!("`{name}` cannot be the name of a function");
        assert_fails(Compiler::new().function(name, || ()).compile(""), ErrorKind::Compile, &text);
    }
}

#[test]
fn a_script_handles_an_err_and_an_unfit_argument() {
    let compiler = Compiler::new().function("parse", |text: String| text.parse::<u8>()).function("sum", |_: Vec<u8>| 0);
    let source = r#"
        cycle = []; push(cycle, cycle); f = parse
        ../ call : [$() parse("x"), $() parse(1), $() sum([1, 256]), $() sum(abs), $() sum(cycle), $() f()]
            !/; call(); \!/ e; << e; \!
        \.."#;
    let expected = "invalid digit found in string\n\
        cannot pass argument 1 of `parse`: expected a String, found 1\n\
        cannot pass argument 1 of `sum`: expected a whole number from 0 to 255, found 256, at [1]\n\
        cannot pass argument 1 of `sum`: a function cannot leave the script\n\
        cannot pass argument 1 of `sum`: the data is cyclic, or nested more than 256 deep\n\
        `parse` takes 1 argument, but got 0\n";
    assert_eq!(output(&compiler, source), expected);
    let error = compiler.compile("\n<< parse(\"\")").unwrap().runner().run().unwrap_err();
    assert_eq!(error.messages()[0].place().unwrap().to_string(), "<script>:2:4");
}

#[test]
fn a_panic_stops_the_script_and_reaches_the_host() {
    let compiler = Compiler::new().function("boom", || -> i64 { std::panic::panic_any(17) });
    let source = "n = 0; $/f(is_bad); n += 1; !/; ?/ is_bad; boom(); \\?; \\!/; n = -1; \\!; return n; \\$";
    let mut script = compiler.compile(source).unwrap().runner().load().unwrap();
    let payload = catch_unwind(AssertUnwindSafe(|| script.call::<i64>("f", (true,)))).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&17));
    assert_eq!(script.call::<i64>("f", (false,)).unwrap(), 2);

    let (program, mut printed) = (compiler.compile("<< 1; boom(); << 2").unwrap(), Vec::new());
    assert!(catch_unwind(AssertUnwindSafe(|| program.runner().output(&mut printed).run())).is_err());
    assert!(catch_unwind(AssertUnwindSafe(|| program.runner().output(std::io::sink()).load())).is_err());
    assert_eq!(printed, b"1\n");
}

#[test]
fn a_panic_in_a_conversion_leaves_the_script_usable() {
    #[derive(Debug)]
    struct Touchy;
    impl FromValue for Touchy {
        fn from_value(_: Value) -> Result<Touchy, symjit::ConversionError> {
            std::panic::panic_any(17)
        }
    }
    let (program, mut printed) = (Program::compile("$/f(t); << t; sleep(t); return [1]; \\$").unwrap(), Vec::new());
    let mut script = program.runner().output(&mut printed).load().unwrap();
    script.set_time_limit(Some(std::time::Duration::from_millis(300)));
    assert!(catch_unwind(AssertUnwindSafe(|| script.call::<Touchy>("f", (0,)))).is_err());
    // The deadline of the call that has panicked passes during this one.
    script.set_time_limit(None);
    assert_eq!(script.call::<Vec<u8>>("f", (0.4,)).unwrap(), [1]);
    drop(script);
    assert_eq!(printed, b"0\n0.4\n");
}

#[test]
fn state_lasts_between_calls_and_collections() {
    let source = r#"
        seen = {}
        $/note(key, parts = [])
            seen[key] = [get(seen, key, [0])[0] + 1, parts, fill(100, key)]
            return len(seen)
        \$
        $/look(key); return seen[key][0], seen[key][1]; \$
        $/_hidden(); \$"#;
    let program = Program::compile(source).unwrap();
    let mut script = program.runner().max_heap(16 << 20).load().unwrap();
    for turn in 0..100_000 {
        script.call::<usize>("note", (format!("key {}", turn % 100), vec![format!("part {turn}"); 3])).unwrap();
    }
    assert_eq!(script.call::<(u32, Vec<String>)>("look", ("key 7",)).unwrap(), (1000, vec!["part 99907".into(); 3]));
    assert_eq!(program.runner().load().unwrap().call::<usize>("note", (1,)).unwrap(), 1);
    assert_eq!(Vec::from_iter(script.functions()), ["look", "note"]);
}

#[test]
fn one_call_s_garbage_is_not_in_the_way_of_the_next() {
    let source = "$/list(); return len(fill(5000000, 1)); \\$; $/text(); return len(\"x\" * 40000000); \\$";
    let mut script = Program::compile(source).unwrap().runner().max_heap(64 << 20).load().unwrap();
    for name in ["list", "text", "list", "text"] {
        assert!(script.call::<usize>(name, ()).unwrap() >= 5_000_000);
    }
}

#[test]
fn a_call_that_fails_leaves_the_script_usable() {
    let source = r#"
        calls = 0
        $/divide(Int n); calls += 1; return 6 / n; \$
        $/endless(n); return endless(n + 1) + 1; \$
        $/hoard(); xs = []; |/ true; push(xs, [1]); \|; \$
        $/leave(); exit(3); \$
        $/state(); return calls, sym_current_recursion; \$
        $/_hidden(); \$"#;
    let mut script = Program::compile(source).unwrap().runner().max_heap(16 << 20).load().unwrap();
    assert_fails(script.call::<i64>("divide", (0,)), ErrorKind::Run, "division by zero");
    assert_fails(
        script.call::<i64>("divide", ("1",)),
        ErrorKind::Run,
        "argument `n` of `divide` must be Int, not String",
    );
    assert_fails(script.call::<i64>("divide", ()), ErrorKind::Call, "`divide` takes 1 argument, but got 0");
    let unfit = "cannot take the result of `divide`: expected a Bool, found 6";
    assert_fails(script.call::<bool>("divide", (1,)), ErrorKind::Call, unfit);
    assert_fails(
        script.call::<()>("calls", ()),
        ErrorKind::Call,
        "the script defines no function `calls` at its top level",
    );
    assert_eq!(script.call::<()>("_hidden", ()).unwrap_err().kind(), ErrorKind::Call);
    assert_eq!(script.call::<()>("divide", (Value::Long("x".into()),)).unwrap_err().kind(), ErrorKind::Call);
    assert_eq!(script.call::<()>("endless", (0,)).unwrap_err().kind(), ErrorKind::StackOverflow);
    assert_eq!(script.call::<()>("hoard", ()).unwrap_err().kind(), ErrorKind::OutOfMemory);
    let exit = script.call::<()>("leave", ()).unwrap_err();
    assert_eq!((exit.kind(), exit.status()), (ErrorKind::Exit, 3));
    assert_eq!(script.call::<(i64, i64)>("state", ()).unwrap(), (2, 1));
    assert_eq!(script.call::<i64>("divide", vec![Value::Int(2)]).unwrap(), 3);
}

#[test]
fn loading_runs_the_top_level_and_each_call_flushes() {
    struct Shared(Arc<Mutex<Vec<u8>>>);
    impl std::io::Write for Shared {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.lock().unwrap().write(bytes)
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let printed = Arc::new(Mutex::new(Vec::new()));
    let program = Program::compile(">> n; <<< n; $/more(); <<< n * 2; \\$").unwrap();
    let mut script = program.runner().input(&b"1.5"[..]).output(Shared(printed.clone())).load().unwrap();
    script.call::<()>("more", ()).unwrap();
    assert_eq!(*printed.lock().unwrap(), b"1.53.0");

    assert_fails(
        Program::compile("exit(0)").unwrap().runner().load(),
        ErrorKind::Exit,
        "the script has called `exit(0)`",
    );
    assert_fails(Program::compile("error(1)").unwrap().runner().load(), ErrorKind::Run, "1");
    let other = Program::compile_as(Language::Eval6, "a", "x = 1").unwrap().runner().load().unwrap();
    assert_eq!(other.functions().count(), 0);
}

#[track_caller]
fn assert_crosses<T: IntoValue + FromValue + Clone + PartialEq + Debug>(script: &mut Script, value: T, shown: &str) {
    assert_eq!(script.call::<(T, String)>("echo", (value.clone(),)).unwrap(), (value, shown.to_owned()));
}

const ECHO: &str = "$/echo(x); return x, repr(x); \\$";

#[test]
fn values_cross_both_ways() {
    let script = &mut load(ECHO);
    assert_crosses(script, i64::MIN, "-9223372036854775808");
    assert_crosses(script, u128::MAX, "340282366920938463463374607431768211455");
    assert_crosses(script, -0.5f32, "-0.5");
    assert_crosses(script, true, "true");
    assert_crosses(script, 'é', "\"é\"");
    assert_crosses(script, "a\0😀".to_owned(), "\"a\\u{0}😀\"");
    assert_crosses(script, vec![Some(1.5), None], "[1.5, NULL]");
    assert_crosses(script, HashMap::from([("k".to_owned(), vec![vec![1u8]])]), "{\"k\": [[1]]}");
    assert_crosses(script, BTreeMap::from([((1, 2), 3), ((-1, 0), 4)]), "{[-1, 0]: 4, [1, 2]: 3}");
    assert_crosses(script, Value::Dict(vec![(Value::Null, Value::List(Vec::new()))]), "{NULL: []}");
    assert_eq!(script.call::<(f64, String)>("echo", (2,)).unwrap().0, 2.0);
    assert!(script.call::<(i64, String)>("echo", (2.0,)).is_err());
    assert!(script.call::<(f32, String)>("echo", (1e300,)).is_err());
    assert!(script.call::<(f64, String)>("echo", (Value::Long("9".repeat(400)),)).is_err());
    load("$/é(); \\$").call::<()>("e\u{301}", ()).unwrap();
}

#[test]
fn every_layout_leaves_a_script() {
    let source = r#"
        @/Point; + x; + y; \@
        $/all()
            pair = [1, "a"]; record = {"n": 1.5}; grid = {}; grid[[1, 2]] = true
            return [pair[0], record["n"], pair, record, grid, to_bytes("é"), [0.5] * 2, Point.init(1, [2])]
        \$"#;
    let Value::List(all) = load(source).call("all", ()).unwrap() else { panic!("it is a list") };
    let shown: String = load(ECHO).call::<(Value, String)>("echo", (&all[2..],)).unwrap().1;
    assert_eq!(shown, r#"[[1, "a"], {"n": 1.5}, {[1, 2]: true}, [195, 169], [0.5, 0.5], {"x": 1, "y": [2]}]"#);
}

#[test]
fn deep_and_swollen_data_is_refused() {
    let source = "$/nest(n, width); x = 0; ../ 1 n; x = [x] * width; \\..; return x; \\$; $/take(x); \\$";
    let mut script = Program::compile(source).unwrap().runner().max_heap(16 << 20).load().unwrap();
    let deepest: Value = script.call("nest", (256, 1)).unwrap();
    script.call::<()>("take", (deepest.clone(),)).unwrap();
    assert_eq!(script.call::<()>("take", (vec![deepest],)).unwrap_err().kind(), ErrorKind::Call);
    assert_eq!(script.call::<Value>("nest", (257, 1)).unwrap_err().kind(), ErrorKind::Call);
    assert_eq!(script.call::<Value>("nest", (100, 2)).unwrap_err().kind(), ErrorKind::OutOfMemory);
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Payment {
    Cash,
    Card(u64),
    Split(u8, u8),
    Voucher { code: String },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Order {
    price: f64,
    note: Option<String>,
    payments: Vec<Payment>,
    counts: BTreeMap<i32, (bool, char)>,
}

#[test]
fn serde_types_cross_both_ways() {
    let payments =
        vec![Payment::Cash, Payment::Card(u64::MAX), Payment::Split(1, 2), Payment::Voucher { code: "A".into() }];
    let order = Order { price: 2.5, note: None, payments, counts: BTreeMap::from([(-1, (true, 'x'))]) };
    let shown = r#"{"price": 2.5, "note": NULL, "payments": ["Cash", {"Card": 18446744073709551615}, {"Split": [1, 2]}, {"Voucher": {"code": "A"}}], "counts": {-1: [true, "x"]}}"#;
    assert_crosses(&mut load(ECHO), Serde(order), shown);

    let mut script =
        load(r#"$/order(payment); return {"price": 3, "payments": [payment], "counts": {}, "more": 1}; \$"#);
    assert_eq!(script.call::<Serde<Order>>("order", ("Cash",)).unwrap().0.price, 3.0);
    let unfit = Value::Dict(vec![(Value::String("Card".into()), Value::Int(-1))]);
    let text = "cannot take the result of `order`: expected a whole number from 0 to 18446744073709551615, found -1, \
        at [\"payments\"][0][\"Card\"]";
    assert_fails(script.call::<Serde<Order>>("order", (unfit,)), ErrorKind::Call, text);
}

#[test]
fn threads_share_a_program_and_a_function_may_run_another() {
    let inner = Program::compile("$/square(n); return n * n; \\$").unwrap();
    let compiler = Compiler::new().function("square", move |n: i64| inner.runner().load()?.call::<i64>("square", (n,)));
    let program = compiler.compile("$/f(n); return square(n) + 1; \\$").unwrap();
    std::thread::scope(|scope| {
        for n in 1..4i64 {
            let program = &program;
            let work = move || assert_eq!(program.runner().load().unwrap().call::<i64>("f", (n,)).unwrap(), n * n + 1);
            std::thread::Builder::new().stack_size(64 << 10).spawn_scoped(scope, work).unwrap();
        }
    });
}
