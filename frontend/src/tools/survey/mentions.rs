//! Finds the symbols that a name may mean. It goes by tokens, since the tree lacks broken lines.

use super::types::Types;
use super::{Choices, Mention, Survey, Symbol, SymbolId, SymbolKind};
use crate::SYM;
use crate::common::tokens::{Kind, Token};
use crate::sym::{ModuleId, Resolution};
use symjit_ir::{Kinds, SourceFile, Span};

/// What comes before a name.
enum Context {
    Plain,
    /// The name of this class, and a dot.
    Class(Span),
    /// The name of this module, and a dot.
    Module(ModuleId),
    /// A value and a dot. The value is an object of one of the classes, or perhaps no object.
    Value {
        classes: Vec<Span>,
        may_be_other: bool,
    },
    /// A dot, after a value of unknown type.
    Anything,
}

/// A place in the text, and the module that it is in.
#[derive(Clone, Copy)]
struct Spot {
    offset: u32,
    module: Option<ModuleId>,
}

/// The tokens that are Sym's own. Of the words in C prototypes, those are only the names of the functions.
fn code(file: &SourceFile) -> Vec<Token<'_>> {
    let tokens: Vec<Token> = SYM.tokens(file).into_iter().filter(|token| token.kind != Kind::Comment).collect();
    let mut is_in_c = false;
    let is_own = |&(index, token): &(usize, &Token)| {
        if token.kind == Kind::Mark {
            is_in_c = token.text == "%/";
        }
        !is_in_c || token.kind != Kind::Name || tokens[index + 1].fixed() == "("
    };
    tokens.iter().enumerate().filter(is_own).map(|(_, &token)| token).collect()
}

fn follows_dot(before: &[Token]) -> bool {
    before.last().is_some_and(|token| token.fixed() == ".")
}

impl Symbol {
    fn is_visible_at(&self, Spot { offset, module }: Spot) -> bool {
        let is_builtin = self.definition.is_none() && self.module.is_none();
        is_builtin || (self.module == module && self.scope.is_none_or(|scope| scope.touches(offset)))
    }

    /// Ranks symbols of one name by how far out they are defined. The nearest visible one hides the others.
    fn distance(&self) -> (bool, u32) {
        (self.definition.is_none(), self.scope.map_or(u32::MAX, |scope| scope.end - scope.start))
    }

    fn fits(&self, context: &Context, spot: Spot) -> bool {
        let is_in = |class: &Span| self.scope == Some(*class);
        match (context, self.kind) {
            (Context::Plain, _) => self.is_visible_at(spot),
            (Context::Module(id), _) => self.module == Some(*id) && self.scope.is_none() && self.is_public,
            (Context::Class(class), _) => is_in(class) && &*self.name == "init",
            (Context::Anything, SymbolKind::Method) => true,
            (Context::Value { classes, .. }, SymbolKind::Method) => classes.iter().any(is_in),
            (Context::Anything, SymbolKind::Field) => self.is_public || self.is_visible_at(spot),
            (Context::Value { classes, .. }, SymbolKind::Field) => {
                classes.iter().any(is_in) && (self.is_public || self.is_visible_at(spot))
            }
            (Context::Anything | Context::Value { may_be_other: true, .. }, SymbolKind::Function) => {
                self.is_visible_at(spot)
            }
            _ => false,
        }
    }
}

impl Survey {
    /// Records every name in the text. Those after a dot come last, since they depend on the types of the others.
    pub(super) fn add_mentions(&mut self, resolution: &Resolution, types: &Types) {
        let sources = self.sources.clone();
        let files: Vec<Vec<Token>> = sources.files().map(code).collect();
        for are_members in [false, true] {
            for tokens in &files {
                for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Name) {
                    if follows_dot(&tokens[..index]) == are_members {
                        let symbols = self.meanings(resolution, &tokens[..index], *token, tokens[index + 1]);
                        self.add_mention(Mention { span: token.span, symbols, ty: types.value_at(token.span) });
                    }
                }
            }
        }
    }

    fn add_mention(&mut self, mention: Mention) {
        for &id in &mention.symbols {
            if !matches!(self.symbols[id].kind, SymbolKind::Function | SymbolKind::Method) {
                self.symbols[id].ty.merge(&mention.ty);
            }
        }
        self.mentions.insert(mention.span.start, mention);
    }

    fn meanings(&self, resolution: &Resolution, before: &[Token], name: Token, next: Token) -> Vec<SymbolId> {
        let offset = name.span.start;
        let context = self.context(before);
        let binding = resolution.bindings.get(&offset).map(|&binding| resolution.definition(binding));
        if let (Context::Plain | Context::Module(_), Some(Some(definition))) = (&context, binding) {
            return self.defined_at.get(&definition.start).copied().into_iter().collect();
        }
        let suits = |symbol: &Symbol| match context {
            Context::Plain => binding.is_none() || symbol.definition.is_none(),
            Context::Module(_) => true,
            // A field may hold a function.
            _ => symbol.kind == SymbolKind::Field || next.fixed() == "(",
        };
        let candidates = self.named.get(&name.to_name().text).into_iter().flatten().copied();
        self.unhidden(candidates.filter(|&id| suits(&self.symbols[id])), &context, offset)
    }

    /// Keeps those of the symbols of one name that fit the context and are not hidden. After a dot,
    /// methods and fields hide nothing.
    fn unhidden(&self, namesakes: impl Iterator<Item = SymbolId>, context: &Context, offset: u32) -> Vec<SymbolId> {
        let module = self.modules.get(&self.sources.file_at(offset).base).copied();
        let fitting = namesakes.filter(|&id| self.symbols[id].fits(context, Spot { offset, module }));
        let is_member = |id: SymbolId| matches!(self.symbols[id].kind, SymbolKind::Method | SymbolKind::Field);
        let is_apart = |&id: &SymbolId| !matches!(context, Context::Plain) && is_member(id);
        let (mut methods, others): (Vec<_>, Vec<_>) = fitting.partition(is_apart);
        methods.extend(others.into_iter().min_by_key(|&id| self.symbols[id].distance()));
        methods
    }

    fn context(&self, before: &[Token]) -> Context {
        let Some(receiver) = before.iter().nth_back(1).filter(|_| follows_dot(before)) else { return Context::Plain };
        let whole = |symbol: &Symbol| Some(symbol.definition.filter(|_| symbol.kind == SymbolKind::Class)?.whole);
        if receiver.fixed() == "self" {
            let around = self.symbols.values().filter_map(whole).filter(|class| class.touches(receiver.span.start));
            return Context::Value { classes: around.collect(), may_be_other: false };
        }
        let mention = self.mentions.get(&receiver.span.start);
        let Some((mention, symbol)) = mention.and_then(|it| Some((it, &self.symbols[*it.symbols.first()?]))) else {
            return Context::Anything;
        };
        if let Some(class) = whole(symbol) {
            return Context::Class(class);
        }
        if let Some(module) = symbol.imported {
            return Context::Module(module);
        }
        let ty = mention.best_type(symbol);
        // NULL has no members, so a value that may be NULL offers those of its other kinds.
        let kinds = ty.kinds - Kinds::NULL;
        if kinds.is_empty() {
            return Context::Anything;
        }
        let namesakes = ty.classes.iter().filter_map(|name| self.named.get(&**name)).flatten();
        let classes = namesakes.filter_map(|&id| whole(&self.symbols[id])).collect();
        Context::Value { classes, may_be_other: kinds != Kinds::OBJECT }
    }

    /// Finds what could be written in place of the name at `offset`.
    pub fn choices(&self, offset: u32) -> Option<Choices<'_>> {
        let name = self.mention_at(offset)?.span;
        let tokens = code(self.sources.file_at(name.start));
        let context = self.context(&tokens[..tokens.partition_point(|token| token.span.start < name.start)]);
        let ids = self.named.values().flat_map(|ids| self.unhidden(ids.iter().copied(), &context, name.start));
        let mut choices: Vec<&Symbol> = ids.map(|id| &self.symbols[id]).collect();
        choices.retain(|symbol| symbol.definition.is_none_or(|definition| definition.name != name));
        choices.sort_by_key(|symbol| (symbol.distance(), &symbol.name));
        Some(Choices { symbols: choices, allows_keywords: matches!(context, Context::Plain) })
    }
}
