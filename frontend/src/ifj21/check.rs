//! IFJ21's rules for names and types. The parser applies them as it goes, since the first error in
//! the text decides the exit status.

use super::Status;
use super::ast::{Call, Callee, Expr, ExprKind, Function, Link, Local, Signature, Ty, Values, spread};
use super::library::{Native, natives};
use crate::common::diagnostic::{Diagnostic, Diagnostics, counted};
use crate::common::operator::Operator;
use crate::common::tokens::Name;
use rustc_hash::FxHashMap;
use symjit_ir::{Builtin, Span};

struct Known {
    callee: Callee,
    signature: Signature,
    is_declared: bool,
    is_defined: bool,
    /// Its latest declaration or definition.
    last_named_at: Option<Span>,
}

/// Resolves names and checks types while the parser reads the program.
#[derive(Default)]
pub struct Checker {
    pub diagnostics: Diagnostics,
    pub functions: Vec<Function>,
    known: FxHashMap<Box<str>, Known>,
    /// The locals of the function being read.
    locals: Vec<(Name, Ty)>,
    /// For each name, the locals that it has stood for in the open blocks, outermost first.
    visible: FxHashMap<Box<str>, Vec<Local>>,
    in_scope: Vec<Local>,
    /// How many locals there were when each open block began.
    blocks: Vec<usize>,
}

/// What a list of values is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Initialiser,
    Assignment,
    Arguments,
    Return,
}

impl Checker {
    pub fn new() -> Checker {
        let known = |native, signature| Known {
            callee: Callee::Native(native),
            signature,
            is_declared: true,
            is_defined: true,
            last_named_at: None,
        };
        let known = natives().map(|(name, native, signature)| (name.into(), known(native, signature))).collect();
        Checker { known, ..Checker::default() }
    }

    pub fn error(&mut self, status: Status, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.status = Some(status as u8);
        self.diagnostics.error(span, message)
    }

    /// Notes a function's declaration or definition. Gives its index, unless the name was taken.
    pub fn announce(&mut self, name: &Name, signature: &Signature, is_definition: bool) -> Option<usize> {
        let known = self.known.entry(name.text.clone()).or_insert_with(|| {
            let callee = Callee::Defined(self.functions.len());
            self.functions.push(Function {
                name: name.clone(),
                signature: signature.clone(),
                body: Vec::new(),
                locals: Vec::new(),
            });
            Known { callee, signature: signature.clone(), is_declared: false, is_defined: false, last_named_at: None }
        });
        let was_seen =
            std::mem::replace(if is_definition { &mut known.is_defined } else { &mut known.is_declared }, true);
        let earlier = known.last_named_at.replace(name.span);
        let complaint = match known.callee {
            Callee::Native(_) => "is a builtin function",
            _ if was_seen && is_definition => "is already defined",
            _ if was_seen => "is already declared",
            _ if known.signature != *signature => "has other types in its declaration than in its definition",
            Callee::Defined(index) => return Some(index),
        };
        let earlier = earlier.filter(|_| matches!(known.callee, Callee::Defined(_)));
        self.error(Status::Definition, name.span, format!("`{name}` {complaint}")).note_other(earlier);
        None
    }

    pub fn report_undefined_functions(&mut self) {
        let names = self.functions.iter().map(|function| &function.name);
        for name in names.filter(|name| !self.known[&name.text].is_defined).cloned().collect::<Vec<_>>() {
            self.error(Status::Definition, name.span, format!("`{name}` is declared but never defined"));
        }
    }

    pub fn open_block(&mut self) {
        self.blocks.push(self.locals.len());
    }

    pub fn close_block(&mut self) {
        let first = self.blocks.pop().expect("a block is open");
        while let Some(local) = self.in_scope.pop_if(|local| *local >= first) {
            self.visible.get_mut(&self.locals[local].0.text).and_then(Vec::pop);
        }
    }

    pub fn take_locals(&mut self) -> Vec<Name> {
        self.locals.drain(..).map(|(name, _)| name).collect()
    }

    fn find(&self, name: &Name) -> Option<Local> {
        self.visible.get(&name.text)?.last().copied()
    }

    pub fn declare(&mut self, name: Name, ty: Ty) -> Local {
        if self.known.contains_key(&name.text) {
            self.error(Status::Definition, name.span, format!("`{name}` is the name of a function"));
        } else if let Some(other) =
            self.find(&name).filter(|other| self.blocks.last().is_some_and(|first| other >= first))
        {
            let first = Some(self.locals[other].0.span);
            self.error(Status::Definition, name.span, format!("`{name}` is already defined in this block"))
                .note_other(first);
        }
        let local = self.locals.len();
        self.visible.entry(name.text.clone()).or_default().push(local);
        self.in_scope.push(local);
        self.locals.push((name, ty));
        local
    }

    pub fn variable(&mut self, name: &Name) -> (Local, Ty) {
        if let Some(local) = self.find(name) {
            return (local, self.locals[local].1);
        }
        self.diagnostics.status = Some(Status::Definition as u8);
        let error = self.diagnostics.error(name.span, format!("there is no variable named `{name}`"));
        error.suggest(&name.text, self.in_scope.iter().map(|&local| &*self.locals[local].0.text));
        (0, Ty::Unknown)
    }

    pub fn gives_nothing(&self, name: &str) -> bool {
        self.known.get(name).is_some_and(|known| known.signature.results.is_empty())
    }

    pub fn function(&mut self, name: &Name) -> Option<(Callee, Signature)> {
        if let Some(known) = self.known.get(&name.text) {
            return Some((known.callee, known.signature.clone()));
        }
        self.diagnostics.status = Some(Status::Definition as u8);
        let error =
            self.diagnostics.error(name.span, format!("no function named `{name}` is declared above this call"));
        error.hint(format!("define it first, or declare it with `global {name} : function(…)`"));
        error.suggest(&name.text, self.known.keys().map(|name| &**name));
        None
    }

    pub fn call(&mut self, function: Option<(Callee, Signature)>, args: Vec<Expr>, span: Span) -> Call {
        let given: Vec<Ty> = spread(&args).map(|(ty, _)| ty).collect();
        let Some((callee, Signature { mut params, results })) = function else {
            return Call {
                callee: Callee::Native(Native::Write),
                args: Values::default(),
                results: vec![Ty::Unknown],
                span,
            };
        };
        if let Callee::Native(Native::Write) = callee {
            params.clone_from(&given);
        }
        let mut args = self.values(args, &params, Purpose::Arguments, span);
        if let Callee::Native(_) = callee {
            args.taken = given.into_iter().take(params.len()).collect();
        }
        Call { callee, args, results, span }
    }

    /// Checks an expression that stands where exactly one value is needed.
    pub fn single(&mut self, expr: &Expr) -> Ty {
        if matches!(&expr.kind, ExprKind::Call(call) if call.results.is_empty()) {
            self.error(Status::Call, expr.span, "this call gives no value");
        }
        expr.ty
    }

    /// `whole` is the statement or call that the list belongs to.
    pub fn values(&mut self, exprs: Vec<Expr>, wanted: &[Ty], purpose: Purpose, whole: Span) -> Values {
        let leading = &exprs[..exprs.len().saturating_sub(1)];
        leading.iter().for_each(|expr| _ = self.single(expr));
        let given: Vec<(Ty, &Expr)> = spread(&exprs).collect();
        if given.iter().any(|value| value.0 == Ty::Unknown) {
            return Values::default();
        }
        let is_call = |expr: &Expr| matches!(expr.kind, ExprKind::Call(_));
        let is_assigned = matches!(purpose, Purpose::Initialiser | Purpose::Assignment);
        let has_too_few = given.len() < wanted.len() && purpose != Purpose::Return;
        let has_too_many = exprs.len().min(given.len()) > wanted.len() && !is_assigned;
        let mismatch = given.iter().zip(wanted).find(|(value, wanted)| !value.0.fits(**wanted));
        if let Some((&(ty, expr), wanted)) = mismatch {
            let is_plain = purpose == Purpose::Initialiser || (is_assigned && !is_call(expr));
            let status = if is_plain { Status::Assignment } else { Status::Call };
            self.error(status, expr.span, format!("expected type `{wanted}`, found `{ty}`"));
        } else if has_too_few || has_too_many {
            let status =
                if is_assigned && !exprs.last().is_some_and(is_call) { Status::Semantic } else { Status::Call };
            let noun = match purpose {
                Purpose::Arguments => "argument",
                Purpose::Return => "result",
                _ => "value",
            };
            self.error(status, whole, format!("expected {}, found {}", counted(wanted.len(), noun), given.len()));
        }
        Values { taken: wanted.iter().copied().take(given.len()).collect(), exprs }
    }

    /// Gives the type of the operand, or `Unknown` if it does not fit.
    pub fn operand(&mut self, operand: &Expr, wanted: Ty, subject: &str, span: Span) -> Ty {
        match self.single(operand) {
            ty if ty.fits(wanted) => ty,
            ty => {
                self.error(Status::Operand, span, format!("{subject} needs type `{wanted}`, not `{ty}`"));
                Ty::Unknown
            }
        }
    }

    /// Gives the type of one step of a chain, and makes its integer arithmetic wrap.
    pub fn link(&mut self, left: Ty, link: &mut Link, spelling: &str) -> Ty {
        let right = self.single(&link.operand);
        if left == Ty::Unknown || right == Ty::Unknown {
            return Ty::Unknown;
        }
        let both = |wanted| (left.fits(wanted) && right.fits(wanted)).then_some(wanted);
        let ty = match spelling {
            "and" | "or" => both(Ty::Boolean),
            "==" | "~=" => (left.fits(right) || right.fits(left)).then_some(Ty::Boolean),
            "<" | "<=" | ">" | ">=" => both(Ty::Number).or(both(Ty::String)).map(|_| Ty::Boolean),
            ".." => both(Ty::String),
            "/" | "^" => both(Ty::Number),
            "//" => both(Ty::Integer),
            _ => both(Ty::Integer).or(both(Ty::Number)),
        };
        let Some(ty) = ty else {
            self.error(Status::Operand, link.span, format!("`{spelling}` cannot take `{left}` and `{right}`"));
            return Ty::Unknown;
        };
        if matches!((spelling, &link.operand.kind), ("/" | "//" | "%", ExprKind::Integer(0) | ExprKind::Number(0.0))) {
            self.error(Status::DivisionByZero, link.span, "division by zero");
            return Ty::Unknown;
        }
        link.operator = Operator::Builtin(match (ty, spelling) {
            (Ty::Integer, "+") => Builtin::WrappingAdd,
            (Ty::Integer, "-") => Builtin::WrappingSubtract,
            (Ty::Integer, "*") => Builtin::WrappingMultiply,
            _ => return ty,
        });
        ty
    }
}
