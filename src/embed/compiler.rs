//! Compiles scripts, with the functions and permissions that the host gives them.

use super::function::{HostFunction, Registered};
use super::program::Compiled;
use super::{Error, Message, Permissions, Program};
use std::fmt;
use std::path::Path;
use symjit_frontend::{self as frontend, Dialect, Embedding, Input};
use symjit_jit::{Callable, Native};
use symjit_runtime::{Permission, platform};

/// A language that symjit compiles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// Sym, the main language.
    #[default]
    Sym,
    /// IFJ21, a typed subset of Lua.
    Ifj21,
    /// Gameparser, for text games.
    Gameparser,
    /// eval6, a calculator.
    Eval6,
    /// Actions, with the commands of any `actions.cfg` beside the program.
    Actions,
}

impl Language {
    fn front_end(self) -> &'static frontend::Language {
        match self {
            Language::Sym => &frontend::SYM,
            Language::Ifj21 => &frontend::IFJ21,
            Language::Gameparser => &frontend::GAMEPARSER,
            Language::Eval6 => &frontend::EVAL6,
            Language::Actions => &frontend::ACTIONS,
        }
    }
}

/// Compiles scripts that may call the host's functions, or that have other [`Permissions`] than the default.
///
/// ```
/// let compiler = symjit::Compiler::new().function("twice", |n: i64| 2 * n);
/// assert_eq!(compiler.compile("exit(twice(21))")?.runner().run()?, 42);
/// # Ok::<(), symjit::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use = "a compiler's settings apply only to what it compiles"]
pub struct Compiler {
    functions: Vec<Registered>,
    permissions: Permissions,
    dialect: Dialect,
}

impl Compiler {
    /// A compiler with no functions, and the default permissions.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Lets Sym call a function or closure by this name, in every module. It hides a builtin or an earlier
    /// function of that name, and the script's own definitions hide it.
    ///
    /// An `Err`, or an argument that does not convert, is an error that the script can handle. A panic stops the
    /// script, and carries on from the method that ran it.
    pub fn function<Parameters>(mut self, name: &str, function: impl HostFunction<Parameters>) -> Compiler {
        self.functions.push(Registered::new(name, function));
        self
    }

    /// Sets what scripts may reach outside themselves, both as they are compiled and as they run.
    pub fn permissions(mut self, permissions: Permissions) -> Compiler {
        self.permissions = permissions;
        self
    }

    /// Lifts the limit on Sym's whole numbers, as `--unbounded` does: a result that fits no Int is a Long.
    ///
    /// ```
    /// let program = symjit::Compiler::new().unbounded(true).compile("exit(2 ** 100 % 7)")?;
    /// assert_eq!(program.runner().run()?, 2);
    /// # Ok::<(), symjit::Error>(())
    /// ```
    pub fn unbounded(mut self, is_unbounded: bool) -> Compiler {
        self.dialect.is_unbounded = is_unbounded;
        self
    }

    /// Compiles Sym, as [`Program::compile`] does.
    pub fn compile(&self, source: &str) -> Result<Program, Error> {
        self.compile_as(Language::Sym, "<script>", source)
    }

    /// Compiles any language, as [`Program::compile_as`] does.
    pub fn compile_as(&self, language: Language, path: impl AsRef<Path>, source: &str) -> Result<Program, Error> {
        let bytes = frontend::read_source(source.as_bytes(), Some(source.len() as u64))
            .map_err(|why| Error::refusal(format!("cannot compile `{}`: {why}", path.as_ref().display())))?;
        let (language, embedding) = (Some(language.front_end()), Some(self.embedding()?));
        let input = Input { language, embedding, dialect: self.dialect, ..Input::new(path.as_ref(), bytes) };
        platform::on_large_stack(|| {
            let mut checked = input.compile();
            let program = checked.value.take().ok_or_else(|| Error::rejection(&checked))?;
            // SAFETY: the program comes straight from a front end.
            let (callable, native) = unsafe { (Callable::new(program.clone()), Native::new(program)) };
            let native = native.map_err(Error::code_generation)?;
            let warnings = checked.diagnostics.iter().map(|found| Message::new(found, &checked.sources)).collect();
            let (functions, permissions) = (self.functions.clone(), self.permissions);
            Ok(Program::new(Compiled { native, callable, exports: checked.exports, functions, permissions, warnings }))
        })
    }

    fn embedding(&self) -> Result<Embedding, Error> {
        let functions: Vec<_> = self.functions.iter().map(|function| function.declaration.clone()).collect();
        match functions.iter().find(|function| !frontend::sym::is_name(&function.name)) {
            Some(function) => Err(Error::refusal(format!("`{}` cannot be the name of a function", function.name))),
            None => Ok(Embedding { functions, allows_files: self.permissions.0.allow(Permission::Files) }),
        }
    }
}

impl fmt::Debug for Compiler {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let functions: Vec<&str> = self.functions.iter().map(|function| &*function.declaration.name).collect();
        f.debug_struct("Compiler")
            .field("functions", &functions)
            .field("permissions", &self.permissions)
            .field("unbounded", &self.dialect.is_unbounded)
            .finish()
    }
}
