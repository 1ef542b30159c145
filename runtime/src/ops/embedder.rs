//! Calls between a program and the Rust program that embeds it.
//!
//! All that the embedder gives a program must be *plain data*: anything but a function or an object, in which each
//! list is an array of [`crate::Storage::Values`] and each dict is a hash table. Inference relies on that.

use crate::{List, Outcome, Runtime, Value};

/// The functions of the Rust program that embeds a script.
///
/// # Safety
/// They give only plain data, and keep the crate's contract for handles.
pub unsafe trait Embedder {
    /// Calls the function that has this number.
    fn call_function(&self, rt: &mut Runtime, function: usize, arguments: List) -> Outcome<Value>;
}

/// A call that the embedder makes, which the program's dispatcher serves.
pub(crate) struct IncomingCall {
    export: usize,
    arguments: Vec<Value>,
    result: Value,
}

impl IncomingCall {
    pub const NONE: IncomingCall = IncomingCall { export: 0, arguments: Vec::new(), result: Value::NULL };
}

impl Runtime {
    /// Starts a call of the export with this number. Its arguments are roots until the dispatcher has taken them.
    ///
    /// # Safety
    /// No interpreter is running, since the arguments take the place of its registers.
    #[inline]
    pub unsafe fn begin_call(&mut self, export: usize, argument_count: usize) {
        let call = &mut self.incoming_call;
        call.export = export;
        call.arguments.clear();
        call.arguments.resize(argument_count, Value::NULL);
        let arguments = call.arguments.as_ptr_range();
        // SAFETY: they stay where they are until the next call replaces the range.
        unsafe { self.set_register_roots(arguments) };
    }

    /// # Safety
    /// The value is plain data.
    #[inline]
    pub unsafe fn set_argument(&mut self, index: usize, value: Value) {
        self.incoming_call.arguments[index] = value;
    }

    /// The result of the call that the dispatcher has just served. It is no root.
    #[inline]
    pub fn take_result(&mut self) -> Value {
        std::mem::replace(&mut self.incoming_call.result, Value::NULL)
    }
}

#[inline]
pub fn call_function(rt: &mut Runtime, function: i64, arguments: List) -> Outcome<Value> {
    rt.journal.stop_guessing()?;
    // The function may print too.
    if rt.console.may_hold_output() {
        rt.console.flush()?;
    }
    // Its work may be slow, or have effects that a host which has cancelled no longer wants.
    rt.check_interrupt()?;
    let result = rt.embedder.clone().expect("the program is embedded").call_function(rt, function as usize, arguments);
    rt.check_interrupt().and(result)
}

pub fn called_export(rt: &mut Runtime) -> usize {
    rt.incoming_call.export
}

#[inline]
pub fn argument(rt: &mut Runtime, index: i64) -> Value {
    std::mem::replace(&mut rt.incoming_call.arguments[index as usize], Value::NULL)
}

pub fn give_result(rt: &mut Runtime, result: Value) {
    rt.incoming_call.result = result;
}
