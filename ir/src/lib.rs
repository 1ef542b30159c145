//! The SSA IR that all five languages lower to, with type inference and the optimiser.
//!
//! This crate knows no source language and no code generator. It is internal to symjit and has no
//! stable API.

#![forbid(unsafe_code)]

pub mod analysis;
mod builder;
mod entities;
mod function;
mod image;
pub mod infer;
mod op;
mod options;
pub mod passes;
pub mod pipeline;
mod print;
mod program;
mod select;
mod source;
mod types;
mod verify;

pub use builder::{Builder, Join};
pub use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap, entity_impl};
pub use entities::{Block, ConstId, FuncId, Global, Group, Selector, ShapeId, Site, Slot, Val};
pub use function::{Args, BlockData, Exit, Function, Inst, Role};
pub use op::{FloatOp, FloatUnary, IntOp, Literal, Op, Place, Prim, Relation};
pub use options::{Limits, Options};
pub use program::{Method, Program, Shape, SiteData, Tables, Variable};
pub use source::{SourceFile, Sources, Span};
pub use symjit_runtime::image::{Constant, Statuses, Wording};
pub use symjit_runtime::{Builtin, Kinds, describe_io_error, report};
pub use types::{Rep, Test, Type};
pub use verify::verify;
