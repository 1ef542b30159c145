//! `symjit bench`.

mod piped;
mod process;
mod report;
mod trial;

use super::shell::{self, FAILURE, MISUSE, Outcome};
use super::source::{SourceOptions, is_standard_input};
use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use symjit_ir::{Builtin, Function, Op, Program};

/// The engines in the order of the report. The first is the baseline of the speed-ups.
const ENGINES: [&str; 3] = ["interp", "jit", "build"];

const EXAMPLES: &str = "\
Examples:
  symjit bench prog.sym
  seq 1000 | symjit bench prog.sym -- one two
  symjit bench prog.sym --input numbers.txt --runs 5 --json";

/// Time a program on the interpreter, on the JIT and as an executable
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Bench {
    /// The program
    #[arg(required_unless_present = "arguments")]
    file: Option<PathBuf>,
    /// What the program reads as standard input [default: what is piped to this command]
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
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

/// What every run is given.
struct Subject<'a> {
    file: &'a Path,
    arguments: &'a [OsString],
    /// Whether the program may read what is piped to this command.
    is_piped: bool,
}

/// The outcome of all the runs.
struct Results {
    /// The fastest run on each of [`ENGINES`].
    fastest: Vec<Figures>,
    /// The first engine whose output differed from that of the first run.
    dissenter: Option<&'static str>,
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
        // A program whose name starts with a dash comes after the `--` itself.
        let (file, arguments) = match &self.file {
            Some(file) => (&**file, &self.arguments[..]),
            None => (self.arguments[0].as_ref(), &self.arguments[1..]),
        };
        if is_standard_input(file) {
            return Err(shell::stop(MISUSE, "`bench` runs a program several times, so it needs a file"));
        }
        let is_piped = may_read_input(&self.source.compile(file)?) && !std::io::stdin().is_terminal();
        let subject = Subject { file, arguments, is_piped };
        let folder = tempfile::Builder::new().prefix("symjit-").tempdir();
        let folder = folder.map_err(|error| shell::cannot("write in", &std::env::temp_dir(), &error))?;
        let results = trial::run(&self, &subject, folder.path())?;
        shell::print(if self.json {
            report::as_json(&self, file, &results)
        } else {
            report::as_table(&self, &results)
        })?;
        let Some(engine) = results.dissenter else { return Ok(()) };
        let hint = "a program that prints the time or unseeded random numbers cannot be compared";
        Err(shell::stop(FAILURE, format_args!("the output on {engine} differs from the first run's; {hint}")))
    }
}

/// `read_file` counts, since the file may be `/dev/stdin`.
fn may_read_input(program: &Program) -> bool {
    use Builtin::*;
    let mut ops = program.functions.values().flat_map(Function::ops);
    ops.any(|op| matches!(op, Op::Builtin(Input | ReadLine | ReadAll | ReadBytes | ReadFile)))
}
