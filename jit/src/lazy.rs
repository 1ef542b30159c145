//! A version of a program, which is optimised and compiled only when it is first needed.

use crate::Error;
use crate::memory::Loaded;
use crate::target::Output;
use std::sync::{LazyLock, OnceLock};
use symjit_ir::{Program, pipeline};

/// One version of a program. It has two forms as machine code, since only a run that may be interrupted should pay
/// for looking. Both come from the same typed program, so either can work on a heap that the other has made.
pub struct LazyVersion {
    typed: LazyLock<Program, Box<dyn FnOnce() -> Program + Send>>,
    plain: OnceLock<Result<Loaded, Error>>,
    interruptible: OnceLock<Result<Loaded, Error>>,
}

impl LazyVersion {
    pub fn new(general: Program) -> LazyVersion {
        let typed = LazyLock::new(Box::new(move || pipeline::compile(general)) as Box<_>);
        LazyVersion { typed, plain: OnceLock::new(), interruptible: OnceLock::new() }
    }

    #[inline]
    fn form(&self, is_interruptible: bool) -> &OnceLock<Result<Loaded, Error>> {
        if is_interruptible { &self.interruptible } else { &self.plain }
    }

    #[inline]
    pub fn is_compiled(&self, is_interruptible: bool) -> bool {
        self.form(is_interruptible).get().is_some()
    }

    #[inline]
    pub fn code(&self, is_interruptible: bool) -> Result<&Loaded, Error> {
        let output = if is_interruptible { Output::InterruptibleMemory } else { Output::Memory };
        self.form(is_interruptible).get_or_init(|| Loaded::new(&self.typed, output)).as_ref().map_err(Error::clone)
    }

    /// The forms that have been compiled so far.
    pub fn compiled(&self) -> impl Iterator<Item = &Loaded> {
        [&self.plain, &self.interruptible].into_iter().filter_map(OnceLock::get).flatten()
    }
}
