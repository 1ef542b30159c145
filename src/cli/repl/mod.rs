//! `symjit repl`.

mod editor;
mod interrupt;
mod reader;

use super::allocator::while_running;
use super::shell::{self, MISUSE, Outcome, Stop};
use super::{run, source};
use reader::Reader;
use std::cell::Cell;
use std::io::{self, BufRead};
use symjit_frontend::tools::prompt::Dialogue;
use symjit_frontend::{Language, SYM};
use symjit_interp::Interpreter;
use symjit_runtime::{Cause, Failure, Host, StandardStreams, Stream, native};

const EXAMPLES: &str = "\
Examples:
  symjit repl
  symjit repl --lang gameparser
  echo '2 ** 10' | symjit repl";

const HELP: &str = "\
Enter a statement to run it, or an expression to see its value.
  Tab       completes a name; press it twice for the choices
  Up        recalls an entry, with all its lines
  Ctrl-C    drops an unfinished entry, or stops a running one
  Ctrl-D    leaves, as does `quit`
";

/// Enter statements and see their values, one at a time
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Repl {
    /// The language [default: sym]
    #[arg(long, value_parser = source::language_parser(&Dialogue::LANGUAGES), ignore_case = true)]
    lang: Option<&'static Language>,
    #[command(flatten)]
    sym: source::SymOptions,
}

impl Repl {
    pub fn perform(self) -> Outcome {
        let language = self.lang.unwrap_or(&SYM);
        source::warn_of_idle_flags(self.sym.dialect(), language);
        let mut dialogue = Dialogue::new(language, self.sym.dialect()).ok_or(Stop(MISUSE))?;
        let is_mid_line = Cell::new(false);
        let interpreter = Interpreter::new(run::settings(&[])?, Box::new(SharedStreams { is_mid_line: &is_mid_line }));
        let mut interpreter = interpreter.map_err(conclude)?;
        let mut reader = Reader::new(language);
        while let Some(entry) = reader.entry(&dialogue)? {
            let is_free = |name| !dialogue.names().contains(name);
            match entry.trim() {
                "quit" | "exit" | "bye" | "exit()" => break,
                "quit()" if is_free("quit") => break,
                "help" | "help()" if is_free("help") => {
                    shell::print(HELP)?;
                    continue;
                }
                _ => {}
            }
            let Ok(program) = shell::report(dialogue.compile(&entry)) else { continue };
            // SAFETY: each program comes straight from the dialogue, whose tables only grow.
            let outcome = interrupt::catching(|flag| while_running(|| unsafe { interpreter.run(program, flag) }));
            // The next prompt would erase an unfinished line, and the terminal's `^C` is one.
            let was_interrupted = outcome.as_ref().is_err_and(|failure| failure.cause == Cause::Interrupted);
            if (is_mid_line.take() || was_interrupted) && StandardStreams.is_terminal(Stream::Output) {
                shell::print("\n")?;
            }
            outcome.or_else(survive)?;
        }
        Ok(())
    }
}

fn conclude(failure: Failure) -> Stop {
    Stop(native::conclude(Err(failure)))
}

/// Reports a failure, and stops only if the session cannot go on.
fn survive(mut failure: Failure) -> Outcome {
    if failure.cause == Cause::Interrupted {
        failure.frames.truncate(1);
    }
    let is_final = matches!(failure.cause, Cause::Exit(_) | Cause::Output);
    let stop = conclude(failure);
    if is_final { Err(stop) } else { Ok(()) }
}

/// Gives an entry its input a line at a time, since the lines after that are further entries.
struct SharedStreams<'a> {
    is_mid_line: &'a Cell<bool>,
}

impl Host for SharedStreams<'_> {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        self.is_mid_line.set(!bytes.ends_with(b"\n"));
        StandardStreams.write(stream, bytes)
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut input = shell::input();
        let line = input.fill_buf()?.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let count = line.len().min(buffer.len());
        buffer[..count].copy_from_slice(&line[..count]);
        input.consume(count);
        // The terminal has echoed the end of the line.
        self.is_mid_line.set(false);
        Ok(count)
    }

    fn is_terminal(&self, stream: Stream) -> bool {
        StandardStreams.is_terminal(stream)
    }

    fn owns_process(&self) -> bool {
        true
    }

    fn is_interrupted(&self) -> bool {
        interrupt::is_interrupted()
    }
}
