//! The SSA IR that all five languages lower to, with type inference and the optimiser.
//!
//! Start with [`Op`] for the instructions, [`typing`] for the rule that keeps the optimiser sound,
//! and [`pipeline`] for the order of the passes.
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
mod prim;
mod program;
mod select;
mod source;
pub mod text;
mod types;
pub mod typing;
pub mod verify;

pub use builder::{Builder, Join};
pub use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap, entity_impl};
pub use entities::{Block, ConstId, FuncId, Global, Group, Selector, ShapeId, SignatureId, Site, Slot, Val, dense_map};
pub use function::{Args, BlockData, Exit, Function, Inst, Role};
pub use image::RecordLayout;
pub use op::{Literal, Op, Place};
pub use options::{Limits, Options};
pub use prim::{FloatOp, FloatUnary, IntOp, Prim, Relation};
pub use program::{GroupData, Layout, Method, Program, Shape, ShapeKind, SiteData, Stage, Tables, Variable};
pub use source::{SourceFile, Sources, Span};
pub use symjit_runtime::files::link_chain;
pub use symjit_runtime::image::{Constant, Statuses, Wording};
pub use symjit_runtime::{
    Builtin, CPointer, CScalar, CSignature, Datum, Kinds, Permission, Permissions, describe_io_error, encoding,
    hex_float_text, is_format_style, report,
};
pub use types::{Rep, Test, Type};
