//! Gathers lines into entries.

use super::editor::Editor;
use crate::cli::shell::{self, Outcome};
use std::io::{self, BufRead, IsTerminal, Read};
use symjit_frontend::tools::prompt::{Dialogue, Entry, Progress};
use symjit_frontend::{Language, MAX_SOURCE_BYTES, continues_name, decode};

/// The result of asking for one line.
pub enum Line {
    /// A line of text, including its line end.
    Text(String),
    /// The user has dropped the unfinished entry.
    Cancelled,
    End,
}

/// Reads entries from a terminal or a pipe.
pub struct Reader {
    /// The line editor. Piped input has none, and gets no prompts.
    editor: Option<Editor>,
    /// A line that was read to see whether it continued the last entry, and that starts the next one instead.
    held: Option<String>,
}

impl Reader {
    pub fn new(language: &'static Language) -> Reader {
        Reader { editor: io::stdin().is_terminal().then(|| Editor::new(language)).flatten(), held: None }
    }

    /// Reads lines until they make a whole entry. Returns `None` at the end of the input.
    pub fn entry(&mut self, dialogue: &Dialogue) -> Outcome<Option<String>> {
        let mut entry = Entry::default();
        let mut progress = Progress::Unfinished;
        while progress != Progress::Whole {
            match (self.line(dialogue, entry.is_empty())?, progress) {
                (Line::Cancelled, _) => (entry, progress) = (Entry::default(), Progress::Unfinished),
                (Line::End, _) if entry.is_empty() => return Ok(None),
                (Line::Text(text), _) if entry.is_empty() && text.trim().is_empty() => {}
                (Line::Text(text), Progress::Unless(word)) if first_word(&text) != word => {
                    self.held = Some(text);
                    progress = Progress::Whole;
                }
                (Line::Text(text), _) => progress = entry.add(&text, dialogue),
                (Line::End, _) => progress = Progress::Whole,
            }
        }
        let entry = entry.into_text();
        self.editor.iter_mut().for_each(|editor| editor.remember(entry.trim_end()));
        Ok(Some(entry))
    }

    fn line(&mut self, dialogue: &Dialogue, is_first: bool) -> Outcome<Line> {
        let line = match (self.held.take(), &mut self.editor) {
            (Some(text), _) => Ok(Line::Text(text)),
            (None, Some(editor)) => editor.line(is_first, is_first.then(|| dialogue.names())),
            (None, None) => piped_line(),
        };
        line.map_err(|error| shell::cannot("read", "<stdin>".as_ref(), &error))
    }
}

fn first_word(text: &str) -> &str {
    text.trim_start().split(|letter| !continues_name(letter)).next().unwrap_or_default()
}

fn piped_line() -> io::Result<Line> {
    let mut bytes = Vec::new();
    shell::input().take(MAX_SOURCE_BYTES).read_until(b'\n', &mut bytes)?;
    if bytes.len() as u64 == MAX_SOURCE_BYTES {
        return Err(io::Error::other("a line is too long"));
    }
    let text = decode(&bytes).text;
    Ok(if bytes.is_empty() { Line::End } else { Line::Text(format!("{}\n", text.trim_end_matches('\n'))) })
}
