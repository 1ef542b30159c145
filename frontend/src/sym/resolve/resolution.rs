//! What resolving finds out.

use crate::common::diagnostic::Diagnostic;
use crate::sym::ast::{self, Name};
use crate::sym::library::Entry;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use symjit_ir::{Kinds, PrimaryMap, Span, entity_impl};

macro_rules! ids {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
        pub struct $name(pub(super) u32);
        entity_impl!($name);
    )*};
}

ids! { VarId RoutineId ClassId ScopeId }

pub const TOP_LEVEL: RoutineId = RoutineId(0);
/// `sym_max_recursion`.
pub const DEPTH_LIMIT: VarId = VarId(0);

pub const TYPE_NAMES: [&str; 8] = ["Int", "Long", "Float", "Bool", "String", "List", "Dict", "Void"];

/// Counts the steps of a walk, so it orders the things in one function.
pub(super) type Time = u32;

#[derive(Clone, Copy)]
pub enum Binding {
    Variable(VarId),
    /// A function outside any other, and outside loops: there is only ever one of it.
    Function(RoutineId),
    Class(ClassId),
    Field(ClassId, u32),
    Method(RoutineId),
    Builtin(&'static Entry),
    Predefined(f64),
}

/// A name that is unknown or misused. The rest of the program is sound without it.
pub struct Fault {
    pub error: Diagnostic,
    /// A syntax error may be the cause, so there is nothing more to report.
    pub is_excused: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Declared {
    #[default]
    Anything,
    Kinds(Kinds),
    Class(ClassId),
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Home {
    /// In its function; a closure gets a copy, since it does not change afterwards.
    #[default]
    Local,
    /// In a heap cell that closures share.
    Cell,
    Global,
}

#[derive(Default)]
pub struct Variable<'t> {
    pub name: &'t str,
    pub span: Span,
    pub declared: Declared,
    pub home: Home,
    /// The nested function that it names.
    pub function: Option<RoutineId>,
    /// Whether anything needs its value.
    pub is_read: bool,
    pub(super) scope: ScopeId,
    pub(super) first_write: Time,
    pub(super) last_write: Time,
    pub(super) first_mention: Time,
    /// Each assignment, and whether it is in a loop. Kept for constants only.
    pub(super) writes: Vec<(Span, bool)>,
    pub(super) is_written_by_closure: bool,
    /// It is a parameter, a loop variable or declared, so it hides outer variables on purpose.
    pub is_explicit: bool,
}

/// A function, a method or the top level.
#[derive(Default)]
pub struct Routine<'t> {
    pub syntax: Option<&'t ast::Function>,
    pub result: Declared,
    /// The class whose methods it is in or among, and the variable for `self`.
    pub class: Option<(ClassId, VarId)>,
    pub is_method: bool,
    pub params: Vec<VarId>,
    /// The variables of its whole body.
    pub locals: Vec<VarId>,
    pub captures: Vec<VarId>,
    /// The variables that name it: where it is defined, and outside that loop if it is in one.
    pub names: Vec<VarId>,
    /// The scope that its definition is in, and when the walk of that scope met it.
    pub(super) outer: ScopeId,
    pub(super) defined_at: Time,
    pub(super) callees: Vec<RoutineId>,
}

pub struct Class<'t> {
    pub syntax: &'t ast::Class,
    pub fields: Vec<Declared>,
    pub methods: Vec<RoutineId>,
    pub init: Option<RoutineId>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum ScopeKind {
    #[default]
    Function,
    Class,
    Loop,
}

#[derive(Default)]
pub struct Scope<'t> {
    pub names: FxHashMap<&'t str, Binding>,
    /// The text in which they are visible. Nothing at top level.
    pub span: Option<Span>,
    pub(super) kind: ScopeKind,
    pub(super) parent: Option<ScopeId>,
    pub(super) owner: RoutineId,
    pub(super) start: Time,
    /// When each of its statements starts, and where.
    pub(super) statements: Vec<(Time, u32)>,
}

#[derive(Default)]
pub struct Resolution<'t> {
    pub variables: PrimaryMap<VarId, Variable<'t>>,
    pub routines: PrimaryMap<RoutineId, Routine<'t>>,
    pub classes: PrimaryMap<ClassId, Class<'t>>,
    pub scopes: PrimaryMap<ScopeId, Scope<'t>>,
    /// For each name in the text, by its offset.
    pub bindings: FxHashMap<u32, Binding>,
    /// By the offset of the name.
    pub faults: BTreeMap<u32, Fault>,
    /// For the `f` of an `x.f()` that nothing defines, by its offset: the name that was likely meant.
    pub guesses: FxHashMap<u32, &'t str>,
    /// Warnings about code that may well be meant, for those who ask for a check.
    pub advice: Vec<Diagnostic>,
    /// The closures to make before the statement at an offset.
    pub creations: FxHashMap<u32, Vec<RoutineId>>,
    pub tracks_depth: bool,
}

impl Resolution<'_> {
    pub fn binding(&self, name: &Name) -> Option<Binding> {
        self.bindings.get(&name.span.start).copied()
    }

    /// The name in its definition, if the program has one.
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
        &self.scopes[ScopeId(0)].names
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
