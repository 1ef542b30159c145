//! Answers a running script, when it calls the host or serves a call from it.

use super::marshal::{self, Refusal};
use super::panics::HeldPanic;
use super::{ConversionError, Program, Value};
use smallvec::SmallVec;
use std::cell::{Cell, RefCell};
use symjit_runtime::{self as runtime, Embedder, Fault, List, Outcome, Runtime};

/// What one run or one loaded script shares with its host.
pub struct Border {
    pub program: Program,
    pub request: RefCell<Request>,
    pub result: Cell<Option<Result<Value, ConversionError>>>,
    pub panic: HeldPanic,
}

/// The call that the host is making.
#[derive(Default)]
pub struct Request {
    /// The dispatcher's number for it.
    pub export: usize,
    pub arguments: Vec<Value>,
}

impl Border {
    pub fn new(program: Program) -> Border {
        Border { program, request: RefCell::default(), result: Cell::new(None), panic: HeldPanic::default() }
    }
}

// SAFETY: every value that it gives is made by `marshal::import`, which makes only plain data.
unsafe impl Embedder for Border {
    fn call_function(&self, rt: &mut Runtime, function: usize, arguments: List) -> Outcome<runtime::Value> {
        let function = &self.program.0.functions[function];
        let mut values = SmallVec::<[Value; 4]>::new();
        for argument in arguments.iter() {
            match marshal::export(rt, argument) {
                Ok(value) => values.push(value),
                Err(Refusal::Unfit(why)) => return Err(function.refuse_argument(values.len(), why)),
                Err(Refusal::Stop(fault)) => return Err(fault),
            }
        }
        // No handler in the script can catch an interruption.
        let result = self.panic.guard(|| function.call(&mut values)).ok_or_else(Fault::interrupted)?;
        marshal::import(rt, &result?)
    }

    fn called_export(&self) -> usize {
        self.request.borrow().export
    }

    fn argument(&self, rt: &mut Runtime, index: usize) -> Outcome<runtime::Value> {
        marshal::import(rt, &std::mem::take(&mut self.request.borrow_mut().arguments[index]))
    }

    fn take_result(&self, rt: &mut Runtime, result: runtime::Value) -> Outcome<()> {
        self.result.set(Some(match marshal::export(rt, result) {
            Ok(value) => Ok(value),
            Err(Refusal::Unfit(why)) => Err(why),
            Err(Refusal::Stop(fault)) => return Err(fault),
        }));
        Ok(())
    }
}
