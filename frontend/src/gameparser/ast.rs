//! Gameparser's tree. Every statement has a value, so statements are expressions too.

use crate::common::Spanned;
use crate::common::operator::Operator;
use crate::common::tokens::Name;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use symjit_ir::Span;

/// An expression or statement, and where it is written.
pub type Expr = Spanned<ExprKind>;
/// The statements of a block. The last one gives the block's value.
pub type Body = Vec<Expr>;
/// A binary operator, with its right operand.
pub type Link = crate::common::climb::Link<Operator, Expr>;

/// What is visible everywhere. The last definition of a name wins.
#[derive(Debug, Default)]
pub struct Definitions {
    pub functions: BTreeMap<Box<str>, Routine>,
    pub props: BTreeMap<Box<str>, Prop>,
    pub events: BTreeMap<Box<str>, Event>,
    /// The names after `.` on the left of `=`. Any instance may gain these fields.
    pub written_fields: BTreeSet<Box<str>>,
    /// The pictures that a `load` names with a literal.
    pub pictures: Vec<Name>,
    /// The first picture whose name is computed, if there is one.
    pub computed_picture: Option<Span>,
}

/// A function, or the `init` or `run` of a prop or event.
#[derive(Debug)]
pub struct Routine {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: Body,
}

/// A type of object. The variables that its `init` assigns become its fields.
#[derive(Debug)]
pub struct Prop {
    pub init: Routine,
    pub fields: BTreeSet<Box<str>>,
}

/// A scene of a game. Its `init` runs at the first `load`, and its `run` at every one.
#[derive(Debug)]
pub struct Event {
    pub init: Routine,
    pub run: Routine,
}

/// The forms of expression and statement.
#[derive(Debug)]
pub enum ExprKind {
    Int(i64),
    Bool(bool),
    Text(String),
    Variable(Name),
    List(Vec<Expr>),
    Range(Box<Range>),
    Not(Box<Expr>),
    Signed {
        negates: bool,
        operand: Box<Expr>,
    },
    Chain(Box<Expr>, Vec<Link>),
    Call(Name, Vec<Expr>),
    /// A method's first argument is its receiver.
    Native(Native, Vec<Expr>),
    New(Name, Vec<Expr>),
    Load {
        event: Name,
        picture: Option<Box<Expr>>,
    },
    Index(Box<Expr>, Box<Expr>),
    Field(Box<Expr>, Name),
    /// The target is a variable, an index or a field.
    Assign(Box<Expr>, Box<Expr>),
    If(Vec<(Expr, Body)>, Body),
    Switch(Box<Expr>, Vec<(Expr, Body)>),
    While(Box<Expr>, Body),
    For(Name, Box<Expr>, Body),
    Break,
}

/// `(from..to)`, or `(from...to)` which leaves out its end.
#[derive(Debug)]
pub struct Range {
    pub from: Expr,
    pub to: Expr,
    pub is_inclusive: bool,
}

/// A built-in function or method.
#[derive(Clone, Copy, Debug)]
pub enum Native {
    Write,
    Read,
    Wait,
    Str,
    Clear,
    Len,
    Append,
    Insert,
    Remove,
}

/// The name of a built-in, and the numbers of arguments that it takes.
pub struct NativeEntry {
    pub name: &'static str,
    pub native: Native,
    pub arity: RangeInclusive<usize>,
}

/// The built-in functions.
pub const FUNCTIONS: &[NativeEntry] = &[
    NativeEntry { name: "write", native: Native::Write, arity: 0..=1 },
    NativeEntry { name: "read", native: Native::Read, arity: 0..=1 },
    NativeEntry { name: "wait", native: Native::Wait, arity: 1..=1 },
    NativeEntry { name: "str", native: Native::Str, arity: 1..=1 },
    NativeEntry { name: "cls", native: Native::Clear, arity: 0..=0 },
];
/// The built-in methods. Their arities leave out the receiver.
pub const METHODS: &[NativeEntry] = &[
    NativeEntry { name: "len", native: Native::Len, arity: 0..=0 },
    NativeEntry { name: "append", native: Native::Append, arity: 1..=1 },
    NativeEntry { name: "insert", native: Native::Insert, arity: 2..=2 },
    NativeEntry { name: "remove", native: Native::Remove, arity: 0..=1 },
];

pub fn is_global(name: &Name) -> bool {
    name.text.starts_with('$')
}
