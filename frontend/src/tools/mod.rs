//! The front end's share of the tools. They have no parser or type checker of their own.
//!
//! | module | command | job |
//! | --- | --- | --- |
//! | [`format`](mod@format) | `fmt` | Writes a Sym file in the one style |
//! | [`reference`](mod@reference) | `doc` | Lists a file's public definitions, with their comments |
//! | [`testing`] | `test` | Finds a file's tests, and compiles a program that can run any one |
//! | [`prompt`] | `repl` | Compiles entries one at a time, and remembers their definitions |
//! | [`survey`] | `lsp` | Lists a program's symbols, with their mentions and types |
//!
//! # The interface to the compiler
//!
//! The compiler never refers to this module, which `tests/layers.rs` checks. A tool uses:
//!
//! - `Input::open` or `Input::stage` to start a compilation, with a `Mode` that says what it is for;
//! - the stages that a language's `mod.rs` exports, since the modules behind them are private;
//! - the shared parts in `common`.

mod comments;
pub mod format;
pub mod prompt;
pub mod reference;
mod signatures;
pub mod survey;
pub mod testing;
