//! `symjit completions`.

use super::shell::{self, Outcome};
use clap::CommandFactory;
use clap_complete::Shell;

const EXAMPLES: &str = "\
Examples:
  source <(symjit completions bash)     in ~/.bashrc
  source <(symjit completions zsh)      in ~/.zshrc, after compinit
  symjit completions fish > ~/.config/fish/completions/symjit.fish";

/// Print a script that completes symjit's commands in a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Completions {
    /// The shell that will read it
    shell: Shell,
}

impl Completions {
    pub fn perform(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut super::Arguments::command(), "symjit", &mut script);
        shell::print(script)
    }
}
