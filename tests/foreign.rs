//! Calls of C that need a library of their own, or that must not happen.

mod support;

use std::fs;
use std::io::Write;
use std::path::Path;
use support::{ENGINES, Sandbox, alone, project};

fn compile_library(sandbox: &Sandbox, source: &str, library: &str) {
    sandbox.finish(sandbox.command("cc").args(["-O2", "-shared", "-fPIC", source, "-o", library])).prints("");
}

#[test]
fn arguments_and_results_follow_the_calling_convention() {
    const EXPECTED: &str = "\
        -128 0.5 255 1.5 -32768 2.5 65535 3.5 -2147483648 4.5 4294967295 5.5 -9223372036854775808 6.5 \
        18446744073709551615 7.5 1 8.5 é 9 -1\n\
        [true, -1, 255, -1, 65535, -1]\n\
        [4294967295, -1, 18446744073709551615, Long]\n\
        [false, 0, 0, 32512, 32512, 2147450624]\n\
        [2147450624, 9223370939490598656, 9223370939490598656, Int]\n\
        [1, [11], 0, [12], [10]]\n\
        [-1, -1, NULL, NULL, 4, 2000]\n";
    let (sandbox, name, _) = alone(Path::new("tests/foreign/conventions.sym"));
    compile_library(&sandbox, project().join("tests/foreign/conventions.c").to_str().unwrap(), "conventions.so");
    sandbox.run_everywhere(name).prints(EXPECTED);
    sandbox.set("SYMJIT_CHECKED", "1").set("SYMJIT_GC_STRESS", "1").run_everywhere(name).prints(EXPECTED);
}

#[test]
fn the_most_parameters_all_arrive() {
    let declaration = |count: usize| (0..count).map(|at| format!("long p{at}")).collect::<Vec<_>>().join(", ");
    let sandbox = Sandbox::with("wide.c", format!("long ends({}) {{ return p126 * 1000 + p7; }}", declaration(127)));
    compile_library(&sandbox, "wide.c", "wide.so");
    let arguments: Vec<String> = (0..127).map(|at| at.to_string()).collect();
    let program =
        |count| format!("%/ \"./wide.so\"; long ends({}); \\%\n<< ends({})", declaration(count), arguments.join(", "));
    sandbox.write("wide.sym", program(127));
    sandbox.run_everywhere("wide.sym").prints("126007\n");
    sandbox.write("wide.sym", program(128));
    sandbox.symjit(&["check", "wide.sym"]).fails(1, "at most 127 parameters");
}

#[test]
fn only_a_running_program_opens_a_library() {
    let starter = r#"#include <stdio.h>
        __attribute__((constructor)) static void start(void) { fclose(fopen("opened", "w")); puts("started"); }
        int answer(void) { return 42; }"#;
    let sandbox = Sandbox::with("starter.c", starter);
    compile_library(&sandbox, "starter.c", "starter.so");
    sandbox.write("main.sym", "<< 1\n%/ \"./starter.so\"\n    int answer(void);\n\\%\n<< answer()\n");
    let tools: [&[&str]; 5] =
        [&["check"], &["explain"], &["dump", "--stage", "asm"], &["fmt"], &["build", "-o", "built"]];
    for words in tools {
        sandbox.symjit(&[words, &["main.sym"]].concat()).output();
        assert!(!sandbox.path("opened").exists(), "{words:?} has opened the library");
    }
    sandbox.run_everywhere("main.sym").prints("1\nstarted\n42\n");
    assert!(sandbox.path("opened").exists());
}

#[test]
fn a_crash_or_an_exit_in_c_loses_no_earlier_output() {
    for (prototype, call, status) in [("void abort(void)", "abort()", None), ("void _exit(int)", "_exit(3)", Some(3))] {
        let sandbox = Sandbox::with("main.sym", format!("%/ \"libc.so.6\"; {prototype}; \\%\n<< 1\n{call}"));
        let ran = sandbox.run_everywhere("main.sym");
        assert_eq!((ran.status, &*ran.stdout), (status, "1\n"));
    }
}

#[test]
fn output_that_c_cannot_write_is_an_error() {
    let sandbox = Sandbox::with("main.sym", "%/ \"libc.so.6\"; int puts(const char *); \\%; puts(\"lost\")");
    for engine in ENGINES {
        let full = fs::File::create("/dev/full").unwrap();
        let ran = sandbox.launcher(engine, "main.sym").stdout(full).output().unwrap();
        assert!(ran.status.code() == Some(1) && String::from_utf8_lossy(&ran.stderr).contains("cannot write output"));
    }
}

#[test]
fn the_example_keeps_its_tasks_in_sqlite() {
    let probe = Sandbox::with("probe.sym", "%/ \"libsqlite3.so.0\"; \\%").symjit(&["run", "probe.sym"]);
    if probe.stderr.contains("No such file") {
        // The test harness would hide what `eprintln` writes.
        return writeln!(std::io::stderr(), "skipped: the SQLite example needs libsqlite3.so.0").unwrap();
    }
    for engine in ENGINES {
        let (sandbox, name, _) = alone(Path::new("examples/todo.sym"));
        let todo = |words: &[&str]| sandbox.finish(sandbox.launcher(engine, name).args(words));
        todo(&["add", "Buy", "crème"]).prints("1 [ ] Buy crème\n");
        todo(&["add", "Don't; DROP TABLE tasks"]).output();
        todo(&["done", "1"]).prints("1 [x] Buy crème\n2 [ ] Don't; DROP TABLE tasks\n");
        todo(&["done", "9"]).fails(1, "there is no task 9");
        todo(&["--file", name, "list"]).fails(1, "file is not a database");
        assert!(fs::read(sandbox.path("todo.db")).unwrap().starts_with(b"SQLite format 3"));
    }
}
