//! What `symjit check` warns of in Sym, and what it lets pass.

mod support;

use support::Sandbox;

/// The first line of each warning and note. `library` is in `lib.sym`.
#[track_caller]
fn warnings(main: &str, library: &str) -> Vec<String> {
    let sandbox = Sandbox::with("main.sym", main);
    sandbox.write("lib.sym", library);
    sandbox.write("other.sym", r"$/sort(xs); return xs; \$");
    let ran = sandbox.symjit(&["check", "main.sym"]);
    ran.prints("");
    ran.stderr.lines().filter(|line| !line.starts_with(' ')).map(str::to_owned).collect()
}

#[test]
fn scratch_use_of_a_top_level_variable_is_a_slip() {
    let slips = [
        r"t = 0; $/f(xs); t = 0; ../ x : xs; t += x; \..; return t; \$; s = f([1]); t += s",
        r"t = 0; $/f(xs); t = len(xs); return t * 2; \$; << f([]), t",
        r"t = 9; $/size(); return t; \$; $/half(xs); t = len(xs); return t / 2; \$; << half([]), size()",
        r"t = 5; $/swap(xs); t = xs[0]; xs[0] = xs[1]; xs[1] = t; \$; swap([1, 2]); << t",
    ];
    for slip in slips {
        let found = warnings(slip, "");
        assert!(matches!(&found[..], [only] if only.contains("the top-level `t` as scratch")), "{slip}: {found:?}");
    }
}

#[test]
fn setting_a_top_level_variable_is_not() {
    let meant = [
        r"t = 5; $/reset(); t = 0; \$; reset(); t++",
        r"t = 5; $/set(n); t = n; << t; \$; set(1)",
        r"t = 1; $/set(n); t = n; ?/ t > 9; t = 9; \?; \$; set(3); << t",
        r"t = NULL; $/load(); t = [1]; return t; \$; load(); << t",
        r"t = 5; $/bump(); t += 1; return t; \$; bump(); t = 0",
        r"t = []; $/load(); t = [1]; push(t, 2); \$; load(); << t",
        r"t = 1; $/next(); t = random(); return t; \$; $/peek(); return t; \$; next(); << peek()",
        r"t = 0; $/f(); Void t = 1; return t; \$; t += f()",
    ];
    for source in meant {
        assert_eq!(warnings(source, ""), [""; 0], "{source}");
    }
}

#[test]
fn a_definition_may_clash_with_an_included_file() {
    let library = "count = 0\n$/next(xs)\n count++\n return sort(xs)\n\\$";
    let after_include = |rest: &str| warnings(&format!("+/ \"lib.sym\"\n{rest}\nnext([])"), library);
    let changed = [
        "main.sym:2:1: warning: this changes the `count` that an included file uses",
        "lib.sym:1:1: note: that file assigns it here",
    ];
    assert_eq!(after_include("count = 7"), changed);
    assert!(after_include(r"$/restart(); count = 7; \$; restart()")[0].contains("this changes the `count`"));
    let hidden = "warning: this hides the builtin `sort`, which an included file uses";
    assert_eq!(
        after_include(r"$/sort(xs); \$"),
        [&format!("main.sym:2:3: {hidden}"), "lib.sym:4:9: note: it is used here"]
    );
    assert_eq!(after_include("+/ \"other.sym\"")[0], format!("other.sym:1:3: {hidden}"));
    for harmless in ["count += 7", "<< count", "sort = 1", r"$/len(x); return 0; \$"] {
        assert_eq!(after_include(harmless), [""; 0], "{harmless}");
    }
    let knowing_library = format!("+/ \"other.sym\"\n{library}");
    assert_eq!(warnings("+/ \"other.sym\"\n+/ \"lib.sym\"\nnext([])", &knowing_library), [""; 0]);
}

#[test]
fn library_code_that_nothing_calls_is_left_alone() {
    let library = r"$/total(shapes); t = 0; ../ s : shapes; t += s.area(); \..; return t; \$";
    assert_eq!(warnings("t = 1; +/ \"lib.sym\"; << t", library), [""; 0]);
    assert_eq!(warnings("t = 1; +/ \"lib.sym\"; << total([])", library).len(), 2);
    assert_eq!(warnings(library, ""), [""; 0]);
    assert!(warnings(&format!("{library}; << 1"), "")[0].contains("no method or function `area`"));
    assert!(warnings(r"$/f(xs); xs.psuh(1); \$", "")[0].contains("no method or function `psuh`"));
}

#[test]
fn a_class_of_public_fields_has_an_init() {
    let class = r"@/Point; + x; \@";
    assert_eq!(warnings(&format!("{class}; << Point.init(1).x"), ""), [""; 0]);
    assert_eq!(warnings("+/ geo = \"lib.sym\"; << geo.Point.init(1).x", class), [""; 0]);
}
