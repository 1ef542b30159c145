//! `symjit doc`.

mod support;

use support::{Sandbox, alone};

#[test]
fn public_definitions_are_listed_with_their_comments() {
    let (sandbox, name, _) = alone("tests/doc/shapes.sym".as_ref());
    insta::assert_snapshot!(sandbox.symjit(&["doc", name]).output());
}

#[test]
fn a_comment_above_the_first_definition_is_not_about_the_file() {
    let doc = |source: &str| Sandbox::new().given(source).symjit(&["doc", "-"]);
    doc("# Halves.\r\n$/half(n); \\$\r\n").prints("# `<stdin>`\n\n## `$/half(n)`\n\nHalves.\n");
    doc("# Halves.\n\n$/half(n); \\$\n").prints("# `<stdin>`\n\nHalves.\n\n## `$/half(n)`\n");
    doc("# Nothing yet.").prints("# `<stdin>`\n\nNothing yet.\n");
}

#[test]
fn a_folder_is_searched_and_nothing_is_run() {
    let sandbox = Sandbox::with("lib/a.sym", "+/ \"missing.sym\"\nA = 1\n<< A");
    sandbox.write("lib/b.sym", "$/broken(\n");
    sandbox.write("lib/c/d.sym", "D = 2");
    sandbox.write("lib/c/script.sym", "<< 1");
    sandbox.write("lib/e.tl", "");
    let ran = sandbox.symjit(&["doc", "lib"]);
    ran.fails(1, "lib/b.sym:1:");
    assert_eq!(ran.stdout, "# `lib/a.sym`\n\n## `A = 1`\n\n# `lib/c/d.sym`\n\n## `D = 2`\n");
    sandbox.symjit(&["doc", "lib/e.tl"]).fails(2, "not Sym");
    sandbox.symjit(&["doc", "gone.sym"]).fails(2, "cannot read `gone.sym`");
}

#[test]
fn a_script_named_doc_still_runs() {
    let sandbox = Sandbox::with("doc", "<< args()");
    sandbox.symjit(&["doc"]).prints("[]\n");
    sandbox.symjit(&["doc", "a.sym", "--help"]).prints("[a.sym, --help]\n");
    Sandbox::with("doc", "").given("A = 1").symjit(&["doc", "-"]).prints("# `<stdin>`\n\n## `A = 1`\n");
    Sandbox::with("doc/a.sym", "A = 1").symjit(&["doc", "doc"]).prints("# `doc/a.sym`\n\n## `A = 1`\n");
}
