//! The Cranelift back end: one lowering of typed IR, into memory or into an object file.
//!
//! This crate is internal to symjit and has no stable API.

#[cfg(test)]
mod checking_tests;
mod compile;
mod lazy;
#[cfg(feature = "executables")]
mod link;
mod lower;
mod memory;
mod native;
#[cfg(feature = "executables")]
mod object;
mod resident;
mod symbol;
mod target;

pub use compile::{Listing, listing};
#[cfg(feature = "executables")]
pub use link::{LINK_FLAGS, link};
pub use native::Native;
#[cfg(feature = "executables")]
pub use object::object_file;
pub use resident::{Callable, Resident};
pub use target::Cpu;

use std::fmt;
use symjit_runtime::Fault;

/// Why a valid program could not become machine code.
#[derive(Clone, Debug)]
pub enum Error {
    OutOfMemory,
    Link(String),
    /// Cranelift has refused something.
    Internal(String),
}

impl Error {
    fn internal(cause: impl fmt::Display) -> Error {
        Error::Internal(cause.to_string())
    }
}

/// Code that is compiled during a run can fail only as the run does.
impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Fault::error(format_args!("{error}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::OutOfMemory => f.write_str("out of memory"),
            Error::Link(message) => f.write_str(message),
            Error::Internal(cause) => write!(f, "cannot generate code: {cause}"),
        }
    }
}
