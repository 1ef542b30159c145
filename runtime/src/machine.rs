//! The owner of a [`Runtime`], and the only way to get at one.

use crate::image::Image;
use crate::platform::{Mapping, Stack};
use crate::{Cause, Failure, Fault, Host, Outcome, Runtime, Settings, Value};
use std::marker::PhantomData;
use std::ops::Range;

/// Room for several million small frames.
const STACK_SIZE: usize = 512 << 20;
/// What builtins may use below the deepest frame of the program.
const RED_ZONE: usize = 8 << 20;

/// Owns a [`Runtime`], the statics of compiled code right behind it, and the program's stack.
///
/// Every handle comes from [`Machine::load`] or from the runtime that [`Machine::run`] lends out,
/// so those two are where callers accept the [contract](crate#the-contract-for-handles).
pub struct Machine<'host> {
    memory: Mapping,
    stack: Stack,
    /// The runtime in `memory` owns the host, which also ties the machine to its thread.
    host: PhantomData<Box<dyn Host + 'host>>,
}

impl<'host> Machine<'host> {
    pub fn new(settings: Settings, host: Box<dyn Host + 'host>) -> Outcome<Self> {
        let memory = Mapping::new(size_of::<Runtime>()).ok_or_else(Fault::out_of_memory)?;
        let stack = Stack::new(STACK_SIZE).ok_or_else(Fault::out_of_memory)?;
        // SAFETY: the host is dropped with the machine, which cannot outlive `'host`.
        let host = unsafe { std::mem::transmute::<Box<dyn Host + 'host>, Box<dyn Host>>(host) };
        let runtime = Runtime::new(settings, host, stack.range().start + RED_ZONE);
        // SAFETY: the mapping is page-aligned, and large enough.
        unsafe { (memory.range().start as *mut Runtime).write(runtime) };
        Ok(Machine { memory, stack, host: PhantomData })
    }

    #[inline]
    fn runtime_pointer(&self) -> *mut Runtime {
        self.memory.range().start as *mut Runtime
    }

    #[inline]
    pub(crate) fn runtime(&mut self) -> &mut Runtime {
        // SAFETY: the mapping starts with the runtime, and the machine is borrowed for as long.
        unsafe { &mut *self.runtime_pointer() }
    }

    /// Moves the runtime to where exactly `count` statics follow it, and gives those, all unset.
    pub(crate) fn replace_statics(&mut self, count: usize) -> Outcome<&mut [Value]> {
        let size = count.saturating_mul(size_of::<Value>()).saturating_add(size_of::<Runtime>());
        let memory = Mapping::new(size).ok_or_else(Fault::out_of_memory)?;
        let runtime = memory.range().start as *mut Runtime;
        // SAFETY: no program is running, so nothing points to the runtime, and unmapping its old
        // place does not drop it.
        unsafe { runtime.copy_from_nonoverlapping(self.runtime_pointer(), 1) };
        self.memory = memory;
        // SAFETY: the rest of the mapping has that size, and cleared memory is unset values.
        Ok(unsafe { std::slice::from_raw_parts_mut(runtime.add(1).cast(), count) })
    }

    /// The statics that are the globals of a compiled program.
    #[inline]
    pub(crate) fn globals(&mut self) -> Range<*const Value> {
        let first = self.runtime_pointer().wrapping_add(1).cast::<Value>().cast_const();
        first..first.wrapping_add(self.runtime().image.globals as usize)
    }

    /// Takes on the image of the next program to run, and gives the values of all constants so far.
    /// The image's constants follow those of the images before it.
    ///
    /// # Safety
    /// The image's shapes start with those of any image loaded before, and
    /// describe the records that programs will make. The caller keeps the
    /// [contract](crate#the-contract-for-handles) for the values.
    pub unsafe fn load(&mut self, image: Image) -> &[Value] {
        let rt = self.runtime();
        // SAFETY: the caller vouches for the image.
        unsafe { rt.load(image) };
        rt.constants()
    }

    /// Runs a program on the machine's stack, and flushes its output. `body` says whether it
    /// reached its end; if not, it has raised a fault. The collector scans `globals` meanwhile.
    ///
    /// # Safety
    /// `globals` stays mapped. `body` keeps the [contract](crate#the-contract-for-handles), does not
    /// move the runtime, and uses it on no other stack.
    pub unsafe fn run(
        &mut self,
        globals: Range<*const Value>,
        body: impl FnOnce(&mut Runtime) -> bool,
    ) -> Result<(), Failure> {
        self.runtime().heap.fit_address_space();
        // SAFETY: the caller makes the same promises.
        let outcome = unsafe { self.run_again(globals, body) };
        // Stale words would keep this run's garbage alive in the next.
        self.stack.clear();
        outcome
    }

    /// Does what [`Machine::run`] does, for a machine that has run before. It makes no call of the system
    /// unless there is output or a failure, and so suits many short runs.
    ///
    /// # Safety
    /// As for that function.
    #[inline]
    pub unsafe fn run_again(
        &mut self,
        globals: Range<*const Value>,
        body: impl FnOnce(&mut Runtime) -> bool,
    ) -> Result<(), Failure> {
        // SAFETY: the mapping starts with the runtime, and the stack is separate.
        let rt = unsafe { &mut *self.runtime_pointer() };
        if rt.start_phase(true) {
            self.stack.wipe_top();
        }
        // SAFETY: the caller vouches for the globals, and `body` runs on this stack.
        unsafe { rt.heap.start_collecting(self.stack.range().end, globals.start as usize..globals.end as usize) };
        let has_finished = self.stack.run(|| body(rt));
        rt.heap.stop_collecting();
        debug_assert_eq!(has_finished, rt.fault.is_none());
        if has_finished && !rt.console.may_hold_output() {
            return Ok(());
        }
        self.conclude()
    }

    /// Flushes the output of a program that has stopped, and reports why it has.
    fn conclude(&mut self) -> Result<(), Failure> {
        // Recursion may have touched all of the stack.
        if self.runtime().fault.as_ref().is_some_and(|fault| !fault.is_catchable()) {
            self.stack.clear();
        }
        let rt = self.runtime();
        let (fault, trace) = (rt.fault.take(), std::mem::take(&mut rt.trace));
        // A fault that no handler can catch leaves these open.
        rt.open_files.clear();
        // A program that restarts flushes its output later, just when it would have without a guess.
        let will_restart = fault.as_ref().is_some_and(|fault| rt.can_restart_after(fault.cause()));
        let flushed = if will_restart { Ok(()) } else { rt.console.finish() };
        match (flushed, fault) {
            (Ok(()), None) => Ok(()),
            (Err(lost), _) if lost.cause() == Cause::Output => Err(Failure::new(lost, &[], &rt.image)),
            (_, Some(fault)) | (Err(fault), None) => Err(Failure::new(fault, &trace, &rt.image)),
        }
    }
}

impl Drop for Machine<'_> {
    fn drop(&mut self) {
        // SAFETY: the runtime was written once, and is dropped once.
        unsafe { self.runtime_pointer().drop_in_place() };
    }
}

/// Runs a test on a new machine that collects at every allocation.
#[cfg(test)]
pub(crate) fn with_runtime(test: fn(&mut Runtime)) {
    let settings = Settings { stress_collector: true, ..Settings::default() };
    let mut machine = Machine::new(settings, Box::new(crate::StandardStreams)).unwrap();
    let body = |rt: &mut Runtime| {
        test(rt);
        true
    };
    // SAFETY: there are no globals, and the tests keep their handles in local variables.
    unsafe { machine.run([].as_ptr_range(), body) }.unwrap();
}

/// The message with which `refused` panics, as it must.
#[cfg(test)]
pub(crate) fn panic_message<T>(refused: impl FnOnce() -> T) -> String {
    let payload = std::panic::catch_unwind(std::panic::AssertUnwindSafe(refused)).err().expect("it is refused");
    let literal = payload.downcast_ref::<&str>().map(|&text| text.to_owned());
    literal.unwrap_or_else(|| *payload.downcast().unwrap())
}
