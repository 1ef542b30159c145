//! A compiled script.

use super::function::Registered;
use super::{Compiler, Error, Language, Message, Permissions, Runner};
use std::fmt;
use std::path::Path;
use std::sync::Arc;
use symjit_frontend::Exports;
use symjit_jit::{Callable, Native};

/// A script as machine code, which can run any number of times and on any threads. Its clones share the code.
#[derive(Clone)]
pub struct Program(pub(super) Arc<Compiled>);

/// What the clones of a program share.
pub(super) struct Compiled {
    pub native: Native,
    pub callable: Callable,
    pub exports: Exports,
    pub functions: Vec<Registered>,
    pub permissions: Permissions,
    pub warnings: Vec<Message>,
}

impl Program {
    pub(super) fn new(compiled: Compiled) -> Program {
        Program(Arc::new(compiled))
    }

    /// Compiles Sym. Messages call the source `<script>`.
    ///
    /// ```
    /// let error = symjit::Program::compile("x = 1\n<< x + y").unwrap_err();
    /// assert_eq!(error.messages()[0].text(), "unknown name `y`");
    /// assert_eq!(error.messages()[0].place().unwrap().to_string(), "<script>:2:8");
    /// ```
    pub fn compile(source: &str) -> Result<Program, Error> {
        Compiler::new().compile(source)
    }

    /// Compiles any language. `path` is not read: it names the source in messages, and the files
    /// that the source refers to are found beside it.
    ///
    /// ```
    /// use symjit::{Language, Program};
    ///
    /// let mut output = Vec::new();
    /// Program::compile_as(Language::Eval6, "power.ev", "print 2 ^ 10")?.runner().output(&mut output).run()?;
    /// assert_eq!(output, b"1024\n");
    /// # Ok::<(), symjit::Error>(())
    /// ```
    pub fn compile_as(language: Language, path: impl AsRef<Path>, source: &str) -> Result<Program, Error> {
        Compiler::new().compile_as(language, path, source)
    }

    /// What the compiler found doubtful, in the order of the text.
    pub fn warnings(&self) -> &[Message] {
        &self.0.warnings
    }

    /// Prepares to run the program once, or to load it.
    pub fn runner<'streams>(&self) -> Runner<'streams> {
        Runner::new(self.clone())
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Program").field("warnings", &self.warnings()).finish_non_exhaustive()
    }
}
