//! The command line. Each command has a module of its own.

pub mod allocator;
mod bench;
mod build;
mod check;
mod completions;
mod doc;
mod dump;
mod explain;
mod fmt;
mod lsp;
mod repl;
mod run;
mod search;
mod shell;
mod source;
mod test;

use clap::{CommandFactory, Parser, Subcommand};
use shell::{Outcome, Stop};
use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::Path;

/// A word that is this close to the name of a command is taken for a misspelling of it.
const MAX_TYPO_EDITS: usize = 2;

/// The commands that came after `symjit FILE` had been released. A script with such a name must go on running.
const YIELDING_COMMANDS: [&str; 1] = ["doc"];

const EXAMPLES: &str = "\
Examples:
  symjit prog.sym                 compile in memory and run
  symjit build prog.sym -o prog   make a stand-alone executable
  symjit bench prog.sym           compare the three engines
  symjit                          try things at a prompt
  symjit test                     run the tests under this folder
  symjit help build               more about one command";

/// A native compiler for Sym, IFJ21, Gameparser, eval6 and Actions
#[derive(Parser)]
#[command(name = "symjit", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Build(build::Build),
    Check(check::Check),
    Bench(bench::Bench),
    Dump(dump::Dump),
    Explain(explain::Explain),
    Repl(repl::Repl),
    Fmt(fmt::Fmt),
    Doc(doc::Doc),
    Test(test::Test),
    Lsp(lsp::Lsp),
    Completions(completions::Completions),
}

/// Runs the command that the arguments name, and returns the exit status.
pub fn main() -> u8 {
    let outcome = match Arguments::try_parse_from(with_command(std::env::args_os().collect())) {
        Ok(arguments) => arguments.command.perform(),
        Err(error) => {
            let _ = error.print();
            Err(Stop(if error.use_stderr() { shell::MISUSE } else { 0 }))
        }
    };
    outcome.map_or_else(|Stop(status)| status, |()| 0)
}

impl Command {
    fn perform(self) -> Outcome {
        match self {
            Command::Run(run) => run.perform(),
            Command::Build(build) => build.perform(),
            Command::Check(check) => check.perform(),
            Command::Bench(bench) => bench.perform(),
            Command::Dump(dump) => dump.perform(),
            Command::Explain(explain) => explain.perform(),
            Command::Repl(repl) => repl.perform(),
            Command::Fmt(fmt) => fmt.perform(),
            Command::Doc(doc) => doc.perform(),
            Command::Test(test) => test.perform(),
            Command::Lsp(lsp) => lsp.perform(),
            Command::Completions(completions) => completions.perform(),
        }
    }
}

/// `symjit FILE` means `symjit run FILE`, and `symjit` on a terminal means `symjit repl`.
fn with_command(mut words: Vec<OsString>) -> Vec<OsString> {
    if words.len() == 1 && std::io::stdin().is_terminal() {
        words.push("repl".into());
    }
    let Some(first) = words.get(1).map(|word| word.to_string_lossy()) else { return words };
    let path = Path::new(&words[1]);
    let is_own = Command::has_subcommand(&first) || ["help", "-h", "--help", "-V", "--version"].contains(&&*first);
    // Clap suggests a command for a misspelled one, so let it see what cannot be a file.
    let is_typo = || {
        let is_close = |command: &clap::Command| strsim::osa_distance(command.get_name(), &first) <= MAX_TYPO_EDITS;
        let is_word = first.chars().all(char::is_alphabetic);
        is_word && !path.exists() && Arguments::command().get_subcommands().any(is_close)
    };
    // An empty file is no script. The shell makes one for `symjit doc lib > doc`.
    let is_script =
        YIELDING_COMMANDS.contains(&&*first) && path.metadata().is_ok_and(|found| found.is_file() && found.len() > 0);
    if is_script || (!is_own && !is_typo()) {
        words.insert(1, "run".into());
    }
    words
}
