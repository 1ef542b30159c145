//! `symjit fmt`.

use super::shell::{self, FAILURE, Outcome, Stop};
use super::{search, source};
use std::path::{Path, PathBuf};
use symjit_frontend::encode_like;
use symjit_frontend::tools::format::format;
use symjit_runtime::files::Purpose;

const EXAMPLES: &str = "\
Examples:
  symjit fmt prog.sym
  symjit fmt --check .     list the files under this folder that would change
  symjit fmt - < prog.sym  print the result";

/// Format Sym files in place
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Fmt {
    /// Change nothing, and fail if a file is not formatted
    #[arg(long)]
    check: bool,
    /// Files, folders to search, or `-` for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

impl Fmt {
    pub fn perform(self) -> Outcome {
        shell::all(search::sym_files(&self.paths).map(|path| self.format(&path?)))
    }

    fn format(&self, path: &Path) -> Outcome {
        let input = source::read(path)?;
        let text = shell::report(format(&input))?;
        let name = input.path.display();
        let refusal = || shell::stop(FAILURE, format_args!("cannot format `{name}` without losing its invalid bytes"));
        let formatted = encode_like(&input.bytes, &text).ok_or_else(refusal)?;
        let is_stream = source::is_standard_input(path) || !path.is_file();
        if is_stream && !self.check {
            shell::print(formatted)
        } else if formatted == input.bytes {
            Ok(())
        } else if self.check {
            let _ = shell::print(format!("{name} is not formatted\n"));
            Err(Stop(FAILURE))
        } else {
            shell::save(path, &formatted, Purpose::Document)
        }
    }
}
