//! Transformations, one a file. Each leaves its function as [`tidy`] does.

mod dead_code;
mod finish;
mod promote;
mod replacements;
mod tidy;

use dead_code::drop_unused_params;
pub use finish::{into_ssa, localise_globals};
use promote::promote;
use replacements::Replacements;
pub use tidy::tidy;
use tidy::tidy_with;
