//! Running out of stack, heap, address space or disk gives a message, on every engine.

mod support;

use std::io::Read;
use std::process::Stdio;
use support::{ENGINES, Ran, Sandbox};

fn sym(source: &str) -> Sandbox {
    Sandbox::with("a.sym", source)
}

fn on_each_engine(sandbox: &Sandbox, file: &str, check: impl Fn(Ran)) {
    ENGINES.into_iter().for_each(|engine| check(sandbox.run(engine, file)));
}

#[test]
fn recursion_reaches_a_million_and_then_fails_cleanly() {
    let programs = [
        ("a.sym", 1, "$/f(n); ?/ n == 0; return 0; \\?; return f(n - 1) + 1; \\$; << f(@)"),
        ("a.gp", 1, "def f(n) { if n == 0 { 0 } else { f(n - 1) + 1 } } write(f(@))"),
        (
            "a.tl",
            99,
            "require \"ifj21\" function f(n : integer) : integer if n == 0 then return 0 end return f(n - 1) + 1 end write(f(@), \"\\n\")",
        ),
    ];
    for (file, status, source) in programs {
        Sandbox::with(file, source.replace('@', "1000000")).run_everywhere(file).prints("1000000\n");
        on_each_engine(&Sandbox::with(file, source.replace('@', "-1")), file, |ran| {
            ran.fails(status, "stack overflow")
        });
    }
}

#[test]
fn recursion_may_grow_its_argument_s_type() {
    let lists = "$/f(x, n); ?/ n == 0; return len(x); \\?; return f([x, {n: x}], n - 1); \\$; << f(1, 1000)";
    sym(lists).run_everywhere("a.sym").prints("2\n");
    let closures = "$/f(g, n); $/h(); return g() + 1; \\$; ?/ n == 0; return g(); \\?; return f(h, n - 1); \\$; $/z(); return 0; \\$; << f(z, 1000)";
    sym(closures).run_everywhere("a.sym").prints("1000\n");
    Sandbox::with("a.gp", "def f(x, n) { if n == 0 { x.len } else { f([x], n - 1) } } write(f(1, 1000))")
        .run_everywhere("a.gp")
        .prints("1\n");
}

#[test]
fn deep_and_cyclic_data_give_results_or_errors() {
    let uses = [
        "len(str(a))",
        "a == b",
        "compare([a], [b])",
        "len({a: 1})",
        "contains([a], b)",
        "len(sort([a, b]))",
        "len(format(\"{}\", a))",
    ];
    let attempts: String = uses.iter().map(|it| format!("!/; x = {it}; << \"ok\"; \\!/; << \"ok\"; \\!\n")).collect();
    let shapes = [
        "a = []; b = []; ../ 1 1000000; a = [a]; b = [b]; \\..",
        "a = {}; b = {}; ../ 1 300000; a = {1: a}; b = {1: b}; \\..",
        "a = []; b = []; push(a, a); push(b, b)",
        "a = {}; b = {}; a[1] = [a, a]; b[1] = [b, b]",
    ];
    for shape in shapes {
        sym(&format!("{shape}\n{attempts}")).run_everywhere("a.sym").prints(&"ok\n".repeat(uses.len()));
    }
    sym("a = [1]; push(a, a); << a").run_everywhere("a.sym").prints("[1, [...]]\n");
    Sandbox::with("a.gp", "a = [1] a << a write(str(a)) write(a)")
        .run_everywhere("a.gp")
        .prints("[1, [...]]\n1\n[...]\n");
    let deep = Sandbox::with("a.gp", "a = [] for i in (1..1000000) { a = [a] } write(a)");
    deep.run_everywhere("a.gp").fails(1, "deep");
}

#[test]
fn absurd_sizes_are_refused() {
    let huge = 1u64 << 60;
    let requests = [
        "fill(@, 0)",
        "\"ab\" * @",
        "[1, 2] * @",
        "range(0, @)",
        "long(3) ** @",
        "long(1) << @",
        "format(\"{:@}\", 1)",
    ];
    for request in requests {
        let ran = sym(&format!("<< 1; x = {}; << x", request.replace('@', &huge.to_string()))).run_everywhere("a.sym");
        ran.fails(1, "out of memory");
        assert_eq!(ran.stdout, "1\n");
    }
    for request in ["l = [] l[@] = 1", "l = [] l.insert(@, 1)", "write((0..@))"] {
        Sandbox::with("a.gp", request.replace('@', &huge.to_string())).run_everywhere("a.gp").fails(1, "out of memory");
    }
}

const HOARDERS: [(&str, i32, &str); 4] = [
    ("a.sym", 1, "xs = []; |/ true; !/; push(xs, [len(xs)]); \\!/; << xs; \\!; \\|"),
    ("b.sym", 1, "d = {}; x = long(1) << 9000; |/ true; d[len(d)] = x + len(d); \\|"),
    ("a.gp", 1, "l = [1] while l.len > 0 { l = [l, str(1234)] } write(l)"),
    ("a.tl", 99, "require \"ifj21\" function f() local s : string = \"ab\" while #s > 0 do s = s .. s end end f()"),
];

#[test]
fn the_heap_can_be_capped() {
    for (file, status, source) in HOARDERS {
        on_each_engine(&Sandbox::with(file, source).set("SYMJIT_MAX_HEAP", "32M"), file, |ran| {
            ran.fails(status, "out of memory")
        });
    }
    let churn = sym("../ 1 2000 i; xs = fill(100000, i); \\..; << len(xs)").set("SYMJIT_MAX_HEAP", "8M");
    churn.run_everywhere("a.sym").prints("100000\n");
    sym("<< 1").set("SYMJIT_MAX_HEAP", "plenty").run_everywhere("a.sym").fails(2, "SYMJIT_MAX_HEAP");
}

#[test]
fn a_small_address_space_is_enough() {
    for resource in [libc::RLIMIT_AS, libc::RLIMIT_DATA] {
        let limited = |file, source| {
            let mut sandbox = Sandbox::with(file, source);
            sandbox.limits.push((resource, 300 << 20));
            sandbox
        };
        limited("a.sym", "<< sum(range(0, 1000000))").run_everywhere("a.sym").prints("499999500000\n");
        on_each_engine(&limited("a.sym", "$/f(); f(); \\$; f()"), "a.sym", |ran| ran.fails(1, "stack overflow"));
        for (file, status, source) in HOARDERS {
            on_each_engine(&limited(file, source), file, |ran| ran.fails(status, "out of memory"));
        }
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let endless = [
        ("a.sym", "|/ true; !/; << 1; \\!/; \\!; \\|"),
        ("a.gp", "while true { write(1) }"),
        ("a.tl", "require \"ifj21\" function f() while true do write(1) end end f()"),
        ("a.ev", "loop print 1 endloop"),
        ("a.act", "while(1)\nprint(1)\newhile"),
    ];
    for (file, source) in endless {
        let sandbox = Sandbox::with(file, source);
        for engine in ENGINES {
            let mut command = sandbox.launcher(engine, file);
            let mut start = |output: Stdio| command.stdout(output).stderr(Stdio::piped()).spawn().unwrap();
            let mut child = start(Stdio::piped());
            child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
            let ended = child.wait_with_output().unwrap();
            assert_eq!((ended.status.code(), &*ended.stderr), (Some(0), &b""[..]));
            let ended = start(std::fs::File::create("/dev/full").unwrap().into()).wait_with_output().unwrap();
            assert!(
                ended.status.code() > Some(0) && String::from_utf8_lossy(&ended.stderr).contains("No space left"),
                "{ended:?}"
            );
        }
    }
}
