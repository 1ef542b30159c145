//! Settles what each name means, before anything runs.
//!
//! Each function is handled before those inside it: [`walk`] lists its definitions and its uses of
//! names, and [`bind`] decides which assignments make locals and then binds every use. Last,
//! [`captures`] works out what each closure holds. Each of the [`modules`] has its own outermost scope.

mod arms;
mod bind;
mod captures;
mod libraries;
mod lints;
mod modules;
mod resolution;
mod scratch;
mod walk;

pub use lints::is_constant;
pub use resolution::*;

use super::ast::{self, Name, Stmt, TypeName};
use super::modules::ModuleId;
use super::parser::Tree;
use crate::common::diagnostic::{Diagnostic, Diagnostics, MAX_ERRORS};
use rustc_hash::FxHashMap;
use symjit_ir::{Kinds, PrimaryMap, SecondaryMap, Span};

/// How a name is used.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Read,
    Write,
    /// A call with this many arguments.
    Call(usize),
    /// The `f` of `x.f(y)`.
    Method,
    /// The `x` of `x.init(y)`, with the number of arguments.
    Construct(usize),
}

/// One use of a name. It is bound after the whole function has been walked, when all locals are known.
#[derive(Clone, Copy)]
struct Use<'t> {
    name: &'t Name,
    access: Access,
    scope: ScopeId,
    time: Time,
    setting: Setting,
    arm: Option<ArmId>,
    /// What follows a dot after the name. It is bound too if the name turns out to be a module's.
    member: Option<Member<'t>>,
}

/// The `x` of `m.x`, and how it is used if `m` is a module.
#[derive(Clone, Copy)]
struct Member<'t> {
    name: &'t Name,
    access: Access,
}

/// What a use of a name is part of, as far as that hints at what the author meant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Setting {
    Plain,
    LoopTest,
    /// It is printed, or tested by an `if`.
    Inspected,
    /// It is returned as it is.
    Returned,
    /// A result is computed from it.
    InResult,
    AssignedNull,
    /// It is assigned zero or something empty.
    AssignedEmpty,
}

/// A use of a name in a function, and what it has turned out to mean.
#[derive(Clone, Copy)]
struct Reference<'t> {
    used: Use<'t>,
    routine: RoutineId,
    binding: Option<Binding>,
}

/// A function's use of a variable. A call by name needs the value only if the callee captures.
struct Dependency {
    user: RoutineId,
    variable: VarId,
    is_call: bool,
}

struct Resolver<'t, 'd> {
    resolution: Resolution<'t>,
    tree: &'t Tree,
    diagnostics: &'d mut Diagnostics,
    now: Time,
    /// The function that is being walked.
    routine: RoutineId,
    scope: ScopeId,
    setting: Setting,
    arms: PrimaryMap<ArmId, arms::Arm>,
    /// The innermost arm that the walk is in.
    arm: Option<ArmId>,
    /// The functions that have been met in arms, and are yet to be given their names.
    functions_in_arms: Vec<(RoutineId, ArmId)>,
    uses: Vec<Use<'t>>,
    /// The uses that have been bound, routine by routine.
    references: Vec<Reference<'t>>,
    dependencies: Vec<Dependency>,
    suspects: lints::Suspects<'t>,
}

/// Resolves a program, and reports every error.
pub fn resolve<'t>(tree: &'t Tree, diagnostics: &mut Diagnostics) -> Resolution<'t> {
    let resolution = resolve_leniently(tree, diagnostics);
    resolution
        .faults
        .values()
        .filter(|fault| !fault.is_excused)
        .for_each(|fault| _ = diagnostics.add(fault.error.clone()));
    resolution
}

/// Resolves a program, but leaves its faults unreported, for tools that work on unfinished text.
pub fn resolve_leniently<'t>(tree: &'t Tree, diagnostics: &mut Diagnostics) -> Resolution<'t> {
    let mut resolver = Resolver {
        resolution: Resolution { host_functions: &tree.host_functions, ..Resolution::default() },
        tree,
        diagnostics,
        now: 1,
        routine: TOP_LEVEL,
        scope: GLOBAL_SCOPE,
        setting: Setting::Plain,
        arms: PrimaryMap::new(),
        arm: None,
        functions_in_arms: Vec::new(),
        uses: Vec::new(),
        references: Vec::new(),
        dependencies: Vec::new(),
        suspects: lints::Suspects::default(),
    };
    resolver.top_levels();
    // Walking a function adds those inside it to the end.
    while resolver.routine.0 as usize + 1 < resolver.resolution.routines.len() {
        resolver.routine.0 += 1;
        resolver.function();
    }
    resolver.check_constants();
    resolver.warn();
    captures::analyse(&mut resolver.resolution, resolver.dependencies);
    resolver.resolution
}

impl<'t> Resolver<'t, '_> {
    fn function(&mut self) {
        let Routine { syntax, outer, is_method, .. } = self.resolution.routines[self.routine];
        let Some(syntax) = syntax.filter(|syntax| syntax.prototype.is_none()) else { return };
        self.scope = outer;
        self.open_scope(ScopeKind::Function, syntax.span);
        if is_method {
            let this =
                self.resolution.variables.push(Variable { name: "self", scope: self.scope, ..Variable::default() });
            let class = &mut self.resolution.routines[self.routine].class;
            *class = class.map(|class| EnclosingClass { this, ..class });
        } else {
            self.resolution.routines[self.routine].class =
                self.resolution.routines[self.resolution.parent(self.routine)].class;
        }
        self.resolution.routines[self.routine].result = self.declared(syntax.head.ty.as_ref());
        for ast::Typed { ty, name } in syntax.params.iter().map(|param| &param.variable) {
            let variable = self.define_initialised(name);
            self.resolution.variables[variable].declared = self.declared(ty.as_ref());
            self.resolution.routines[self.routine].params.push(variable);
        }
        self.defaults(&syntax.params);
        let uses = self.whole_body(&syntax.body);
        uses.into_iter().for_each(|used| self.bind(used));
    }

    /// Walks the body of a function or a top level, and defines all its names. Gives its uses.
    fn whole_body(&mut self, body: &'t [Stmt]) -> Vec<Use<'t>> {
        self.scope_body(body);
        self.name_functions_in_arms();
        let uses = std::mem::take(&mut self.uses);
        self.declare_locals(&uses);
        uses
    }

    fn tick(&mut self) -> Time {
        self.now += 1;
        self.now
    }

    fn open_scope(&mut self, kind: ScopeKind, span: Span) {
        let parent = Some(self.scope);
        let owner = self.routine;
        let start = self.tick();
        let module = self.resolution.scopes[self.scope].module;
        let scope = Scope { kind, span: Some(span), module, parent, owner, start, ..Scope::default() };
        self.scope = self.resolution.scopes.push(scope);
    }

    fn function_scope(&self, inner: ScopeId) -> ScopeId {
        let is_function = |&scope: &ScopeId| self.resolution.scopes[scope].kind == ScopeKind::Function;
        self.resolution.outwards(inner).find(is_function).unwrap_or_default()
    }

    fn define(&mut self, scope: ScopeId, name: &'t Name, binding: Binding) {
        self.resolution.bindings.insert(name.span.start, binding);
        if TYPE_NAMES.contains(&&*name.text) {
            self.diagnostics.error(name.span, format!("`{name}` is a type, so it cannot be a name"));
        }
        if scope == GLOBAL_SCOPE && self.is_replaced(name) {
            return;
        }
        if let Some(&known) = self.resolution.scopes[scope].names.get(&*name.text) {
            let error = self.diagnostics.error(name.span, format!("`{name}` is defined twice"));
            error.note_other(self.resolution.definition(known));
            if let (Binding::Field(..), Binding::Method(_)) = (known, binding) {
                error.hint(format!("a field has that name; call the method something like `get_{name}`"));
            }
        }
        self.resolution.scopes[scope].names.entry(&name.text).or_insert(binding);
    }

    fn define_variable(&mut self, scope: ScopeId, name: &'t Name) -> VarId {
        let variable = self.resolution.variables.push(Variable {
            name: &name.text,
            span: name.span,
            scope,
            storage: if self.resolution.is_top_level(scope) { Storage::Global } else { Storage::Local },
            first_write: Time::MAX,
            first_mention: Time::MAX,
            ..Variable::default()
        });
        self.define(scope, name, Binding::Variable(variable));
        if self.resolution.scopes[scope].kind == ScopeKind::Function {
            self.resolution.routines[self.routine].locals.push(variable);
        }
        variable
    }

    /// Defines a parameter or a loop variable, which has a value from the start of its scope.
    fn define_initialised(&mut self, name: &'t Name) -> VarId {
        let id = self.define_variable(self.scope, name);
        let is_in_loop = self.resolution.scopes[self.scope].kind == ScopeKind::Loop;
        let variable = &mut self.resolution.variables[id];
        variable.first_write = 0;
        variable.is_explicit = true;
        variable.writes.push(Assignment { span: name.span, is_in_loop, arm: None });
        id
    }

    /// Resolves the type in a declaration.
    fn declared(&mut self, ty: Option<&'t TypeName>) -> Declared {
        let Some(TypeName { module, name }) = ty else { return Declared::Anything };
        if let Some(module) = module {
            return self.class_of_module(module, name).map_or(Declared::Anything, Declared::Class);
        }
        match (&*name.text, self.visible(name, |binding| matches!(binding, Binding::Class(_)))) {
            ("Void", _) => Declared::Anything,
            ("int", _) | ("Fixnum", None) => Declared::Kinds(Kinds::INT),
            ("float", _) => Declared::Kinds(Kinds::FLOAT),
            ("Function", _) if self.is_standard(self.scope) => Declared::Kinds(Kinds::FUNCTION),
            (text, _) if TYPE_NAMES.contains(&text) => Kinds::named(text).map_or(Declared::Anything, Declared::Kinds),
            (_, Some(Binding::Class(class))) => {
                self.resolution.bindings.insert(name.span.start, Binding::Class(class));
                Declared::Class(class)
            }
            (text, _) => {
                let mut error = Diagnostic::error(name.span, format!("unknown type `{name}`"));
                if self.wants_hints() {
                    let module = self.resolution.scopes[self.scope].module;
                    let classes = self.resolution.classes.values().filter(|class| class.module == module);
                    error.suggest(text, classes.map(|class| &*class.syntax.name.text).chain(TYPE_NAMES));
                }
                self.fault(error, self.may_be_lost(name));
                Declared::Anything
            }
        }
    }

    /// The nearest definition of a name that `suits` accepts. Only classes and imports are sure to be known yet.
    fn visible(&self, name: &Name, suits: fn(&Binding) -> bool) -> Option<Binding> {
        let scopes = self.resolution.outwards(self.scope).map(|scope| &self.resolution.scopes[scope]);
        scopes.filter_map(|scope| scope.names.get(&*name.text).copied()).find(suits)
    }

    fn fault(&mut self, error: Diagnostic, is_excused: bool) -> &mut Diagnostic {
        &mut self.resolution.faults.entry(error.span.start).or_insert(Fault { error, is_excused }).error
    }

    fn misuse(&mut self, name: &Name, message: String) -> &mut Diagnostic {
        self.fault(Diagnostic::error(name.span, message), false)
    }

    /// A hint takes a search through all names, which is wasted on errors that nobody will see.
    fn wants_hints(&self) -> bool {
        self.resolution.faults.len() < MAX_ERRORS
    }

    fn is_replaced(&self, name: &Name) -> bool {
        self.tree.replaced.contains(&name.span.start)
    }

    /// Whether a syntax error may have hidden the definition of `name`.
    fn may_be_lost(&self, name: &Name) -> bool {
        self.tree.is_cut_short || self.tree.lost_names.contains(&name.text)
    }
}
