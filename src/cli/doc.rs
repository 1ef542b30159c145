//! `symjit doc`.

use super::shell::{self, Outcome};
use super::{search, source};
use std::path::PathBuf;
use symjit_frontend::tools::reference;

const EXAMPLES: &str = "\
Examples:
  symjit doc geometry.sym
  symjit doc lib > reference.md";

/// Print Markdown for the public functions, classes, fields and constants of Sym files
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Doc {
    /// Files, folders to search, or `-` for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

impl Doc {
    pub fn perform(self) -> Outcome {
        let mut gap = "";
        shell::all(search::sym_files(&self.paths).map(|path| {
            let path = path?;
            let reference = shell::report(reference::of(&source::read(&path)?))?;
            // A folder's scripts and tests would be headings with nothing under them.
            if reference.entries.is_empty() && !self.paths.contains(&path) {
                return Ok(());
            }
            shell::print(format!("{}{reference}", std::mem::replace(&mut gap, "\n")))
        }))
    }
}
