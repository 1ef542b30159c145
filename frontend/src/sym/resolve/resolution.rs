//! The result of name resolution: the program's variables, functions, classes and scopes.

use crate::common::diagnostic::Diagnostic;
use crate::sym::ast::{self, Name};
use crate::sym::library::Entry;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use symjit_ir::{Kinds, PrimaryMap, Span, entity_impl};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
        pub struct $name(pub(super) u32);
        entity_impl!($name);
    )*};
}

ids! {
    /// The index of a [`Variable`].
    VarId
    /// The index of a [`Routine`].
    RoutineId
    /// The index of a [`Class`].
    ClassId
    /// The index of a [`Scope`].
    ScopeId
}

/// The code outside any function, which counts as the first routine.
pub const TOP_LEVEL: RoutineId = RoutineId(0);
/// The scope of the top level.
pub(super) const GLOBAL_SCOPE: ScopeId = ScopeId(0);
/// The predefined variable `sym_max_recursion`.
pub const DEPTH_LIMIT: VarId = VarId(0);

/// The built-in types that a declaration can name.
pub const TYPE_NAMES: [&str; 8] = ["Int", "Long", "Float", "Bool", "String", "List", "Dict", "Void"];

/// A count of the steps of the resolver's walk. It orders the events within one function.
pub(super) type Time = u32;

/// What a name refers to.
#[derive(Clone, Copy)]
pub enum Binding {
    Variable(VarId),
    /// A function outside any other, and outside loops: there is only ever one of it.
    Function(RoutineId),
    Class(ClassId),
    /// A field, by its index in its class.
    Field(ClassId, u32),
    Method(RoutineId),
    Builtin(&'static Entry),
    /// One of the library's constants.
    Predefined(f64),
}

/// A name that is unknown or misused. The rest of the program is sound without it.
pub struct Fault {
    pub error: Diagnostic,
    /// Whether a syntax error may be the cause, in which case it is not reported.
    pub is_excused: bool,
}

/// The declared type of a variable, field or result.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Declared {
    #[default]
    Anything,
    Kinds(Kinds),
    Class(ClassId),
}

/// Where a variable's value is kept.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Storage {
    /// It is in its function's frame. A closure gets a copy, since it does not change afterwards.
    #[default]
    Local,
    /// It is in a cell on the heap, which closures share.
    Cell,
    Global,
}

/// A variable, parameter or name of a nested function.
#[derive(Default)]
pub struct Variable<'t> {
    pub name: &'t str,
    pub span: Span,
    pub declared: Declared,
    pub storage: Storage,
    /// The nested function that it names.
    pub function: Option<RoutineId>,
    /// Whether anything needs its value.
    pub is_read: bool,
    pub(super) scope: ScopeId,
    pub(super) first_write: Time,
    pub(super) last_write: Time,
    pub(super) first_mention: Time,
    /// Its assignments. They are complete only for a constant, which may have just one.
    pub(super) writes: Vec<Assignment>,
    pub(super) is_written_by_closure: bool,
    /// Whether it is a parameter, a loop variable or declared, and so hides outer variables on purpose.
    pub is_explicit: bool,
}

/// A place where a variable is assigned.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Assignment {
    pub span: Span,
    pub is_in_loop: bool,
}

/// The class of the method that some code is in.
#[derive(Clone, Copy)]
pub struct EnclosingClass {
    pub id: ClassId,
    /// The variable that holds that method's `self`.
    pub this: VarId,
}

/// A function, a method or the top level.
#[derive(Default)]
pub struct Routine<'t> {
    /// Its definition, which only the top level lacks.
    pub syntax: Option<&'t ast::Function>,
    pub result: Declared,
    /// Set for a method, and for any function inside one.
    pub class: Option<EnclosingClass>,
    pub is_method: bool,
    pub params: Vec<VarId>,
    /// The variables whose scope is its whole body. The parameters come first.
    pub locals: Vec<VarId>,
    pub captures: Vec<VarId>,
    /// The variables that name it: where it is defined, and outside that loop if it is in one.
    pub names: Vec<VarId>,
    /// The scope that its definition is in, and when the walk of that scope met it.
    pub(super) outer: ScopeId,
    pub(super) defined_at: Time,
    pub(super) callees: Vec<RoutineId>,
}

/// A class, with the declared types of its fields.
pub struct Class<'t> {
    pub syntax: &'t ast::Class,
    pub fields: Vec<Declared>,
    pub methods: Vec<RoutineId>,
    pub init: Option<RoutineId>,
}

/// The construct that opens a scope. The top level counts as a function.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum ScopeKind {
    #[default]
    Function,
    Class,
    Loop,
}

/// When the walk reached a statement, and where it is in the text.
#[derive(Clone, Copy)]
pub(super) struct StatementStart {
    pub time: Time,
    pub offset: u32,
}

/// The names that one function, class or loop defines.
#[derive(Default)]
pub struct Scope<'t> {
    pub names: FxHashMap<&'t str, Binding>,
    /// The text in which the names are visible, or `None` at top level.
    pub span: Option<Span>,
    pub(super) kind: ScopeKind,
    pub(super) parent: Option<ScopeId>,
    pub(super) owner: RoutineId,
    pub(super) start: Time,
    /// The start of each statement that is directly in it, in order.
    pub(super) statements: Vec<StatementStart>,
}

/// All that name resolution finds out about a program. It borrows from the syntax tree.
#[derive(Default)]
pub struct Resolution<'t> {
    pub variables: PrimaryMap<VarId, Variable<'t>>,
    pub routines: PrimaryMap<RoutineId, Routine<'t>>,
    pub classes: PrimaryMap<ClassId, Class<'t>>,
    /// The classes of each name. Only a prompt can give a name more than one.
    pub namesakes: FxHashMap<&'t str, Vec<ClassId>>,
    pub scopes: PrimaryMap<ScopeId, Scope<'t>>,
    /// What each name in the text refers to, keyed by its offset.
    pub bindings: FxHashMap<u32, Binding>,
    /// The unknown and misused names, keyed by their offsets.
    pub faults: BTreeMap<u32, Fault>,
    /// The name that was probably meant by each `x.f()` that nothing defines, keyed by the offset of `f`.
    pub guesses: FxHashMap<u32, &'t str>,
    /// Warnings about code that may well be meant. They are shown only when a check is asked for.
    pub advice: Vec<Diagnostic>,
    /// The closures to make before the statement at an offset.
    pub creations: FxHashMap<u32, Vec<RoutineId>>,
    /// Whether the program mentions `sym_current_recursion` or `sym_max_recursion`.
    pub tracks_depth: bool,
}

impl Resolution<'_> {
    pub fn binding(&self, name: &Name) -> Option<Binding> {
        self.bindings.get(&name.span.start).copied()
    }

    /// Returns the span of the name in a binding's definition. Predefined names have none.
    pub fn definition(&self, binding: Binding) -> Option<Span> {
        match binding {
            Binding::Variable(id) => Some(self.variables[id].span).filter(|_| id != DEPTH_LIMIT),
            Binding::Function(id) | Binding::Method(id) => Some(self.routines[id].syntax?.head.name.span),
            Binding::Class(id) => Some(self.classes[id].syntax.name.span),
            Binding::Field(id, index) => Some(self.classes[id].syntax.fields[index as usize].name.span),
            Binding::Builtin(_) | Binding::Predefined(_) => None,
        }
    }

    pub fn top_level_names(&self) -> &FxHashMap<&str, Binding> {
        &self.scopes[GLOBAL_SCOPE].names
    }

    /// Every routine but the top level.
    pub fn functions(&self) -> impl Iterator<Item = RoutineId> + use<> {
        self.routines.keys().skip(1)
    }

    pub(super) fn owner(&self, variable: VarId) -> RoutineId {
        self.scopes[self.variables[variable].scope].owner
    }

    pub(super) fn parent(&self, routine: RoutineId) -> RoutineId {
        self.scopes[self.routines[routine].outer].owner
    }

    /// Lists a scope and those around it, innermost first.
    pub(super) fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.scopes[scope].parent)
    }

    /// When the walk of `owner` met the definition that `inner` is in.
    pub(super) fn time_in(&self, owner: RoutineId, mut inner: RoutineId) -> Time {
        while self.parent(inner) != owner {
            inner = self.parent(inner);
        }
        self.routines[inner].defined_at
    }
}
