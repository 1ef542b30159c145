//! `symjit explain`.

use super::shell::{self, Outcome};
use super::source::SourceOptions;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::path::PathBuf;
use symjit_frontend::counted;
use symjit_ir::infer::{Findings, Inference, infer};
use symjit_ir::{Function, Program, Role, Sources, Span, pipeline};

/// Show what is slow in a program and why, and the types that were inferred
#[derive(clap::Args)]
#[command(after_help = "Example:\n  symjit explain prog.sym")]
pub struct Explain {
    /// The program (`-` for standard input)
    file: PathBuf,
    /// Show the whole source, with the type of every variable
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    source: SourceOptions,
}

/// The short form shows no more lines than this in a section, and no more notes on a line.
const MOST_LINES: usize = 25;
const MOST_NOTES: usize = 4;

impl Explain {
    pub fn perform(self) -> Outcome {
        let program = shell::report(self.source.read(&self.file)?.probed())?;
        let (inference, sources) = (infer(&program), &program.tables.sources);
        let (slow, signatures) = (inference.slow_places(), functions(&inference));
        let mut fast = inference.layouts();
        for span in pipeline::compile(program.clone()).vectorised_stores() {
            fast.entry(span).or_default().insert("this loop runs on several items at once".to_owned());
        }
        let mut text = match Notes::of(sources, [&slow]).by_line.len() {
            0 => "Every operation in a loop has a fixed type.\n".to_owned(),
            count => format!("Slower than it could be: {}.\n", counted(count, "line")),
        };
        if self.all {
            text += &Notes::of(sources, [&signatures, &variables(&inference), &fast, &slow]).with_source();
        } else {
            text += &Notes::of(sources, [&slow]).briefly();
            for (title, findings) in [("Made faster", &fast), ("Functions", &signatures)] {
                if !findings.is_empty() {
                    let _ = write!(text, "\n{title}:\n{}", Notes::of(sources, [findings]).briefly());
                }
            }
        }
        shell::print(text)
    }
}

/// The types that each function takes and gives.
fn functions(inference: &Inference) -> Findings {
    let signatures = inference.signatures();
    let describe = |Function { name, span, .. }: &Function| match signatures.get(span) {
        Some(all) => (*span, all.iter().map(|types| format!("{name}{types}")).collect()),
        None => (*span, [format!("{name} is never called")].into()),
    };
    inference.program.functions.values().filter(|function| function.role == Role::User).map(describe).collect()
}

/// The type of each name where it first appears in a function, and again where its type changes.
fn variables(inference: &Inference) -> Findings {
    let Program { functions, tables, .. } = inference.program;
    let mut heads: Vec<u32> = functions.values().filter(|it| it.role == Role::User).map(|it| it.span.start).collect();
    heads.sort_unstable();
    let (mut findings, mut shown) = (Findings::new(), HashMap::new());
    for (span, types) in inference.probed_types() {
        let (name, types) = (tables.sources.text_of(span), types.to_string());
        let function = heads.partition_point(|&head| head <= span.start);
        if shown.insert((function, name), types.clone()).as_ref() != Some(&types) {
            findings.insert(span, [format!("{name}: {types}")].into());
        }
    }
    findings
}

/// What there is to say about the lines of a program.
struct Notes<'a> {
    sources: &'a Sources,
    by_line: BTreeMap<Span, Vec<&'a str>>,
}

impl<'a> Notes<'a> {
    fn of<const N: usize>(sources: &'a Sources, findings: [&'a Findings; N]) -> Notes<'a> {
        let mut by_line = BTreeMap::<Span, Vec<&str>>::new();
        for (span, texts) in findings.into_iter().flatten() {
            let file = sources.file_at(span.start);
            let notes = by_line.entry(file.line_span(file.line_of(span.start))).or_default();
            texts.iter().for_each(|text| notes.extend((!notes.contains(&&**text)).then_some(&**text)));
        }
        Notes { sources, by_line }
    }

    fn with_source(&self) -> String {
        let mut text = String::new();
        for file in self.sources.files() {
            let _ = writeln!(text, "{}", file.name);
            for line in file.lines().map(|index| file.line_span(index)) {
                self.write_line(&mut text, line, usize::MAX);
            }
        }
        text
    }

    /// Only the lines that have notes, and not too many of either.
    fn briefly(&self) -> String {
        let (mut text, mut last_file) = (String::new(), None);
        for &line in self.by_line.keys().take(MOST_LINES) {
            let name = &self.sources.file_at(line.start).name;
            if last_file.replace(name) != Some(name) && self.sources.files().count() > 1 {
                let _ = writeln!(text, "{name}");
            }
            self.write_line(&mut text, line, MOST_NOTES);
        }
        if let Some(more @ 1..) = self.by_line.len().checked_sub(MOST_LINES) {
            let _ = writeln!(text, "and {} more; see `--all`", counted(more, "line"));
        }
        text
    }

    fn write_line(&self, text: &mut String, line: Span, most_notes: usize) {
        let (file, notes) = (self.sources.file_at(line.start), self.by_line.get(&line).map_or(&[][..], Vec::as_slice));
        let _ = writeln!(text, "{}", format!("{:5} | {}", file.line_of(line.start) + 1, file.text_of(line)).trim_end());
        notes.iter().take(most_notes).for_each(|note| _ = writeln!(text, "      = {note}"));
        if notes.len() > most_notes {
            let _ = writeln!(text, "      = and {} more; see `--all`", notes.len() - most_notes);
        }
    }
}
