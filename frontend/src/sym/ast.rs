//! Sym's syntax tree.

pub use crate::common::operator::Operator;
pub use crate::common::tokens::Name;
use num_bigint::BigInt;
use symjit_ir::{Builtin, Span};

/// The statements of a file, a function or one part of a block.
pub type Body = Vec<Stmt>;
/// A binary operator, with its right operand.
pub type Link = crate::common::climb::Link<Operator, Expr>;

/// A statement, and where it is written.
pub type Stmt = crate::common::Spanned<StmtKind>;
/// An expression, and where it is written.
pub type Expr = crate::common::Spanned<ExprKind>;

/// The forms of statement.
#[derive(Debug)]
pub enum StmtKind {
    Print {
        values: Vec<Expr>,
        ends_line: bool,
    },
    /// `>> target` reads a line.
    Input(Expr),
    Assign {
        targets: Vec<Expr>,
        values: Vec<Expr>,
    },
    /// `target += value` and the like. `at` is the span of the operator.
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
    /// `../ first last counter skip` counts through both bounds, and leaves out `skip` numbers at each step.
    Count {
        bounds: Box<[Expr; 2]>,
        counter: Option<Name>,
        skip: Option<Expr>,
        body: Body,
    },
    /// `../ item : collection`, or `../ key, value : collection`.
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

/// A name, with the type that may be written before it.
#[derive(Debug)]
pub struct Typed {
    pub ty: Option<Name>,
    pub name: Name,
}

/// The definition of a function or method.
#[derive(Debug)]
pub struct Function {
    /// The function's name, and the declared type of its result.
    pub head: Typed,
    pub params: Vec<Typed>,
    /// Whether the parameters have a syntax error, so that calls cannot be checked.
    pub is_broken: bool,
    pub body: Body,
    pub span: Span,
}

/// The definition of a class.
#[derive(Debug)]
pub struct Class {
    pub name: Name,
    pub fields: Vec<Typed>,
    pub methods: Vec<Function>,
    pub span: Span,
}

/// The forms of expression.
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
    /// `sym_current_recursion`.
    Depth,
    Not(Box<Expr>),
    Unary(Builtin, Box<Expr>),
    /// Operators that apply from the left, such as `a + b - c`.
    Chain(Box<Expr>, Vec<Link>),
    /// Powers, such as `a ** b ** c`, which apply from the right.
    Powers(Box<Expr>, Vec<Link>),
    /// A collection and a key.
    Index(Box<[Expr; 2]>),
    Field(Box<Expr>, Name),
    Call(Box<Expr>, Vec<Expr>),
    MethodCall(Box<Expr>, Name, Vec<Expr>),
    /// Stands where a syntax error was reported.
    Error,
}
