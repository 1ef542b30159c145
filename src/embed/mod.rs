//! The public API: a thin, stable face on the internal crates.

mod error;
mod program;
mod runner;
mod streams;

pub use error::{Error, ErrorKind, Message, Place};
pub use program::{Language, Program};
pub use runner::Runner;
