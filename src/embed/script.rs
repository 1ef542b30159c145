//! A loaded script, whose functions the host calls.

use super::border::Border;
use super::function::Outgoing;
use super::marshal;
use super::panics::HeldPanic;
use super::stopper::Stopper;
use super::{Arguments, Cancellation, Error, ErrorKind, FromValue};
use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;
use std::time::Duration;
use symjit_frontend::sym::{is_private, wrong_count};
use symjit_frontend::{Export, compose};
use symjit_jit::Resident;
use symjit_runtime::Runtime;
use symjit_runtime::native::Entry;

/// A program whose top level has run. Its variables keep their values from one call to the next, also after a call
/// that has failed. It stays on the thread that has loaded it, and borrows only the streams that it was given.
///
/// ```
/// let source = "total = 0; $/add(n); total += n; return total; \\$";
/// let mut script = symjit::Program::compile(source)?.runner().load()?;
/// script.call::<()>("add", (40,))?;
/// assert_eq!(script.call::<i64>("add", (2,))?, 42);
/// # Ok::<(), symjit::Error>(())
/// ```
pub struct Script<'streams> {
    pub(super) resident: Resident<'streams>,
    pub(super) border: Rc<Border>,
    pub(super) stopper: Stopper,
}

impl Script<'_> {
    /// Calls one of the script's [functions](Script::functions), and flushes its output. The arguments are a tuple,
    /// such as `()`, `(1,)` or `(1, "a")`.
    ///
    /// # Panics
    /// If one of the streams, or one of the host's functions, panics. The call is stopped first.
    pub fn call<R: FromValue>(&mut self, name: &str, arguments: impl Arguments) -> Result<R, Error> {
        let (count, may_stop) = (arguments.count(), self.stopper.may_stop());
        let export = self.export(name, count).map_err(|text| Error::plain(ErrorKind::Call, text))?;
        self.resident.program().prepare(may_stop).map_err(Error::code_generation)?;
        // It stays empty if the script fails, and holds a fault if a value does not cross.
        let mut crossed = None;
        let call = |rt: &mut Runtime, dispatcher: Entry| {
            // SAFETY: embedded programs are never interpreted.
            unsafe { rt.begin_call(export, count) };
            let outcome = match arguments.pass(&mut Outgoing(rt)) {
                Err((index, why)) => Err(why.in_argument(name, index)),
                // SAFETY: the dispatcher comes with this runtime, and the call has begun.
                Ok(()) if unsafe { dispatcher(rt) } != 0 => return false,
                Ok(()) => {
                    let result = rt.take_result();
                    marshal::export(rt, result).map_err(|why| why.in_result(name))
                }
            };
            match outcome {
                Err(fault) if !fault.is_catchable() => _ = rt.raise(fault),
                outcome => crossed = Some(outcome),
            }
            crossed.is_some()
        };
        // After a panic in a conversion, the call still ends in good order.
        let conversions = HeldPanic::default();
        let guarded = |rt: &mut Runtime, dispatcher| conversions.guard(|| call(rt, dispatcher)).unwrap_or(true);
        // SAFETY: the call keeps no handle while anything is allocated, apart from its arguments, which are roots.
        let outcome = self.stopper.supervise(|| unsafe { self.resident.serve(may_stop, guarded) });
        conversions.resume();
        self.border.panic.resume();
        outcome?;
        crossed.expect("the call has ended").map_err(|fault| Error::plain(ErrorKind::Call, fault.message().to_owned()))
    }

    /// The dispatcher's number for a call with so many arguments, or why there is none.
    #[inline(always)]
    fn export(&self, name: &str, count: usize) -> Result<usize, String> {
        let exports = &self.border.program.0.exports;
        match exports.get(name).or_else(|| exports.get(&*compose(name))) {
            Some(Export { arity, first_number }) if arity.contains(&count) => Ok(first_number + count - arity.start()),
            Some(Export { arity, .. }) => Err(wrong_count(name, arity.clone(), count)),
            None if is_private(name) => Err(format!("`{name}` starts with `_`, so it is private to the script")),
            None => Err(format!("the script defines no function `{name}` at its top level")),
        }
    }

    /// The names that can be called, in alphabetical order. They are those of the Sym functions at the top level of
    /// the main file and the files that it includes, unless they start with `_`.
    pub fn functions(&self) -> impl Iterator<Item = &str> {
        BTreeSet::from_iter(self.border.program.0.exports.keys().map(|name| &**name)).into_iter()
    }

    /// Sets or lifts the time limit of each later call.
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.stopper.time_limit = limit;
    }

    /// Sets or removes the cancellation of later calls.
    pub fn set_cancellation(&mut self, cancellation: Option<&Cancellation>) {
        self.stopper.set_cancellation(cancellation);
    }
}

impl fmt::Debug for Script<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Script").field("functions", &Vec::from_iter(self.functions())).finish_non_exhaustive()
    }
}
