//! A loaded script, whose functions the host calls.

use super::border::Border;
use super::stopper::Stopper;
use super::{Arguments, Cancellation, Error, ErrorKind, FromValue};
use std::fmt;
use std::rc::Rc;
use std::time::Duration;
use symjit_frontend::Export;
use symjit_frontend::sym::wrong_count;
use symjit_jit::Resident;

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
        let refusal = |text| Error::plain(ErrorKind::Call, text);
        let Export { arity, first_number, .. } = self.export(name).ok_or_else(|| refusal(not_exported(name)))?;
        let mut request = self.border.request.borrow_mut();
        request.arguments.clear();
        let converted = arguments.append_to(&mut request.arguments);
        let count = request.arguments.len();
        converted.map_err(|why| refusal(format!("cannot pass argument {} of `{name}`: {why}", count + 1)))?;
        if !arity.contains(&count) {
            return Err(refusal(wrong_count(name, arity.clone(), count)));
        }
        request.export = first_number + count - arity.start();
        drop(request);

        self.dispatch()?;
        let result = self.border.result.take().expect("a call that has ended has left its result");
        result.and_then(R::from_value).map_err(|why| refusal(format!("cannot take the result of `{name}`: {why}")))
    }

    fn dispatch(&mut self) -> Result<(), Error> {
        let may_stop = self.stopper.may_stop();
        self.resident.program().prepare(may_stop).map_err(Error::code_generation)?;
        let outcome = self.stopper.supervise(|| self.resident.dispatch(may_stop));
        self.border.panic.resume();
        outcome
    }

    #[inline]
    fn export(&self, name: &str) -> Option<&Export> {
        let exports = &self.border.program.0.exports;
        exports.binary_search_by(|export| (*export.name).cmp(name)).ok().map(|index| &exports[index])
    }

    /// The names that can be called, in alphabetical order. They are those of the Sym functions at the top level of
    /// the main file and the files that it includes, unless they start with `_`.
    pub fn functions(&self) -> impl Iterator<Item = &str> {
        self.border.program.0.exports.iter().map(|export| &*export.name)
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

#[cold]
fn not_exported(name: &str) -> String {
    match name.starts_with('_') {
        true => format!("the host cannot call `{name}`, since a name that starts with `_` is private"),
        false => format!("the script defines no function `{name}` at its top level"),
    }
}

impl fmt::Debug for Script<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Script").field("functions", &Vec::from_iter(self.functions())).finish_non_exhaustive()
    }
}
