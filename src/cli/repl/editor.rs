//! The prompt on a terminal: editing, history, completion and colour.

use super::reader::Line;
use crate::cli::shell;
use rustyline::completion::Completer;
use rustyline::config::{Behavior, CompletionType, Config};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::{env, fs, io};
use symjit_frontend::{Kind, Language, Token, continues_name};
use symjit_ir::Sources;
use symjit_runtime::{Host, StandardStreams, Stream};

const HISTORY_LENGTH: usize = 1_000;

/// A line editor, and the file that keeps its history.
pub struct Editor {
    lines: rustyline::Editor<Helper, FileHistory>,
    prompt: String,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new(language: &'static Language) -> Option<Editor> {
        // With output sent elsewhere, the prompt still belongs on the terminal.
        let behavior = if StandardStreams.is_terminal(Stream::Output) { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder().completion_type(CompletionType::List).behavior(behavior);
        let mut lines = rustyline::Editor::with_config(config.max_history_size(HISTORY_LENGTH).ok()?.build()).ok()?;
        lines.set_helper(Some(Helper { language, names: BTreeSet::new() }));
        let history = history_file(language);
        // A prompt works without its history, so trouble with that file is ignored.
        history.iter().for_each(|path| _ = lines.load_history(path));
        shell::print_error(concat!(
            "symjit ",
            env!("CARGO_PKG_VERSION"),
            ". Enter `help` for the keys, or `quit` to leave.\n"
        ));
        Some(Editor { lines, prompt: format!("{}> ", language.name), history })
    }

    /// `names` replaces the names to complete, if it is given.
    pub fn line(&mut self, is_first: bool, names: Option<BTreeSet<String>>) -> io::Result<Line> {
        if let Some((helper, names)) = self.lines.helper_mut().zip(names) {
            helper.names = names;
        }
        let prompt = if is_first { self.prompt.clone() } else { format!("{:>1$}", "... ", self.prompt.len()) };
        match self.lines.readline(&prompt) {
            Ok(text) => Ok(Line::Text(text + "\n")),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                shell::stop(shell::FAILURE, "that input is not UTF-8");
                Ok(Line::Cancelled)
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }

    /// Adds an entry to the history. It is saved at once, in case the entry never ends.
    pub fn remember(&mut self, entry: &str) {
        let _ = self.lines.add_history_entry(entry);
        self.history.iter().for_each(|path| _ = self.lines.append_history(path));
    }
}

fn history_file(language: &Language) -> Option<PathBuf> {
    let named = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = named.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("symjit");
    fs::create_dir_all(&folder).ok()?;
    Some(folder.join(format!("{}.history", language.name)))
}

struct Helper {
    language: &'static Language,
    names: BTreeSet<String>,
}

impl Completer for Helper {
    type Candidate = String;

    /// With no word to complete, Tab indents.
    fn complete(&self, line: &str, cursor: usize, _: &rustyline::Context) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..cursor].trim_end_matches(|letter| continues_name(letter) || letter == '$');
        let word = &line[before.len()..cursor];
        if word.is_empty() && !before.ends_with('.') {
            return Ok((cursor, vec!["    ".to_owned()]));
        }
        Ok((before.len(), self.names.iter().filter(|name| name.starts_with(word)).cloned().collect()))
    }
}

/// Chooses the ANSI colour code of a token.
fn colour(token: Token) -> Option<&'static str> {
    const GREEN: &str = "32";
    const MAGENTA: &str = "35";
    const CYAN: &str = "36";
    const GREY: &str = "90";
    match token.kind {
        Kind::Mark => Some(MAGENTA),
        Kind::Fixed if token.text.starts_with(char::is_alphabetic) => Some(MAGENTA),
        Kind::Number => Some(CYAN),
        Kind::Text => Some(GREEN),
        // A string that is still being typed.
        Kind::Invalid if token.text.starts_with('"') => Some(GREEN),
        Kind::Comment => Some(GREY),
        _ => None,
    }
}

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        if !StandardStreams::wants_colour() {
            return line.into();
        }
        let file = Sources::default().add(String::new(), line.to_owned());
        let mut painted = String::new();
        let mut done = 0;
        for token in self.language.tokens(&file) {
            let Some(colour) = colour(token) else { continue };
            let start = token.span.start as usize;
            let end = token.span.end as usize;
            painted += &format!("{}\x1b[{colour}m{}\x1b[0m", &line[done..start], &line[start..end]);
            done = end;
        }
        (painted + &line[done..]).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor && StandardStreams::wants_colour()
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::validate::Validator for Helper {}

impl rustyline::Helper for Helper {}
