//! The project's own programs, from which mutants are made.

use crate::support::case::Case;
use crate::support::{files_in, project};
use std::fs;
use std::path::Path;
use symjit_frontend::{Input, Kind, Language};
use symjit_ir::Sources;

/// A program that compiles with no other file.
pub struct Original {
    pub language: &'static Language,
    /// It has no comments and no blank lines, and in Sym each statement starts a line.
    pub source: String,
    /// Any of them suits it.
    pub inputs: Vec<String>,
}

pub fn load() -> Vec<Original> {
    let paths = ["tests/cases", "examples", "benches"].into_iter().flat_map(files_in);
    paths.filter_map(|path| original(&path)).collect()
}

fn original(path: &Path) -> Option<Original> {
    let (language, text) = (Language::of(path)?, fs::read_to_string(path).ok()?);
    let source = tidied(language, &text);
    Input::new(path.file_name()?, &*source).compile().value?;
    (!source.is_empty()).then(|| Original { language, source, inputs: inputs(path, &text) })
}

fn inputs(path: &Path, text: &str) -> Vec<String> {
    if let Ok(small) = fs::read_to_string(path.with_file_name("small.in")) {
        // Even a benchmark's small input is often beyond a mutant's budget, so there are smaller ones too.
        let size: u64 = small.trim().parse().expect("a benchmark's input is its size");
        return [size, size.isqrt(), size.min(4), 2, 1].map(|size| format!("{size}\n")).into();
    }
    let name = path.file_name().unwrap().display();
    let of_example = fs::read_to_string(project().join(format!("tests/examples/{name}.in")));
    vec![of_example.unwrap_or_else(|_| Case(text).lines("stdin"))]
}

fn tidied(language: &Language, text: &str) -> String {
    let (file, mut text) = (Sources::default().add(String::new(), text.to_owned()), text.to_owned());
    for token in language.tokens(&file).iter().rev() {
        let range = (token.span.start - file.base) as usize..(token.span.end - file.base) as usize;
        match token.kind {
            Kind::Comment => text.replace_range(range, ""),
            Kind::LineEnd if token.text == ";" => text.replace_range(range, "\n"),
            _ => {}
        }
    }
    text.lines().map(str::trim).filter(|line| !line.is_empty()).map(|line| format!("{line}\n")).collect()
}
