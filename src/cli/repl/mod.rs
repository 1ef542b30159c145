//! `symjit repl`.

mod editor;
mod interrupt;
mod reader;

use super::allocator::while_running;
use super::shell::{self, MISUSE, Outcome, Stop};
use super::{run, source};
use reader::Reader;
use std::io::{self, BufRead};
use symjit_frontend::{Dialogue, Language, SYM};
use symjit_interp::Interpreter;
use symjit_runtime::{Cause, Host, StandardStreams, Stream, native};

const EXAMPLES: &str = "\
Examples:
  symjit repl
  symjit repl --lang gameparser
  echo '2 ** 10' | symjit repl";

const FAREWELLS: [&str; 3] = ["quit", "exit", "bye"];

/// Enter statements and see their values, one at a time
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Repl {
    /// The language [default: sym]
    #[arg(long, value_parser = source::language_parser(&Dialogue::LANGUAGES), ignore_case = true)]
    lang: Option<&'static Language>,
}

impl Repl {
    pub fn perform(self) -> Outcome {
        let language = self.lang.unwrap_or(&SYM);
        let mut dialogue = Dialogue::new(language).ok_or(Stop(MISUSE))?;
        let interpreter = Interpreter::new(run::settings(&[])?, Box::new(SharedStreams));
        let mut interpreter = interpreter.map_err(|failure| Stop(native::conclude(Err(failure))))?;
        let mut reader = Reader::new(language);
        while let Some(entry) = reader.entry(&dialogue)?.filter(|entry| !FAREWELLS.contains(&entry.trim())) {
            let Ok(program) = shell::report(dialogue.compile(&entry)) else { continue };
            match interrupt::catching(|flag| while_running(|| interpreter.run(&program, flag))) {
                Ok(()) => {}
                Err(failure) if matches!(failure.cause, Cause::Exit(_) | Cause::Output) => {
                    return Err(Stop(native::conclude(Err(failure))));
                }
                Err(failure) => {
                    // The terminal has echoed `^C`.
                    shell::tell(if failure.cause == Cause::Interrupted { "\n" } else { "" });
                    native::conclude(Err(failure));
                }
            }
        }
        Ok(())
    }
}

/// Gives an entry its input a line at a time, since the lines after that are further entries.
struct SharedStreams;

impl Host for SharedStreams {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        StandardStreams.write(stream, bytes)
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut input = io::stdin().lock();
        let line = input.fill_buf()?.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let count = line.len().min(buffer.len());
        buffer[..count].copy_from_slice(&line[..count]);
        input.consume(count);
        Ok(count)
    }

    fn is_terminal(&self, stream: Stream) -> bool {
        StandardStreams.is_terminal(stream)
    }
}
