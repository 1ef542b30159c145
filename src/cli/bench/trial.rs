//! Runs a program on each engine in turn, and checks that the outputs agree.

use super::piped;
use super::process::{self, Finished};
use super::{Bench, ENGINES, Figures, Results, Subject};
use crate::cli::shell::{self, FAILURE, Outcome, Stop};
use crate::cli::source::is_standard_input;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

const SPINNER_TICK: Duration = Duration::from_millis(200);

/// A benchmark in progress, with the temporary folder that it works in.
struct Trial<'a> {
    bench: &'a Bench,
    subject: &'a Subject<'a>,
    folder: &'a Path,
    /// The copy of the input that every run reads.
    input: PathBuf,
    progress: ProgressBar,
}

/// `folder` holds the files that the runs need.
pub(super) fn run(bench: &Bench, subject: &Subject, folder: &Path) -> Outcome<Results> {
    // Building is one step, and each run of each engine is another.
    let steps = 1 + ENGINES.len() as u64 * u64::from(bench.runs);
    let style = ProgressStyle::with_template("{spinner} {msg:24} {bar:24} {elapsed}");
    let progress = ProgressBar::new(steps).with_finish(ProgressFinish::AndClear);
    progress.set_style(style.expect("the template is valid"));
    progress.enable_steady_tick(SPINNER_TICK);
    Trial { bench, subject, folder, input: folder.join("input"), progress }.run()
}

impl Trial<'_> {
    fn run(self) -> Outcome<Results> {
        let [executable, note] = ["program", "compile-time"].map(|name| self.folder.join(name));
        let is_input_whole = self.copy_input()?;
        let built = self.measure("building", self.symjit(&["build".as_ref(), "-o".as_ref(), &executable])?)?;
        if !built.status.success() {
            return Err(self.relay(&built, "the build failed"));
        }
        if !is_input_whole {
            self.progress.set_message("waiting for input");
            let rehearsal = piped::rehearse(Command::new(&executable).args(self.subject.arguments), &self.input);
            rehearsal.map_err(|error| shell::cannot("run", &executable, &error))?;
        }
        let mut best = Vec::<Figures>::new();
        let (mut expected, mut dissenter) = (None, None);
        for round in 1..=self.bench.runs {
            for (index, engine) in ENGINES.into_iter().enumerate() {
                let is_built = engine == "build";
                let words = ["run", "--engine", engine, "--note-compile-time"].map(Path::new);
                let mut command =
                    if is_built { Command::new(&executable) } else { self.symjit(&[&words[..], &[&note]].concat())? };
                command.args(self.subject.arguments);
                let run = self.measure(&format!("{engine}, run {round} of {}", self.bench.runs), command)?;
                self.require_success(engine, &run)?;
                dissenter = dissenter.or((*expected.get_or_insert(run.output) != run.output).then_some(engine));
                let noted = || std::fs::read_to_string(&note).ok()?.parse().ok();
                let within = if is_built { 0.0 } else { noted().unwrap_or(0.0) };
                let figures = Figures {
                    compile_seconds: if is_built { built.seconds } else { within },
                    run_seconds: run.seconds - within,
                    total_seconds: run.seconds,
                    peak_bytes: run.peak_bytes,
                };
                match best.get_mut(index) {
                    Some(best) if figures.total_seconds < best.total_seconds => *best = figures,
                    Some(_) => {}
                    None => best.push(figures),
                }
            }
        }
        Ok(Results { fastest: best, dissenter })
    }

    /// Copies the input to a file, since it may be a pipe that can be read only once. Says whether
    /// the copy is whole.
    fn copy_input(&self) -> Outcome<bool> {
        let mut copy =
            std::fs::File::create(&self.input).map_err(|error| shell::cannot("write", &self.input, &error))?;
        self.progress.set_message("reading the input");
        let Some(input) = &self.bench.input else {
            let is_whole = if self.subject.is_piped { piped::copy_what_flows(&mut copy) } else { Ok(true) };
            return is_whole.map_err(|error| shell::cannot("read", "<stdin>".as_ref(), &error));
        };
        let copied = match is_standard_input(input) {
            true => std::io::copy(&mut shell::input(), &mut copy),
            false => std::fs::File::open(input).and_then(|mut file| std::io::copy(&mut file, &mut copy)),
        };
        copied.map(|_| true).map_err(|error| shell::cannot("read", input, &error))
    }

    fn symjit(&self, words: &[&Path]) -> Outcome<Command> {
        let own_path = std::env::current_exe().map_err(|error| shell::cannot("find", "symjit".as_ref(), &error))?;
        let mut command = Command::new(own_path);
        command.args(words).args(self.bench.source.words()).arg("--").arg(self.subject.file);
        Ok(command)
    }

    fn measure(&self, step: &str, mut command: Command) -> Outcome<Finished> {
        self.progress.set_message(step.to_owned());
        if self.progress.is_hidden() && !self.bench.json {
            shell::print_error(&format!("{step}\n"));
        }
        let finished = process::measure(&mut command, &self.input, self.folder);
        self.progress.inc(1);
        finished.map_err(|error| self.progress.suspend(|| shell::cannot("run", command.get_program().as_ref(), &error)))
    }

    fn require_success(&self, engine: &str, run: &Finished) -> Outcome {
        if run.status.success() {
            return Ok(());
        }
        let has_input = self.input.metadata().is_ok_and(|input| input.len() > 0);
        let hint = if has_input { "" } else { "; if it reads input, pipe that in or pass --input FILE" };
        Err(self.relay(run, &format!("the program failed on {engine} ({}){hint}", run.status)))
    }

    /// Passes on what a process said as it failed.
    fn relay(&self, failed: &Finished, message: &str) -> Stop {
        self.progress.finish_and_clear();
        shell::print_error(&String::from_utf8_lossy(&std::fs::read(self.folder.join("errors")).unwrap_or_default()));
        shell::stop(failed.status.code().map_or(FAILURE, |code| code as u8), message)
    }
}
