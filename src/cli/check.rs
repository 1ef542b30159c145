//! `symjit check`.

use super::search;
use super::shell::{self, Outcome};
use super::source::SourceOptions;
use std::path::PathBuf;
use symjit_frontend::LANGUAGES;

/// Report errors and warnings without running anything
#[derive(clap::Args)]
#[command(after_help = "Example:\n  symjit check src/*.sym")]
pub struct Check {
    /// Programs, or folders to search
    #[arg(required = true, value_name = "PATH")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    source: SourceOptions,
}

impl Check {
    pub fn perform(self) -> Outcome {
        let check = |path: Outcome<PathBuf>| shell::report(self.source.read(&path?)?.check()).map(drop);
        shell::all(search::files(&self.files, LANGUAGES).map(check))
    }
}
