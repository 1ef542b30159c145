//! Dispatches the protocol's requests and notifications to their handlers.

use super::client::Client;
use super::documents::Documents;
use super::{diagnostics, names, outline};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::*;
use serde_json::{Value, json};
use symjit_frontend::Dialect;
use symjit_frontend::tools;

/// Where the server is in the protocol's life cycle.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Starting,
    Running,
    ShutDown,
}

/// The state of the language server.
#[derive(Default)]
pub struct Server {
    stage: Stage,
    client: Client,
    documents: Documents,
}

/// Why a request was not served.
struct Refusal {
    code: ErrorCode,
    message: String,
}

type Answer = Result<Value, Refusal>;

impl Server {
    pub fn new(dialect: Dialect) -> Server {
        Server { documents: Documents::new(dialect), ..Server::default() }
    }

    pub fn has_shut_down(&self) -> bool {
        self.stage == Stage::ShutDown
    }

    pub fn has_unchecked(&self) -> bool {
        self.documents.all().any(|document| !document.is_checked)
    }

    pub fn check(&mut self) -> Vec<Notification> {
        let unchecked: Vec<Uri> = self.documents.all().filter(|it| !it.is_checked).map(|it| it.uri.clone()).collect();
        unchecked
            .iter()
            .filter_map(|uri| diagnostics::check(&mut self.documents, self.client, uri))
            .map(publish)
            .collect()
    }

    pub fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        match self.dispatch(&method, params) {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal { code, message }) => Response::new_err(id, code as i32, message),
        }
    }

    fn dispatch(&mut self, method: &str, params: Value) -> Answer {
        use LspRequestMethod::*;
        let (documents, client) = (&self.documents, self.client);
        match (self.stage, method.into()) {
            (Stage::Starting, Initialize) => {
                (self.stage, self.client) = (Stage::Running, Client::of(&params));
                let about = json!({ "name": "symjit", "version": env!("CARGO_PKG_VERSION") });
                Ok(json!({ "capabilities": capabilities(), "serverInfo": about }))
            }
            (Stage::Starting, _) => {
                Err(Refusal { code: ErrorCode::ServerNotInitialized, message: "`initialize` must come first".into() })
            }
            (Stage::ShutDown, _) | (_, Initialize) => {
                Err(Refusal { code: ErrorCode::InvalidRequest, message: format!("it is too late for `{method}`") })
            }
            (_, Shutdown) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (_, TextDocumentHover) => serve::<HoverRequest>(params, |it| names::hover(documents, client, it)),
            (_, TextDocumentDefinition) => serve::<DefinitionRequest>(params, |it| names::definition(documents, it)),
            (_, TextDocumentReferences) => serve::<ReferencesRequest>(params, |it| names::references(documents, it)),
            (_, TextDocumentCompletion) => {
                serve::<CompletionRequest>(params, |it| names::completion(documents, client, it))
            }
            (_, TextDocumentDocumentSymbol) => {
                serve::<DocumentSymbolRequest>(params, |it| outline::symbols(documents, client, it))
            }
            (_, TextDocumentFormatting) => serve::<DocumentFormattingRequest>(params, |it| format(documents, it)),
            _ => Err(Refusal { code: ErrorCode::MethodNotFound, message: format!("there is no method `{method}`") }),
        }
    }

    /// Handles a notification. One that makes no sense is dropped, as the protocol has no way to answer it.
    pub fn note(&mut self, Notification { method, params }: Notification) -> Option<Message> {
        use LspNotificationMethod::*;
        use serde_json::from_value;
        match method.as_str().into() {
            _ if self.stage != Stage::Running => {}
            Initialized if self.client.watches_files => return Some(watch_request().into()),
            TextDocumentDidOpen => self.documents.open(from_value(params).ok()?),
            TextDocumentDidChange => self.documents.change(from_value(params).ok()?),
            TextDocumentDidSave | WorkspaceDidChangeWatchedFiles => self.look_at_disk(),
            TextDocumentDidClose => {
                let uri = from_value::<DidCloseTextDocumentParams>(params).ok()?.text_document.uri;
                self.documents.close(&uri);
                return Some(publish(PublishDiagnosticsParams { uri, diagnostics: Vec::new(), version: None }).into());
            }
            _ => {}
        }
        None
    }

    pub fn look_at_disk(&mut self) {
        self.documents.look_at_disk();
    }
}

fn serve<R: lsp_types::Request>(params: Value, handler: impl FnOnce(R::Params) -> R::Result) -> Answer {
    let params = serde_json::from_value(params)
        .map_err(|error| Refusal { code: ErrorCode::InvalidParams, message: error.to_string() })?;
    Ok(json!(handler(params)))
}

/// Asks the editor to report changes to the files that programs usually read, which is quicker than polling.
fn watch_request() -> Request {
    let method = LspNotificationMethod::WorkspaceDidChangeWatchedFiles.as_str();
    let options = json!({ "watchers": [{ "globPattern": "**/*.sym" }, { "globPattern": "**/actions.cfg" }] });
    let params = json!({ "registrations": [{ "id": method, "method": method, "registerOptions": options }] });
    Request::new(0.into(), LspRequestMethod::ClientRegisterCapability.to_string(), params)
}

fn publish(found: PublishDiagnosticsParams) -> Notification {
    Notification::new(LspNotificationMethod::TextDocumentPublishDiagnostics.to_string(), found)
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::Incremental),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(true.into()),
        references_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".into()]),
            ..Default::default()
        }),
        document_symbol_provider: Some(true.into()),
        document_formatting_provider: Some(true.into()),
        ..Default::default()
    }
}

fn format(documents: &Documents, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let document = documents.sym(&params.text_document.uri)?;
    let formatted = tools::format::format(&documents.input(document)).value?;
    let whole =
        Range::new(Position::new(0, 0), super::places::position(&document.file, document.file.text.len() as u32));
    Some((formatted != document.file.text).then(|| TextEdit::new(whole, formatted)).into_iter().collect())
}
