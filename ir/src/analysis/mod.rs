//! Facts about functions and programs that passes share.

mod flow;
mod loops;
mod scoped;

pub use flow::Flow;
pub use loops::{Loop, Loops};
pub use scoped::Scoped;
