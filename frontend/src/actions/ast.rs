//! The commands of Actions, and the tree that its lines make.

use crate::common::formula::Formula;
use crate::common::tokens::Name;
use symjit_ir::{Builtin, Span};

/// What a line does, however the table spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Int,
    Float,
    Update,
    If,
    ElseIf,
    Else,
    EndIf,
    For,
    EndFor,
    Do,
    EndDo,
    While,
    EndWhile,
    Print,
}

impl Command {
    /// The name of each command in a table, in the order of the variants.
    pub const NAMED: [(&str, Command); 14] = {
        use Command::*;
        [
            ("int", Int),
            ("float", Float),
            ("=", Update),
            ("if", If),
            ("elseif", ElseIf),
            ("else", Else),
            ("eif", EndIf),
            ("for", For),
            ("efor", EndFor),
            ("do", Do),
            ("edo", EndDo),
            ("while", While),
            ("ewhile", EndWhile),
            ("print", Print),
        ]
    };

    pub fn name(self) -> &'static str {
        Command::NAMED[self as usize].0
    }

    /// The command that ends the block which this one opens.
    pub fn closer(self) -> Option<Command> {
        Some(match self {
            Command::If => Command::EndIf,
            Command::For => Command::EndFor,
            Command::Do => Command::EndDo,
            Command::While => Command::EndWhile,
            _ => return None,
        })
    }

    /// The command that opens the block which this one ends or continues.
    pub fn opener(self) -> Option<Command> {
        let last = if matches!(self, Command::ElseIf | Command::Else) { Command::EndIf } else { self };
        Command::NAMED.into_iter().map(|(_, command)| command).find(|command| command.closer() == Some(last))
    }
}

/// A line, with what stands in the placeholders of its row. After an error, some are missing.
pub struct Line {
    pub command: Command,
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
    For {
        counter: Name,
        condition: Formula,
        step: Formula,
        body: Vec<Stmt>,
    },
    While(Formula, Vec<Stmt>),
    Do(Vec<Stmt>, Formula),
}

/// A row of the pre-parse table.
pub struct Symbol {
    pub command: Command,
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
