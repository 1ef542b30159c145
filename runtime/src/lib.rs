//! What a running program needs: the heap, strings, lists, dicts, Long, I/O and errors.
//!
//! All three engines call this crate, and every built program contains it, so it stays small.
//! It is internal to symjit and has no stable API.
//!
//! # The contract for handles
//! Handles ([`Str`], [`List`], a [`Value`] that refers to a cell, and so on) are plain pointers
//! that are `Copy`, and the collector finds them by scanning. No type can say when one has gone
//! stale. So the two functions through which all handles come, [`Machine::load`] and
//! [`Machine::run`], are `unsafe`, and their callers promise this:
//!
//! - A handle is used only with the machine that made it, and only while that machine exists.
//! - Whenever a cell is allocated, each handle that will be used later is where the collector can
//!   see it: on the machine's stack, in a register, among the globals or the interpreter's
//!   registers, or inside another visible value. A handle kept only in a `Vec` or a `Box` is not
//!   seen. Constants are exempt, because they are never collected.
//!
//! The builtins keep the contract too. Under it, no safe function causes undefined behaviour: each
//! checks its indices and the kinds of its values, and panics on what no correct engine passes.
//! The exception is a program with [`Permission::C`], which can do whatever C can.

mod builtin;
mod c_types;
pub mod checks;
mod console;
mod data;
pub mod encoding;
mod failure;
mod fault;
pub mod files;
mod heap;
mod host;
pub mod image;
mod input;
mod journal;
mod kinds;
mod machine;
pub mod native;
mod ops;
mod os_text;
pub mod platform;
pub mod report;
mod runtime;
mod settings;
mod value;
mod wire;

pub use builtin::{Access, Builtin, Declaration, Effect, Flow, Form, KindRule, Operand, Source, Typing};
pub use c_types::{CPointer, CScalar, CSignature};
pub use data::{Array, Dict, Key, List, Long, Packed, Record, Storage, Str};
pub use failure::{Elision, Failure, Frame};
pub use fault::{Cause, Fault, Outcome};
pub use host::{Blocking, Host, StandardStreams, Stream, describe_io_error};
pub use kinds::Kinds;
pub use machine::Machine;
pub use ops::bytes::hex_float_text;
pub use ops::embedder::Embedder;
pub use ops::format::is_format_style;
pub use ops::table::Datum;
pub use runtime::Runtime;
pub use settings::{Permission, Permissions, Settings};
pub use value::{Tag, Value, View};
