//! Compiles a script to a [`Program`].

use super::{Error, Message, Runner};
use std::fmt;
use std::path::Path;
use symjit_frontend::{self as frontend, Input};
use symjit_jit::Native;
use symjit_runtime::platform;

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
    /// Actions, spelled as any `actions.cfg` beside the program says.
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

/// A script as machine code, which can run any number of times.
pub struct Program {
    pub(super) native: Native,
    warnings: Vec<Message>,
}

impl Program {
    /// Compiles Sym. Messages call the source `<script>`.
    ///
    /// ```
    /// let error = symjit::Program::compile("x = 1\n<< x + y").unwrap_err();
    /// assert_eq!(error.messages()[0].text(), "unknown name `y`");
    /// assert_eq!(error.messages()[0].place().unwrap().to_string(), "<script>:2:8");
    /// ```
    pub fn compile(source: &str) -> Result<Program, Error> {
        Program::compile_as(Language::Sym, "<script>", source)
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
        let bytes = frontend::read_source(source.as_bytes(), Some(source.len() as u64))
            .map_err(|why| Error::refusal(format!("cannot compile `{}`: {why}", path.as_ref().display())))?;
        let input = Input { language: Some(language.front_end()), ..Input::new(path.as_ref(), bytes) };
        platform::on_large_stack(|| {
            let mut checked = input.compile();
            let program = checked.value.take().ok_or_else(|| Error::rejection(&checked))?;
            // SAFETY: the program comes straight from a front end.
            let native = unsafe { Native::new(program) }.map_err(|why| Error::refusal(why.to_string()))?;
            let warnings = checked.diagnostics.iter().map(|found| Message::new(found, &checked.sources));
            Ok(Program { native, warnings: warnings.collect() })
        })
    }

    /// What the compiler found doubtful, in the order of the text.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// Prepares one run.
    pub fn runner(&self) -> Runner<'_> {
        Runner::new(self)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Program").field("warnings", &self.warnings).finish_non_exhaustive()
    }
}
