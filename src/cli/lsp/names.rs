//! The requests about the name at a cursor.

use super::documents::{Document, Documents};
use super::places;
use lsp_types::*;
use symjit_frontend::sym::{KEYWORDS, TYPE_NAMES};
use symjit_frontend::tools::survey::{Choices, Mention, Survey, Symbol, SymbolKind};

fn cursor<'d>(documents: &'d Documents, at: &TextDocumentPositionParams) -> Option<(&'d Document, u32)> {
    let document = documents.sym(&at.text_document.uri)?;
    Some((document, places::offset(&document.file, at.position)))
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

pub fn hover(documents: &Documents, params: HoverParams) -> Option<Hover> {
    let (document, offset) = cursor(documents, &params.text_document_position_params)?;
    let survey = Survey::of(&documents.input(document));
    let mention = survey.mention_at(offset).filter(|mention| !mention.symbols.is_empty())?;
    let parts: Vec<String> = mention.symbols.iter().map(|&id| describe(&survey.symbols[id], mention)).collect();
    let range = Some(places::range(&document.file, mention.span));
    Some(Hover { contents: HoverContents::Markup(markdown(parts.join("\n\n---\n\n"))), range })
}

fn describe(symbol: &Symbol, mention: &Mention) -> String {
    let Symbol { name, heading, summary, .. } = symbol;
    let ty = mention.best_type(symbol);
    let code = match symbol.kind {
        SymbolKind::Function | SymbolKind::Method => {
            symbol.signatures.iter().fold(heading.clone(), |text, signature| format!("{text}\n{name}{signature}"))
        }
        _ if ty.is_unknown() || symbol.definition.is_none() => heading.clone(),
        _ => format!("{name}: {ty}"),
    };
    format!("```sym\n{code}\n```\n{summary}").trim_end().to_owned()
}

fn defined_at(documents: &Documents, document: &Document, survey: &Survey, symbol: &Symbol) -> Option<Location> {
    documents.location(document, &survey.sources, symbol.definition?.name)
}

pub fn definition(documents: &Documents, params: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let (document, offset) = cursor(documents, &params.text_document_position_params)?;
    let survey = Survey::of(&documents.input(document));
    let symbols = survey.mention_at(offset)?.symbols.iter().map(|&id| &survey.symbols[id]);
    let locations: Vec<_> = symbols.filter_map(|symbol| defined_at(documents, document, &survey, symbol)).collect();
    (!locations.is_empty()).then(|| locations.into())
}

/// Looks in every open document, and in what those include.
pub fn references(documents: &Documents, params: ReferenceParams) -> Option<Vec<Location>> {
    let (document, offset) = cursor(documents, &params.text_document_position)?;
    let survey = Survey::of(&documents.input(document));
    let mention = survey.mention_at(offset)?;
    let name = survey.sources.text_of(mention.span);
    let wanted: Vec<_> =
        mention.symbols.iter().map(|&id| defined_at(documents, document, &survey, &survey.symbols[id])).collect();
    let mut found = Vec::new();
    let mut search = |document: &Document, survey: &Survey| {
        let is_wanted = |symbol: &Symbol| {
            *symbol.name == *name && wanted.contains(&defined_at(documents, document, survey, symbol))
        };
        let symbols: Vec<_> = survey.symbols.keys().filter(|&id| is_wanted(&survey.symbols[id])).collect();
        let mentions = survey.mentions.values().filter(|it| it.symbols.iter().any(|id| symbols.contains(id)));
        found.extend(mentions.filter_map(|mention| documents.location(document, &survey.sources, mention.span)));
    };
    search(document, &survey);
    for other in documents.all().filter(|other| other.is_sym() && other.uri != document.uri) {
        search(other, &Survey::of(&documents.input(other)));
    }
    found.retain(|location| params.context.include_declaration || !wanted.iter().flatten().any(|it| it == location));
    found.sort_by(|left, right| (left.uri.as_str(), left.range.start).cmp(&(right.uri.as_str(), right.range.start)));
    found.dedup();
    Some(found)
}

pub fn completion(documents: &Documents, params: CompletionParams) -> Option<CompletionResponse> {
    let (document, offset) = cursor(documents, &params.text_document_position)?;
    // With a letter put in, there is a name at the cursor wherever one can stand.
    let mut input = documents.input(document);
    input.bytes.insert(offset as usize, b'_');
    let survey = Survey::of(&input);
    let Choices { symbols, allows_keywords } = survey.choices(offset + 1).unwrap_or_default();
    let keywords = KEYWORDS.iter().chain(&TYPE_NAMES).filter(|_| allows_keywords).map(|&word| CompletionItem {
        label: word.into(),
        kind: Some(CompletionItemKind::KEYWORD),
        ..CompletionItem::default()
    });
    let ranked = |(rank, item)| CompletionItem { sort_text: Some(format!("{rank:06}")), ..item };
    Some(symbols.into_iter().map(item).chain(keywords).enumerate().map(ranked).collect::<Vec<_>>().into())
}

fn item(symbol: &Symbol) -> CompletionItem {
    let kind = match symbol.kind {
        SymbolKind::Variable => CompletionItemKind::VARIABLE,
        SymbolKind::Constant => CompletionItemKind::CONSTANT,
        SymbolKind::Function => CompletionItemKind::FUNCTION,
        SymbolKind::Class => CompletionItemKind::CLASS,
        SymbolKind::Field => CompletionItemKind::FIELD,
        SymbolKind::Method => CompletionItemKind::METHOD,
    };
    CompletionItem {
        kind: Some(kind),
        documentation: (!symbol.summary.is_empty())
            .then(|| Documentation::MarkupContent(markdown(symbol.summary.clone()))),
        ..CompletionItem::new_simple(symbol.name.to_string(), symbol.heading.clone())
    }
}
