//! What `symjit check` reports, for an editor.

use super::client::Client;
use super::documents::{Dependency, Documents};
use super::places;
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams, Uri};
use symjit_runtime::report::Level;

/// Checks a document. A message about an included file is shown on the line that includes it.
pub fn check(documents: &mut Documents, client: Client, uri: &Uri) -> Option<PublishDiagnosticsParams> {
    documents.get_mut(uri)?.is_checked = true;
    let document = documents.get(uri).filter(|document| document.language.is_some())?;
    let checked = documents.input(document).check();
    let convert = |found: &symjit_frontend::Diagnostic| {
        let shown_at = checked.blame(found.span);
        let origin = (shown_at != found.span).then_some((found.span, &found.message));
        let note = found.note.as_ref().map(|note| (note.span, &note.message));
        let message = [
            origin.map(|(span, _)| format!("{}: ", checked.sources.snippet(span))),
            Some(found.message.clone()),
            found.hint.as_ref().map(|hint| format!("\nhint: {hint}")),
            note.filter(|_| !client.shows_related_places)
                .map(|(span, message)| format!("\n{}: {message}", checked.sources.snippet(span))),
        ];
        let relate = |(span, message): (_, &String)| {
            let location = documents.location(document, &checked.sources, span);
            DiagnosticRelatedInformation { location, message: message.clone() }
        };
        let related: Vec<_> = origin.into_iter().chain(note).map(relate).collect();
        let severity =
            if found.level == Level::Error { DiagnosticSeverity::Error } else { DiagnosticSeverity::Warning };
        Diagnostic {
            range: places::range(&document.file, shown_at),
            severity: Some(severity),
            source: Some("symjit".into()),
            message: message.into_iter().flatten().collect::<String>().into(),
            related_information: (client.shows_related_places && !related.is_empty()).then_some(related),
            ..Diagnostic::default()
        }
    };
    let diagnostics = checked.diagnostics.iter().map(convert).collect();
    let document = documents.get_mut(uri)?;
    document.dependencies = checked.consulted.into_iter().map(Dependency::new).collect();
    Some(PublishDiagnosticsParams { uri: uri.clone(), diagnostics, version: Some(document.version) })
}
