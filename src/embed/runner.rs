//! Runs a compiled [`Program`], with the streams and limits that the host chooses.

use super::border::Border;
use super::stopper::Stopper;
use super::streams::Streams;
use super::{Cancellation, Error, ErrorKind, Permissions, Program, Script};
use std::fmt;
use std::io::{Read, Write};
use std::rc::Rc;
use std::time::Duration;
use symjit_jit::Resident;
use symjit_runtime::{Permission, Settings};

/// One run of a [`Program`], or one loading of it. It uses the streams of the process unless it is given others.
#[must_use = "nothing happens until `run` or `load` is called"]
pub struct Runner<'a> {
    program: Program,
    settings: Settings,
    stopper: Stopper,
    streams: Streams<'a>,
}

impl<'a> Runner<'a> {
    pub(super) fn new(program: Program) -> Self {
        let settings = Settings { permissions: program.0.permissions.0, ..Settings::default() };
        Runner { program, settings, stopper: Stopper::default(), streams: Streams::default() }
    }

    /// Sets the script's standard input. The script may take more from it than it uses.
    pub fn input(mut self, input: impl Read + 'a) -> Self {
        self.streams.input = Box::new(input);
        self
    }

    /// Sets the script's standard output. It is flushed before each read, and at the end.
    pub fn output(mut self, output: impl Write + 'a) -> Self {
        self.streams.output = Some(Box::new(output));
        self
    }

    /// Sets the script's standard error. The error that ends a run is returned, not written here.
    pub fn errors(mut self, errors: impl Write + 'a) -> Self {
        self.streams.errors = Box::new(errors);
        self
    }

    /// Sets what `args()` gives.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item: Into<String>>) -> Self {
        self.settings.arguments = arguments.into_iter().map(|word| word.into().into()).collect();
        self
    }

    /// Caps the script's heap.
    ///
    /// ```
    /// let program = symjit::Program::compile("xs = []; |/ true; push(xs, [1]); \\|")?;
    /// let error = program.runner().max_heap(16 << 20).run().unwrap_err();
    /// assert_eq!(error.kind(), symjit::ErrorKind::OutOfMemory);
    /// # Ok::<(), symjit::Error>(())
    /// ```
    pub fn max_heap(mut self, bytes: usize) -> Self {
        self.settings.max_heap = Some(bytes);
        self
    }

    /// Lets the script start other programs with the `process` module, or forbids it, which is the default.
    ///
    /// ```
    /// let program = symjit::Program::compile(r#"+/ process; exit(process.run(["false"])["status"])"#)?;
    /// assert!(program.runner().run().is_err());
    /// assert_eq!(program.runner().allow_process(true).run()?, 1);
    /// # Ok::<(), symjit::Error>(())
    /// ```
    pub fn allow_process(mut self, is_allowed: bool) -> Self {
        self.settings.permissions = self.settings.permissions.with(Permission::Processes, is_allowed);
        self
    }

    /// Replaces the permissions that the program was compiled with. Its includes and imports have been read already.
    pub fn permissions(mut self, permissions: Permissions) -> Self {
        self.settings.permissions = permissions.0;
        self
    }

    /// Stops the script if it runs for longer than this by the clock. A loaded script has that long for its top
    /// level, and again for each call.
    ///
    /// ```
    /// let endless = symjit::Program::compile("|/ true; \\|")?;
    /// let error = endless.runner().time_limit(std::time::Duration::from_millis(10)).run().unwrap_err();
    /// assert_eq!(error.kind(), symjit::ErrorKind::TimedOut);
    /// # Ok::<(), symjit::Error>(())
    /// ```
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.stopper.time_limit = Some(limit);
        self
    }

    /// Lets another thread stop the script.
    pub fn cancellation(mut self, cancellation: &Cancellation) -> Self {
        self.stopper.set_cancellation(Some(cancellation));
        self
    }

    /// Runs the script on this thread. Gives the status that it passed to `exit`, or else zero.
    ///
    /// ```
    /// assert_eq!(symjit::Program::compile("exit(3)")?.runner().run()?, 3);
    /// # Ok::<(), symjit::Error>(())
    /// ```
    ///
    /// # Panics
    /// If one of the streams, or one of the host's functions, panics. The script is stopped and its memory freed first.
    pub fn run(self) -> Result<u8, Error> {
        let Runner { program, mut settings, mut stopper, streams } = self;
        settings.interrupt = stopper.may_stop().then(|| stopper.flag.clone());
        let outcome = streams.lend(&Rc::new(Border::new(program.clone())), |host| {
            program.0.native.prepare(stopper.may_stop()).map_err(Error::code_generation)?;
            stopper.supervise(|| program.0.native.run(settings, host))
        });
        match outcome {
            Ok(()) => Ok(0),
            Err(error) if error.kind() == ErrorKind::Exit => Ok(error.status()),
            Err(error) => Err(error),
        }
    }

    /// Runs the script's top level on this thread, and keeps its state so that its functions can be called.
    ///
    /// # Panics
    /// As [`Runner::run`] does.
    pub fn load(self) -> Result<Script<'a>, Error> {
        let Runner { program, mut settings, mut stopper, streams } = self;
        settings.interrupt = Some(stopper.flag.clone());
        let (callable, may_stop) = (program.0.callable.clone(), stopper.may_stop());
        let border = Rc::new(Border::new(program));
        let resident = streams.lend(&border, |host| {
            callable.prepare(may_stop).map_err(Error::code_generation)?;
            stopper.supervise(|| Resident::start(callable, settings, host, may_stop))
        })?;
        Ok(Script { resident, border, stopper })
    }
}

impl fmt::Debug for Runner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Runner").field("arguments", &self.settings.arguments).finish_non_exhaustive()
    }
}
