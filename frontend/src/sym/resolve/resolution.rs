//! The result of name resolution: the program's variables, functions, classes and scopes.

use crate::HostFunction;
use crate::common::diagnostic::Diagnostic;
use crate::sym::ast::{self, Name};
use crate::sym::library::Entry;
use crate::sym::modules::{self, ModuleId};
use crate::sym::standard::Intrinsic;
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
    /// The index of an arm of a `?/`.
    ArmId
}

/// The code outside any function, in all modules, which counts as the first routine.
pub const TOP_LEVEL: RoutineId = RoutineId(0);
/// The scope of the main program's top level.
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
    /// A module, and the name in its import.
    Module(ModuleId, Span),
    Builtin(&'static Entry),
    Intrinsic(Intrinsic),
    /// A function of the host, by its index.
    Host(usize),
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
    /// Whether it holds whichever function the arms of a `?/` have defined under its name.
    pub(super) is_chosen_function: bool,
    /// Whether anything needs its value.
    pub is_read: bool,
    pub(super) scope: ScopeId,
    pub(super) first_write: Time,
    pub(super) last_write: Time,
    pub(super) first_mention: Time,
    /// Its assignments. They are complete only for a constant or a chosen function, which may have just one in an arm.
    pub(super) writes: Vec<Assignment>,
    pub(super) is_written_by_closure: bool,
    /// Whether it is a parameter, a loop variable or declared, and so hides outer variables on purpose.
    pub is_explicit: bool,
}

/// A place where a variable is assigned.
#[derive(Clone, Copy)]
pub(super) struct Assignment {
    pub span: Span,
    pub is_in_loop: bool,
    pub arm: Option<ArmId>,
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
    /// A class without one takes its fields in order.
    pub init: Option<RoutineId>,
    pub module: Option<ModuleId>,
}

impl Class<'_> {
    pub fn field_named(&self, name: &Name) -> Option<u32> {
        self.syntax.fields.iter().position(|field| field.variable.name.text == name.text).map(|index| index as u32)
    }
}

/// A module, and the scope of its top level.
pub struct Module<'t> {
    pub syntax: &'t modules::Module,
    pub(super) scope: ScopeId,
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
    /// The module that it is in, unless that is the main program.
    pub module: Option<ModuleId>,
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
    /// The classes of each name. Only modules and a prompt can give a name more than one.
    pub namesakes: FxHashMap<&'t str, Vec<ClassId>>,
    /// The classes that have a public field of each name, and its index in each.
    pub public_fields: FxHashMap<&'t str, Vec<(ClassId, u32)>>,
    pub modules: PrimaryMap<ModuleId, Module<'t>>,
    pub host_functions: &'t [HostFunction],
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
    /// The functions whose closures are made just where they stand, keyed by the offsets of their names.
    /// They are those with no name, and those that an arm chooses.
    pub made_in_place: FxHashMap<u32, RoutineId>,
    /// The names of chosen functions that are new in each pass of a loop, keyed by the offset of its first statement.
    pub renewals: FxHashMap<u32, Vec<VarId>>,
    /// Whether any class has a method `__print__`.
    pub has_printers: bool,
    /// Whether the program mentions `sym_current_recursion` or `sym_max_recursion`.
    pub tracks_depth: bool,
}

impl<'t> Resolution<'t> {
    /// The definition of any routine but the top level.
    pub fn syntax(&self, routine: RoutineId) -> &'t ast::Function {
        self.routines[routine].syntax.expect("only the top level has no definition")
    }

    pub fn binding(&self, name: &Name) -> Option<Binding> {
        self.bindings.get(&name.span.start).copied()
    }

    /// Returns the span of the name in a binding's definition. Predefined names have none.
    pub fn definition(&self, binding: Binding) -> Option<Span> {
        match binding {
            Binding::Variable(id) => Some(self.variables[id].span).filter(|_| id != DEPTH_LIMIT),
            Binding::Function(id) | Binding::Method(id) => Some(self.routines[id].syntax?.head.name.span),
            Binding::Class(id) => Some(self.classes[id].syntax.name.span),
            Binding::Field(id, index) => Some(self.classes[id].syntax.fields[index as usize].variable.name.span),
            Binding::Module(_, name) => Some(name),
            Binding::Builtin(_) | Binding::Intrinsic(_) | Binding::Host(_) | Binding::Predefined(_) => None,
        }
    }

    /// The spans of the name in all of a binding's definitions. Arms can give a constant or a function several.
    pub fn definitions(&self, binding: Binding) -> impl Iterator<Item = Span> {
        let writes = if let Binding::Variable(id) = binding { &self.variables[id].writes[..] } else { &[] };
        self.definition(binding).into_iter().chain(writes.iter().filter(|it| it.arm.is_some()).map(|it| it.span))
    }

    pub fn top_level_names(&self) -> &FxHashMap<&str, Binding> {
        &self.scopes[GLOBAL_SCOPE].names
    }

    /// The module that a routine is defined in, unless that is the main program.
    pub fn module_of(&self, routine: RoutineId) -> Option<&modules::Module> {
        self.scopes[self.routines[routine].outer].module.map(|id| self.modules[id].syntax)
    }

    /// Whether a routine is part of symjit, and not of the user's program.
    pub fn is_standard(&self, routine: RoutineId) -> bool {
        self.module_of(routine).is_some_and(modules::Module::is_standard)
    }

    /// Whether the user has written a routine's body, which for a standard function or one of C is not so.
    pub fn is_users_own(&self, routine: RoutineId) -> bool {
        !self.is_standard(routine) && self.syntax(routine).prototype.is_none()
    }

    /// The name of a top-level variable, made unlike those of other modules.
    pub fn global_name(&self, id: VarId) -> String {
        let Variable { name, scope, .. } = self.variables[id];
        self.scopes[scope].module.map_or(name.to_owned(), |id| format!("{}.{name}", self.modules[id].syntax.label))
    }

    /// The function that the prelude defines for a builtin.
    pub fn prelude_function(&self, name: &str) -> RoutineId {
        let prelude = self.modules.values().find(|module| module.syntax.is_prelude());
        match prelude.map(|module| self.scopes[module.scope].names[name]) {
            Some(Binding::Function(routine)) => routine,
            _ => unreachable!("the prelude is loaded if any file mentions one of its functions"),
        }
    }

    /// Every routine but the top level.
    pub fn functions(&self) -> impl Iterator<Item = RoutineId> + use<> {
        self.routines.keys().skip(1)
    }

    pub(super) fn is_top_level(&self, scope: ScopeId) -> bool {
        self.scopes[scope].parent.is_none()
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
