//! What one run, or one loaded script, shares with its host.

use super::Program;
use super::panics::HeldPanic;
use symjit_runtime::{self as runtime, Embedder, Fault, List, Outcome, Runtime};

/// The host's functions, and the place where a panic in any of the host's code waits.
pub struct Border {
    pub program: Program,
    pub panic: HeldPanic,
}

impl Border {
    pub fn new(program: Program) -> Border {
        Border { program, panic: HeldPanic::default() }
    }
}

// SAFETY: every value that it gives is made by `marshal::import`, which makes only plain data.
unsafe impl Embedder for Border {
    fn call_function(&self, rt: &mut Runtime, function: usize, arguments: List) -> Outcome<runtime::Value> {
        let function = &self.program.0.functions[function];
        // No handler in the script can catch an interruption.
        self.panic.guard(|| function.call(rt, arguments)).unwrap_or_else(|| Err(Fault::interrupted()))
    }
}
