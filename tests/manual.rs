//! The manual is true: its examples give what it shows, and its library pages match the compiler.

mod support;

use std::fmt::Write;
use std::fs;
use support::{SYMJIT, Sandbox, files_in, project};
use symjit_frontend::tools::reference::{self, Entry, Reference};
use symjit_frontend::{Input, Language, sym::library, sym::standard};

fn pages() -> impl Iterator<Item = (std::path::PathBuf, String)> {
    let paths = files_in("docs").into_iter().chain([project().join("README.md")]);
    paths
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

/// A block in one of the languages is followed by its `input`, if it has any, and its `output`. Or
/// its label names a file, for the `console` blocks after it.
#[test]
fn examples_print_what_is_shown() {
    let mut count = 0;
    for (path, page) in pages() {
        let mut sandbox = Sandbox::new();
        let mut blocks = page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()).peekable();
        while let Some((label, text)) = blocks.next() {
            let (label, file) = label.split_once(' ').map_or((label, None), |(label, file)| (label, Some(file)));
            match (label, Language::named(label)) {
                ("console", _) => run_commands(&sandbox, text),
                ("repl", _) => run_dialogue(text),
                (_, Some(language)) => {
                    let mut take = |wanted| blocks.next_if(|block| block.0 == wanted).map(|block| block.1);
                    let name = file.map_or(format!("example.{}", language.extensions[0]), str::to_owned);
                    sandbox = sandbox.given(take("input").unwrap_or_default());
                    sandbox.write(&name, text);
                    match take("output") {
                        Some(output) => sandbox.run_everywhere(&name).prints(output),
                        None => assert!(file.is_some(), "no output in {} for:\n{text}", path.display()),
                    }
                }
                // Rust is run as a doc test.
                ("sh" | "text" | "rust", _) => continue,
                _ => panic!("a block in {} has the unknown label `{label}`", path.display()),
            }
            count += 1;
        }
    }
    assert!(count > 15);
}

/// A command follows `$ `, and the other lines are output.
fn run_commands(sandbox: &Sandbox, transcript: &str) {
    let folder = std::path::Path::new(SYMJIT).parent().unwrap().display();
    for step in format!("\n{}", transcript.trim_end()).split("\n$ ").skip(1) {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let script = format!("PATH=\"{folder}:$PATH\"; exec 2>&1; {command}");
        assert_eq!(sandbox.finish(sandbox.command("bash").args(["-c", &script])).stdout.trim_end(), shown);
    }
}

/// The first prompt names the language.
fn run_dialogue(transcript: &str) {
    let language = transcript.split_once("> ").unwrap().0;
    let (prompt, mut typed, mut shown) = (format!("{language}> "), String::new(), String::new());
    for line in transcript.split_inclusive('\n') {
        match line.strip_prefix(&prompt).or_else(|| line.strip_prefix(" ... ")) {
            Some(entry) => typed += entry,
            None => shown += line,
        }
    }
    let ran = Sandbox::new().given(typed).symjit(&["repl", "--lang", language]);
    assert_eq!((ran.stdout.replace(" \n", "\n"), &*ran.stderr), (shown, ""));
}

#[test]
fn links_lead_to_files() {
    for (path, page) in pages() {
        for target in page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(target.contains("://") || path.with_file_name(target).exists(), "{target} in {}", path.display());
        }
    }
}

#[test]
fn the_library_page_is_made_from_the_table() {
    let mut page = String::from(
        "# Sym's library\n\nA `?` marks an optional argument. `f(x, y)` can also be written `x.f(y)`. `PI` and `E` are predefined.\n\
         A set is a dict, and a queue is a list. Files, JSON, CSV, patterns, dates and more are in the [standard modules](modules.md).\n",
    );
    for group in library::LIBRARY.chunk_by(|a, b| a.group == b.group) {
        write!(page, "\n## {}\n\n| function | result |\n| --- | --- |\n", group[0].group).unwrap();
        group.iter().for_each(|it| writeln!(page, "| `{}({})` | {} |", it.name, it.parameters, it.summary).unwrap());
    }
    assert_page_is("docs/library.md", &page);
}

#[test]
fn the_modules_page_is_made_from_their_comments() {
    let mut page = String::from(
        "# The standard modules\n\n`+/ json` imports one, and `json.parse(text)` calls it. A parameter with `=` is optional. A failure is an ordinary\n\
         error, which names the path, the pattern, or the line and column of the data. The [tutorial](tutorial.md) has examples.\n",
    );
    for module in &standard::MODULES {
        let Reference { introduction, entries, .. } = reference::of(&Input::new("", module.text)).value.unwrap();
        write!(page, "\n## {}\n\n{introduction}\n\n| function | result |\n| --- | --- |\n", module.name).unwrap();
        for Entry { signature, comment, .. } in entries {
            assert!(!comment.is_empty(), "`{signature}` has no description");
            let call = signature.replacen("$/", &format!("{}.", module.name), 1);
            writeln!(page, "| `{call}` | {} |", comment.replace('\n', " ")).unwrap();
        }
    }
    assert_page_is("docs/modules.md", &page);
}

#[test]
fn the_ir_reference_is_made_from_the_code() {
    let page = symjit_ir::text::reference();
    assert_page_is("docs/ir.md", &page);
    let example = page.split("```").nth(1).unwrap().strip_prefix("text").unwrap();
    symjit_ir::verify::program(&symjit_ir::text::parse(example).unwrap()).unwrap();
}

/// `UPDATE_MANUAL=1` writes the page.
fn assert_page_is(path: &str, page: &str) {
    let path = project().join(path);
    if std::env::var_os("UPDATE_MANUAL").is_some() {
        fs::write(&path, page).unwrap();
    }
    assert_eq!(fs::read_to_string(path).unwrap(), page);
}
