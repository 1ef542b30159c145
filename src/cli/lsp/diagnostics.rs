//! What `symjit check` reports, for an editor.

use super::documents::Documents;
use super::places;
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, PublishDiagnosticsParams, Uri};
use symjit_runtime::report::Level;

/// Checks a document. A message about an included file is shown on the line that includes it.
pub fn check(documents: &mut Documents, uri: &Uri) -> Option<PublishDiagnosticsParams> {
    documents.get_mut(uri)?.is_checked = true;
    let document = documents.get(uri).filter(|document| document.language.is_some())?;
    let checked = documents.input(document).check();
    let convert = |found: &symjit_frontend::Diagnostic| {
        let shown_at = checked.blame(found.span);
        let hint = found.hint.as_ref().map(|hint| format!("\nhint: {hint}"));
        let is_elsewhere = shown_at != found.span;
        let origin = is_elsewhere.then(|| format!("{}: ", checked.sources.snippet(found.span)));
        let location = is_elsewhere.then(|| documents.location(document, &checked.sources, found.span)).flatten();
        let related =
            location.map(|location| DiagnosticRelatedInformation { location, message: found.message.clone() });
        Diagnostic {
            range: places::range(&document.file, shown_at),
            severity: Some(if found.level == Level::Error {
                DiagnosticSeverity::ERROR
            } else {
                DiagnosticSeverity::WARNING
            }),
            source: Some("symjit".into()),
            message: origin.unwrap_or_default() + &found.message + &hint.unwrap_or_default(),
            related_information: related.map(|related| vec![related]),
            ..Diagnostic::default()
        }
    };
    let diagnostics = checked.diagnostics.iter().map(convert).collect();
    let document = documents.get_mut(uri)?;
    document.reads = checked.sources.files().skip(1).map(|file| places::canonical(&file.name)).collect();
    Some(PublishDiagnosticsParams::new(uri.clone(), diagnostics, Some(document.version)))
}
