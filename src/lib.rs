//! Compiles scripts to machine code, and runs them inside your program.
//!
//! ```
//! let program = symjit::Program::compile(">> n; << n * n")?;
//! let mut output = Vec::new();
//! program.runner().input("12\n".as_bytes()).output(&mut output).run()?;
//! assert_eq!(output, b"144\n");
//! # Ok::<(), symjit::Error>(())
//! ```
//!
//! A script's error or `exit` comes back as a value, and never ends the process. Each run has a
//! heap of its own, and dropping a [`Program`] frees its code.
//!
//! A [`Compiler`] gives scripts functions of yours to call, and a [`Script`] lets you call theirs. By default a
//! script can use files and the environment, and can loop for ever; see [`Permissions`] and [`Runner::time_limit`].

#![warn(missing_docs)]

mod embed;

pub use embed::*;

#[cfg(all(doctest, feature = "serde"))]
#[doc = include_str!("../docs/embedding.md")]
struct Manual;
