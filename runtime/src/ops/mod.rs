//! The implementations of the builtins, one topic a file.

pub mod arithmetic;
pub mod bits;
pub mod byte_lists;
pub mod bytes;
pub mod c;
pub mod collections;
pub mod compare;
pub mod convert;
pub mod csv;
pub mod decimal;
pub mod dicts;
pub mod display;
pub mod embedder;
pub mod errors;
pub mod file_lines;
pub mod files;
mod float_bits;
pub mod folders;
pub mod format;
pub mod inspect;
pub mod io;
pub mod json;
pub mod lenient;
pub mod lists;
pub mod loops;
pub mod math;
mod number;
pub mod number_theory;
pub mod process;
pub mod random;
pub mod regex;
pub mod repr;
pub mod screen;
pub mod sort;
pub mod system;
pub mod table;
pub mod text;
pub mod time;
pub mod unbounded;

pub use number::Number;

use crate::{Fault, Outcome};

/// How deep printing, comparing and hashing follow nested data. The stack's red zone has room.
const DEEPEST_DATA: usize = 10_000;

/// The depth of the items of a container at `depth`. Fails if that is too deep.
#[inline]
fn deeper(depth: usize) -> Outcome<usize> {
    if depth < DEEPEST_DATA {
        return Ok(depth + 1);
    }
    let message = format_args!("the data is cyclic, or nests more than {DEEPEST_DATA} levels deep");
    Err(Fault::error(message))
}
