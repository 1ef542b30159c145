//! Dispatches the protocol's requests and notifications to their handlers.

use super::documents::Documents;
use super::{diagnostics, names, outline};
use lsp_server::{ErrorCode, Notification, Request, Response};
use lsp_types::notification::{self as notices, Notification as _};
use lsp_types::request as requests;
use lsp_types::*;
use serde_json::{Value, json};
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
    documents: Documents,
}

/// Why a request was not served.
struct Refusal {
    code: ErrorCode,
    message: String,
}

type Answer = Result<Value, Refusal>;

impl Server {
    pub fn has_shut_down(&self) -> bool {
        self.stage == Stage::ShutDown
    }

    pub fn has_unchecked(&self) -> bool {
        self.documents.all().any(|document| !document.is_checked)
    }

    pub fn check(&mut self) -> Vec<Notification> {
        let unchecked: Vec<Uri> = self.documents.all().filter(|it| !it.is_checked).map(|it| it.uri.clone()).collect();
        unchecked.iter().filter_map(|uri| diagnostics::check(&mut self.documents, uri)).map(publish).collect()
    }

    pub fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        match self.dispatch(&method, params) {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal { code, message }) => Response::new_err(id, code as i32, message),
        }
    }

    fn dispatch(&mut self, method: &str, params: Value) -> Answer {
        use requests::*;
        match (self.stage, method) {
            (Stage::Starting, Initialize::METHOD) => {
                self.stage = Stage::Running;
                let about = json!({ "name": "symjit", "version": env!("CARGO_PKG_VERSION") });
                Ok(json!({ "capabilities": capabilities(), "serverInfo": about }))
            }
            (Stage::Starting, _) => {
                Err(Refusal { code: ErrorCode::ServerNotInitialized, message: "`initialize` must come first".into() })
            }
            (Stage::ShutDown, _) | (_, Initialize::METHOD) => {
                Err(Refusal { code: ErrorCode::InvalidRequest, message: format!("it is too late for `{method}`") })
            }
            (_, Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (_, HoverRequest::METHOD) => self.serve::<HoverRequest>(params, names::hover),
            (_, GotoDefinition::METHOD) => self.serve::<GotoDefinition>(params, names::definition),
            (_, References::METHOD) => self.serve::<References>(params, names::references),
            (_, Completion::METHOD) => self.serve::<Completion>(params, names::completion),
            (_, DocumentSymbolRequest::METHOD) => self.serve::<DocumentSymbolRequest>(params, outline::symbols),
            (_, Formatting::METHOD) => self.serve::<Formatting>(params, format),
            _ => Err(Refusal { code: ErrorCode::MethodNotFound, message: format!("there is no method `{method}`") }),
        }
    }

    fn serve<R: requests::Request>(&self, params: Value, handler: fn(&Documents, R::Params) -> R::Result) -> Answer {
        let params = serde_json::from_value(params)
            .map_err(|error| Refusal { code: ErrorCode::InvalidParams, message: error.to_string() })?;
        Ok(json!(handler(&self.documents, params)))
    }

    /// Handles a notification. One that makes no sense is dropped, as the protocol has no way to answer it.
    pub fn note(&mut self, Notification { method, params }: Notification) -> Option<Notification> {
        use notices::*;
        use serde_json::from_value;
        match &*method {
            _ if self.stage != Stage::Running => {}
            DidOpenTextDocument::METHOD => self.documents.open(from_value(params).ok()?),
            DidChangeTextDocument::METHOD => self.documents.change(from_value(params).ok()?),
            DidSaveTextDocument::METHOD => self.documents.save(),
            DidCloseTextDocument::METHOD => {
                let uri = from_value::<DidCloseTextDocumentParams>(params).ok()?.text_document.uri;
                self.documents.close(&uri);
                return Some(publish(PublishDiagnosticsParams::new(uri, Vec::new(), None)));
            }
            _ => {}
        }
        None
    }
}

fn publish(found: PublishDiagnosticsParams) -> Notification {
    Notification::new(notices::PublishDiagnostics::METHOD.into(), found)
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        position_encoding: Some(PositionEncodingKind::UTF16),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".into()]),
            ..Default::default()
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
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
