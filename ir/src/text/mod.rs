//! The IR as text, for `symjit dump` and for tests, which the parser reads back.
//!
//! ```text
//! typed
//! group0: Natural
//! global $total: Int
//! class %Point { x: Float, rest: List<group0> }
//!
//! function @half: Int
//!   b0(v0: Int):
//!     v1: Natural = const 2
//!     v2: Int = int.floor_divide v0, v1  ; This is a comment.
//!     return v2
//! ```
//!
//! The text leaves out places in the source. A name that is not unique has its index after `#`, and
//! one with unusual characters is quoted. The parser takes any word as the name of a value or block.

mod parse;
mod print;
mod reference;
mod tokens;

pub use parse::{ParseError, parse};
pub use print::{function_text, type_text};
pub use reference::reference;
