//! Gameparser's tree. Every statement has a value, so statements are expressions too.

use crate::common::Spanned;
use crate::common::logic::Operator;
use crate::common::tokens::Name;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

pub type Expr = Spanned<ExprKind>;
pub type Body = Vec<Expr>;
pub type Link = crate::common::climb::Link<Operator, Expr>;

/// What is visible everywhere. The last definition of a name wins.
#[derive(Debug, Default)]
pub struct Definitions {
    pub functions: BTreeMap<Box<str>, Routine>,
    pub props: BTreeMap<Box<str>, Prop>,
    pub events: BTreeMap<Box<str>, Event>,
    /// The names after `.` on the left of `=`. Any instance may gain these fields.
    pub written_fields: BTreeSet<Box<str>>,
    pub pictures: Vec<Name>,
}

#[derive(Debug)]
pub struct Routine {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: Body,
}

#[derive(Debug)]
pub struct Prop {
    pub init: Routine,
    pub fields: BTreeSet<Box<str>>,
}

#[derive(Debug)]
pub struct Event {
    pub init: Routine,
    pub run: Routine,
}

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
        picture: Option<Name>,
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

#[derive(Debug)]
pub struct Range {
    pub from: Expr,
    pub to: Expr,
    pub is_inclusive: bool,
}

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

/// With how many arguments each takes.
pub const FUNCTIONS: &[(&str, Native, RangeInclusive<usize>)] = &[
    ("write", Native::Write, 0..=1),
    ("read", Native::Read, 0..=1),
    ("wait", Native::Wait, 1..=1),
    ("str", Native::Str, 1..=1),
    ("cls", Native::Clear, 0..=0),
];
pub const METHODS: &[(&str, Native, RangeInclusive<usize>)] = &[
    ("len", Native::Len, 0..=0),
    ("append", Native::Append, 1..=1),
    ("insert", Native::Insert, 2..=2),
    ("remove", Native::Remove, 0..=1),
];

pub fn is_global(name: &Name) -> bool {
    name.text.starts_with('$')
}
