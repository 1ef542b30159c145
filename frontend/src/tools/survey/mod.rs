//! What an editor asks about a program: its symbols, where each is mentioned, and their types.
//!
//! It uses the compiler's own resolver and inference, and works on text with errors.

mod mentions;
mod symbols;
mod types;

use crate::common::diagnostic::Diagnostics;
use crate::common::unit::Mode;
use crate::sym::ModuleId;
use crate::{Input, sym};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use symjit_ir::infer::ProbedType;
use symjit_ir::{PrimaryMap, Sources, Span, entity_impl};

/// The index of a symbol in [`Survey::symbols`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SymbolId(u32);
entity_impl!(SymbolId);

/// What sort of thing a symbol is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SymbolKind {
    Variable,
    Constant,
    Function,
    Class,
    Field,
    Method,
    Module,
}

/// Something that the program or the library defines.
pub struct Symbol {
    pub name: Box<str>,
    pub kind: SymbolKind,
    /// How it is declared, such as `$/Int area(w, h)`.
    pub heading: String,
    /// The library's description, or the comment above the definition.
    pub summary: String,
    /// Where it is defined, or `None` for a builtin or a standard function.
    pub definition: Option<Definition>,
    /// The class, function or loop that it is visible in, unless that is the whole program.
    pub scope: Option<Span>,
    /// The module that defines it, unless that is the main program or the library of builtins.
    module: Option<ModuleId>,
    /// The module that it names, if it is an import.
    imported: Option<ModuleId>,
    /// Whether code outside its class or module may use it.
    is_public: bool,
    /// The type of a variable or field, over all its mentions.
    pub ty: ProbedType,
    /// The signature of each copy of a function or method, for display.
    pub signatures: BTreeSet<String>,
}

/// The spans of a definition's name and of its whole text.
#[derive(Clone, Copy)]
pub struct Definition {
    pub name: Span,
    pub whole: Span,
}

/// A name in the text.
pub struct Mention {
    pub span: Span,
    /// The symbols that it may mean. There are several if it follows a dot and the receiver's class is not certain.
    pub symbols: Vec<SymbolId>,
    /// The type of its value here, which is unknown if the program never gets here.
    pub ty: ProbedType,
}

impl Mention {
    /// The type here, or else the type that `symbol` has at its other mentions.
    pub fn best_type<'a>(&'a self, symbol: &'a Symbol) -> &'a ProbedType {
        if self.ty.is_unknown() { &symbol.ty } else { &self.ty }
    }
}

/// What could be written in place of a name.
#[derive(Default)]
pub struct Choices<'s> {
    /// The symbols that are in reach, nearest first.
    pub symbols: Vec<&'s Symbol>,
    pub allows_keywords: bool,
}

/// The symbols of a program, and every place where a name is written.
#[derive(Default)]
pub struct Survey {
    pub sources: Sources,
    pub symbols: PrimaryMap<SymbolId, Symbol>,
    /// The mentions, keyed by their offsets.
    pub mentions: BTreeMap<u32, Mention>,
    named: FxHashMap<Box<str>, Vec<SymbolId>>,
    /// The symbols, keyed by the offset of the name in their definitions.
    defined_at: FxHashMap<u32, SymbolId>,
    /// The module of each file that is in one, keyed by the file's first offset.
    modules: FxHashMap<u32, ModuleId>,
}

impl Survey {
    /// Surveys a Sym program, whatever its errors.
    pub fn of(input: &Input) -> Survey {
        let (mut unit, file) = input.open(Mode::ShowTypes);
        let tree = sym::parse(&mut unit, &file);
        let mut other_errors = Diagnostics::default();
        let resolution = sym::resolve_leniently(&tree, &mut other_errors);
        // The parser drops what it cannot read, and faults are lowered; no other error is.
        let can_lower = !other_errors.has_errors() && !tree.is_cut_short;
        let types = if can_lower { types::infer(&mut unit, &tree, &resolution) } else { Default::default() };
        let modules = tree.included.iter().filter_map(|file| Some((file.span.start, file.module?))).collect();
        let mut survey = Survey { sources: unit.sources.clone(), modules, ..Survey::default() };
        survey.add_symbols(&resolution, &types);
        survey.add_mentions(&resolution, &types);
        survey
    }

    /// The name that a cursor is in, or at either end of.
    pub fn mention_at(&self, offset: u32) -> Option<&Mention> {
        self.mentions.range(..=offset).next_back().map(|(_, mention)| mention).filter(|it| it.span.touches(offset))
    }
}
