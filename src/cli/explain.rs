//! `symjit explain`.

use super::shell::{self, Outcome};
use super::source::SourceOptions;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::path::PathBuf;
use symjit_frontend::counted;
use symjit_ir::infer::infer;
use symjit_ir::{Program, Role, Span};

/// Show the inferred types, and why a loop still tests types
#[derive(clap::Args)]
#[command(after_help = "Example:\n  symjit explain prog.sym")]
pub struct Explain {
    /// The program (`-` for standard input)
    file: PathBuf,
    #[command(flatten)]
    source: SourceOptions,
}

impl Explain {
    pub fn perform(self) -> Outcome {
        shell::print(explain(&shell::report(self.source.read(&self.file)?.probed())?))
    }
}

fn explain(program: &Program) -> String {
    let inference = infer(program);
    let sources = &program.tables.sources;
    let mut notes = BTreeMap::<u32, Vec<String>>::new();
    let mut note = |span: Span, text: String| {
        let file = sources.file_at(span.start);
        let line = notes.entry(file.line_span(file.line_of(span.start)).start).or_default();
        line.extend((!line.contains(&text)).then_some(text));
    };

    let signatures = inference.signatures();
    let mut heads = Vec::new();
    for function in program.functions.values().filter(|function| function.role == Role::User) {
        heads.push(function.span.start);
        match signatures.get(&function.span) {
            Some(all) => all.iter().for_each(|types| note(function.span, format!("{}{types}", function.name))),
            None => note(function.span, format!("{} is never called", function.name)),
        }
    }
    heads.sort_unstable();

    // A name is shown where it first appears in a function, and again where its type changes.
    let mut shown = HashMap::new();
    for (span, types) in inference.probed_types() {
        let name = sources.text_of(span);
        let types = types.to_string();
        let function = heads.partition_point(|&head| head <= span.start);
        if shown.insert((function, name), types.clone()).as_ref() != Some(&types) {
            note(span, format!("{name}: {types}"));
        }
    }
    let dynamic = inference.dynamic_places();
    for (&span, reasons) in &dynamic {
        reasons.iter().for_each(|reason| note(span, format!("dynamic: {reason}")));
    }

    let mut text = String::new();
    for file in sources.files() {
        let _ = writeln!(text, "{}", file.name);
        for (index, line) in file.lines().map(|index| (index, file.line_span(index))) {
            let _ = writeln!(text, "{}", format!("{:5} | {}", index + 1, file.text_of(line)).trim_end());
            notes.get(&line.start).into_iter().flatten().for_each(|note| _ = writeln!(text, "      = {note}"));
        }
    }
    match dynamic.len() {
        0 => text + "\nEvery operation in a loop has a fixed type.\n",
        count => text + &format!("\nStill dynamic in loops: {}.\n", counted(count, "place")),
    }
}
