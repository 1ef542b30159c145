//! The interpreter: the baseline for speed, and a check on inference and the optimiser.
//!
//! It runs the IR as it leaves the front end, as register bytecode on dynamic values. This crate
//! is internal to symjit and has no stable API.

mod code;
mod execute;
mod phases;
mod registers;
mod translate;

use std::sync::atomic::AtomicBool;
use symjit_ir::Program;
use symjit_runtime::platform::Stack;
use symjit_runtime::{Failure, Fault, Host, Machine, Settings, Value};

/// Room for a million frames of thirty registers.
const REGISTER_STACK: usize = 512 << 20;

/// Runs programs. Its heap and globals outlast each run, so the prompt can build on earlier entries.
pub struct Interpreter<'host> {
    machine: Machine<'host>,
    registers: Stack,
    globals: Vec<Value>,
    loaded_constants: usize,
}

impl<'host> Interpreter<'host> {
    pub fn new(settings: Settings, host: Box<dyn Host + 'host>) -> Result<Self, Failure> {
        let machine = Machine::new(settings, host)?;
        let registers = Stack::new(REGISTER_STACK).ok_or_else(Fault::out_of_memory)?;
        Ok(Interpreter { machine, registers, globals: Vec::new(), loaded_constants: 0 })
    }

    /// Runs a program to its end, or until `interrupt` is set.
    ///
    /// # Safety
    /// The program is as a front end made it, and its tables extend those of any that ran before.
    /// For speed, the interpreter trusts that each value is defined before its use, and that each
    /// global, field and argument that the IR names exists.
    pub unsafe fn run(&mut self, program: &Program, interrupt: &AtomicBool) -> Result<(), Failure> {
        // SAFETY: the caller vouches for the tables, and the code is dropped before the machine.
        let constants = unsafe { self.machine.load(program.image_after(self.loaded_constants)) };
        self.loaded_constants = constants.len();
        self.globals.resize(program.tables.globals.len(), Value::UNSET);
        let code = translate::translate(program, constants);
        // What the last run left there would look alive to the collector.
        self.registers.clear();
        let room = self.registers.range();
        let executor = execute::Executor {
            code: &code,
            tables: &program.tables,
            globals: self.globals.as_mut_ptr(),
            stack: room.start as *mut Value..room.end as *mut Value,
            interrupt,
        };
        // SAFETY: the globals do not move until the next run, and the executor keeps every handle
        // there or in its registers. Its code is a translation of a program that the caller vouches for.
        unsafe {
            self.machine.run(self.globals.as_ptr_range(), |rt| {
                rt.declare_interpreted();
                program.top_level.iter().all(|&part| executor.run(rt, part))
            })
        }
    }
}
