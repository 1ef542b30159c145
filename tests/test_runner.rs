//! `symjit test`.

mod support;

use support::Sandbox;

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

#[test]
fn long_output_is_cut_to_its_end() {
    let sandbox = Sandbox::with("a.sym", "$/test_a(); ../ 1 1000000 i; << i; \\..; assert(false); \\$");
    let report = sandbox.symjit(&["test"]).stdout;
    assert!(report.len() < 200_000 && report.contains("FAILED\n    ... ") && report.contains("    1000000\n"));
}
