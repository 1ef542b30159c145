//! What the test asks of a worker, and what it hears back. Each message is one line of JSON.

use crate::support::{Ran, grammar};
use serde::{Deserialize, Serialize};
use std::time::Duration;
use symjit_ir::{Limits, Options};

/// A program and its standard input.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Script {
    /// Its extension chooses the language.
    pub file: String,
    pub source: String,
    pub input: String,
    /// Nothing keeps a mutant from being invalid, endless or unpredictable, as a grammar does.
    pub is_mutant: bool,
    /// Whether it is in its language's other dialect, if that has one.
    pub is_variant: bool,
}

impl Script {
    /// The flags that make the real binary compile it as a worker does.
    pub fn flags(&self) -> &'static [&'static str] {
        match self.file.rsplit('.').next() {
            Some("sym") if self.is_variant => &["--unbounded"],
            Some("tl") if self.is_variant => &["--ic21int"],
            Some("act") => &["--actions", grammar::ACTIONS_TABLE],
            _ => &[],
        }
    }
}

/// Which of the compiler's size thresholds are tiny.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum Tiny {
    #[default]
    None,
    Mask(u64),
    All,
}

/// How a program is compiled.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Mode {
    pub is_checked: bool,
    pub tiny: Tiny,
}

impl Mode {
    pub fn options(self) -> Options {
        let limits = match self.tiny {
            Tiny::None => Limits::USUAL,
            Tiny::Mask(mask) => Limits::mixed(mask),
            Tiny::All => Limits::TINY,
        };
        Options { is_checked: self.is_checked, limits }
    }
}

/// One run of a script in a worker.
#[derive(Serialize, Deserialize)]
pub enum Request {
    /// The run on the interpreter that the others must match. It gives up on a costly program.
    Baseline(Script),
    /// A run that must finish, because the baseline did. The worker dies once `patience` is used up.
    Rival { script: Script, is_jit: bool, mode: Mode, is_stressed: bool, patience: Duration },
}

/// How a run went.
#[derive(Debug, Serialize, Deserialize)]
pub enum Reply {
    /// The program ended, with or without a run-time error, after so much processor time.
    Ran(Ran, Duration),
    /// It does not compile, for the reasons given.
    Rejected(String),
    /// It takes too much time, memory, stack or output, or is a mutant that uses the clock or files.
    Unfit,
    /// The worker died. This has the cause, and what it wrote on standard error.
    Crashed(String),
}
