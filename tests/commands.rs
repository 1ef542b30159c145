//! `run`, `build`, `check` and `bench`, through the real binary.

mod support;

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;
use support::{Engine, SYMJIT, Sandbox};

const HELLO: &str = "<< \"hello\"\n";

fn names_in(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(sandbox.path(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn script(sandbox: &Sandbox, name: &str, text: &str) {
    sandbox.write(name, text);
    fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn a_file_alone_is_run_with_its_arguments() {
    let sandbox = Sandbox::with("a.sym", "#!/usr/bin/env symjit\n<< args()\nexit(7)");
    let ran = sandbox.symjit(&["a.sym", "one", "--engine", "-h"]);
    assert_eq!((ran.status, &*ran.stdout), (Some(7), "[one, --engine, -h]\n"));
}

#[test]
fn a_dash_is_standard_input() {
    Sandbox::new().given("<< 6 * 7").symjit(&["run", "-"]).prints("42\n");
    Sandbox::new().given("<< x").symjit(&["run", "-"]).fails(1, "<stdin>:1:4: error: unknown name `x`");
}

#[test]
fn misuse_has_status_two() {
    let sandbox = Sandbox::with("a.sym", HELLO);
    sandbox.symjit(&["run", "missing.sym"]).fails(2, "cannot read `missing.sym`: No such file");
    sandbox.symjit(&["run", "."]).fails(2, "Is a directory");
    sandbox.symjit(&["biuld", "a.sym"]).fails(2, "build");
    sandbox.symjit(&["run", "--engine", "fast", "a.sym"]).fails(2, "interp");
    sandbox.symjit(&["dump", "a.sym"]).fails(2, "--stage");
    sandbox.set("SYMJIT_MAX_HEAP", "lots").run_everywhere("a.sym").fails(2, "SYMJIT_MAX_HEAP must be a size");
}

#[test]
fn an_unknown_extension_is_sym_and_its_errors_mention_lang() {
    Sandbox::with("a.txt", HELLO).symjit(&["a.txt"]).prints("hello\n");
    Sandbox::with("A.SYM", HELLO).symjit(&["A.SYM"]).prints("hello\n");
    Sandbox::with("a.rb", "def f() { 1 }").symjit(&["a.rb"]).fails(1, "--lang");
}

#[test]
fn check_reports_every_file_and_runs_none() {
    let sandbox = Sandbox::with("good.sym", HELLO);
    sandbox.write("bad.sym", "<< one");
    sandbox.write("worse.sym", "<< two");
    sandbox.symjit(&["check", "good.sym"]).prints("");
    for place in ["bad.sym:1:4", "worse.sym:1:4"] {
        sandbox.symjit(&["check", "bad.sym", "good.sym", "worse.sym"]).fails(1, place);
    }
}

#[test]
fn a_built_program_is_small_and_stands_alone() {
    let sandbox = Sandbox::with("hello.sym", HELLO);
    sandbox.symjit(&["build", "hello.sym"]).prints("");
    fs::remove_file(sandbox.path("hello.sym")).unwrap();
    sandbox.finish(sandbox.command("./hello").env_clear()).prints("hello\n");
    assert!(fs::metadata(sandbox.path("hello")).unwrap().len() <= 600 << 10);
}

#[test]
fn profilers_get_names_from_both_outputs() {
    let sandbox = Sandbox::with("a.sym", "$/busy_bee(n); return n; \\$; << busy_bee(1)");
    sandbox.symjit(&["build", "a.sym"]).prints("");
    assert!(String::from_utf8_lossy(&fs::read(sandbox.path("a")).unwrap()).contains("\0busy_bee.1\0"));
    let child = sandbox
        .command(SYMJIT)
        .args(["run", "--perf-map", "a.sym"])
        .stdout(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let map = format!("/tmp/perf-{}.map", child.id());
    assert!(child.wait_with_output().unwrap().status.success());
    assert!(fs::read_to_string(&map).unwrap().contains(" busy_bee.1\n"));
    fs::remove_file(map).unwrap();
}

#[test]
fn build_never_overwrites_a_source() {
    let sandbox = Sandbox::with("plain", "+/ \"lib.sym\"");
    sandbox.write("lib.sym", HELLO);
    std::os::unix::fs::symlink("plain", sandbox.path("alias")).unwrap();
    for output in ["plain", "./plain", "alias", "lib.sym"] {
        sandbox.symjit(&["build", "plain", "-o", output]).fails(2, "would overwrite");
    }
    sandbox.symjit(&["build", "plain"]).fails(2, "would overwrite");
    sandbox.symjit(&["plain"]).prints("hello\n");
}

#[test]
fn a_failed_build_leaves_everything_as_it_was() {
    let mut sandbox = Sandbox::with("a.sym", HELLO).set("TMPDIR", "tmp");
    sandbox.write("bad.sym", "<< (");
    sandbox.write("out", "precious");
    sandbox.write("tmp/keep", "");
    script(&sandbox, "half", "#!/bin/sh\nfor last; do :; done\necho half > \"$last\"\necho no room >&2\nexit 1\n");
    sandbox.symjit(&["build", "bad.sym", "-o", "out"]).fails(1, "bad.sym:1:");
    sandbox.symjit(&["build", "a.sym", "-o", "nowhere/out"]).fails(2, "cannot write `nowhere/out`");
    for (linker, message) in [("no-such-cc", "install a C compiler"), ("./half", "no room")] {
        sandbox
            .finish(sandbox.command(SYMJIT).env("CC", linker).args(["build", "a.sym", "-o", "out"]))
            .fails(2, message);
    }
    sandbox.limits.push((libc::RLIMIT_FSIZE, 4096));
    sandbox.symjit(&["build", "a.sym", "-o", "out"]).fails(2, "File too large");
    assert_eq!(sandbox.read("out"), "precious");
    assert_eq!(names_in(&sandbox, "."), ["a.sym", "bad.sym", "half", "out", "tmp"]);
    assert_eq!(names_in(&sandbox, "tmp"), ["keep"]);
}

#[test]
fn odd_file_names_are_only_names() {
    for stem in ["-o", "@args", "a b; touch c", "$(touch c)", "it's \"so\"", "né\nw", "-Wl,--version"] {
        let (source, output) = (format!("{stem}.sym"), format!("--output={stem}"));
        let sandbox = Sandbox::with(&source, HELLO);
        sandbox.symjit(&["build", &output, "--", &source]).prints("");
        sandbox.finish(&mut sandbox.command(sandbox.path(stem))).prints("hello\n");
        assert_eq!(names_in(&sandbox, "."), [stem, &source]);
    }
}

#[test]
fn two_builds_at_once_leave_one_whole_program() {
    let sandbox = Sandbox::with("a.sym", "<< 1");
    sandbox.write("b.sym", "<< 2");
    let builds =
        ["a.sym", "b.sym"].map(|file| sandbox.command(SYMJIT).args(["build", file, "-o", "out"]).spawn().unwrap());
    assert_eq!(builds.map(|mut build| build.wait().unwrap().success()), [true; 2]);
    assert!(matches!(&*sandbox.finish(&mut sandbox.command("./out")).output(), "1\n" | "2\n"));
    assert_eq!(names_in(&sandbox, "."), ["a.sym", "b.sym", "out"]);
}

#[test]
fn the_same_source_gives_the_same_object_file() {
    let source = fs::read(support::project().join("benches/json_parse/json_parse.sym")).unwrap();
    let objects = [(); 3].map(|()| {
        let sandbox = Sandbox::with("a.sym", &source);
        sandbox.symjit(&["build", "--emit", "obj", "a.sym"]).output();
        fs::read(sandbox.path("a.o")).unwrap()
    });
    assert!(objects.iter().all(|object| *object == objects[0]));
}

#[test]
fn an_object_file_links_as_advised() {
    let sandbox = Sandbox::with("my prog.sym", HELLO);
    let advice = sandbox.symjit(&["build", "--emit", "obj", "--cpu", "native", "my prog.sym"]).output();
    let commands = format!("{} && './my prog'", advice.lines().last().unwrap());
    sandbox.finish(sandbox.command("sh").args(["-c", &commands])).prints("hello\n");
}

#[test]
fn bench_compares_the_engines() {
    let sandbox = Sandbox::with("a.sym", ">> n; << n * 2");
    sandbox.write("input", "21\n");
    let table = sandbox.symjit(&["bench", "a.sym", "--input", "input", "--runs", "1"]);
    assert!(table.stderr.contains("jit, run 1 of 1") && table.output().contains("The outputs agree"));
    let json = sandbox.symjit(&["bench", "a.sym", "--input", "input", "--json"]).output();
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    for (figures, name) in json["engines"].as_array().unwrap().iter().zip(["interp", "jit", "build"]) {
        assert_eq!(figures["engine"], name);
        for field in ["compile_seconds", "total_seconds", "peak_memory_bytes", "speedup"] {
            assert!(figures[field].as_f64().unwrap() > 0.0, "{field}");
        }
    }
    sandbox.symjit(&["bench", "a.sym"]).fails(1, "pass --input FILE");
}

#[test]
fn bench_gives_each_run_the_piped_input_and_the_arguments() {
    let source = r#"write_file("seen", read_file("seen") + read_line() + str(args()))"#;
    let sandbox = Sandbox::with("a.sym", source).given("42\n");
    sandbox.write("seen", "");
    sandbox.symjit(&["bench", "a.sym", "--runs", "1", "--", "one", "--two"]).output();
    assert_eq!(sandbox.read("seen"), "42[one, --two]".repeat(3));
    sandbox.symjit(&["bench", "--runs", "1", "--", "a.sym"]).output();
}

#[test]
fn bench_waits_for_only_the_input_that_the_program_reads() {
    let sandbox = Sandbox::with("a.sym", r#"write_file("started", ""); assert(read_line() + read_line() == "12")"#);
    let (input, mut feed) = std::io::pipe().unwrap();
    feed.write_all(b"1\n").unwrap();
    let mut command = sandbox.command(SYMJIT);
    let mut child =
        command.args(["bench", "a.sym", "--runs", "1", "--json"]).stdin(input).stdout(Stdio::null()).spawn().unwrap();
    support::wait_until(|| sandbox.path("started").exists());
    feed.write_all(b"2\n").unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn bench_gives_times_even_if_the_outputs_differ() {
    let sandbox = Sandbox::with("a.sym", "<< random()");
    let [table, json] = [&[][..], &["--json"]].map(|flags| sandbox.symjit(&[&["bench", "a.sym"], flags].concat()));
    table.fails(1, "differs");
    assert!(table.stdout.contains("\njit ") && table.stdout.contains("The outputs differ"), "{}", table.stdout);
    let json: serde_json::Value = serde_json::from_str(&json.stdout).unwrap();
    assert_eq!((&json["outputs_agree"], json["engines"].as_array().unwrap().len()), (&false.into(), 3));
}

#[test]
fn a_wrong_guess_about_input_repeats_nothing() {
    let source =
        "<< \"size?\"; write_file(\"log\", read_file(\"log\") + \"x\"); r = random(); eprint(r); >> n; << n * 2, r";
    for engine in [Engine::Jit, Engine::Build] {
        let sandbox = Sandbox::with("a.sym", source).given("1.5\n");
        sandbox.write("log", "");
        let ran = sandbox.run(engine, "a.sym");
        ran.prints(&format!("size?\n3.0 {}", ran.stderr));
        assert_eq!(sandbox.read("log"), "x");
    }
}

#[test]
fn every_command_has_help_with_an_example() {
    let (sandbox, help) = (Sandbox::new(), Sandbox::new().symjit(&["--help"]).output());
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).filter(|&it| it != "help").collect();
    assert_eq!(commands.len(), 12);
    for command in commands {
        assert!(sandbox.symjit(&[command, "--help"]).output().contains("\nExample"), "{command}");
        assert!(include_str!("../docs/commands.md").contains(&format!("| `{command}")), "{command}");
    }
}

#[test]
fn completions_work_in_bash() {
    let sandbox = Sandbox::new();
    sandbox.write("script", sandbox.symjit(&["completions", "bash"]).output());
    let complete = |line: &str| {
        let script = format!(
            "source ./script; COMP_WORDS=({line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _symjit symjit ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[*]}}"
        );
        sandbox.finish(sandbox.command("bash").args(["-c", &script]))
    };
    complete("symjit re").prints("repl\n");
    complete("symjit run --lang g").prints("gameparser\n");
    for shell in ["zsh", "fish"] {
        assert!(sandbox.symjit(&["completions", shell]).output().contains("gameparser"));
    }
    sandbox.symjit(&["completions", "dos"]).fails(2, "possible values");
}

#[test]
fn check_searches_folders_and_warns_of_a_library_that_takes_a_variable() {
    let sandbox = Sandbox::with("app/main.sym", "total = 1\n+/ \"sum.sym\"\n<< add(), total");
    sandbox.write("app/sum.sym", "$/add()\n total = 0\n return total\n\\$");
    sandbox
        .symjit(&["check", "."])
        .fails(0, "app/sum.sym:2:2: warning: this assigns the top-level `total` of the file");
    sandbox.write("app/game.gp", "write(");
    sandbox.symjit(&["check", "app"]).fails(1, "app/game.gp:1:");
}

#[test]
fn a_misspelled_method_gets_a_suggestion() {
    let ran = Sandbox::with("a.sym", "[].append(1)").run_everywhere("a.sym");
    ran.fails(1, "List has no method `append`; did you mean `push`?");
}

#[test]
fn every_command_that_compiles_takes_unbounded() {
    let source = "$/test_large()\n    assert(2 ** 64 > 0)\n\\$\nn = 2 ** 64\n<< n\n";
    let sandbox = Sandbox::with("a.sym", source).given("2 ** 64\n");
    sandbox.symjit(&["a.sym"]).fails(1, "--unbounded");
    let output = |words: &[&str]| sandbox.symjit(&[&words[..1], &["--unbounded"], &words[1..]].concat()).output();
    assert_eq!(sandbox.symjit(&["--unbounded", "a.sym"]).output(), "18446744073709551616\n");
    assert_eq!(output(&["repl"]), "18446744073709551616\n");
    assert!(output(&["test", "a.sym"]).contains("1 passed"));
    assert!(output(&["dump", "--stage", "ir", "a.sym"]).contains("unbounded_power"));
    assert!(output(&["explain", "--all", "a.sym"]).contains("Long"));
    assert!(output(&["bench", "--runs", "1", "a.sym"]).contains("interp"));
    assert_eq!(output(&["check", "a.sym"]), "");
}

#[test]
fn a_flag_for_another_language_is_a_warning() {
    let ran = Sandbox::with("a.act", "print(9223372036854775807 + 1)").symjit(&["run", "--unbounded", "a.act"]);
    ran.fails(1, "warning: `--unbounded` does nothing in actions");
    assert!(ran.stderr.contains("overflow"));
}
