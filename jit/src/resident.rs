//! A program that stays in memory with its state, so that its host can call it again and again.

use crate::Error;
use crate::lazy::LazyVersion;
use std::sync::Arc;
use symjit_ir::Program;
use symjit_runtime::native::{self, Entry};
use symjit_runtime::{Failure, Fault, Host, Machine, Runtime, Settings, platform};

/// A program that is compiled together with its dispatcher. It makes no guesses, since it could not start again.
#[derive(Clone)]
pub struct Callable(Arc<LazyVersion>);

impl Callable {
    /// Nothing is compiled until it is needed.
    ///
    /// # Safety
    /// As for [`crate::Native::new`].
    pub unsafe fn new(program: Program) -> Callable {
        Callable(Arc::new(LazyVersion::new(program)))
    }

    /// Compiles now what a run would otherwise start by compiling, on a stack that has room for that.
    #[inline]
    pub fn prepare(&self, is_interruptible: bool) -> Result<(), Error> {
        if self.0.is_compiled(is_interruptible) {
            return Ok(());
        }
        platform::on_large_stack(|| self.0.code(is_interruptible).map(drop))
    }
}

/// A [`Callable`] whose top level has run to its end.
pub struct Resident<'host> {
    machine: Machine<'host>,
    program: Callable,
}

impl<'host> Resident<'host> {
    /// Runs the top level. The settings must have a flag, since any later call may be interruptible.
    pub fn start(
        program: Callable,
        settings: Settings,
        host: Box<dyn Host + 'host>,
        is_interruptible: bool,
    ) -> Result<Self, Failure> {
        assert!(settings.interrupt.is_some(), "the settings have a flag");
        let version = program.0.code(is_interruptible).map_err(Fault::from)?.version();
        let mut machine = Machine::new(settings, host)?;
        // SAFETY: the entry comes with its image, and the machine is new.
        unsafe { native::run_version(&mut machine, version) }?;
        Ok(Resident { machine, program })
    }

    #[inline]
    pub fn program(&self) -> &Callable {
        &self.program
    }

    /// Has `call` run the dispatcher, which it is given, on the program's stack. It says whether that has reached
    /// its end; if not, a fault is raised.
    ///
    /// # Safety
    /// `call` keeps the runtime's contract for handles, and uses the dispatcher only with the runtime that it is given.
    #[inline]
    pub unsafe fn serve(
        &mut self,
        is_interruptible: bool,
        call: impl FnOnce(&mut Runtime, Entry) -> bool,
    ) -> Result<(), Failure> {
        let code = self.program.0.code(is_interruptible).map_err(Fault::from)?;
        let dispatcher = code.dispatcher.expect("the program has exports");
        // SAFETY: the top level of the same typed program has run to its end on this machine.
        unsafe { native::resume(&mut self.machine, |rt| call(rt, dispatcher)) }
    }
}
