//! Compiles a program's functions, on several threads, into any Cranelift module.

use crate::Error;
use crate::lower::Context;
use crate::symbol::Symbol;
use crate::target::{Output, Target};
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::UserFuncName;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Linkage, Module, ModuleReloc, ModuleRelocTarget};
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use symjit_ir::Program;
use symjit_ir::analysis::CallGraph;

/// Functions start on a cache line, so that a function's loops do not straddle lines by the luck of its address.
const ALIGNMENT: u64 = 64;
/// There are at most a handful of trampolines, of a few hundred bytes each.
const TRAMPOLINE_ROOM: usize = 64 << 10;
/// This is what a main thread usually has, which Cranelift is used to.
const THREAD_STACK: usize = 8 << 20;

/// A form of the generated code that can be shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    Clif,
    Assembly,
}

struct Compiled {
    symbol: Symbol,
    bytes: Vec<u8>,
    /// Their targets are encoded symbols.
    relocations: Vec<ModuleReloc>,
    listing: String,
}

struct Compiler<'a> {
    context: Context<'a>,
    target: &'a Target,
    calls: CallGraph,
    listing: Option<Listing>,
}

/// Memory that one thread reuses from function to function.
struct Workspace(cranelift_codegen::Context, FunctionBuilderContext);

impl Workspace {
    fn new() -> Workspace {
        Workspace(cranelift_codegen::Context::new(), FunctionBuilderContext::new())
    }
}

impl<'a> Compiler<'a> {
    fn new(program: &'a Program, target: &'a Target, listing: Option<Listing>) -> Self {
        let calls = CallGraph::of(program);
        let context = Context::new(program, &calls, target.output);
        Compiler { context, target, calls, listing }
    }

    fn compile(&self, symbol: Symbol, Workspace(context, builder): &mut Workspace) -> Result<Compiled, Error> {
        let program = self.context.program;
        let largest = program.options.limits.largest_allocated_well;
        let isa = match symbol {
            Symbol::Function(id) if program[id].values.len() + program[id].blocks.len() > largest => {
                &*self.target.linear
            }
            Symbol::Function(id) if self.context.heat.has_hot_code(id) => &*self.target.optimising,
            _ => &*self.target.quick,
        };
        context.clear();
        (context.func.name, context.func.signature) = (UserFuncName::User(symbol.encode()), symbol.signature(program));
        self.context.lower(symbol, FunctionBuilder::new(&mut context.func, builder)).finalize(isa.frontend_config());
        let clif = (self.listing == Some(Listing::Clif)).then(|| context.func.to_string());
        context.set_disasm(self.listing == Some(Listing::Assembly));
        if let Err(error) = context.compile(isa, &mut ControlPlane::default()) {
            return Err(Error::internal(format_args!("{:?} in {}", error.inner, symbol.name(program))));
        }
        let code = context.compiled_code().expect("it has just been compiled");
        let convert = |relocation| ModuleReloc::from_mach_reloc(relocation, &context.func, FuncId::from_u32(0));
        Ok(Compiled {
            symbol,
            bytes: code.code_buffer().to_vec(),
            relocations: code.buffer.relocs().iter().map(convert).collect(),
            listing: clif.or_else(|| code.vcode.clone()).unwrap_or_default(),
        })
    }

    /// Compiles every reachable function. The result does not depend on which thread did what.
    fn compile_functions(&self) -> Result<Vec<Compiled>, Error> {
        let program = self.context.program;
        let mut ids = self.calls.components.concat();
        ids.sort_by_key(|&id| std::cmp::Reverse(program[id].values.len()));
        let size: usize = ids.iter().skip(1).map(|&id| program[id].values.len()).sum();
        let per_thread = program.options.limits.values_per_thread;
        let threads = (size / per_thread > 0).then(std::thread::available_parallelism);
        let threads = threads.and_then(Result::ok).map_or(1, usize::from).min(1 + size / per_thread);
        let next = AtomicUsize::new(0);
        let work = || {
            let mut workspace = Workspace::new();
            let jobs = std::iter::from_fn(|| ids.get(next.fetch_add(1, Ordering::Relaxed)));
            jobs.map(|&id| (id, self.compile(Symbol::Function(id), &mut workspace))).collect::<Vec<_>>()
        };
        let mut done = std::thread::scope(|scope| {
            // If a thread cannot start, the others do its share.
            let start = |_| std::thread::Builder::new().stack_size(THREAD_STACK).spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..threads).filter_map(start).collect();
            let mut done = work();
            for helper in helpers {
                done.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            done
        });
        done.sort_by_key(|job| job.0);
        done.into_iter().map(|job| job.1).collect()
    }
}

/// A function that has been put in a module.
pub struct Defined {
    pub id: FuncId,
    pub symbol: Symbol,
    pub name: String,
    pub size: usize,
}

/// A program's functions as machine code, which is in no module yet.
pub struct Code<'a> {
    compiler: Compiler<'a>,
    functions: Vec<Compiled>,
}

impl<'a> Code<'a> {
    pub fn compile(program: &'a Program, target: &'a Target) -> Result<Self, Error> {
        let compiler = Compiler::new(program, target, None);
        let entries = [Symbol::Entry].into_iter().chain(program.dispatcher().map(|_| Symbol::DispatcherEntry));
        let entries = entries.map(|entry| compiler.compile(entry, &mut Workspace::new()));
        let mut functions = entries.collect::<Result<Vec<_>, _>>()?;
        functions.extend(compiler.compile_functions()?);
        Ok(Code { compiler, functions })
    }

    /// The room that it needs in memory, with its trampolines.
    pub fn size(&self) -> usize {
        self.functions.iter().map(|it| it.bytes.len() + ALIGNMENT as usize).sum::<usize>() + TRAMPOLINE_ROOM
    }

    /// Puts it in a module, and gives all that it has defined, the entry first. `prefix` starts each name.
    pub fn define(self, module: &mut impl Module, prefix: &str) -> Result<Vec<Defined>, Error> {
        let (Code { compiler, functions: mut pending }, mut workspace) = (self, Workspace::new());
        let program = compiler.context.program;
        pending.reverse();
        let (mut ids, mut defined) = (FxHashMap::default(), Vec::new());
        while let Some(Compiled { symbol, bytes, mut relocations, .. }) = pending.pop() {
            let mut declare = |symbol: Symbol| -> Result<FuncId, Error> {
                if let Some(&id) = ids.get(&symbol) {
                    return Ok(id);
                }
                if matches!(symbol, Symbol::BuiltinTrampoline(_) | Symbol::HelperTrampoline) {
                    pending.push(compiler.compile(symbol, &mut workspace)?);
                }
                let (linkage, prefix) =
                    if symbol.import().is_some() { (Linkage::Import, "") } else { (Linkage::Local, prefix) };
                let name = format!("{prefix}{}", symbol.name(program));
                let id =
                    module.declare_function(&name, linkage, &symbol.signature(program)).map_err(Error::internal)?;
                Ok(*ids.entry(symbol).or_insert(id))
            };
            let id = declare(symbol)?;
            for relocation in &mut relocations {
                if let ModuleRelocTarget::User { namespace, index } = relocation.name {
                    relocation.name = declare(Symbol::decode(namespace, index))?.into();
                }
            }
            module.define_function_bytes(id, ALIGNMENT, &bytes, &relocations).map_err(Error::internal)?;
            defined.push(Defined { id, symbol, name: symbol.name(program), size: bytes.len() });
        }
        Ok(defined)
    }
}

pub fn listing(program: &Program, listing: Listing) -> Result<String, Error> {
    let target = Target::new(Output::Memory)?;
    let functions = Compiler::new(program, &target, Some(listing)).compile_functions()?;
    Ok(functions.iter().map(|it| format!("; {}\n{}\n", it.symbol.name(program), it.listing)).collect())
}
