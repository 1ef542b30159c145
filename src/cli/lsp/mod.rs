//! `symjit lsp`: the life of the server.

mod client;
mod diagnostics;
mod documents;
mod names;
mod outline;
mod places;
mod server;
mod transport;

use super::shell::{FAILURE, Outcome, Stop};
use super::source::SymOptions;
use lsp_server::Message;
use server::Server;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};
use transport::{listen, refuse, send};

const EXAMPLES: &str = "\
Example, in Neovim:
  :lua vim.lsp.start({ name = 'symjit', cmd = { 'symjit', 'lsp' } })";

/// If checking takes longer than this, the next check waits until typing pauses for as long.
const PAUSE: Duration = Duration::from_millis(200);
/// An idle server looks at included files this often. Not every editor watches files, and none
/// watches them all.
const POLLING_PERIOD: Duration = Duration::from_millis(500);

/// Serve an editor by the Language Server Protocol
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Lsp {
    /// Use standard input and output, as it does anyway
    #[arg(long)]
    stdio: bool,
    #[command(flatten)]
    sym: SymOptions,
}

impl Lsp {
    pub fn perform(self) -> Outcome {
        let inbox = listen()?;
        let mut server = Server::new(self.sym.dialect());
        let mut is_slow = false;
        loop {
            let received = match (server.has_unchecked(), is_slow) {
                (false, _) => inbox.recv_timeout(POLLING_PERIOD),
                (true, true) => inbox.recv_timeout(PAUSE),
                (true, false) => Err(RecvTimeoutError::Timeout),
            };
            match received {
                Err(RecvTimeoutError::Timeout) if !server.has_unchecked() => server.look_at_disk(),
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
