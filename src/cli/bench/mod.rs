//! `symjit bench`.

mod process;

use super::shell::{self, FAILURE, MISUSE, Outcome, Stop};
use super::source::{SourceOptions, is_standard_input};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use process::Finished;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

const ENGINES: [&str; 3] = ["interp", "jit", "build"];

const EXAMPLES: &str = "\
Examples:
  symjit bench prog.sym
  symjit bench prog.sym --input numbers.txt --runs 5 --json";

/// Time a program on the interpreter, on the JIT and as an executable
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Bench {
    /// The program
    file: PathBuf,
    /// What the program reads as standard input [default: nothing]
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// How often to run each engine; the fastest run counts
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: SourceOptions,
}

#[derive(Clone, Copy)]
struct Figures {
    compile_seconds: f64,
    run_seconds: f64,
    /// What a user waits for: a built program is compiled beforehand.
    total_seconds: f64,
    peak_bytes: u64,
}

struct Trial<'a> {
    bench: &'a Bench,
    folder: &'a Path,
    progress: ProgressBar,
}

impl Bench {
    pub fn perform(self) -> Outcome {
        if is_standard_input(&self.file) {
            return Err(shell::stop(MISUSE, "`bench` runs a program several times, so it needs a file"));
        }
        self.source.compile(&self.file)?;
        let folder = tempfile::Builder::new().prefix("symjit-").tempdir();
        let folder = folder.map_err(|error| shell::cannot("write in", &std::env::temp_dir(), &error))?;
        let style = ProgressStyle::with_template("{spinner} {msg:24} {bar:24} {elapsed}");
        let progress = ProgressBar::new(1 + 3 * u64::from(self.runs)).with_finish(ProgressFinish::AndClear);
        progress.set_style(style.expect("the template is valid"));
        progress.enable_steady_tick(Duration::from_millis(200));
        let figures = Trial { bench: &self, folder: folder.path(), progress }.run()?;
        shell::print(&if self.json { self.as_json(&figures) } else { self.as_table(&figures) })
    }

    fn as_json(&self, figures: &[Figures]) -> String {
        let engine = |(name, it): (&&str, &Figures)| {
            serde_json::json!({
                "engine": name,
                "compile_seconds": it.compile_seconds,
                "run_seconds": it.run_seconds,
                "total_seconds": it.total_seconds,
                "peak_memory_bytes": it.peak_bytes,
                "speedup": figures[0].total_seconds / it.total_seconds,
            })
        };
        let engines: Vec<_> = ENGINES.iter().zip(figures).map(engine).collect();
        let file = self.file.to_string_lossy();
        format!(
            "{:#}\n",
            serde_json::json!({ "file": file, "runs": self.runs, "outputs_agree": true, "engines": engines })
        )
    }

    fn as_table(&self, figures: &[Figures]) -> String {
        let time =
            |seconds: f64| if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.2} s") };
        let mut text = format!("{:8}{:>11}{:>11}{:>14}{:>11}\n", "engine", "compile", "run", "peak memory", "speed-up");
        for (name, it) in ENGINES.iter().zip(figures) {
            let (compile, run) = (time(it.compile_seconds), time(it.run_seconds));
            let (mebibytes, speedup) =
                (it.peak_bytes as f64 / 1_048_576.0, figures[0].total_seconds / it.total_seconds);
            text += &format!("{name:8}{compile:>11}{run:>11}{mebibytes:>10.1} MiB{speedup:>10.1}x\n");
        }
        let runs = symjit_frontend::counted(self.runs as usize, "run");
        text + &format!("\nThe outputs agree. Fastest of {runs}; the speed-up counts compile time, except for build.\n")
    }
}

impl Trial<'_> {
    fn run(self) -> Outcome<Vec<Figures>> {
        let [executable, note] = ["program", "compile-time"].map(|name| self.folder.join(name));
        self.copy_input()?;
        let built = self.measure("building", self.symjit(&["build".as_ref(), "-o".as_ref(), &executable])?)?;
        if !built.status.success() {
            return Err(self.relay(&built, "the build failed"));
        }
        let (mut best, mut expected) = (Vec::<Figures>::new(), None);
        for round in 1..=self.bench.runs {
            for (index, engine) in ENGINES.into_iter().enumerate() {
                let (is_built, words) =
                    (engine == "build", ["run", "--engine", engine, "--note-compile-time"].map(Path::new));
                let command =
                    if is_built { Command::new(&executable) } else { self.symjit(&[&words[..], &[&note]].concat())? };
                let run = self.measure(&format!("{engine}, run {round} of {}", self.bench.runs), command)?;
                self.verify(engine, &run, &mut expected)?;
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
        Ok(best)
    }

    /// The input may be a pipe, which can be read only once.
    fn copy_input(&self) -> Outcome {
        let path = self.folder.join("input");
        let mut copy = std::fs::File::create(&path).map_err(|error| shell::cannot("write", &path, &error))?;
        let Some(input) = &self.bench.input else { return Ok(()) };
        let copied = match is_standard_input(input) {
            true => std::io::copy(&mut std::io::stdin(), &mut copy),
            false => std::fs::File::open(input).and_then(|mut file| std::io::copy(&mut file, &mut copy)),
        };
        copied.and_then(|_| copy.flush()).map_err(|error| shell::cannot("read", input, &error))
    }

    fn symjit(&self, words: &[&Path]) -> Outcome<Command> {
        let own_path = std::env::current_exe().map_err(|error| shell::cannot("find", "symjit".as_ref(), &error))?;
        let mut command = Command::new(own_path);
        command.args(words).args(self.bench.source.words()).arg("--").arg(&self.bench.file);
        Ok(command)
    }

    fn measure(&self, step: &str, mut command: Command) -> Outcome<Finished> {
        self.progress.set_message(step.to_owned());
        if self.progress.is_hidden() && !self.bench.json {
            shell::tell(&format!("{step}\n"));
        }
        let finished = process::measure(&mut command, &self.folder.join("input"), self.folder);
        self.progress.inc(1);
        finished.map_err(|error| self.progress.suspend(|| shell::cannot("run", command.get_program().as_ref(), &error)))
    }

    fn verify(&self, engine: &str, run: &Finished, expected: &mut Option<u64>) -> Outcome {
        if !run.status.success() {
            let hint = if self.bench.input.is_none() { "; if it reads input, pass --input FILE" } else { "" };
            return Err(self.relay(run, &format!("the program failed on {engine} ({}){hint}", run.status)));
        }
        if *expected.get_or_insert(run.output) != run.output {
            self.progress.finish_and_clear();
            let hint = "a program that prints the time or unseeded random numbers cannot be compared";
            return Err(shell::stop(
                FAILURE,
                format_args!("the output on {engine} differs from the first run's; {hint}"),
            ));
        }
        Ok(())
    }

    /// Passes on what a process said as it failed.
    fn relay(&self, failed: &Finished, message: &str) -> Stop {
        self.progress.finish_and_clear();
        shell::tell(&String::from_utf8_lossy(&std::fs::read(self.folder.join("errors")).unwrap_or_default()));
        shell::stop(failed.status.code().map_or(FAILURE, |code| code as u8), message)
    }
}
