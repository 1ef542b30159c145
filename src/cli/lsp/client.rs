//! What the editor has said that it can do.

use lsp_types::{CompletionItemKind, MarkupKind};
use serde_json::{Value, json};

/// The capabilities that change what the server sends. Whatever the editor does not claim, it lacks.
#[derive(Clone, Copy, Default)]
pub struct Client {
    pub hovers_in_markdown: bool,
    pub completes_in_markdown: bool,
    /// Whether it knows the kind of completion for a constant, which the protocol got late.
    pub completes_constants: bool,
    pub nests_symbols: bool,
    pub shows_related_places: bool,
    pub watches_files: bool,
}

impl Client {
    /// Reads the parameters of `initialize`. A part that makes no sense counts as absent, and spoils
    /// no other.
    pub fn of(params: &Value) -> Client {
        let claim = |path: &str| params.pointer(&format!("/capabilities/{path}")).unwrap_or(&Value::Null);
        let can = |path| *claim(path) == true;
        // Formats are listed in order of preference.
        let prefers_markdown = |path| claim(path)[0] == json!(MarkupKind::Markdown);
        let kinds = claim("textDocument/completion/completionItemKind/valueSet").as_array();
        Client {
            hovers_in_markdown: prefers_markdown("textDocument/hover/contentFormat"),
            completes_in_markdown: prefers_markdown("textDocument/completion/completionItem/documentationFormat"),
            completes_constants: kinds.is_some_and(|kinds| kinds.contains(&json!(CompletionItemKind::Constant))),
            nests_symbols: can("textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            shows_related_places: can("textDocument/publishDiagnostics/relatedInformation"),
            watches_files: can("workspace/didChangeWatchedFiles/dynamicRegistration"),
        }
    }
}
