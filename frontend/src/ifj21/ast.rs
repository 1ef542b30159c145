//! IFJ21's tree, with names resolved and a type on every expression.

use super::library::Native;
use crate::common::operator::Operator;
use crate::common::tokens::Name;
use symjit_ir::Span;

/// A static type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ty {
    Integer,
    Number,
    String,
    Boolean,
    Nil,
    /// The type of an expression with an error in it. It fits anywhere, so that one error gives one message.
    Unknown,
}

impl Ty {
    pub fn fits(self, wanted: Ty) -> bool {
        self == wanted
            || matches!((self, wanted), (Ty::Nil | Ty::Unknown, _) | (_, Ty::Unknown) | (Ty::Integer, Ty::Number))
    }
}

impl std::fmt::Display for Ty {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// The types of a function's parameters and results.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub params: Vec<Ty>,
    pub results: Vec<Ty>,
}

/// A whole program: its functions, and the calls at top level.
#[derive(Debug, Default)]
pub struct Module {
    pub functions: Vec<Function>,
    pub calls: Vec<Call>,
}

/// The definition of a function.
#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub signature: Signature,
    pub body: Body,
    /// The names of its local variables. The parameters come first.
    pub locals: Vec<Name>,
}

/// The statements of a block.
pub type Body = Vec<Stmt>;
/// An index into the locals of a function.
pub type Local = usize;
/// A binary operator, with its right operand.
pub type Link = crate::common::climb::Link<Operator, Expr>;

/// The forms of statement.
#[derive(Debug)]
pub enum Stmt {
    /// Targets with no value become nil.
    Assign(Vec<Local>, Values),
    Call(Call),
    If(Vec<(Expr, Body)>, Body),
    While(Expr, Body),
    Repeat(Body, Expr),
    For(Box<For>),
    Break,
    Return(Values),
}

/// A numeric `for` loop. `ty` is the type of its variable.
#[derive(Debug)]
pub struct For {
    pub variable: Local,
    pub ty: Ty,
    pub first: Expr,
    pub last: Expr,
    pub step: Option<Expr>,
    pub body: Body,
}

/// A list of expressions, of which a call in last place gives all its results.
#[derive(Debug, Default)]
pub struct Values {
    pub exprs: Vec<Expr>,
    /// The type that each value is taken as. Any further values are dropped.
    pub taken: Vec<Ty>,
}

/// The function that a call names.
#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Native(Native),
    /// An index into the functions of the module.
    Defined(usize),
}

/// A call, with the types of its results.
#[derive(Debug)]
pub struct Call {
    pub callee: Callee,
    pub args: Values,
    pub results: Vec<Ty>,
    pub span: Span,
}

/// An expression, its type, and where it is written.
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub span: Span,
}

/// The forms of expression.
#[derive(Debug)]
pub enum ExprKind {
    Nil,
    Boolean(bool),
    Integer(i64),
    Number(f64),
    String(Vec<u8>),
    Local(Local),
    Call(Call),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Length(Box<Expr>),
    /// With no links, it keeps a call in brackets to one result.
    Chain(Box<Expr>, Vec<Link>),
}

impl std::fmt::Debug for Expr {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.kind.fmt(f)?;
        write!(f, " : {}", self.ty)
    }
}

/// The type of each value that a list gives, and the expression that it comes from.
pub fn spread(exprs: &[Expr]) -> impl Iterator<Item = (Ty, &Expr)> {
    exprs.iter().enumerate().flat_map(|(index, expr)| {
        let types = match &expr.kind {
            ExprKind::Call(call) if index + 1 == exprs.len() => &call.results[..],
            _ => std::slice::from_ref(&expr.ty),
        };
        types.iter().map(move |&ty| (ty, expr))
    })
}
