//! Facts about functions and programs that passes share.
//!
//! All of these are proofs except [`Heat`] and [`Phases`], which are estimates. An estimate may choose between
//! two right programs, and must decide nothing else.

mod assignment;
mod calls;
mod components;
mod control_flow;
mod counted;
mod effects;
mod heat;
mod lanes;
mod liveness;
mod loops;
mod phases;
mod run_bounds;
mod scoped_map;

pub use assignment::DefiniteAssignment;
pub use calls::{CallGraph, enabled_by};
pub use components::components;
pub use control_flow::ControlFlow;
pub use counted::CountedLoop;
pub use effects::{BlockWrites, Effects, Writes, fresh_subject, subject};
pub use heat::Heat;
pub use lanes::fits_lanes;
pub use liveness::{Liveness, Point};
pub use loops::{Loop, Loops, blocks_in_loops};
pub use phases::{Driver, Phases};
pub use run_bounds::RunBounds;
pub use scoped_map::ScopedMap;
