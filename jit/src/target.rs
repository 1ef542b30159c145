//! Cranelift's settings.

use crate::Error;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};

/// The processors that an executable must run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cpu {
    /// It runs on any processor of the architecture.
    Baseline,
    /// It may use all that this machine has.
    Native,
}

/// Where the code goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Memory,
    /// It goes to memory, and looks at the runtime's interrupt flag in each loop and around each call.
    InterruptibleMemory,
    Object(Cpu),
}

/// Cranelift, set up for each of three levels of effort.
pub struct Target {
    pub output: Output,
    /// This is for hot code.
    pub optimising: OwnedTargetIsa,
    /// This is for code that runs once, where compile time is all that counts.
    pub quick: OwnedTargetIsa,
    /// This is for a huge function, on which the usual register allocator may take quadratic time.
    pub linear: OwnedTargetIsa,
}

impl Target {
    pub fn new(output: Output) -> Result<Target, Error> {
        let [optimising, quick] = ["speed", "none"].map(|level| isa(output, level, "backtracking"));
        Ok(Target { output, optimising: optimising?, quick: quick?, linear: isa(output, "none", "single_pass")? })
    }
}

fn isa(output: Output, opt_level: &str, allocator: &str) -> Result<OwnedTargetIsa, Error> {
    let mut flags = settings::builder();
    let text = |flag: bool| if flag { "true" } else { "false" };
    for (name, value) in [
        ("opt_level", opt_level),
        ("regalloc_algorithm", allocator),
        ("is_pic", text(matches!(output, Output::Object(_)))),
        ("enable_verifier", text(cfg!(debug_assertions))),
        // It holds the address of the runtime.
        ("enable_pinned_reg", "true"),
        // Our own passes have forwarded every load that can be.
        ("enable_alias_analysis", "false"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(Error::internal)?;
    }
    let builder = cranelift_native::builder_with_options(output != Output::Object(Cpu::Baseline));
    builder.map_err(Error::internal)?.finish(settings::Flags::new(flags)).map_err(Error::internal)
}
