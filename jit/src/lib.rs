//! The Cranelift back end: one lowering of typed IR, into memory or into an object file.
//!
//! This crate is internal to symjit and has no stable API.

#[cfg(test)]
mod checking_tests;
mod compile;
mod link;
mod lower;
mod memory;
mod native;
mod object;
mod symbol;
mod target;

pub use compile::{Listing, listing};
pub use link::{LINK_FLAGS, link};
pub use native::{Native, object_file};
pub use target::Cpu;

use std::fmt;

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

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::OutOfMemory => f.write_str("out of memory"),
            Error::Link(message) => f.write_str(message),
            Error::Internal(cause) => write!(f, "cannot generate code: {cause}"),
        }
    }
}
