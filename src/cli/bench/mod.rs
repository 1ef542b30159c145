//! `symjit bench`.

mod process;
mod report;
mod trial;

use super::shell::{self, MISUSE, Outcome};
use super::source::{SourceOptions, is_standard_input};
use std::path::PathBuf;

/// The engines in the order of the report. The first is the baseline of the speed-ups.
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

/// The measurements of one run on one engine.
#[derive(Clone, Copy)]
struct Figures {
    compile_seconds: f64,
    run_seconds: f64,
    /// The time that a user waits. It leaves out the compiling of a built program, which happens beforehand.
    total_seconds: f64,
    peak_bytes: u64,
}

impl Bench {
    pub fn perform(self) -> Outcome {
        if is_standard_input(&self.file) {
            return Err(shell::stop(MISUSE, "`bench` runs a program several times, so it needs a file"));
        }
        self.source.compile(&self.file)?;
        let folder = tempfile::Builder::new().prefix("symjit-").tempdir();
        let folder = folder.map_err(|error| shell::cannot("write in", &std::env::temp_dir(), &error))?;
        let figures = trial::run(&self, folder.path())?;
        shell::print(&if self.json { report::as_json(&self, &figures) } else { report::as_table(&self, &figures) })
    }
}
