//! The public API: a thin, stable face on the internal crates.
//!
//! A [`Compiler`] makes a [`Program`], whose [`Runner`] either runs it or loads it as a [`Script`]. Data crosses
//! between the host and a script as copies, in the form of a [`Value`]. So the host never holds a pointer into a
//! script's heap.

mod border;
mod cancellation;
mod compiler;
mod convert;
mod error;
mod function;
mod marshal;
mod panics;
mod permissions;
mod program;
mod runner;
mod script;
#[cfg(feature = "serde")]
mod serde;
mod stopper;
mod streams;
mod value;
mod watchdog;

#[cfg(feature = "serde")]
pub use self::serde::Serde;
pub use cancellation::Cancellation;
pub use compiler::{Compiler, Language};
pub use convert::{FromValue, IntoValue};
pub use error::{Error, ErrorKind, Message, Place};
pub use function::{Arguments, HostFunction, HostResult};
pub use permissions::Permissions;
pub use program::Program;
pub use runner::Runner;
pub use script::Script;
pub use value::{ConversionError, Value};
