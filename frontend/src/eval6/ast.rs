//! eval6's syntax tree.

use crate::common::formula::Formula;
use crate::common::tokens::Name;
use std::collections::BTreeSet;
use symjit_ir::{Builtin, Span};

/// The names that are assigned somewhere.
pub type Variables = BTreeSet<Box<str>>;

/// The variable that `run` steps.
pub const TIME: &str = "t";

/// Statements, and the `run`s that follow them.
#[derive(Debug, Default)]
pub struct Proglet {
    pub body: Vec<Stmt>,
    /// The body runs once if this is empty.
    pub runs: Vec<Run>,
    /// Whether an `exit` outside any loop can end a pass.
    pub has_exit: bool,
}

/// A `run` command, which repeats the statements before it.
#[derive(Debug)]
pub struct Run {
    /// The start, the stop and perhaps the step. A bare `run` has none.
    pub times: Vec<Formula>,
    pub span: Span,
}

/// The forms of statement.
#[derive(Debug)]
pub enum Stmt {
    Print(Formula),
    /// A bare formula at a prompt. It prints, but is no part of a later `run`.
    Echo(Formula),
    Assign {
        name: Name,
        update: Option<Builtin>,
        value: Formula,
    },
    If {
        arm: [(Formula, Vec<Stmt>); 1],
        otherwise: Vec<Stmt>,
    },
    Loop(Vec<Stmt>),
    /// Leaves the loop with `depth` others around it, or the proglet, if the condition is as given.
    Exit {
        depth: Option<usize>,
        condition: Option<(Formula, bool)>,
    },
    /// Statements in a branch or a loop, and the `run`s that follow them. If those come first in their block, they
    /// repeat the top-level statements before it.
    Runs(Vec<Stmt>, Vec<Run>),
}

impl Stmt {
    pub fn has_run(&self) -> bool {
        match self {
            Stmt::Runs(..) => true,
            Stmt::If { arm: [(_, body)], otherwise } => body.iter().chain(otherwise).any(Stmt::has_run),
            Stmt::Loop(body) => body.iter().any(Stmt::has_run),
            Stmt::Print(_) | Stmt::Echo(_) | Stmt::Assign { .. } | Stmt::Exit { .. } => false,
        }
    }
}

/// The name of each function, what computes it, and so how many arguments it takes.
pub const FUNCTIONS: [(&str, Builtin); 19] = {
    use Builtin::*;
    [
        ("abs", Abs),
        ("floor", Floor),
        ("ceil", Ceil),
        ("round", Round),
        ("int", ToInt),
        ("sqrt", Sqrt),
        ("exp", Exp),
        ("log", Log),
        ("log10", Log10),
        ("sin", Sin),
        ("cos", Cos),
        ("tan", Tan),
        ("asin", Asin),
        ("acos", Acos),
        ("atan", Atan),
        ("atan2", Atan2),
        ("min", Min),
        ("max", Max),
        ("pow", Power),
    ]
};

pub fn function(name: &str) -> Option<Builtin> {
    FUNCTIONS.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}
