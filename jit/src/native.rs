//! From a front end's program to machine code, in both of the versions that guessing needs.

use crate::Error;
use crate::lazy::LazyVersion;
use crate::memory::Loaded;
use symjit_ir::Program;
use symjit_ir::pipeline::{self, Versions};
use symjit_runtime::{Failure, Fault, Host, Settings, native};

/// A program that is compiled in memory, to run from its start to its end.
pub struct Native {
    first: LazyVersion,
    /// The version without guesses, which is compiled only once a guess has proved wrong.
    general: Option<LazyVersion>,
}

impl Native {
    /// Any dispatcher is left out.
    ///
    /// # Safety
    /// The program is as a front end made it. The compiler trusts its `refine`s, and the shapes of the
    /// records whose fields it uses.
    pub unsafe fn new(mut program: Program) -> Result<Native, Error> {
        let dispatcher = program.dispatcher();
        program.top_level.retain(|&part| Some(part) != dispatcher);
        let Versions { first, general } = pipeline::versions(program);
        let native = Native { first: LazyVersion::new(first), general: general.map(LazyVersion::new) };
        native.prepare(false)?;
        Ok(native)
    }

    /// Compiles now what a run would otherwise start by compiling.
    pub fn prepare(&self, is_interruptible: bool) -> Result<(), Error> {
        self.first.code(is_interruptible).map(drop)
    }

    /// One line for each function compiled so far, as `perf` reads them.
    pub fn perf_map(&self) -> String {
        std::iter::once(&self.first)
            .chain(&self.general)
            .flat_map(LazyVersion::compiled)
            .map(Loaded::perf_map)
            .collect()
    }

    /// The run can be interrupted if the settings have a flag for that.
    pub fn run(&self, settings: Settings, host: Box<dyn Host + '_>) -> Result<(), Failure> {
        let is_interruptible = settings.interrupt.is_some();
        let compile = |version: &LazyVersion| version.code(is_interruptible).map(Loaded::version).map_err(Fault::from);
        let general = self.general.as_ref().map(|general| || compile(general));
        // SAFETY: each entry comes with the image of its own program, and its code outlives the run. Code that
        // looks at the flag has one.
        unsafe { native::run(compile(&self.first)?, general, settings, host) }
    }
}
