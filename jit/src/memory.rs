//! Code in this process's memory.

use crate::Error;
use crate::compile::{Code, Defined};
use crate::symbol::Symbol;
use crate::target::{Output, Target};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use std::mem::ManuallyDrop;
use symjit_ir::Program;
use symjit_runtime::image::Image;
use symjit_runtime::native::{self, Helper, Version};
use symjit_runtime::{Builtin, Failure, Fault, Host, Runtime, Settings};

/// One version of a program, as machine code that is ready to run.
pub struct Loaded {
    module: ManuallyDrop<JITModule>,
    defined: Vec<Defined>,
    image: Image,
}

impl Loaded {
    pub fn new(program: &Program) -> Result<Loaded, Error> {
        let target = Target::new(Output::Memory)?;
        let code = Code::compile(program, &target)?;
        let mut builder = JITBuilder::with_isa(target.optimising.clone(), cranelift_module::default_libcall_names());
        let builtins = Builtin::ALL.iter().map(|&builtin| Symbol::Builtin(builtin));
        let helpers = Helper::ALL.iter().map(|&helper| Symbol::Helper(helper));
        builder.symbols(
            builtins
                .chain(helpers)
                .chain([Symbol::AssertType, Symbol::AssertLayout, Symbol::Assert])
                .filter_map(Symbol::import),
        );
        // One arena keeps all the functions within reach of each other's calls.
        let arena = ArenaMemoryProvider::new_with_size(code.size().min(i32::MAX as usize));
        builder.memory_provider(Box::new(arena.map_err(|_| Error::OutOfMemory)?));
        let module = ManuallyDrop::new(JITModule::new(builder));
        let mut loaded = Loaded { module, defined: Vec::new(), image: program.image() };
        loaded.defined = code.define(&mut *loaded.module, "")?;
        loaded.module.finalize_definitions().map_err(Error::internal)?;
        Ok(loaded)
    }

    /// One line for each function, as `perf` reads them.
    pub fn perf_map(&self) -> String {
        let line = |it: &Defined| {
            format!("{:x} {:x} {}\n", self.module.get_finalized_function(it.id) as usize, it.size, it.name)
        };
        self.defined.iter().map(line).collect()
    }

    fn version(&self) -> Version {
        let address = self.module.get_finalized_function(self.defined[0].id);
        // SAFETY: the entry was compiled with this signature.
        let entry = unsafe { std::mem::transmute::<*const u8, unsafe extern "C" fn(&mut Runtime) -> u8>(address) };
        Version { entry, image: self.image.clone() }
    }

    /// `general` compiles the same program without guesses, if this one makes any.
    pub fn run<'a>(
        &self,
        general: Option<impl FnOnce() -> Result<&'a Loaded, Error>>,
        settings: Settings,
        host: Box<dyn Host + '_>,
    ) -> Result<(), Failure> {
        let refusal = |error: Error| Fault::error(format_args!("{error}"));
        let general = general.map(|compile| || compile().map(Loaded::version).map_err(refusal));
        // SAFETY: each entry comes with the image of its own program, and its code outlives the run.
        unsafe { native::run(self.version(), general, settings, host) }
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and `run` has returned, so none of its code is running.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() };
    }
}
