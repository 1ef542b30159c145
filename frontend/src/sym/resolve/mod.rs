//! Settles what each name means, before anything runs.
//!
//! Each function is handled before those inside it: [`walk`] lists its definitions and its uses of
//! names, and [`bind`] decides which assignments make locals and then binds every use. Last,
//! [`captures`] works out what each closure holds.

mod bind;
mod captures;
mod lints;
mod walk;

pub use lints::is_constant;

use super::ast::{self, Name, Stmt};
use super::library::Entry;
use super::parser::Tree;
use crate::common::diagnostic::{Diagnostic, Diagnostics, MOST_ERRORS};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use symjit_ir::{Kinds, PrimaryMap, Span, entity_impl};

macro_rules! ids {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
        pub struct $name(u32);
        entity_impl!($name);
    )*};
}

ids! { VarId RoutineId ClassId ScopeId }

pub const TOP_LEVEL: RoutineId = RoutineId(0);
/// `sym_max_recursion`.
pub const DEPTH_LIMIT: VarId = VarId(0);

pub const TYPE_NAMES: [&str; 8] = ["Int", "Long", "Float", "Bool", "String", "List", "Dict", "Void"];

/// Counts the steps of a walk, so it orders the things in one function.
type Time = u32;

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
    scope: ScopeId,
    first_write: Time,
    last_write: Time,
    first_mention: Time,
    /// Each assignment, and whether it is in a loop. Kept for constants only.
    writes: Vec<(Span, bool)>,
    is_written_by_closure: bool,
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
    outer: ScopeId,
    defined_at: Time,
    callees: Vec<RoutineId>,
}

pub struct Class<'t> {
    pub syntax: &'t ast::Class,
    pub fields: Vec<Declared>,
    pub methods: Vec<RoutineId>,
    pub init: Option<RoutineId>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum ScopeKind {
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
    kind: ScopeKind,
    parent: Option<ScopeId>,
    owner: RoutineId,
    start: Time,
    /// When each of its statements starts, and where.
    statements: Vec<(Time, u32)>,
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

    fn owner(&self, variable: VarId) -> RoutineId {
        self.scopes[self.variables[variable].scope].owner
    }

    fn parent(&self, routine: RoutineId) -> RoutineId {
        self.scopes[self.routines[routine].outer].owner
    }

    fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self.scopes[scope].parent)
    }

    /// When the walk of `owner` met the definition that `inner` is in.
    fn time_in(&self, owner: RoutineId, mut inner: RoutineId) -> Time {
        while self.parent(inner) != owner {
            inner = self.parent(inner);
        }
        self.routines[inner].defined_at
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Read,
    Write,
    /// With so many arguments.
    Call(usize),
    /// The `f` of `x.f(y)`.
    Method,
    /// The `x` of `x.init(y)`, with the number of arguments.
    Construct(usize),
}

#[derive(Clone, Copy)]
struct Use<'t> {
    name: &'t Name,
    access: Access,
    scope: ScopeId,
    time: Time,
    is_loop_test: bool,
}

/// A function's use of a variable. A call by name needs the value only if the callee captures.
struct Need {
    user: RoutineId,
    variable: VarId,
    is_call: bool,
}

struct Resolver<'t, 'd> {
    found: Resolution<'t>,
    tree: &'t Tree,
    diagnostics: &'d mut Diagnostics,
    now: Time,
    /// The state of the current walk.
    routine: RoutineId,
    scope: ScopeId,
    is_in_loop_test: bool,
    uses: Vec<Use<'t>>,
    needs: Vec<Need>,
    suspects: lints::Suspects<'t>,
}

pub fn resolve<'t>(tree: &'t Tree, diagnostics: &mut Diagnostics) -> Resolution<'t> {
    let found = resolve_leniently(tree, diagnostics);
    found.faults.values().filter(|fault| !fault.is_excused).for_each(|fault| _ = diagnostics.add(fault.error.clone()));
    found
}

/// Leaves the faults unreported, for tools that work on unfinished programs.
pub fn resolve_leniently<'t>(tree: &'t Tree, diagnostics: &mut Diagnostics) -> Resolution<'t> {
    let mut resolver = Resolver {
        found: Resolution::default(),
        tree,
        diagnostics,
        now: 1,
        routine: TOP_LEVEL,
        scope: ScopeId(0),
        is_in_loop_test: false,
        uses: Vec::new(),
        needs: Vec::new(),
        suspects: lints::Suspects::default(),
    };
    resolver.top_level(&tree.body);
    // Walking a function adds those inside it to the end.
    while resolver.routine.0 as usize + 1 < resolver.found.routines.len() {
        resolver.routine.0 += 1;
        resolver.function();
    }
    resolver.check_constants();
    resolver.warn_of_slips();
    resolver.check_methods();
    captures::settle(&mut resolver.found, resolver.needs);
    resolver.found
}

impl<'t> Resolver<'t, '_> {
    fn top_level(&mut self, body: &'t [Stmt]) {
        self.found.routines.push(Routine::default());
        self.found.scopes.push(Scope::default());
        let (name, declared) = ("sym_max_recursion", Declared::Kinds(Kinds::INT));
        self.found.variables.push(Variable { name, declared, home: Home::Global, ..Variable::default() });
        self.found.scopes[self.scope].names.insert(name, Binding::Variable(DEPTH_LIMIT));
        self.declare_classes(body);
        self.scope_body(body);
        self.bind_uses();
    }

    fn function(&mut self) {
        let Routine { syntax: Some(syntax), outer, is_method, .. } = self.found.routines[self.routine] else {
            return;
        };
        self.scope = outer;
        self.open_scope(ScopeKind::Function, syntax.span);
        if is_method {
            let this = self.found.variables.push(Variable { name: "self", scope: self.scope, ..Variable::default() });
            let class = &mut self.found.routines[self.routine].class;
            *class = class.map(|(class, _)| (class, this));
        } else {
            self.found.routines[self.routine].class = self.found.routines[self.found.parent(self.routine)].class;
        }
        self.found.routines[self.routine].result = self.declared(syntax.head.ty.as_ref());
        for param in &syntax.params {
            let variable = self.define_given(&param.name);
            self.found.variables[variable].declared = self.declared(param.ty.as_ref());
            self.found.routines[self.routine].params.push(variable);
        }
        self.scope_body(&syntax.body);
        self.bind_uses();
    }

    fn tick(&mut self) -> Time {
        self.now += 1;
        self.now
    }

    fn open_scope(&mut self, kind: ScopeKind, span: Span) {
        let (parent, owner, start) = (Some(self.scope), self.routine, self.tick());
        let scope = Scope { kind, span: Some(span), parent, owner, start, ..Scope::default() };
        self.scope = self.found.scopes.push(scope);
    }

    fn function_scope(&self) -> ScopeId {
        let is_function = |&scope: &ScopeId| self.found.scopes[scope].kind == ScopeKind::Function;
        self.found.outwards(self.scope).find(is_function).unwrap_or_default()
    }

    fn define(&mut self, scope: ScopeId, name: &'t Name, binding: Binding) {
        self.found.bindings.insert(name.span.start, binding);
        if TYPE_NAMES.contains(&&*name.text) {
            self.diagnostics.error(name.span, format!("`{name}` is a type, so it cannot be a name"));
        }
        if scope == ScopeId(0) && self.is_replaced(name) {
            return;
        }
        let names = &mut self.found.scopes[scope].names;
        if let Some(&known) = names.get(&*name.text) {
            let error = self.diagnostics.error(name.span, format!("`{name}` is defined twice"));
            if let (Binding::Field(..), Binding::Method(_)) = (known, binding) {
                error.hint(format!("a field has that name; call the method something like `get_{name}`"));
            }
        }
        names.entry(&name.text).or_insert(binding);
    }

    fn define_variable(&mut self, scope: ScopeId, name: &'t Name) -> VarId {
        let variable = self.found.variables.push(Variable {
            name: &name.text,
            span: name.span,
            scope,
            home: if scope == ScopeId(0) { Home::Global } else { Home::Local },
            first_write: Time::MAX,
            first_mention: Time::MAX,
            ..Variable::default()
        });
        self.define(scope, name, Binding::Variable(variable));
        if self.found.scopes[scope].kind == ScopeKind::Function {
            self.found.routines[self.routine].locals.push(variable);
        }
        variable
    }

    /// A parameter or a loop variable.
    fn define_given(&mut self, name: &'t Name) -> VarId {
        let id = self.define_variable(self.scope, name);
        let variable = &mut self.found.variables[id];
        (variable.first_write, variable.is_explicit) = (0, true);
        variable.writes.push((name.span, self.found.scopes[self.scope].kind == ScopeKind::Loop));
        id
    }

    fn declared(&mut self, ty: Option<&'t Name>) -> Declared {
        let Some(name) = ty else { return Declared::Anything };
        let mut visible = self.found.outwards(self.scope).filter_map(|it| self.found.scopes[it].names.get(&*name.text));
        let class = visible.find(|binding| matches!(binding, Binding::Class(_))).copied();
        drop(visible);
        match (&*name.text, class) {
            ("Void", _) => Declared::Anything,
            ("int", _) => Declared::Kinds(Kinds::INT),
            ("float", _) => Declared::Kinds(Kinds::FLOAT),
            (text, _) if TYPE_NAMES.contains(&text) => Kinds::named(text).map_or(Declared::Anything, Declared::Kinds),
            (_, Some(Binding::Class(class))) => {
                self.found.bindings.insert(name.span.start, Binding::Class(class));
                Declared::Class(class)
            }
            (text, _) => {
                let mut error = Diagnostic::error(name.span, format!("unknown type `{name}`"));
                if self.wants_hints() {
                    let classes = self.found.classes.values().map(|class| &*class.syntax.name.text);
                    error.suggest(text, classes.chain(TYPE_NAMES));
                }
                self.fault(error, self.may_be_lost(name));
                Declared::Anything
            }
        }
    }

    fn fault(&mut self, error: Diagnostic, is_excused: bool) -> &mut Diagnostic {
        &mut self.found.faults.entry(error.span.start).or_insert(Fault { error, is_excused }).error
    }

    fn misuse(&mut self, name: &Name, message: String) -> &mut Diagnostic {
        self.fault(Diagnostic::error(name.span, message), false)
    }

    /// A hint takes a search through all names, which is wasted on errors that nobody will see.
    fn wants_hints(&self) -> bool {
        self.found.faults.len() < MOST_ERRORS
    }

    fn is_replaced(&self, name: &Name) -> bool {
        self.tree.replaced.contains(&name.span.start)
    }

    /// Whether a syntax error may have hidden the definition of `name`.
    fn may_be_lost(&self, name: &Name) -> bool {
        self.tree.is_cut_short || self.tree.lost_names.contains(&name.text)
    }
}
