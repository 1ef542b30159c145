//! Lists what a program and the library define.

use super::types::Types;
use super::{Definition, Survey, Symbol, SymbolKind};
use crate::sym::ast::Typed;
use crate::sym::library::{CONSTANTS, LIBRARY};
use crate::sym::{Binding, Declared, Resolution, RoutineId, is_constant};
use symjit_ir::infer::ProbedType;
use symjit_ir::{SourceFile, Span};

impl Survey {
    pub(super) fn add_symbols(&mut self, resolution: &Resolution, types: &Types) {
        // Outer scopes come first, and a function in a loop is in two.
        for scope in resolution.scopes.values() {
            for (&name, &binding) in &scope.names {
                let Some(span) = resolution.definition(binding) else { continue };
                if self.defined_at.contains_key(&span.start) {
                    continue;
                }
                let Description { kind, heading, block } = describe(resolution, binding, name);
                let whole = block.unwrap_or(span);
                let definition = Some(Definition { name: span, whole });
                let summary = comment_above(self.sources.file_at(span.start), whole, scope.span);

                self.add(Symbol {
                    name: name.into(),
                    kind,
                    heading,
                    summary,
                    definition,
                    scope: scope.span,
                    ty: ProbedType::default(),
                    signatures: types.signatures_at(span),
                });
            }
        }
        for entry in LIBRARY {
            let heading = format!("{}({})", entry.name, entry.parameters);
            self.add(library_symbol(entry.name, SymbolKind::Function, heading, entry.summary));
        }
        for (name, value) in CONSTANTS {
            self.add(library_symbol(name, SymbolKind::Constant, format!("{name} = {value}"), ""));
        }
    }

    fn add(&mut self, symbol: Symbol) {
        let id = self.symbols.next_key();
        self.defined_at.extend(symbol.definition.map(|definition| (definition.name.start, id)));
        self.named.entry(symbol.name.clone()).or_default().push(id);
        self.symbols.push(symbol);
    }
}

fn library_symbol(name: &str, kind: SymbolKind, heading: String, summary: &str) -> Symbol {
    Symbol {
        name: name.into(),
        kind,
        heading,
        summary: summary.into(),
        definition: None,
        scope: None,
        ty: ProbedType::default(),
        signatures: Default::default(),
    }
}

fn written(Typed { ty, name }: &Typed) -> String {
    ty.as_ref().map_or(name.to_string(), |ty| format!("{ty} {name}"))
}

/// How an editor presents a definition.
struct Description {
    kind: SymbolKind,
    heading: String,
    /// The span of the whole definition, if that is a block.
    block: Option<Span>,
}

fn describe(resolution: &Resolution, binding: Binding, name: &str) -> Description {
    let function = |kind, id: RoutineId| {
        let syntax = resolution.routines[id].syntax.expect("only the top level has no definition");
        let params: Vec<String> = syntax.params.iter().map(written).collect();
        let heading = format!("$/{}({})", written(&syntax.head), params.join(", "));
        Description { kind, heading, block: Some(syntax.span) }
    };
    match binding {
        Binding::Function(id) => function(SymbolKind::Function, id),
        Binding::Method(id) => function(SymbolKind::Method, id),
        Binding::Class(id) => Description {
            kind: SymbolKind::Class,
            heading: format!("@/{name}"),
            block: Some(resolution.classes[id].syntax.span),
        },
        Binding::Field(id, at) => {
            let heading = written(&resolution.classes[id].syntax.fields[at as usize]);
            Description { kind: SymbolKind::Field, heading, block: None }
        }
        Binding::Variable(id) if let Some(routine) = resolution.variables[id].function => {
            function(SymbolKind::Function, routine)
        }
        Binding::Variable(id) => {
            let heading = match resolution.variables[id].declared {
                Declared::Anything => name.to_owned(),
                Declared::Kinds(kinds) => format!("{kinds} {name}"),
                Declared::Class(class) => format!("{} {name}", resolution.classes[class].syntax.name),
            };
            let kind = if is_constant(name) { SymbolKind::Constant } else { SymbolKind::Variable };
            Description { kind, heading, block: None }
        }
        Binding::Builtin(_) | Binding::Predefined(_) => unreachable!("no scope holds the library"),
    }
}

/// Returns the comment lines just above a definition. It stays within `scope`, because the lines
/// above a parameter are about its function.
fn comment_above(file: &SourceFile, definition: Span, scope: Option<Span>) -> String {
    let line = file.line_of(definition.start);
    let first = scope.map_or(0, |scope| file.line_of(scope.start));
    let comment = |line| file.text_of(file.line_span(line)).trim().strip_prefix('#').filter(|it| !it.starts_with('!'));
    let mut lines: Vec<&str> = (first..line).rev().map_while(comment).map(str::trim).collect();
    lines.reverse();
    lines.join("\n")
}
