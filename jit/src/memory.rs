//! Code in this process's memory.

use crate::Error;
use crate::compile::{Code, Defined};
use crate::symbol::Symbol;
use crate::target::{Output, Target};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use std::mem::ManuallyDrop;
use std::sync::Mutex;
use symjit_ir::Program;
use symjit_runtime::Builtin;
use symjit_runtime::image::Image;
use symjit_runtime::native::{Entry, Helper, Version};

/// One version of a program, as machine code that is ready to run.
pub struct Loaded {
    /// It is only kept to be freed. The lock is never taken, but lets threads share the code.
    _memory: Mutex<Memory>,
    /// Each comes with its address.
    functions: Vec<(usize, Defined)>,
    entry: Entry,
    pub dispatcher: Option<Entry>,
    image: Image,
}

/// The owner of some machine code.
struct Memory(ManuallyDrop<JITModule>);

impl Loaded {
    pub fn new(program: &Program, output: Output) -> Result<Loaded, Error> {
        let target = Target::new(output)?;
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
        let mut memory = Memory(ManuallyDrop::new(JITModule::new(builder)));
        let defined = code.define(&mut *memory.0, "")?;
        memory.0.finalize_definitions().map_err(Error::internal)?;
        let functions: Vec<_> =
            defined.into_iter().map(|it| (memory.0.get_finalized_function(it.id) as usize, it)).collect();
        let [entry, dispatcher] = [Symbol::Entry, Symbol::DispatcherEntry].map(|symbol| {
            let &(address, _) = functions.iter().find(|(_, it)| it.symbol == symbol)?;
            // SAFETY: both entries were compiled with this signature.
            Some(unsafe { std::mem::transmute::<usize, Entry>(address) })
        });
        let entry = entry.expect("every program has an entry");
        Ok(Loaded { _memory: Mutex::new(memory), functions, entry, dispatcher, image: program.image() })
    }

    /// One line for each function, as `perf` reads them.
    pub fn perf_map(&self) -> String {
        self.functions.iter().map(|(address, it)| format!("{address:x} {:x} {}\n", it.size, it.name)).collect()
    }

    /// The top level, which can run as long as this code exists.
    pub fn version(&self) -> Version {
        Version { entry: self.entry, image: self.image.clone() }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and whoever runs its code borrows its owner meanwhile.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() };
    }
}
