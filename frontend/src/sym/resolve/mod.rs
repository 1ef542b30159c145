//! Settles what each name means, before anything runs.
//!
//! Each function is handled before those inside it: [`walk`] lists its definitions and its uses of
//! names, and [`bind`] decides which assignments make locals and then binds every use. Last,
//! [`captures`] works out what each closure holds.

mod bind;
mod captures;
mod lints;
mod resolution;
mod walk;

pub use lints::is_constant;
pub use resolution::*;

use super::ast::{self, Name, Stmt};
use super::parser::Tree;
use crate::common::diagnostic::{Diagnostic, Diagnostics, MOST_ERRORS};
use rustc_hash::FxHashMap;
use symjit_ir::{Kinds, Span};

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
