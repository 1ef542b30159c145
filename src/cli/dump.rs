//! `symjit dump`.

use super::shell::{self, Outcome};
use super::source::SourceOptions;
use std::path::PathBuf;
use symjit_ir::pipeline;
use symjit_jit::Listing;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Stage {
    /// The lexer's tokens
    Tokens,
    /// The syntax tree
    Ast,
    /// The pre-parse table of an Actions program
    Symbols,
    /// SSA form, as the interpreter runs it
    Ir,
    /// After type inference
    Typed,
    /// After optimisation
    Opt,
    /// What Cranelift gets
    Clif,
    /// Machine code
    Asm,
}

/// Show a program at one stage of compilation
#[derive(clap::Args)]
#[command(after_help = "Example:\n  symjit dump --stage typed prog.sym")]
pub struct Dump {
    /// The stage
    #[arg(long, value_enum)]
    stage: Stage,
    /// The program (`-` for standard input)
    file: PathBuf,
    #[command(flatten)]
    source: SourceOptions,
}

impl Dump {
    pub fn perform(self) -> Outcome {
        let input = self.source.read(&self.file)?;
        let program = || shell::report(input.compile());
        let first_version = || program().map(|program| pipeline::versions(program).first);
        let optimised = || first_version().map(pipeline::compile);
        shell::print(&match self.stage {
            Stage::Tokens => shell::report(input.show_tokens())?,
            Stage::Ast => shell::report(input.show_tree())?,
            Stage::Symbols if *input.language() == symjit_frontend::ACTIONS => shell::report(input.show_symbols())?,
            Stage::Symbols => {
                return Err(shell::stop(shell::MISUSE, "only an Actions program has the stage `symbols`"));
            }
            Stage::Ir => program()?.to_string(),
            Stage::Typed => pipeline::specialise(first_version()?).to_string(),
            Stage::Opt => optimised()?.to_string(),
            Stage::Clif => symjit_jit::listing(&optimised()?, Listing::Clif)?,
            Stage::Asm => symjit_jit::listing(&optimised()?, Listing::Assembly)?,
        })
    }
}
