//! Messages on standard input and output. `lsp_server`'s own reader would allocate whatever length
//! a header claims, and cannot tell a bad body, which can be skipped, from a bad header.

use crate::cli::shell::{self, FAILURE, Outcome, Stop};
use lsp_server::{ErrorCode, Message};
use serde_json::json;
use std::io::{self, BufRead, Read};
use std::sync::mpsc::{self, Receiver};
use symjit_runtime::Blocking;

/// Reads on another thread, so that a pause in the messages can be seen.
pub fn listen() -> Outcome<Receiver<serde_json::Result<Message>>> {
    let (sender, inbox) = mpsc::sync_channel(0);
    let read = move || {
        let mut bodies = std::iter::from_fn(|| read_body(&mut shell::input()));
        bodies.try_for_each(|body| sender.send(serde_json::from_slice(&body)).ok())
    };
    let started = std::thread::Builder::new().spawn(read);
    started.map(|_| inbox).map_err(|error| shell::stop(FAILURE, format_args!("cannot start the server: {error}")))
}

/// Reads the body of the next message. Returns `None` once no further message can be found.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let header: Vec<String> = input.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = |line: &String| line.to_ascii_lowercase().strip_prefix("content-length:")?.trim().parse::<u64>().ok();
    let Some(length) = header.iter().find_map(length) else {
        header.first().inspect(|_| _ = shell::stop(FAILURE, "a message must start with a `Content-Length` header"));
        return None;
    };
    let mut body = Vec::new();
    (input.take(length).read_to_end(&mut body).ok()? as u64 == length).then_some(body)
}

pub fn send(message: impl Into<Message>) -> Outcome {
    message.into().write(&mut Blocking(io::stdout().lock())).map_err(|_| Stop(FAILURE))
}

/// The answer to a message that cannot be read has a null id, which `Message` cannot hold.
pub fn refuse(error: &serde_json::Error) -> Outcome {
    let error = json!({ "code": ErrorCode::ParseError as i32, "message": error.to_string() });
    let body = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    shell::print(format!("Content-Length: {}\r\n\r\n{body}", body.len()))
}
