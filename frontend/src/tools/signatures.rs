//! Writes the heading of a Sym definition on one line, as it is declared.

use crate::sym::ast::{Field, Function, Param, TypeName, Typed};
use symjit_ir::{SourceFile, Span};

/// A value that is longer than this is left out of a signature.
const LONGEST_VALUE: usize = 80;

pub fn typed(Typed { ty, name }: &Typed) -> String {
    match ty {
        Some(TypeName { module: Some(module), name: ty }) => format!("{module}.{ty} {name}"),
        Some(TypeName { module: None, name: ty }) => format!("{ty} {name}"),
        None => name.to_string(),
    }
}

/// The text of a constant's or a default's value, if it is short.
pub fn value(file: &SourceFile, span: Span) -> &str {
    let text = file.text_of(span);
    if text.contains('\n') || text.chars().count() > LONGEST_VALUE { "…" } else { text }
}

pub fn function(file: &SourceFile, function: &Function) -> String {
    if function.prototype.is_some() {
        // A comment that runs to the end of its line would swallow the lines that are joined to it.
        let lines = file.text_of(function.span).lines().filter_map(|line| line.split("//").next()?.split('#').next());
        return Vec::from_iter(lines.flat_map(str::split_whitespace)).join(" ");
    }
    let param = |Param { variable, default }: &Param| match default {
        Some(default) => format!("{} = {}", typed(variable), value(file, default.span)),
        None => typed(variable),
    };
    let params: Vec<String> = function.params.iter().map(param).collect();
    format!("$/{}({})", typed(&function.head), params.join(", "))
}

pub fn field(Field { variable, is_public }: &Field) -> String {
    format!("{}{}", if *is_public { "+ " } else { "" }, typed(variable))
}
