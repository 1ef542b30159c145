//! Transformations, one a file. Each leaves its function as [`tidy`] does.

mod dead_code;
mod finish;
mod globals;
mod guess_inputs;
mod initial_values;
mod narrow;
mod promote;
mod replacements;
mod tidy;

use dead_code::drop_unused_params;
pub use finish::{into_ssa, localise_globals};
use promote::promote;
use replacements::Replacements;
pub use tidy::tidy;
use tidy::tidy_with;
pub use globals::settle_globals;
pub use guess_inputs::guess_inputs;
pub use initial_values::drop_unseen_initial_values;
pub use narrow::narrow;
