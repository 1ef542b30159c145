//! `symjit run`.

use super::allocator::while_running;
use super::shell::{self, MISUSE, Outcome, Stop};
use super::source::SourceOptions;
use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::time::Instant;
use symjit_interp::Interpreter;
use symjit_jit::Native;
use symjit_runtime::{Settings, StandardStreams, native};

/// The ways to run a program without building an executable.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Engine {
    /// Machine code, compiled in memory
    Jit,
    /// The interpreter
    Interp,
}

const EXAMPLES: &str = "\
Examples:
  symjit run prog.sym one two
  symjit run --engine interp prog.sym
  echo '<< 6 * 7' | symjit run -";

/// Compile a program in memory and run it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// What runs the program
    #[arg(long, value_enum, default_value = "jit")]
    engine: Engine,
    #[command(flatten)]
    source: SourceOptions,
    /// Write /tmp/perf-PID.map, so that `perf report` names the program's functions
    #[arg(long)]
    perf_map: bool,
    /// For `bench`: where to note the seconds spent compiling
    #[arg(long, hide = true)]
    note_compile_time: Option<PathBuf>,
    /// The program (`-` for standard input), then its arguments
    #[arg(required = true, trailing_var_arg = true, value_names = ["FILE", "ARGS"], num_args = 1.., value_hint = clap::ValueHint::FilePath)]
    words: Vec<OsString>,
}

pub fn settings(arguments: &[OsString]) -> Outcome<Settings> {
    Settings::from_environment(arguments.into()).map_err(|message| shell::stop(MISUSE, message))
}

impl Run {
    pub fn perform(self) -> Outcome {
        let started = Instant::now();
        let settings = settings(&self.words[1..])?;
        let program = self.source.compile(self.words[0].as_ref())?;
        let outcome = match self.engine {
            Engine::Interp => {
                self.note_time(started)?;
                let interpreter = Interpreter::new(settings, Box::new(StandardStreams));
                // SAFETY: the program comes straight from a front end, and the interpreter is new.
                while_running(|| unsafe { interpreter?.run(&program, &AtomicBool::new(false)) })
            }
            Engine::Jit => {
                // SAFETY: the program comes straight from a front end.
                let native = unsafe { Native::new(program) }?;
                self.note_time(started)?;
                let mut map = self.perf_map.then(create_perf_map).transpose()?;
                // Before the run in case it is killed, and after it for code compiled meanwhile.
                let mut write_map = || map.as_mut().map(|file| file.write_all(native.perf_map().as_bytes()));
                write_map();
                let outcome = while_running(|| native.run(settings, Box::new(StandardStreams)));
                write_map();
                outcome
            }
        };
        Err(Stop(native::conclude(outcome)))
    }

    fn note_time(&self, started: Instant) -> Outcome {
        let Some(path) = &self.note_compile_time else { return Ok(()) };
        let seconds = started.elapsed().as_secs_f64().to_string();
        std::fs::write(path, seconds).map_err(|error| shell::cannot("write", path, &error))
    }
}

fn create_perf_map() -> Outcome<std::fs::File> {
    let path = PathBuf::from(format!("/tmp/perf-{}.map", std::process::id()));
    // Anyone can write in that folder, so never follow a link that is already there.
    let _ = std::fs::remove_file(&path);
    std::fs::File::create_new(&path).map_err(|error| shell::cannot("write", &path, &error))
}
