//! What the front ends share: reading text, parsing, reporting, and emitting IR.

pub mod checked;
pub mod climb;
pub mod collections;
pub mod conditions;
pub mod control;
pub mod decode;
pub mod diagnostic;
pub mod emit;
pub mod formula;
pub mod operator;
pub mod parser;
pub mod scanner;
pub mod spelling;
mod tables;
pub mod tokens;
pub mod unit;

/// A node of a syntax tree, and the text that it stands for.
pub struct Spanned<T> {
    pub kind: T,
    pub span: symjit_ir::Span,
}

impl<T: std::fmt::Debug> std::fmt::Debug for Spanned<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.kind.fmt(f)
    }
}
