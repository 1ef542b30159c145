//! `symjit lsp`: the life of the server, and its traffic.

mod diagnostics;
mod documents;
mod names;
mod outline;
mod places;
mod server;

use super::shell::{self, FAILURE, Outcome, Stop};
use lsp_server::{ErrorCode, Message};
use server::Server;
use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

const EXAMPLES: &str = "\
Example, in Neovim:
  :lua vim.lsp.start({ name = 'symjit', cmd = { 'symjit', 'lsp' } })";

/// If checking takes longer than this, the next check waits until typing pauses for as long.
const PAUSE: Duration = Duration::from_millis(200);

/// Serve an editor by the Language Server Protocol
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Lsp {
    /// Use standard input and output, as it does anyway
    #[arg(long)]
    stdio: bool,
}

impl Lsp {
    pub fn perform(self) -> Outcome {
        let (inbox, mut server, mut is_slow) = (listen()?, Server::default(), false);
        loop {
            let received = match (server.has_unchecked(), is_slow) {
                (false, _) => inbox.recv().map_err(RecvTimeoutError::from),
                (true, true) => inbox.recv_timeout(PAUSE),
                (true, false) => Err(RecvTimeoutError::Timeout),
            };
            match received {
                Err(RecvTimeoutError::Timeout) => {
                    let started = Instant::now();
                    server.check().into_iter().try_for_each(send)?;
                    is_slow = started.elapsed() > PAUSE;
                }
                Err(RecvTimeoutError::Disconnected) => break,
                Ok(Ok(Message::Notification(notice))) if notice.method == "exit" => break,
                Ok(Ok(Message::Notification(notice))) => server.note(notice).into_iter().try_for_each(send)?,
                Ok(Ok(Message::Request(request))) => send(server.answer(request))?,
                Ok(Ok(Message::Response(_))) => {}
                Ok(Err(error)) => refuse(&error)?,
            }
        }
        if server.has_shut_down() { Ok(()) } else { Err(Stop(FAILURE)) }
    }
}

/// Reads on another thread, so that a pause in the messages can be seen.
fn listen() -> Outcome<Receiver<io::Result<Message>>> {
    let (sender, inbox) = mpsc::sync_channel(0);
    let read = move || {
        while let Some(message) = Message::read(&mut io::stdin().lock()).transpose() {
            let is_last = message.as_ref().is_err_and(|error| error.kind() != io::ErrorKind::InvalidData);
            if is_last || sender.send(message).is_err() {
                break;
            }
        }
    };
    let started = std::thread::Builder::new().spawn(read);
    started.map(|_| inbox).map_err(|error| shell::stop(FAILURE, format_args!("cannot start the server: {error}")))
}

fn send(message: impl Into<Message>) -> Outcome {
    message.into().write(&mut io::stdout().lock()).map_err(|_| Stop(FAILURE))
}

/// The answer to a message that cannot be read has a null id, which `Message` cannot hold.
fn refuse(error: &io::Error) -> Outcome {
    let error = serde_json::json!({ "code": ErrorCode::ParseError as i32, "message": error.to_string() });
    let body = serde_json::json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    shell::print(format!("Content-Length: {}\r\n\r\n{body}", body.len()))
}
