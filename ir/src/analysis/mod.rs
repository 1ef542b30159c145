//! Facts about functions and programs that passes share.

mod calls;
mod cycles;
mod effects;
mod flow;
mod heat;
mod loops;
mod scoped;

pub use calls::{CallGraph, enabled_by};
pub use cycles::components;
pub use effects::{BlockWrites, Effects, Writes, fresh_subject, subject};
pub use flow::Flow;
pub use heat::{Heat, blocks_in_loops};
pub use loops::{Loop, Loops};
pub use scoped::Scoped;
