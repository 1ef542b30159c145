//! Source text to IR, for each of the five languages.
//!
//! | module | job |
//! | --- | --- |
//! | `input`, `dump` | [`Input`], the way in: it compiles a file, checks it or shows a stage |
//! | `embedding` | What a program and its host know of each other |
//! | `language`, `dialect` | The table of languages, and their variants |
//! | `common` | What the languages share: reading text, parsing, reporting and emitting IR |
//! | [`sym`], `ifj21`, `gameparser`, `eval6`, `actions` | One lexer, parser and lowering each |
//! | [`tools`] | The formatter, the reference, the test runner, the prompt and the editor's survey |
//!
//! The tools are built on the other modules, and none of those uses the tools.
//!
//! This crate is internal to symjit and has no stable API.

#![forbid(unsafe_code)]

mod actions;
mod common;
mod dialect;
mod dump;
mod embedding;
mod eval6;
mod gameparser;
mod ifj21;
mod input;
mod language;
pub mod sym;
pub mod tools;

pub use common::checked::Checked;
pub use common::decode::{MAX_SOURCE_BYTES, decode, encode_like, read_file, read_source};
pub use common::diagnostic::{Diagnostic, counted};
pub use common::scanner::continues_name;
pub use common::tokens::{Kind, Token, compose};
pub use common::unit::Unsaved;
pub use dialect::Dialect;
pub use embedding::{Embedding, Export, Exports, HostFunction};
pub use input::Input;
pub use language::*;
