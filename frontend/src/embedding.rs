//! What a program and the Rust program that embeds it know of each other at compile time.

use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;
use symjit_ir::Kinds;

/// What the host offers a program, and allows the compiler.
#[derive(Clone)]
pub struct Embedding {
    /// Of two with one name, the later counts.
    pub functions: Vec<HostFunction>,
    /// Whether the compiler may look at files other than the main one.
    pub allows_files: bool,
}

/// A function of the host, which Sym calls by its name.
#[derive(Clone)]
pub struct HostFunction {
    pub name: Box<str>,
    pub arity: usize,
    /// What it can give.
    pub result: Kinds,
}

/// The functions of a program that its host can call, by their names.
pub type Exports = FxHashMap<Box<str>, Export>;

/// A function of the program that the host can call.
pub struct Export {
    pub arity: RangeInclusive<usize>,
    /// The dispatcher's number for a call with the fewest arguments. Each further argument adds one.
    pub first_number: usize,
}
