//! The manual is true: its examples give what it shows, and its library page matches the compiler.

mod support;

use std::fmt::Write;
use std::fs;
use support::{Sandbox, files_in, project};
use symjit_frontend::{Language, sym::library};

fn pages() -> impl Iterator<Item = (std::path::PathBuf, String)> {
    let paths = files_in("docs").into_iter().chain([project().join("README.md")]);
    paths
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

/// A block in one of the languages is followed by its `input`, if it has any, and its `output`.
#[test]
fn examples_print_what_is_shown() {
    let mut count = 0;
    for (path, page) in pages() {
        let mut blocks = page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).peekable();
        while let Some((label, source)) = blocks.next() {
            let Some(language) = Language::named(label) else { continue };
            let mut take = |wanted| blocks.next_if(|block| block.0 == wanted).map(|block| block.1);
            let (file, input) = (format!("example.{}", language.extensions[0]), take("input").unwrap_or_default());
            let output = take("output").unwrap_or_else(|| panic!("no output in {} for:\n{source}", path.display()));
            Sandbox::with(&file, source).given(input).run_everywhere(&file).prints(output);
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn links_lead_to_files() {
    for (path, page) in pages() {
        for target in page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(target.contains("://") || path.with_file_name(target).exists(), "{target} in {}", path.display());
        }
    }
}

/// `UPDATE_MANUAL=1` writes the page.
#[test]
fn the_library_page_is_made_from_the_table() {
    let mut page = String::from(
        "# Sym's library\n\nA `?` marks an optional argument. `f(x, y)` can also be written `x.f(y)`. `PI` and `E` are predefined.\n",
    );
    for group in library::LIBRARY.chunk_by(|a, b| a.group == b.group) {
        write!(page, "\n## {}\n\n| function | result |\n| --- | --- |\n", group[0].group).unwrap();
        group.iter().for_each(|it| writeln!(page, "| `{}({})` | {} |", it.name, it.parameters, it.summary).unwrap());
    }
    let path = project().join("docs/library.md");
    if std::env::var_os("UPDATE_MANUAL").is_some() {
        fs::write(&path, &page).unwrap();
    }
    assert_eq!(fs::read_to_string(path).unwrap(), page);
}
