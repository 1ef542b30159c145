//! Drawing on a terminal. With output going anywhere else, nothing happens.

use super::io;
use crate::input::Reading;
use crate::{Fault, Outcome, Runtime, Str, platform};
use std::io::Write;

const CLEAR: &[u8] = b"\x1b[H\x1b[2J";
/// These switch to the alternate screen and hide the cursor, and back.
const BEGIN_PICTURE: &[u8] = b"\x1b[?1049h\x1b[?25l";
const END_PICTURE: &[u8] = b"\x1b[?25h\x1b[?1049l";
const ESCAPE: u8 = 0x1b;
const CONTROL_C: u8 = 3;
const CLOSING_KEYS: [u8; 4] = [ESCAPE, b'\r', b'\n', CONTROL_C];
/// The columns and rows of a terminal that does not tell its size.
const USUAL_SIZE: (usize, usize) = (80, 24);

pub fn clear(rt: &mut Runtime) -> Outcome<()> {
    if rt.console.is_terminal { rt.console.print(CLEAR, b"") } else { Ok(()) }
}

/// Shows rows of `width` red, green and blue bytes until Escape or Enter.
pub fn show_picture(rt: &mut Runtime, pixels: Str, width: i64) -> Outcome<()> {
    if !rt.console.is_terminal {
        return Ok(());
    }
    // The terminal's size and modes are not journalled.
    rt.journal.stop_guessing()?;
    let drawing = draw(pixels.bytes().as_chunks().0, width as usize, platform::terminal_size().unwrap_or(USUAL_SIZE));
    let key = platform::with_raw_keys(|is_keyboard| {
        rt.console.print(&[BEGIN_PICTURE, CLEAR, &drawing].concat(), b"")?;
        // Input from a file or a pipe belongs to the program.
        if is_keyboard { await_closing_key(rt) } else { Ok(None) }
    });
    rt.console.print(END_PICTURE, b"")?;
    if key? == Some(CONTROL_C) { Err(Fault::interrupted()) } else { Ok(()) }
}

/// Gives the key, or nothing at an end of input. Other keys are dropped.
fn await_closing_key(rt: &mut Runtime) -> Outcome<Option<u8>> {
    io::with_input(rt, |rt, input| {
        loop {
            input.take(input.pending().len());
            if !io::refill(rt, input, Reading::Text)? {
                return Ok(None);
            }
            let keys = input.pending();
            if let Some(at) = keys.iter().position(|key| CLOSING_KEYS.contains(key)) {
                let key = keys[at];
                // An arrow key sends more after its Escape.
                input.take(if key == ESCAPE { keys.len() } else { at + 1 });
                return Ok(Some(key));
            }
        }
    })
}

/// Scales a picture to fit the terminal. Each character shows two pixels, as the colours of a half block.
fn draw(pixels: &[[u8; 3]], width: usize, (columns, rows): (usize, usize)) -> Vec<u8> {
    let height = pixels.len() / width;
    let across = columns.min(2 * rows.saturating_sub(1) * width / height).max(1);
    let down = 2 * (across * height / width / 2).max(1);
    let covered = |at: usize, of: usize, size: usize| at * size / of..((at + 1) * size / of).max(at * size / of + 1);
    let colour = |x: usize, y: usize| {
        let area = covered(y, down, height).flat_map(|row| &pixels[row * width..][covered(x, across, width)]);
        let mean = |channel: usize| {
            area.clone().map(|pixel| usize::from(pixel[channel])).sum::<usize>() / area.clone().count()
        };
        format!("{};{};{}", mean(0), mean(1), mean(2))
    };
    let mut out = Vec::new();
    for y in (0..down).step_by(2) {
        let _ = write!(out, "\x1b[{}G", 1 + (columns - across) / 2);
        (0..across).for_each(|x| _ = write!(out, "\x1b[38;2;{};48;2;{}m▀", colour(x, y), colour(x, y + 1)));
        out.extend(b"\x1b[0m\r\n");
    }
    out.extend(b"Press Enter or Escape");
    out
}
