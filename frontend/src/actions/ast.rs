//! The lines of an Actions program, and the tree that they make.

use super::commands::CommandId;
use crate::common::formula::Formula;
use crate::common::tokens::Name;
use symjit_ir::{Builtin, Span};

/// A line, with what stands in the placeholders of its row. After an error, some are missing.
pub struct Line {
    pub command: CommandId,
    pub span: Span,
    pub name: Option<Name>,
    pub value: Option<Formula>,
    pub condition: Option<Formula>,
}

/// A statement, with the lines of a block gathered into one node.
#[derive(Debug)]
pub enum Stmt {
    /// The builtin converts to the declared type.
    Declare(Name, Builtin, Formula),
    Update(Name, Formula),
    Print(Formula),
    If {
        arms: Vec<(Formula, Vec<Stmt>)>,
        otherwise: Vec<Stmt>,
    },
    /// A loop has a test at its start, at its end or nowhere.
    Loop {
        before: Option<Box<LoopTest>>,
        body: Vec<Stmt>,
        after: Option<Box<LoopTest>>,
    },
    /// Leaves the loop with `depth` others around it, or goes back to its first line.
    Jump {
        depth: usize,
        leaves: bool,
    },
}

/// What a loop goes on by. If the condition holds, the step is added to its variable.
#[derive(Debug)]
pub struct LoopTest {
    pub condition: Formula,
    pub step: Option<(Name, Formula)>,
}

/// A row of the pre-parse table.
pub struct Symbol {
    pub command: String,
    pub target: Span,
    pub location: Span,
    /// Blocks are numbered from 1, in the order that they open.
    pub group: usize,
}

/// A variable, which several lines may declare.
pub struct Variable {
    pub name: Name,
    /// The conversion to its type, or `None` if its declarations give it different types.
    pub conversion: Option<Builtin>,
}

/// A parsed program.
pub struct Tree {
    pub body: Vec<Stmt>,
    pub symbols: Vec<Symbol>,
    /// The variables, in the order of their first declarations.
    pub variables: Vec<Variable>,
    /// Whether any line prints. A program that prints nothing shows its variables at the end.
    pub has_print: bool,
}
