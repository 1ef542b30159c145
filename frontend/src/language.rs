//! The table of languages.

use crate::common::diagnostic::Diagnostics;
use crate::common::tokens::Token;
use crate::common::unit::Unit;
use crate::{actions, eval6, gameparser, ifj21, sym};
use std::path::Path;
use symjit_ir::{Program, SourceFile};

/// A front end: its name, the extensions of its files, and its stages.
pub struct Language {
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    pub(crate) lex: for<'a> fn(&'a SourceFile, &mut Diagnostics) -> Vec<Token<'a>>,
    pub(crate) show_tree: fn(&mut Unit, &SourceFile) -> String,
    /// Lowers a file, unless it has errors. The variables are still in memory, not yet in SSA form.
    pub(crate) compile: fn(&mut Unit, &SourceFile) -> Option<Program>,
}

macro_rules! languages {
    ($($constant:ident $module:ident $extensions:expr;)*) => {
        $(pub static $constant: Language = Language {
            name: stringify!($module),
            extensions: &$extensions,
            lex: $module::lex,
            show_tree: $module::show_tree,
            compile: $module::compile,
        };)*

        pub static LANGUAGES: &[&Language] = &[$(&$constant),*];
    };
}

languages! {
    SYM sym ["sym"];
    IFJ21 ifj21 ["tl", "ifj21"];
    GAMEPARSER gameparser ["gp"];
    EVAL6 eval6 ["ev", "eval6"];
    ACTIONS actions ["act"];
}

impl Language {
    /// Splits a file into tokens, comments included. Lexical errors are ignored.
    pub fn tokens<'a>(&self, file: &'a SourceFile) -> Vec<Token<'a>> {
        (self.lex)(file, &mut Diagnostics::default())
    }

    /// Finds a language by its name, in any case.
    pub fn named(name: &str) -> Option<&'static Language> {
        LANGUAGES.iter().copied().find(|language| language.name.eq_ignore_ascii_case(name))
    }

    /// The language that a file's extension stands for.
    pub fn of(path: &Path) -> Option<&'static Language> {
        let extension = path.extension()?;
        let claims = |language: &&Language| language.extensions.iter().any(|it| extension.eq_ignore_ascii_case(it));
        LANGUAGES.iter().copied().find(claims)
    }
}

impl std::fmt::Debug for Language {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

impl PartialEq for Language {
    fn eq(&self, other: &Language) -> bool {
        self.name == other.name
    }
}
