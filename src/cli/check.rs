//! `symjit check`.

use super::shell::{self, Outcome};
use super::source::SourceOptions;
use std::path::PathBuf;

/// Report errors and warnings without running anything
#[derive(clap::Args)]
#[command(after_help = "Example:\n  symjit check src/*.sym")]
pub struct Check {
    /// The programs
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    source: SourceOptions,
}

impl Check {
    pub fn perform(self) -> Outcome {
        shell::all(self.files.iter().map(|path| shell::report(self.source.read(path)?.check()).map(drop)))
    }
}
