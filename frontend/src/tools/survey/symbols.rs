//! Lists what a program and the library define.

use super::types::Types;
use super::{Definition, Survey, Symbol, SymbolKind};
use crate::SYM;
use crate::sym::library::{CONSTANTS, LIBRARY};
use crate::sym::{Binding, Declared, Resolution, RoutineId, is_constant, is_private};
use crate::tools::comments::Comments;
use crate::tools::signatures;
use rustc_hash::FxHashMap;
use symjit_ir::infer::ProbedType;
use symjit_ir::{Sources, Span};

impl Survey {
    pub(super) fn add_symbols(&mut self, resolution: &Resolution, types: &Types) {
        let (sources, mut comments) = (self.sources.clone(), FxHashMap::default());
        // Outer scopes come first, and a function in a loop is in two.
        for scope in resolution.scopes.values() {
            let module = scope.module.map(|id| resolution.modules[id].syntax);
            let is_standard = module.is_some_and(|module| module.is_standard());
            if is_standard && (scope.span.is_some() || module.is_some_and(|module| module.is_prelude())) {
                continue;
            }
            for (&name, &binding) in &scope.names {
                let Some(span) = resolution.definition(binding) else { continue };
                if self.defined_at.contains_key(&span.start) {
                    continue;
                }
                let Description { kind, heading, block } = describe(resolution, &sources, binding, name);
                let whole = block.unwrap_or(span);
                let definition = (!is_standard).then_some(Definition { name: span, whole });
                let file = sources.file_at(span.start);
                let comments = comments.entry(file.base).or_insert_with(|| Comments::of(file, &SYM.tokens(file)));
                let summary = comments.above(whole, scope.span);
                let (imported, is_public) = match binding {
                    Binding::Module(id, _) => (Some(id), false),
                    Binding::Field(id, at) => (None, resolution.classes[id].syntax.fields[at as usize].is_public),
                    _ => (None, scope.span.is_none() && !is_private(name)),
                };
                self.defined_at.insert(span.start, self.symbols.next_key());
                self.add(Symbol {
                    name: name.into(),
                    kind,
                    heading,
                    summary,
                    definition,
                    scope: scope.span,
                    module: scope.module,
                    imported,
                    is_public,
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
        module: None,
        imported: None,
        is_public: true,
        ty: ProbedType::default(),
        signatures: Default::default(),
    }
}

/// How an editor presents a definition.
struct Description {
    kind: SymbolKind,
    heading: String,
    /// The span of the whole definition, if that is a block.
    block: Option<Span>,
}

fn describe(resolution: &Resolution, sources: &Sources, binding: Binding, name: &str) -> Description {
    let function = |kind, id: RoutineId| {
        let syntax = resolution.syntax(id);
        let heading = signatures::function(sources.file_at(syntax.span.start), syntax);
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
            let heading = signatures::field(&resolution.classes[id].syntax.fields[at as usize]);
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
        Binding::Module(..) => Description { kind: SymbolKind::Module, heading: format!("+/ {name}"), block: None },
        Binding::Builtin(_) | Binding::Intrinsic(_) | Binding::Host(_) | Binding::Predefined(_) => {
            unreachable!("no scope holds the library")
        }
    }
}
