//! A document's classes, functions and top-level variables, as a tree.

use super::client::Client;
use super::documents::Documents;
use super::places;
use lsp_types::{
    BaseSymbolInformation, DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation,
    Uri,
};
use std::iter::Peekable;
use symjit_frontend::tools::survey::{Definition, Survey, Symbol, SymbolKind};
use symjit_ir::SourceFile;

pub fn symbols(documents: &Documents, client: Client, params: DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
    let document = documents.sym(&params.text_document.uri)?;
    let survey = Survey::of(&documents.input(document));
    let is_local = |it: &Symbol| it.scope.is_some() && matches!(it.kind, SymbolKind::Variable | SymbolKind::Constant);
    let listed = survey.symbols.values().filter(|symbol| !is_local(symbol));
    let mut listed: Vec<_> = listed.filter_map(|symbol| Some((symbol.definition?, symbol))).collect();
    listed.sort_by_key(|(definition, _)| definition.whole.start);
    let tree = nest(&document.file, &mut listed.into_iter().peekable(), document.file.text.len() as u32);
    Some(if client.nests_symbols { tree.into() } else { flatten(tree, &document.uri, None).into() })
}

/// The older form of an outline: a list, in which each symbol names the one around it.
fn flatten(tree: Vec<DocumentSymbol>, uri: &Uri, container: Option<&str>) -> Vec<SymbolInformation> {
    let mut list = Vec::new();
    for DocumentSymbol { name, kind, range, children, .. } in tree {
        let inner = flatten(children.unwrap_or_default(), uri, Some(&name));
        let base_symbol_information =
            BaseSymbolInformation { name, kind, tags: None, container_name: container.map(Into::into) };
        #[expect(deprecated, reason = "the struct has no default, so its old field must be named")]
        list.push(SymbolInformation {
            deprecated: None,
            location: Location::new(uri.clone(), range),
            base_symbol_information,
        });
        list.extend(inner);
    }
    list
}

/// Takes the symbols that start before `end`.
fn nest<'s>(
    file: &SourceFile,
    rest: &mut Peekable<impl Iterator<Item = (Definition, &'s Symbol)>>,
    end: u32,
) -> Vec<DocumentSymbol> {
    let mut nested = Vec::new();
    while let Some((definition, symbol)) = rest.next_if(|(definition, _)| definition.whole.start < end) {
        #[expect(deprecated, reason = "the struct has no default, so its old field must be named")]
        nested.push(DocumentSymbol {
            name: symbol.name.to_string(),
            detail: Some(symbol.heading.clone()),
            kind: protocol_kind(symbol.kind),
            tags: None,
            deprecated: None,
            range: places::range(file, definition.whole),
            selection_range: places::range(file, definition.name),
            children: Some(nest(file, rest, definition.whole.end)),
        });
    }
    nested
}

fn protocol_kind(kind: SymbolKind) -> lsp_types::SymbolKind {
    use lsp_types::SymbolKind as Protocol;
    match kind {
        SymbolKind::Variable => Protocol::Variable,
        SymbolKind::Constant => Protocol::Constant,
        SymbolKind::Function => Protocol::Function,
        SymbolKind::Class => Protocol::Class,
        SymbolKind::Field => Protocol::Field,
        SymbolKind::Method => Protocol::Method,
        SymbolKind::Module => Protocol::Module,
    }
}
