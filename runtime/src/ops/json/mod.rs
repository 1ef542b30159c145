//! JSON, as in RFC 8259.

mod reader;
mod writer;

pub use reader::parse;
pub use writer::format;

/// How deeply lists and dicts may nest, which bounds the recursion.
const DEEPEST_NESTING: usize = 1_000;
