//! Sym's syntax tree.

pub use crate::common::operator::Operator;
pub use crate::common::tokens::Name;
use num_bigint::BigInt;
use std::ops::RangeInclusive;
use symjit_ir::{Builtin, CPointer, CScalar, Span};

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
        binders: Vec<Binder>,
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
    /// `+/ name = "path"`, or without a path, `+/ name` for a standard module.
    Import {
        name: Name,
        path: Option<String>,
    },
    Function(Function),
    Class(Class),
    /// A `%/` block. Each of its functions has a prototype.
    Library {
        file: crate::common::Spanned<String>,
        functions: Vec<Function>,
    },
}

/// What a loop gives each key or item to.
#[derive(Debug)]
pub enum Binder {
    Name(Name),
    /// `[a, b]` takes it apart.
    Pattern(Vec<Name>, Span),
}

impl Binder {
    pub fn names(&self) -> &[Name] {
        match self {
            Binder::Name(name) => std::slice::from_ref(name),
            Binder::Pattern(names, _) => names,
        }
    }
}

/// A type as it is written: `Float`, `Point` or `geo.Point`.
#[derive(Debug)]
pub struct TypeName {
    pub module: Option<Name>,
    pub name: Name,
}

/// A name, with the type that may be written before it.
#[derive(Debug)]
pub struct Typed {
    pub ty: Option<TypeName>,
    pub name: Name,
}

/// A parameter, with the value that it gets in a call that leaves it out.
#[derive(Debug)]
pub struct Param {
    pub variable: Typed,
    pub default: Option<Expr>,
}

/// The definition of a function or method.
#[derive(Debug)]
pub struct Function {
    /// The function's name, and the declared type of its result.
    pub head: Typed,
    /// Those with defaults come last.
    pub params: Vec<Param>,
    /// Whether the parameters have a syntax error, so that calls cannot be checked.
    pub is_broken: bool,
    pub body: Body,
    /// A C function has this in place of a body.
    pub prototype: Option<Box<Prototype>>,
    pub span: Span,
}

/// The types of a C function.
#[derive(Debug)]
pub struct Prototype {
    pub parameters: Vec<CParameter>,
    pub result: CResult,
}

/// A parameter of a C function.
#[derive(Debug)]
pub struct CParameter {
    pub ty: CType,
    /// If it has no name, its [`Param`] is named by the text of its type.
    pub is_named: bool,
}

/// The type of a C function's parameter, as far as it decides what an argument may be.
#[derive(Clone, Copy, Debug)]
pub enum CType {
    Scalar(CScalar),
    Pointer { pointer: CPointer, is_const: bool },
}

/// The type of a C function's result, as far as it decides what value that becomes.
#[derive(Clone, Copy, Debug)]
pub enum CResult {
    Void,
    Scalar(CScalar),
    /// A pointer to characters, which are copied to a string.
    Text,
}

impl Function {
    /// What messages call a function that has no name.
    pub const NAMELESS: &str = "$(…)";

    /// The numbers of arguments that a call may have.
    pub fn arity(&self) -> RangeInclusive<usize> {
        self.params.iter().take_while(|param| param.default.is_none()).count()..=self.params.len()
    }
}

/// A field of a class.
#[derive(Debug)]
pub struct Field {
    pub variable: Typed,
    pub is_public: bool,
}

/// The definition of a class.
#[derive(Debug)]
pub struct Class {
    pub name: Name,
    pub fields: Vec<Field>,
    pub methods: Vec<Function>,
    pub span: Span,
}

/// A part of a string with holes.
#[derive(Debug)]
pub enum Part {
    Text(String),
    Hole { value: Expr, style: Option<String> },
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
    /// A string with holes, such as `$"{n} items"`.
    Template(Vec<Part>),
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
    /// `a ?? b ?? c` gives the first that is not NULL.
    Fallback(Vec<Expr>),
    /// `a ? b : c ? d : e` has conditions, each with its value, and then the value if none holds.
    Conditional(Vec<[Expr; 2]>, Box<Expr>),
    /// A function with no name. Its body is one `return`.
    Lambda(Box<Function>),
    /// A collection and a key.
    Index(Box<[Expr; 2]>),
    Field(Box<Expr>, Name),
    Call(Box<Expr>, Vec<Expr>),
    MethodCall(Box<Expr>, Name, Vec<Expr>),
    /// Stands where a syntax error was reported.
    Error,
}
