//! Decides which assignments make locals, then binds each use of a name.

use super::*;
use crate::common::spelling::did_you_mean;
use crate::sym::library::{self, LIBRARY};
use crate::sym::standard::{self, Intrinsic};
use crate::sym::wrong_count;
use rustc_hash::FxHashSet;
use std::ops::RangeInclusive;

impl<'t> Resolver<'t, '_> {
    /// Lists the bindings of a name, from the innermost scope outwards.
    fn candidates(&self, used: Use<'t>) -> impl Iterator<Item = (ScopeId, Binding)> {
        let look = move |scope: ScopeId| Some((scope, *self.resolution.scopes[scope].names.get(&*used.name.text)?));
        self.resolution.outwards(used.scope).filter_map(look)
    }

    /// Decides which assignments make locals. An assignment shares an outer name if that is a
    /// field or a module, if it is assigned above this function, or if the function reads it first. Any other
    /// assignment makes a local.
    pub(super) fn declare_locals(&mut self, uses: &[Use<'t>]) {
        let mut already_read = FxHashSet::default();
        let mut shared = FxHashSet::default();
        let tested: FxHashSet<&str> =
            uses.iter().filter(|u| u.setting == Setting::LoopTest).map(|u| &*u.name.text).collect();
        for &used in uses.iter().filter(|used| used.access != Access::Method) {
            let text = &*used.name.text;
            let nearest = self.candidates(used).next();
            let is_own = nearest.is_some_and(|(scope, _)| self.resolution.scopes[scope].owner == self.routine);
            if is_own || shared.contains(text) {
                continue;
            }
            if used.access != Access::Write {
                already_read.insert(text);
                continue;
            }
            let reads_first = already_read.contains(text);
            let outer = match nearest {
                Some((_, Binding::Variable(id))) if !self.names_function(id) => Some(id),
                _ => None,
            };
            let is_above = outer.is_some_and(|id| {
                self.resolution.variables[id].first_write
                    < self.resolution.time_in(self.resolution.owner(id), self.routine)
            });
            let is_always_shared = matches!(nearest, Some((_, Binding::Field(..) | Binding::Module(..))));
            if is_always_shared || is_above || (reads_first && nearest.is_some()) {
                shared.insert(text);
                if let Some(id) = outer.filter(|_| !reads_first) {
                    self.suspect_sharing(used.name, id, tested.contains(text));
                }
            } else {
                let local = self.define_variable(self.function_scope(used.scope), used.name);
                self.suspects.unshared.extend(outer.map(|_| local));
            }
        }
    }

    fn names_function(&self, variable: VarId) -> bool {
        self.resolution.variables[variable].function.is_some() || self.resolution.variables[variable].is_chosen_function
    }

    /// Whether a use sees this binding, or looks past it.
    fn sees(&self, access: Access, binding: Binding) -> bool {
        match (access, binding) {
            (Access::Method, Binding::Field(..) | Binding::Method(_) | Binding::Class(_) | Binding::Module(..)) => {
                false
            }
            (Access::Call(count), Binding::Method(method)) => self.arity(method).contains(&count),
            _ => true,
        }
    }

    fn arity(&self, routine: RoutineId) -> RangeInclusive<usize> {
        match self.resolution.routines[routine].syntax {
            Some(syntax) if !syntax.is_broken => syntax.arity(),
            _ => 0..=usize::MAX,
        }
    }

    /// Finds what a use refers to. The nearest definition that suits it comes first, and then the
    /// host's function or the library's. Next is a definition that does not suit it, so that the error can
    /// say why, and last is a predefined constant.
    fn look_up(&self, used: Use<'t>) -> Option<Binding> {
        let Use { name, access, .. } = used;
        let mut candidates = self.candidates(used).map(|(_, binding)| binding).peekable();
        let unsuitable = candidates.peek().copied().filter(|_| access != Access::Method);
        (candidates.find(|&binding| self.sees(access, binding)))
            .or_else(|| self.host_function(used))
            .or_else(|| library::find(&name.text).map(Binding::Builtin))
            .or(unsuitable)
            .or_else(|| library::constant(&name.text).map(Binding::Predefined))
            .or_else(|| {
                self.is_standard(used.scope).then(|| Intrinsic::named(&name.text)).flatten().map(Binding::Intrinsic)
            })
    }

    /// The host's functions hide builtins from the user's code, but not from symjit's own.
    fn host_function(&self, Use { name, scope, .. }: Use) -> Option<Binding> {
        let index = self.resolution.host_functions.iter().rposition(|function| function.name == name.text)?;
        (!self.is_standard(scope)).then_some(Binding::Host(index))
    }

    pub(super) fn bind(&mut self, used: Use<'t>) {
        let Use { name, access, .. } = used;
        let Resolution { bindings, faults, .. } = &self.resolution;
        if access == Access::Method
            && (bindings.contains_key(&name.span.start) || faults.contains_key(&name.span.start))
        {
            // It has turned out to be a member of a module.
            return;
        }
        if let Some(binding) = self.look_up(used) {
            return self.bind_to(used, binding);
        }
        self.references.push(Reference { used, routine: self.routine, binding: None });
        match access {
            Access::Method => self.suspects.methods.push(name),
            _ => _ = self.fault(self.unknown(used), self.may_be_lost(name)),
        }
    }

    pub(super) fn bind_to(&mut self, used: Use<'t>, binding: Binding) {
        self.references.push(Reference { used, routine: self.routine, binding: Some(binding) });
        self.resolution.bindings.insert(used.name.span.start, binding);
        self.check_access(used, binding);
        match binding {
            // That is a fault, and must not put the function in a cell.
            Binding::Variable(id) if used.access == Access::Write && self.names_function(id) => {}
            Binding::Variable(variable) => self.use_variable(used, variable),
            Binding::Field(..) | Binding::Method(_) => self.need_self(),
            Binding::Module(module, _) => self.bind_member(used, module),
            _ => {}
        }
    }

    /// Reports a use that its binding does not allow, such as a call with too few arguments.
    fn check_access(&mut self, Use { name, access, .. }: Use, binding: Binding) {
        let function = match binding {
            Binding::Variable(id) => self.resolution.variables[id].function,
            Binding::Function(routine) | Binding::Method(routine) => Some(routine),
            _ => None,
        };
        let is_function = function.is_some() || matches!(binding, Binding::Variable(id) if self.names_function(id));
        match (access, binding, function) {
            (Access::Write, ..) if is_function => {
                self.misuse(name, format!("`{name}` is a function, so it cannot be assigned"));
            }
            (Access::Construct(count), Binding::Class(class), _) => match self.resolution.classes[class] {
                Class { init: Some(init), .. } => self.record_call(name, init, count),
                Class { syntax: ast::Class { fields, .. }, .. } if fields.iter().all(|field| field.is_public) => {
                    let names: Vec<&str> = fields.iter().map(|field| &*field.variable.name.text).collect();
                    self.check_count(name, names.len()..=names.len(), count, &names.join(", "));
                }
                _ => {}
            },
            (_, Binding::Class(_), _) => {
                let error = self.misuse(name, format!("`{name}` is a class, not a value"));
                error.hint(format!("make an object with `{name}.init(…)`"));
            }
            (Access::Call(count), Binding::Builtin(entry), _) if !self.may_be_lost(name) => {
                self.check_count(name, entry.arity(), count, entry.parameters);
            }
            (Access::Call(count), Binding::Host(index), _) if !self.may_be_lost(name) => {
                let arity = self.resolution.host_functions[index].arity;
                self.check_count(name, arity..=arity, count, "");
            }
            (Access::Call(count), _, Some(routine)) => self.record_call(name, routine, count),
            _ => {}
        }
    }

    /// Adds a call to the call graph, and checks its number of arguments.
    fn record_call(&mut self, name: &Name, callee: RoutineId, count: usize) {
        self.resolution.routines[self.routine].callees.push(callee);
        if !self.arity(callee).contains(&count) {
            let params = self.resolution.routines[callee].syntax.iter().flat_map(|syntax| &syntax.params);
            let names: Vec<&str> = params.map(|param| &*param.variable.name.text).collect();
            self.check_count(name, self.arity(callee), count, &names.join(", "));
        }
    }

    fn check_count(&mut self, name: &Name, arity: RangeInclusive<usize>, count: usize, parameters: &str) {
        if arity.contains(&count) {
            return;
        }
        let error = self.misuse(name, wrong_count(&name.text, arity, count));
        if !parameters.is_empty() {
            error.hint(format!("the parameters are ({parameters})"));
        }
    }

    fn use_variable(&mut self, used: Use, id: VarId) {
        let user = self.routine;
        let owner = self.resolution.owner(id);
        let time = if user == owner { used.time } else { self.resolution.time_in(owner, user) };
        self.resolution.tracks_depth |= id == DEPTH_LIMIT;
        let variable = &mut self.resolution.variables[id];
        variable.first_mention = variable.first_mention.min(time);
        let is_call = matches!(used.access, Access::Call(_)) && variable.function.is_some();
        self.dependencies.push(Dependency { user, variable: id, is_call });
        if used.access != Access::Write {
            variable.is_read |= !is_call;
            return;
        }
        if user == owner {
            variable.first_write = variable.first_write.min(time);
            variable.last_write = time;
        }
        variable.is_written_by_closure |= user != owner;
        if lints::is_constant(variable.name) && !self.tree.replaced.contains(&used.name.span.start) {
            let is_in_loop = self.resolution.scopes[used.scope].kind == ScopeKind::Loop;
            variable.writes.push(Assignment { span: used.name.span, is_in_loop, arm: used.arm });
        }
    }

    pub(super) fn need_self(&mut self) {
        if let Some(class) = self.resolution.routines[self.routine].class {
            self.dependencies.push(Dependency { user: self.routine, variable: class.this, is_call: false });
        }
    }

    /// Words the error for an unknown name, with the best hint that can be found.
    fn unknown(&self, Use { name, scope, member, .. }: Use) -> Diagnostic {
        let mut error = Diagnostic::error(name.span, format!("unknown name `{name}`"));
        let hint = match &*name.text {
            _ if !self.wants_hints() => return error,
            "nil" | "None" | "null" => "the missing value is `NULL`",
            "True" | "False" => "the Bools are `true` and `false`",
            "print" | "println" | "puts" | "console" => "print with `<< value`",
            "input" => "read a line with `>> x`, or with `read_line()`",
            "enumerate" | "pairs" | "ipairs" => "visit each index or key with its value by `../ k, v : collection`",
            "pow" | "power" => "raise to a power with `**`, as in `2 ** 10`",
            "this" => "a method's object is `self`",
            text if let Some(module) = standard::counterpart(text).filter(|_| member.is_some()) => {
                error.hint(format!("import the standard module with `+/ {module}`"));
                return error;
            }
            text if self.resolution.variables.values().any(|it| it.name == text && !self.is_standard(it.scope)) => {
                "there is a variable of that name, but only inside its own function, loop or module"
            }
            text => {
                let scopes = self.resolution.outwards(scope).map(|scope| &self.resolution.scopes[scope]);
                let visible = scopes.flat_map(|scope| scope.names.keys().copied());
                error.hint = library::counterpart(text).map(did_you_mean);
                let of_host = self.resolution.host_functions.iter().map(|function| &*function.name);
                error.suggest(text, visible.chain(of_host).chain(LIBRARY.iter().map(|entry| entry.name)));
                return error;
            }
        };
        error.hint(hint);
        error
    }
}
