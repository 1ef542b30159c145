//! `symjit test`.

mod support;

use support::{Ran, Sandbox};

const SUITE: &str = r#"+/ "parts/helpers.sym"
seen = []

$/test_passes()
    << "hidden"
    push(seen, 1)
    assert(double(2) == 4)
\$

$/test_fails()
    <<< "shown"
    expect_even(3)
\$

$/test_exits()
    exit(0)
\$

$/test_overflows()
    test_overflows()
\$

$/Void test_starts_afresh()
    $/test_inner()
        error("not a test")
    \$
    assert(seen == [] && args() == [] && read_line() == NULL)
\$
"#;

const HELPERS: &str = r#"$/double(n); return 2 * n; \$
$/expect_even(n); assert(n mod 2 == 0, format("{} is odd", n)); \$
$/test_double(); assert(double(0) == 0); \$
"#;

#[test]
fn each_test_is_reported() {
    let sandbox = Sandbox::with("main.sym", SUITE).given("a line\n");
    sandbox.write("parts/helpers.sym", HELPERS);
    sandbox.write("no_tests.sym", "latest_x = unknown # $/test_x()");
    let ran = sandbox.symjit(&["test"]);
    assert_eq!((ran.status, &*ran.stderr), (Some(1), ""));
    insta::assert_snapshot!(ran.stdout);
    sandbox.symjit(&["test", "parts"]).prints("parts/helpers.sym: test_double ... ok\n1 passed, 0 failed\n");
    sandbox.symjit(&["test", "--only", "pass"]).prints("main.sym: test_passes ... ok\n1 passed, 0 failed\n");
    sandbox.symjit(&["run", "main.sym"]).prints("");
}

#[test]
fn finding_nothing_is_a_failure() {
    let sandbox = Sandbox::with("a.sym", "$/check(); \\$");
    sandbox.symjit(&["test"]).fails(1, "no tests found");
    sandbox.symjit(&["test", "a.sym"]).fails(1, "no tests found");
    sandbox.symjit(&["test", "missing"]).fails(2, "cannot read `missing`");
}

#[test]
fn tests_that_cannot_start_do_not_pass() {
    let cases = [
        ("$/f(\n$/test_a(); \\$", "a.sym:1:1: error", "1 passed, 0 failed, 1 file could not run\n"),
        ("$/test_a(x); \\$", "a test takes no parameters", "1 passed, 0 failed, 1 file could not run\n"),
        (
            "?/ true; $/test_a(); \\$; \\*; $/test_a(); \\$; \\?",
            "a test cannot be defined in several arms",
            "1 passed, 0 failed, 1 file could not run\n",
        ),
        ("$/test_a(); return 1 == 2; \\$", "a.sym:1:3: error: the test returned false", "1 passed, 1 failed\n"),
        ("$/test_a(); \\$; exit(0)", "`exit(0)` came before", "1 passed, 1 failed\n"),
        ("$/test_a(); \\$; << [][0]", "a.sym:1:", "1 passed, 1 failed\n"),
    ];
    for (source, message, summary) in cases {
        let sandbox = Sandbox::with("a.sym", source);
        sandbox.write("b.sym", "$/test_b(); \\$");
        let ran = sandbox.symjit(&["test"]);
        assert!(ran.status == Some(1) && ran.stdout.ends_with(summary), "{ran:?}");
        assert!((ran.stderr + &ran.stdout).contains(message), "{source}");
    }
}

/// Runs one test that returns `result`. `count` is 2, which only the running program knows.
fn test_returning(result: &str) -> Ran {
    let source = format!("count = len(args()) + 2\n$/test_a(); return {result}; \\$");
    Sandbox::with("a.sym", source).symjit(&["test"])
}

#[test]
fn a_test_passes_if_it_returns_anything_but_false() {
    let bools = ["true", "count == 2", "len([1, 2]) == 2", "[NULL, false, true][count]"];
    let others = ["0", "count - 2", "0.0", "\"\"", "NULL", "[false, 1, 0][count]", "[false, 1, NULL][count]"];
    for result in bools.into_iter().chain(others) {
        let ran = test_returning(result);
        assert_eq!((ran.status, &*ran.stdout), (Some(0), "a.sym: test_a ... ok\n1 passed, 0 failed\n"), "{result}");
    }
}

#[test]
fn a_test_fails_if_it_returns_false() {
    for result in ["false", "count == 3", "len([1, 2]) == 3", "[NULL, true, false][count]"] {
        let ran = test_returning(result);
        assert_eq!(ran.status, Some(1), "{result}");
        assert!(ran.stdout.contains("a.sym:2:3: error: the test returned false"), "{result}: {ran:?}");
        assert!(ran.stdout.ends_with("0 passed, 1 failed\n"), "{result}: {ran:?}");
    }
}

#[test]
fn long_output_is_cut_to_its_end() {
    let sandbox = Sandbox::with("a.sym", "$/test_a(); ../ 1 1000000 i; << i; \\..; assert(false); \\$");
    let report = sandbox.symjit(&["test"]).stdout;
    assert!(report.len() < 200_000 && report.contains("FAILED\n    ... ") && report.contains("    1000000\n"));
}
