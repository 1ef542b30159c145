//! The front end's stages as text, for `symjit dump`.

use crate::common::tokens::Token;
use crate::common::unit::Mode;
use crate::{Checked, Input, actions};

impl Input {
    /// Lists the tokens, one to a line, each with its line number and kind.
    pub fn show_tokens(&self) -> Checked<String> {
        self.stage(Mode::Run, |unit, file| {
            let tokens = (self.language().lex)(file, &mut unit.diagnostics);
            let show =
                |token: Token| format!("{} {:?} {:?}\n", file.line_of(token.span.start) + 1, token.kind, token.text);
            Some(tokens.into_iter().map(show).collect())
        })
    }

    /// Shows the pre-parse table of an Actions program.
    pub fn show_symbols(&self) -> Checked<String> {
        self.stage(Mode::Run, |unit, file| Some(actions::show_symbols(unit, file)))
    }

    /// Shows the syntax tree.
    pub fn show_tree(&self) -> Checked<String> {
        self.stage(Mode::Run, |unit, file| Some((self.language().show_tree)(unit, file)))
    }
}
