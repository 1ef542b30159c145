//! The one layout of messages, for compile-time and run-time errors alike.
//!
//! It lives here because built programs print errors too, and a diagnostics crate would outweigh
//! the rest of the runtime.

use std::fmt::{self, Write};
use std::iter::repeat_n;

/// How serious a message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Error,
    Warning,
    /// It points to another place that has a part in the message before it.
    Note,
}

/// A stretch of one source line. Lines and columns count from 1, in code points.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snippet {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub width: u32,
    pub text: String,
    /// How many cells of a terminal each character takes, or nothing if all take one. The compiler
    /// looks that up, so that built programs need not carry Unicode's tables.
    pub cells: Vec<u8>,
}

impl fmt::Display for Snippet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// A longer line is shown as a window around the mark.
const WINDOW: usize = 120;
/// A mark further along than this is moved to the middle of the window.
const FURTHEST_MARK: usize = WINDOW * 3 / 4;

const BOLD_RED: &str = "\x1b[1;31m";
const BOLD_YELLOW: &str = "\x1b[1;33m";
const BOLD: &str = "\x1b[1m";
const PLAIN: &str = "\x1b[0m";

/// The parts of a source line's display.
struct Excerpt {
    /// The visible part of the line.
    shown: String,
    /// The blanks that reach the mark.
    indent: String,
    marks: String,
}

/// Lays out a message. The hint is shown only with a place.
pub fn render(level: Level, message: &str, place: Option<&Snippet>, hint: Option<&str>, colour: bool) -> String {
    let (label, tint) = match level {
        Level::Error => ("error", BOLD_RED),
        Level::Warning => ("warning", BOLD_YELLOW),
        Level::Note => ("note", BOLD),
    };
    let [tint, bold, plain] = if colour { [tint, BOLD, PLAIN] } else { [""; 3] };
    let Some(place) = place else {
        return format!("{tint}{label}:{plain} {message}\n");
    };
    let mut text = format!("{bold}{place}:{plain} {tint}{label}:{plain} {message}\n");
    let Excerpt { shown, indent, marks } = excerpt(place);
    let number = place.line.to_string();
    let margin = " ".repeat(number.len());
    let _ = writeln!(text, " {number} | {shown}\n {margin} | {indent}{tint}{marks}{plain}");
    if let Some(hint) = hint {
        let _ = writeln!(text, " {margin} = {bold}hint:{plain} {hint}");
    }
    text
}

fn excerpt(place: &Snippet) -> Excerpt {
    let start = place.column as usize - 1;
    let skipped = if start > FURTHEST_MARK { start - WINDOW / 2 } else { 0 };
    let mut shown = String::from(if skipped > 0 { "..." } else { "" });
    let (mut indent, mut marks) = (" ".repeat(shown.len()), String::new());
    for (index, letter) in place.text.chars().enumerate().skip(skipped) {
        if index == skipped + WINDOW {
            shown.push_str("...");
            break;
        }
        shown.push(if letter.is_control() && letter != '\t' { char::REPLACEMENT_CHARACTER } else { letter });
        let cells = place.cells.get(index).map_or(1, |&cells| cells.into());
        if index < start {
            indent.extend(repeat_n(if letter == '\t' { '\t' } else { ' ' }, cells));
        } else if index < start + place.width as usize {
            marks.extend(repeat_n('^', cells));
        }
    }
    if marks.is_empty() {
        marks.push('^');
    }
    Excerpt { shown, indent, marks }
}
