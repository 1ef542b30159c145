//! Checks that need the whole program: constants, unknown methods, and the mistakes that the scope rules invite.

use super::libraries::IdleCode;
use super::*;
use crate::common::spelling::{closest, did_you_mean};
use crate::sym::ast::{Expr, ExprKind};
use crate::sym::library::{self, LIBRARY};
use rustc_hash::FxHashSet;
use symjit_ir::analysis::components;

/// Whether a name is that of a constant, which starts with a capital.
pub fn is_constant(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

fn how_to_make_local(name: &Name) -> String {
    format!("to make a local, declare it: `Void {name} = …`")
}

/// Code that may deserve a warning, which can be decided only once the whole program is resolved.
#[derive(Default)]
pub struct Suspects<'t> {
    /// Locals with the name of an outer variable that is assigned further down.
    pub unshared: Vec<VarId>,
    /// Assignments in functions to top-level variables that those functions have not read.
    overshared: Vec<SharedAssignment<'t>>,
    /// The `f` of each `x.f()` where no function `f` is visible.
    pub methods: Vec<&'t Name>,
}

/// An assignment in a function to a top-level variable, which may have been meant as a local.
struct SharedAssignment<'t> {
    name: &'t Name,
    routine: RoutineId,
    /// Whether a loop's condition reads it, so that another call could disturb the loop.
    is_tested: bool,
}

impl<'t> Resolver<'t, '_> {
    pub(super) fn check_constants(&mut self) {
        self.resolution.variables.values_mut().for_each(|variable| variable.writes.sort_by_key(|write| write.span));
        for Variable { name, writes, .. } in self.resolution.variables.values().filter(|it| is_constant(it.name)) {
            for (index, write) in writes.iter().enumerate() {
                let earlier =
                    index.checked_sub(1).map(|it| writes[it]).filter(|it| !self.are_exclusive(it.arm, write.arm));
                let fault = match earlier {
                    Some(_) => "is assigned twice",
                    None if write.is_in_loop => "cannot be assigned in a loop",
                    None => continue,
                };
                let error = self.diagnostics.error(write.span, format!("the constant `{name}` {fault}"));
                error.hint("a name that starts with a capital is a constant");
                error.note_other(earlier.map(|earlier| earlier.span));
            }
        }
    }

    pub(super) fn suspect_sharing(&mut self, name: &'t Name, variable: VarId, is_tested: bool) {
        if self.resolution.variables[variable].storage == Storage::Global && variable != DEPTH_LIMIT {
            self.suspects.overshared.push(SharedAssignment { name, routine: self.routine, is_tested });
            let is_included = |span| self.file_of(span).is_some();
            if is_included(name.span) && !is_included(self.resolution.variables[variable].span) {
                let message = format!("this assigns the top-level `{name}` of the file that includes this one");
                self.advise(name, message, Some(how_to_make_local(name)));
            }
        }
    }

    fn advise(&mut self, name: &Name, message: String, hint: Option<String>) {
        self.resolution.advice.push(Diagnostic { hint, ..Diagnostic::warning(name.span, message) });
    }

    /// Warns of `x = x` in a method. In `init(x)`, it assigns the parameter and not the field.
    pub(super) fn check_assignment(&mut self, targets: &[Expr], values: &[Expr]) {
        if let ([Expr { kind: ExprKind::Name(target), .. }], [Expr { kind: ExprKind::Name(value), .. }]) =
            (targets, values)
            && target.text == value.text
            && self.resolution.routines[self.routine].is_method
        {
            let hint = format!("to assign the field, write `self.{target} = {value}`");
            self.advise(target, format!("this assigns `{target}` to itself"), Some(hint));
        }
    }

    /// Gives the warnings that need the whole program. An included function that nothing calls gets
    /// none, since it is not this program's to mend.
    pub(super) fn warn(&mut self) {
        let idle = self.idle_code();
        let warnings = self.scoping_slips();
        for name in scratch::scratch_assignments(&self.resolution, &self.references) {
            let message = format!("this uses the top-level `{name}` as scratch, and overwrites its value");
            self.advise(name, message, Some(how_to_make_local(name)));
        }
        self.check_methods(&idle);
        self.check_included_files(&idle);
        let advice = std::mem::take(&mut self.resolution.advice);
        let [warnings, advice] = [warnings, advice].map(|mut found| {
            found.retain(|it| self.file_of(it.span).is_none() || !idle.contains(it.span));
            found
        });
        warnings.into_iter().for_each(|warning| _ = self.diagnostics.add(warning));
        self.resolution.advice = advice;
    }

    fn check_methods(&mut self, idle: &IdleCode) {
        let methods = self.resolution.classes.values().flat_map(|class| &class.syntax.methods);
        let fields = self.resolution.classes.values().flat_map(|class| &class.syntax.fields);
        let members = methods.map(|method| &method.head).chain(fields.map(|field| &field.variable));
        let implied = self.resolution.classes.values().map(|_| "init");
        let defined: FxHashSet<&'t str> = members.map(|member| &*member.name.text).chain(implied).collect();
        let called = std::mem::take(&mut self.suspects.methods);
        for name in called.into_iter().filter(|name| !defined.contains(&*name.text)).take(MAX_ERRORS) {
            let known = defined.iter().copied().chain(LIBRARY.iter().map(|entry| entry.name));
            let guess = library::counterpart(&name.text).or_else(|| closest(&name.text, known));
            self.resolution.guesses.extend(guess.map(|guess| (name.span.start, guess)));
            // A library's function may be meant for objects that its users define.
            let is_for_others = self.tree.is_library && idle.contains(name.span) && guess.is_none();
            if !self.may_be_lost(name) && !is_for_others {
                self.advise(name, format!("there is no method or function `{name}`"), guess.map(did_you_mean));
            }
        }
    }

    fn scoping_slips(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        let unshared = self.suspects.unshared.iter().map(|&local| &self.resolution.variables[local]);
        for Variable { name, span, .. } in unshared.filter(|local| !local.is_read) {
            let message = format!("this `{name}` is a local that is never read, not the outer `{name}`");
            let hint = format!("to share it, assign the outer `{name}` above this function");
            warnings.push_mut(Diagnostic::warning(*span, message)).hint(hint);
        }
        let callees = |routine: RoutineId| &self.resolution.routines[routine].callees[..];
        let cycles = components(self.suspects.overshared.iter().map(|suspect| suspect.routine), callees);
        let is_cycle = |members: &Vec<RoutineId>| members.len() > 1 || callees(members[0]).contains(&members[0]);
        let recursive: FxHashSet<RoutineId> = cycles.into_iter().filter(is_cycle).flatten().collect();
        for &SharedAssignment { name, routine, is_tested } in &self.suspects.overshared {
            if is_tested || recursive.contains(&routine) {
                let message = format!("this assigns the top-level `{name}`, which every call shares");
                warnings.push_mut(Diagnostic::warning(name.span, message)).hint(how_to_make_local(name));
            }
        }
        warnings
    }
}
