//! The requests about the name at a cursor.

use super::client::Client;
use super::documents::{Document, Documents};
use super::places;
use lsp_types::*;
use symjit_frontend::compose;
use symjit_frontend::sym::{KEYWORDS, OPERATOR_WORDS, TYPE_NAMES};
use symjit_frontend::tools::survey::{Choices, Mention, Survey, Symbol, SymbolKind};

fn cursor<'d>(documents: &'d Documents, at: &TextDocumentPositionParams) -> Option<(&'d Document, u32)> {
    let document = documents.sym(&at.text_document.uri)?;
    Some((document, places::offset(&document.file, at.position)))
}

fn markup(value: String, is_markdown: bool) -> MarkupContent {
    MarkupContent { kind: if is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText }, value }
}

pub fn hover(documents: &Documents, client: Client, params: HoverParams) -> Option<Hover> {
    let (document, offset) = cursor(documents, &params.text_document_position_params)?;
    let survey = Survey::of(&documents.input(document));
    let mention = survey.mention_at(offset).filter(|mention| !mention.symbols.is_empty())?;
    let is_markdown = client.hovers_in_markdown;
    let parts: Vec<String> =
        mention.symbols.iter().map(|&id| describe(&survey.symbols[id], mention, is_markdown)).collect();
    let range = Some(places::range(&document.file, mention.span));
    Some(Hover { contents: markup(parts.join("\n\n---\n\n"), is_markdown).into(), range })
}

fn describe(symbol: &Symbol, mention: &Mention, is_markdown: bool) -> String {
    let Symbol { name, heading, summary, .. } = symbol;
    let ty = mention.best_type(symbol);
    let code = match symbol.kind {
        SymbolKind::Function | SymbolKind::Method => {
            symbol.signatures.iter().fold(heading.clone(), |text, signature| format!("{text}\n{name}{signature}"))
        }
        _ if ty.is_unknown() || symbol.definition.is_none() => heading.clone(),
        _ => format!("{name}: {ty}"),
    };
    let code = if is_markdown { format!("```sym\n{code}\n```") } else { code };
    format!("{code}\n{summary}").trim_end().to_owned()
}

fn defined_at(documents: &Documents, document: &Document, survey: &Survey, symbol: &Symbol) -> Option<Location> {
    Some(documents.location(document, &survey.sources, symbol.definition?.name))
}

pub fn definition(documents: &Documents, params: DefinitionParams) -> Option<DefinitionResponse> {
    let (document, offset) = cursor(documents, &params.text_document_position_params)?;
    let survey = Survey::of(&documents.input(document));
    let symbols = survey.mention_at(offset)?.symbols.iter().map(|&id| &survey.symbols[id]);
    let locations: Vec<_> = symbols.filter_map(|symbol| defined_at(documents, document, &survey, symbol)).collect();
    (!locations.is_empty()).then(|| Definition::from(locations).into())
}

/// Looks in every open document, and in what those include.
pub fn references(documents: &Documents, params: ReferenceParams) -> Option<Vec<Location>> {
    let (document, offset) = cursor(documents, &params.text_document_position_params)?;
    let survey = Survey::of(&documents.input(document));
    let mention = survey.mention_at(offset)?;
    let name = compose(survey.sources.text_of(mention.span));
    let wanted: Vec<_> =
        mention.symbols.iter().map(|&id| defined_at(documents, document, &survey, &survey.symbols[id])).collect();
    let mut found = Vec::new();
    let mut search = |document: &Document, survey: &Survey| {
        let is_wanted = |symbol: &Symbol| {
            *symbol.name == *name && wanted.contains(&defined_at(documents, document, survey, symbol))
        };
        let symbols: Vec<_> = survey.symbols.keys().filter(|&id| is_wanted(&survey.symbols[id])).collect();
        let mentions = survey.mentions.values().filter(|it| it.symbols.iter().any(|id| symbols.contains(id)));
        found.extend(mentions.map(|mention| documents.location(document, &survey.sources, mention.span)));
    };
    search(document, &survey);
    for other in documents.all().filter(|other| other.is_sym() && other.uri != document.uri) {
        search(other, &Survey::of(&documents.input(other)));
    }
    found.retain(|location| params.context.include_declaration || !wanted.iter().flatten().any(|it| it == location));
    found.sort_by(|left, right| (&left.uri.0, left.range.start).cmp(&(&right.uri.0, right.range.start)));
    found.dedup();
    Some(found)
}

pub fn completion(documents: &Documents, client: Client, params: CompletionParams) -> Option<CompletionResponse> {
    let (document, offset) = cursor(documents, &params.text_document_position_params)?;
    // With a letter put in, there is a name at the cursor wherever one can stand.
    let mut input = documents.input(document);
    input.bytes.insert(offset as usize, b'_');
    let survey = Survey::of(&input);
    let Choices { symbols, allows_keywords } = survey.choices(offset + 1).unwrap_or_default();
    let keywords = KEYWORDS.iter().chain(&OPERATOR_WORDS).chain(&TYPE_NAMES).filter(|_| allows_keywords).map(|&word| {
        CompletionItem { label: word.into(), kind: Some(CompletionItemKind::Keyword), ..CompletionItem::default() }
    });
    let ranked = |(rank, item)| CompletionItem { sort_text: Some(format!("{rank:06}")), ..item };
    Some(
        symbols
            .into_iter()
            .map(|symbol| item(symbol, client))
            .chain(keywords)
            .enumerate()
            .map(ranked)
            .collect::<Vec<_>>()
            .into(),
    )
}

fn item(symbol: &Symbol, client: Client) -> CompletionItem {
    let kind = match symbol.kind {
        SymbolKind::Constant if client.completes_constants => CompletionItemKind::Constant,
        SymbolKind::Variable | SymbolKind::Constant => CompletionItemKind::Variable,
        SymbolKind::Function => CompletionItemKind::Function,
        SymbolKind::Class => CompletionItemKind::Class,
        SymbolKind::Field => CompletionItemKind::Field,
        SymbolKind::Method => CompletionItemKind::Method,
        SymbolKind::Module => CompletionItemKind::Module,
    };
    CompletionItem {
        kind: Some(kind),
        label: symbol.name.to_string(),
        detail: Some(symbol.heading.clone()),
        documentation: (!symbol.summary.is_empty()).then(|| match client.completes_in_markdown {
            true => markup(symbol.summary.clone(), true).into(),
            false => symbol.summary.clone().into(),
        }),
        ..CompletionItem::default()
    }
}
