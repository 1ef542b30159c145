//! Sym's syntax tree.

pub use crate::common::logic::Operator;
pub use crate::common::tokens::Name;
use num_bigint::BigInt;
use symjit_ir::{Builtin, Span};

pub type Body = Vec<Stmt>;
pub type Link = crate::common::climb::Link<Operator, Expr>;

pub type Stmt = crate::common::Spanned<StmtKind>;
pub type Expr = crate::common::Spanned<ExprKind>;

#[derive(Debug)]
pub enum StmtKind {
    Print {
        values: Vec<Expr>,
        ends_line: bool,
    },
    Input(Expr),
    Assign {
        targets: Vec<Expr>,
        values: Vec<Expr>,
    },
    Update {
        target: Expr,
        operator: Builtin,
        at: Span,
        value: Expr,
    },
    Declare {
        variable: Typed,
        value: Expr,
    },
    Call(Expr),
    /// An expression at a prompt, whose value is shown.
    Echo(Expr),
    If {
        arms: Vec<(Expr, Body)>,
        otherwise: Body,
    },
    While {
        condition: Expr,
        body: Body,
    },
    Count {
        bounds: Box<[Expr; 2]>,
        counter: Option<Name>,
        skip: Option<Expr>,
        body: Body,
    },
    Each {
        names: Vec<Name>,
        collection: Expr,
        body: Body,
    },
    Break,
    Continue,
    Try {
        body: Body,
        message: Option<Name>,
        handler: Body,
    },
    Return(Option<Expr>),
    Include(String),
    Function(Function),
    Class(Class),
}

/// A name and the type written before it.
#[derive(Debug)]
pub struct Typed {
    pub ty: Option<Name>,
    pub name: Name,
}

#[derive(Debug)]
pub struct Function {
    /// The type is that of the result.
    pub head: Typed,
    pub params: Vec<Typed>,
    /// The parameters have a syntax error, so calls cannot be checked.
    pub is_broken: bool,
    pub body: Body,
    pub span: Span,
}

#[derive(Debug)]
pub struct Class {
    pub name: Name,
    pub fields: Vec<Typed>,
    pub methods: Vec<Function>,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Null,
    Bool(bool),
    Int(i64),
    Long(BigInt),
    Float(f64),
    Text(String),
    List(Vec<Expr>),
    Dict(Vec<[Expr; 2]>),
    Name(Name),
    This,
    Depth,
    Not(Box<Expr>),
    Unary(Builtin, Box<Expr>),
    Chain(Box<Expr>, Vec<Link>),
    /// Unlike a chain, it applies from the right.
    Powers(Box<Expr>, Vec<Link>),
    Index(Box<[Expr; 2]>),
    Field(Box<Expr>, Name),
    Call(Box<Expr>, Vec<Expr>),
    MethodCall(Box<Expr>, Name, Vec<Expr>),
    /// Stands where a syntax error was reported.
    Error,
}
