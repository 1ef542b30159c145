//! The texts that the editor has open.

use super::places;
use lsp_types::{TextDocumentContentChangeEvent as Change, *};
use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use symjit_frontend::{Dialect, Input, Language, SYM, decode};
use symjit_ir::{SourceFile, Sources, Span};

/// A file that the editor has open, with its current text.
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// The text. Its offsets match those of the main file in any compilation of it.
    pub file: Arc<SourceFile>,
    pub is_checked: bool,
    /// The other files that the last check looked for.
    pub dependencies: Vec<Dependency>,
    real_path: PathBuf,
    /// The language, or `None` for a file that programs only read, such as an Actions table.
    pub language: Option<&'static Language>,
}

/// A file that a check has looked for, as it was then.
pub struct Dependency {
    path: PathBuf,
    real_path: PathBuf,
    stamp: Option<Stamp>,
}

/// What differs after a file has been changed or replaced.
#[derive(PartialEq, Eq)]
struct Stamp {
    inode: u64,
    size: u64,
    changed: (i64, i64),
}

impl Stamp {
    fn of(path: &Path) -> Option<Stamp> {
        let file = path.metadata().ok()?;
        Some(Stamp { inode: file.ino(), size: file.size(), changed: (file.ctime(), file.ctime_nsec()) })
    }
}

impl Dependency {
    pub fn new(path: PathBuf) -> Dependency {
        Dependency { real_path: places::canonical(&path), stamp: Stamp::of(&path), path }
    }
}

impl Document {
    pub fn is_sym(&self) -> bool {
        self.language == Some(&SYM)
    }
}

/// The open documents, keyed by URI.
#[derive(Default)]
pub struct Documents {
    open: BTreeMap<String, Document>,
    dialect: Dialect,
}

fn source_file(text: &str) -> Arc<SourceFile> {
    // The editor counts a byte-order mark as a column, which decoding would drop.
    let text = text.strip_prefix('\u{feff}').map_or_else(|| text.to_owned(), |rest| format!(" {rest}"));
    Sources::default().add(String::new(), decode(text.as_bytes()).text)
}

impl Documents {
    pub fn new(dialect: Dialect) -> Documents {
        Documents { dialect, ..Documents::default() }
    }

    pub fn all(&self) -> impl Iterator<Item = &Document> {
        self.open.values()
    }

    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.open.get(&uri.0)
    }

    pub fn get_mut(&mut self, uri: &Uri) -> Option<&mut Document> {
        self.open.get_mut(&uri.0)
    }

    pub fn sym(&self, uri: &Uri) -> Option<&Document> {
        self.get(uri).filter(|document| document.is_sym())
    }

    pub fn open(&mut self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, language_id, version, text } = params.text_document;
        let path = places::path_of(&uri);
        let file = source_file(&text);
        let by_default = (!path.ends_with("actions.cfg")).then_some(&SYM);
        let language = Language::of(&path).or_else(|| Language::named(language_id.as_str())).or(by_default);
        let real_path = places::canonical(path);
        let dependencies = Vec::new();
        let document =
            Document { uri: uri.clone(), version, file, is_checked: false, dependencies, real_path, language };
        self.open.insert(uri.0.clone(), document);
        self.invalidate(&uri);
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let uri = params.text_document.text_document_identifier.uri;
        let Some(document) = self.get_mut(&uri) else { return };
        document.version = params.text_document.version;
        for change in params.content_changes {
            let (range, text) = match change {
                Change::TextDocumentContentChangePartial(part) => (Some(part.range), part.text),
                Change::TextDocumentContentChangeWholeDocument(whole) => (None, whole.text),
            };
            let old = &document.file.text;
            let offset = |position| places::offset(&document.file, position) as usize;
            let (start, end) = range.map_or((0, old.len()), |range| (offset(range.start), offset(range.end)));
            document.file = source_file(&[&old[..start], &text, &old[end.max(start)..]].concat());
        }
        self.invalidate(&uri);
    }

    /// Marks the documents that depend on a file which has changed on disk as needing another check.
    pub fn look_at_disk(&mut self) {
        for document in self.open.values_mut() {
            document.is_checked &= document.dependencies.iter().all(|it| Stamp::of(&it.path) == it.stamp);
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        self.invalidate(uri);
        self.open.remove(&uri.0);
    }

    /// Marks a document, and those that read it, as needing another check.
    fn invalidate(&mut self, uri: &Uri) {
        let Some(path) = self.get(uri).map(|document| document.real_path.clone()) else { return };
        self.open.values_mut().for_each(|it| {
            it.is_checked &= it.uri != *uri && it.dependencies.iter().all(|read| read.real_path != path)
        });
    }

    pub fn input(&self, document: &Document) -> Input {
        let unsaved = self.all().map(|other| (other.real_path.clone(), other.file.clone())).collect();
        Input {
            language: document.language,
            dialect: self.dialect,
            unsaved,
            ..Input::new(places::path_of(&document.uri), &*document.file.text)
        }
    }

    /// Converts a span to a location. `sources` must come from a compilation of `main`.
    pub fn location(&self, main: &Document, sources: &Sources, span: Span) -> Location {
        let file = sources.file_at(span.start);
        let uri = if file.base == 0 { main.uri.clone() } else { self.uri_of(&places::canonical(&file.name)) };
        Location::new(uri, places::range(file, span))
    }

    /// Finds the URI of a file. An open file keeps the spelling that the editor gave it.
    fn uri_of(&self, real_path: &Path) -> Uri {
        let open = self.all().find(|document| document.real_path == real_path);
        open.map_or_else(|| places::uri_of(real_path), |document| document.uri.clone())
    }
}
