//! Running other programs.

use super::files::{decode_whole, describe, refusal};
use super::{io, system};
use crate::builtin::Parameter;
use crate::fault::fail;
use crate::input::PIECE_SIZE;
use crate::platform::signals::SIGNAL_STATUS_BASE;
use crate::{Fault, List, Outcome, Permission, Runtime, Str, os_text};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::io::Errno;
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Runs a program to its end and gives its status. Its output and its errors are appended to `texts`.
pub fn run(rt: &mut Runtime, texts: List, words: List, input: Str) -> Outcome<usize> {
    rt.settings.permissions.require(Permission::Processes)?;
    let (mut command, name) = command_of(rt, words)?;
    rt.journal.stop_guessing()?;
    rt.console.flush()?;
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(|error| refusal("run", &name, error))?;
    let outputs = converse(rt, &mut child, input.bytes(), &name);
    let outputs = outputs.and_then(|outputs| await_end(rt, &mut child).map(|()| outputs));
    if outputs.is_err() {
        let _ = child.kill();
    }
    let ending = child.wait().map_err(|error| refusal("wait for", &name, error));
    for output in outputs? {
        let text = decode(rt, output, &format!("the output of {name}"))?;
        texts.push(rt, text.into())?;
    }
    let ending = ending?;
    Ok(ending.code().or(ending.signal().map(|signal| SIGNAL_STATUS_BASE + signal)).unwrap_or_default() as usize)
}

/// Waits in a way that the host can interrupt, if it may want to. A child can outlive its pipes.
fn await_end(rt: &Runtime, child: &mut Child) -> Outcome<()> {
    /// Most children end just after closing their pipes, so the waits start this short.
    const FIRST_WAIT: Duration = Duration::from_micros(50);
    let Some(longest) = rt.longest_wait() else { return Ok(()) };
    let mut wait = FIRST_WAIT;
    while let Ok(None) = child.try_wait() {
        system::wait(rt, wait)?;
        wait = longest.min(2 * wait);
    }
    Ok(())
}

/// The command that some words spell, and what messages call it.
fn command_of(rt: &Runtime, words: List) -> Outcome<(Command, String)> {
    let text_at = |index: usize| match Str::accept(words.get(index)) {
        Some(word) => Ok(word),
        None => fail!("`process.run` needs Strings, but the list holds {}", rt.type_name(words.get(index))),
    };
    if words.is_empty() {
        fail!("`process.run` needs the name of a program, but the list is empty");
    }
    let mut command = Command::new(os_text::path(text_at(0)?.text()));
    for index in 1..words.len() {
        command.arg(os_text::path(text_at(index)?.text()));
    }
    Ok((command, describe(rt, text_at(0)?)))
}

/// UTF-8 stays exactly as it is, and anything else is decoded as a file would be.
fn decode(rt: &mut Runtime, output: Vec<u8>, name: &str) -> Outcome<Str> {
    if let Ok(text) = str::from_utf8(&output) {
        return Str::new(rt, text);
    }
    decode_whole(rt, output, name)
}

/// Feeds a child its input and gathers its two outputs. It serves whichever pipe is ready, so that
/// neither side waits for the other.
fn converse(rt: &mut Runtime, child: &mut Child, mut input: &[u8], name: &str) -> Outcome<[Vec<u8>; 2]> {
    let broken = |error: Errno| refusal("talk to", name, error.into());
    let mut feed = child.stdin.take().map(OwnedFd::from).filter(|_| !input.is_empty());
    let mut sources = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
    for pipe in sources.iter().chain([&feed]).flatten() {
        rustix::io::ioctl_fionbio(pipe, true).map_err(broken)?;
    }
    let (mut outputs, mut piece) = ([Vec::new(), Vec::new()], vec![0; PIECE_SIZE]);
    while sources.iter().chain([&feed]).any(Option::is_some) {
        let readable = sources.iter().flatten().map(|pipe| PollFd::new(pipe, PollFlags::IN));
        let mut awaited: Vec<PollFd> =
            readable.chain(feed.iter().map(|pipe| PollFd::new(pipe, PollFlags::OUT))).collect();
        match poll(&mut awaited, rt.longest_wait().and_then(|wait| wait.try_into().ok()).as_ref()) {
            _ if rt.is_interrupted() => return Err(Fault::interrupted()),
            Ok(_) | Err(Errno::INTR) => {}
            Err(error) => return Err(broken(error)),
        }
        match feed.as_ref().map(|pipe| rustix::io::write(pipe, input)) {
            Some(Ok(size)) if size < input.len() => input = &input[size..],
            None | Some(Err(Errno::AGAIN | Errno::INTR)) => {}
            // A program need not read all its input.
            Some(Ok(_) | Err(Errno::PIPE)) => feed = None,
            Some(Err(error)) => return Err(broken(error)),
        }
        for (source, output) in sources.iter_mut().zip(&mut outputs) {
            match source.as_ref().map(|pipe| rustix::io::read(pipe, &mut piece[..])) {
                Some(Ok(0)) => *source = None,
                Some(Ok(size)) => {
                    output.try_reserve(size).map_err(|_| Fault::out_of_memory())?;
                    output.extend_from_slice(&piece[..size]);
                }
                None | Some(Err(Errno::AGAIN | Errno::INTR)) => {}
                Some(Err(error)) => return Err(broken(error)),
            }
        }
        io::make_room_for_input(&mut rt.heap, outputs.iter().map(Vec::len).sum())?;
    }
    Ok(outputs)
}
