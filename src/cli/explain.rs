//! `symjit explain`.

use super::shell::{self, Outcome};
use super::source::SourceOptions;
use std::collections::{BTreeMap, HashMap, HashSet};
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

/// The short form shows notes on no more lines of source than this, and has no longer section.
const MOST_SLOW_LINES: usize = 15;
const LONGEST_SECTION: usize = 30;
/// Short notes share a row of about this many characters.
const WIDTH: usize = 100;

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
        let variables = variables(&inference);
        if self.all {
            text += &Notes::of(sources, [&signatures, &variables, &fast, &slow]).with_source();
        } else {
            text += &Notes::of(sources, [&slow]).without_repeats().with_their_lines();
            text += &Notes::of(sources, [&fast]).section("Made faster", 0);
            text += &Notes::of(sources, [&signatures]).section("Functions", 0);
            text += &Notes::of(sources, [&variables]).without_copies().section("Variables", WIDTH);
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
    by_line: BTreeMap<Span, Vec<String>>,
}

impl<'a> Notes<'a> {
    fn of<const N: usize>(sources: &'a Sources, findings: [&Findings; N]) -> Notes<'a> {
        let mut by_line = BTreeMap::<Span, Vec<String>>::new();
        for (span, texts) in findings.into_iter().flatten() {
            let file = sources.file_at(span.start);
            let notes = by_line.entry(file.line_span(file.line_of(span.start))).or_default();
            texts.iter().for_each(|text| notes.extend((!notes.contains(text)).then(|| text.clone())));
        }
        Notes { sources, by_line }
    }

    /// Says with each note how many more lines have it, and leaves it out there.
    fn without_repeats(mut self) -> Notes<'a> {
        let mut counts = HashMap::<String, usize>::new();
        self.by_line.values().flatten().for_each(|note| *counts.entry(note.clone()).or_default() += 1);
        for note in self.by_line.values_mut().flatten().filter(|note| counts[*note] > 1) {
            *note = format!("{note} (and on {} below)", counted(counts[note] - 1, "line"));
        }
        self.without_copies()
    }

    /// Keeps each note only on the first line that has it.
    fn without_copies(mut self) -> Notes<'a> {
        let mut seen = HashSet::new();
        self.by_line.values_mut().for_each(|notes| notes.retain(|note| seen.insert(note.clone())));
        self.by_line.retain(|_, notes| !notes.is_empty());
        self
    }

    /// The number of a line, after the name of its file if there are several.
    fn place(&self, line: Span) -> String {
        let file = self.sources.file_at(line.start);
        let number = file.line_of(line.start) + 1;
        if self.sources.files().count() > 1 { format!("{}:{number}", file.name) } else { format!("{number:5}") }
    }

    fn write_line(&self, text: &mut String, place: &str, line: Span) {
        let _ = writeln!(text, "{}", format!("{place} | {}", self.sources.text_of(line)).trim_end());
        self.by_line.get(&line).into_iter().flatten().for_each(|note| _ = writeln!(text, "      = {note}"));
    }

    fn with_source(&self) -> String {
        let mut text = String::new();
        for file in self.sources.files() {
            let _ = writeln!(text, "{}", file.name);
            file.lines()
                .for_each(|index| self.write_line(&mut text, &format!("{:5}", index + 1), file.line_span(index)));
        }
        text
    }

    /// Only the lines of source that have notes.
    fn with_their_lines(&self) -> String {
        let mut text = String::new();
        self.by_line.keys().take(MOST_SLOW_LINES).for_each(|&line| self.write_line(&mut text, &self.place(line), line));
        text + &omitted(self.by_line.len(), MOST_SLOW_LINES)
    }

    /// The notes without the source. They share rows of up to `width` characters.
    fn section(&self, title: &str, width: usize) -> String {
        let mut rows: Vec<String> = Vec::new();
        for (&line, note) in self.by_line.iter().flat_map(|(line, notes)| notes.iter().map(move |note| (line, note))) {
            match rows.last_mut().filter(|row| row.len() + note.len() < width) {
                Some(row) => *row += &format!("; {note}"),
                None => rows.push(format!("{}: {note}", self.place(line))),
            }
        }
        let shown: String = rows.iter().take(LONGEST_SECTION).map(|row| format!("{row}\n")).collect();
        if rows.is_empty() { shown } else { format!("\n{title}:\n{shown}{}", omitted(rows.len(), LONGEST_SECTION)) }
    }
}

fn omitted(count: usize, shown: usize) -> String {
    if count > shown { format!("and {} more; see `--all`\n", count - shown) } else { String::new() }
}
