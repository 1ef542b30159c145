//! `symjit test`.

use super::allocator::while_running;
use super::shell::{self, FAILURE, Outcome, Stop};
use super::{run, search, source};
use std::io;
use std::path::{Path, PathBuf};
use symjit_frontend::tools::testing;
use symjit_frontend::{Input, counted};
use symjit_jit::Native;
use symjit_runtime::{Cause, Failure, Host, Settings, StandardStreams, Stream};

const EXAMPLES: &str = "\
Examples:
  symjit test              every test under this folder
  symjit test stack.sym --only push";

/// Only this many bytes are kept from the end of a test's output.
const MAX_OUTPUT_BYTES: usize = 64 << 10;

/// Run the `test_*` functions of Sym files
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Test {
    /// Run only the tests with this in their name
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    only: String,
    #[command(flatten)]
    sym: source::SymOptions,
    /// Files, or folders to search
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    /// Files whose tests could not start.
    broken: usize,
}

impl Test {
    pub fn perform(self) -> Outcome {
        let settings = run::settings(&[])?;
        let mut tally = Tally::default();
        let outcome = shell::all(search::sym_files(&self.paths).map(|path| {
            path.and_then(|path| self.test_file(&path, &settings, &mut tally)).inspect_err(|_| tally.broken += 1)
        }));
        let Tally { passed, failed, broken } = tally;
        if passed + failed + broken == 0 {
            let wanted =
                if self.only.is_empty() { String::new() } else { format!(" with `{}` in the name", self.only) };
            return Err(shell::stop(
                FAILURE,
                format_args!("no tests found{wanted}; a test is a function whose name starts with `test_`"),
            ));
        }
        let also = if broken > 0 { format!(", {} could not run", counted(broken, "file")) } else { String::new() };
        say(&format!("{passed} passed, {failed} failed{also}\n"))?;
        outcome.and(if failed > 0 { Err(Stop(FAILURE)) } else { Ok(()) })
    }

    fn test_file(&self, path: &Path, settings: &Settings, tally: &mut Tally) -> Outcome {
        let input = Input { dialect: self.sym.dialect(), ..source::read(path)? };
        if !testing::has_tests(&input) && !self.paths.iter().any(|named| named == path) {
            return Ok(());
        }
        let suite = shell::report(testing::compile(&input))?;
        // SAFETY: the program comes straight from a front end.
        let native = unsafe { Native::new(suite.program) }?;
        for (chosen_test, name) in (0..).zip(suite.tests).filter(|(_, name)| name.text.contains(&self.only)) {
            // The name comes first, so that a test which hangs can be told.
            say(&format!("{}: {name} ... ", input.path.display()))?;
            let mut output = Captured::default();
            let settings = Settings { chosen_test, ..settings.clone() };
            let Err(failure) = while_running(|| native.run(settings, Box::new(&mut output))) else {
                tally.passed += 1;
                say("ok\n")?;
                continue;
            };
            tally.failed += 1;
            let details = output.text() + &explain(failure);
            say(&format!("FAILED\n{}", details.lines().map(|line| format!("    {line}\n")).collect::<String>()))?;
        }
        Ok(())
    }
}

/// Prints a part of the report. A closed pipe must not turn a failure into a success, so the tests
/// go on regardless.
fn say(text: &str) -> Outcome {
    shell::print(text).or_else(|stop| if stop.0 == 0 { Ok(()) } else { Err(stop) })
}

fn explain(mut failure: Failure) -> String {
    if let Cause::Exit(status) = failure.cause {
        failure.cause = Cause::Error;
        failure.message = format!("`exit({status})` came before the end of the test");
    }
    failure.render(StandardStreams::wants_colour() && StandardStreams.is_terminal(Stream::Output))
}

/// What a test prints, on either stream. It has no input.
#[derive(Default)]
struct Captured {
    bytes: Vec<u8>,
    is_cut: bool,
}

impl Captured {
    fn text(&self) -> String {
        let start = if self.is_cut { "... " } else { "" };
        let end = if self.bytes.last().is_some_and(|&last| last != b'\n') { "\n" } else { "" };
        format!("{start}{}{end}", String::from_utf8_lossy(&self.bytes))
    }
}

impl Host for &mut Captured {
    fn write(&mut self, _: Stream, bytes: &[u8]) -> io::Result<()> {
        self.is_cut |= self.bytes.len() + bytes.len() > MAX_OUTPUT_BYTES;
        self.bytes.extend(&bytes[bytes.len().saturating_sub(MAX_OUTPUT_BYTES)..]);
        self.bytes.drain(..self.bytes.len().saturating_sub(MAX_OUTPUT_BYTES));
        Ok(())
    }

    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Ok(0)
    }
}
