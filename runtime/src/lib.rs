//! What a running program needs: the heap, strings, lists, dicts, Long, I/O and errors.
//!
//! All three engines call this crate, and every built program contains it, so it stays small.
//! It is internal to symjit and has no stable API.
//!
//! # The contract with the engines
//! Heap handles ([`Str`], [`List`] and so on) are plain pointers that are `Copy`. They stay valid
//! while the collector can see them: on the machine stack, in a register, in the program's
//! statics, or inside another visible value. A handle kept only in a Rust collection is not seen,
//! so code here never allocates while that is the case.

mod builtin;
mod console;
mod data;
mod fault;
pub mod files;
mod heap;
mod host;
pub mod image;
mod journal;
mod kinds;
pub mod native;
mod ops;
pub mod platform;
pub mod report;
mod runtime;
mod settings;
mod value;

pub use builtin::{Builtin, Declaration, Effect};
pub use data::{Dict, List, Long, Record, Storage, Str};
pub use fault::{Cause, Failure, Fault, Frame, Outcome};
pub use host::{Host, StandardStreams, Stream, describe_io_error};
pub use kinds::Kinds;
pub use runtime::{Machine, Runtime};
pub use settings::Settings;
pub use value::{Tag, Value, View};
