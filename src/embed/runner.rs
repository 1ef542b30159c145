//! Runs a compiled [`Program`], with the streams and limits that the host chooses.

use super::streams::Streams;
use super::{Error, Program};
use std::fmt;
use std::io::{Read, Write};
use symjit_runtime::{Cause, Failure, Settings, platform};

/// One run of a [`Program`]. It uses the streams of the process unless it is given others.
#[must_use = "nothing happens until `run` is called"]
pub struct Runner<'a> {
    program: &'a Program,
    settings: Settings,
    streams: Streams<'a>,
}

impl<'a> Runner<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        Runner { program, settings: Settings::default(), streams: Streams::default() }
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
        self.settings.allows_processes = is_allowed;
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
    /// If one of the streams panics. The script is stopped and its memory freed first.
    pub fn run(self) -> Result<u8, Error> {
        let Runner { program, settings, mut streams } = self;
        // A wrong guess about the input compiles again, so the compiler needs its room here too.
        let outcome = platform::on_large_stack(|| program.native.run(settings, Box::new(&mut streams)));
        streams.resume_panic();
        match outcome {
            Ok(()) => Ok(0),
            Err(Failure { cause: Cause::Exit(status), .. }) => Ok(status),
            Err(failure) => Err(Error::failure(failure)),
        }
    }
}

impl fmt::Debug for Runner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Runner").field("arguments", &self.settings.arguments).finish_non_exhaustive()
    }
}
