//! The `symjit` command.

mod cli;

use std::process::ExitCode;
use symjit_runtime::platform;

#[global_allocator]
static ALLOCATOR: cli::allocator::ExitWhenFull = cli::allocator::ExitWhenFull;

fn main() -> ExitCode {
    platform::signals::ignore_write_signals();
    platform::on_large_stack(cli::main).into()
}
