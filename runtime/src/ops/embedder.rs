//! Calls between a program and the Rust program that embeds it.

use crate::{List, Outcome, Runtime, Value};
use std::rc::Rc;

/// The Rust program that embeds a script, as the script sees it.
///
/// # Safety
/// Each value that it gives is *plain data*: anything but a function or an object, in which each list is an array
/// of [`crate::Storage::Values`] and each dict is a hash table. It keeps the crate's contract for handles.
pub unsafe trait Embedder {
    /// Calls the function that the embedder has registered under this number.
    fn call_function(&self, rt: &mut Runtime, function: usize, arguments: List) -> Outcome<Value>;

    /// The number of the export that the embedder is calling.
    fn called_export(&self) -> usize;

    /// One of that call's arguments.
    fn argument(&self, rt: &mut Runtime, index: usize) -> Outcome<Value>;

    /// Takes that call's result.
    fn take_result(&self, rt: &mut Runtime, result: Value) -> Outcome<()>;
}

fn embedder(rt: &Runtime) -> Rc<dyn Embedder> {
    rt.embedder.clone().expect("the program is embedded")
}

pub fn call_function(rt: &mut Runtime, function: i64, arguments: List) -> Outcome<Value> {
    rt.journal.stop_guessing()?;
    // The function may print too.
    if rt.console.has_pending_output() {
        rt.console.flush()?;
    }
    embedder(rt).call_function(rt, function as usize, arguments)
}

pub fn called_export(rt: &mut Runtime) -> usize {
    embedder(rt).called_export()
}

pub fn argument(rt: &mut Runtime, index: i64) -> Outcome<Value> {
    embedder(rt).argument(rt, index as usize)
}

pub fn give_result(rt: &mut Runtime, result: Value) -> Outcome<()> {
    embedder(rt).take_result(rt, result)
}
