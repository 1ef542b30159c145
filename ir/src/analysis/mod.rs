//! Facts about functions and programs that passes share.

mod calls;
mod cycles;
mod flow;
mod loops;
mod scoped;

pub use calls::{CallGraph, enabled_by};
pub use cycles::components;
pub use flow::Flow;
pub use loops::{Loop, Loops};
pub use scoped::Scoped;
