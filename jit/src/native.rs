//! From a front end's program to machine code, in both of the versions that guessing needs.

use crate::memory::Loaded;
use crate::{Cpu, Error, object};
use std::cell::OnceCell;
use symjit_ir::Program;
use symjit_ir::pipeline::{self, Versions};
use symjit_runtime::{Failure, Host, Settings};

/// A program that is compiled in memory.
pub struct Native {
    first: Loaded,
    /// The version without guesses, which is compiled only once a guess has proved wrong.
    general: Option<(Program, OnceCell<Result<Loaded, Error>>)>,
}

impl Native {
    /// # Safety
    /// The program is as a front end made it. The compiler trusts its `refine`s, and the shapes of the
    /// records whose fields it uses.
    pub unsafe fn new(program: Program) -> Result<Native, Error> {
        let Versions { first, general } = pipeline::versions(program);
        let first = Loaded::new(&pipeline::compile(first))?;
        Ok(Native { first, general: general.map(|program| (program, OnceCell::new())) })
    }

    /// One line for each function compiled so far, as `perf` reads them.
    pub fn perf_map(&self) -> String {
        let general = self.general.as_ref().and_then(|general| general.1.get()?.as_ref().ok());
        std::iter::once(&self.first).chain(general).map(Loaded::perf_map).collect()
    }

    pub fn run(&self, settings: Settings, host: Box<dyn Host + '_>) -> Result<(), Failure> {
        let general = self.general.as_ref().map(|(program, loaded)| {
            || loaded.get_or_init(|| Loaded::new(&pipeline::compile(program.clone()))).as_ref().map_err(Error::clone)
        });
        self.first.run(general, settings, host)
    }
}

/// The bytes of an object file whose `main` runs the program.
pub fn object_file(program: Program, cpu: Cpu) -> Result<Vec<u8>, Error> {
    let Versions { first, general } = pipeline::versions(program);
    object::write(&pipeline::compile(first), general.map(pipeline::compile).as_ref(), cpu)
}
