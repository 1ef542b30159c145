//! Checks on included files, which share one namespace with the file that includes them.

use super::*;
use crate::sym::library;
use rustc_hash::FxHashSet;
use symjit_ir::EntitySet;

/// The included file that a span is in, by its index, or `None` for the main file.
type FileId = Option<usize>;

/// The text of the functions that nothing can call, as far as names tell.
pub(super) struct IdleCode(Vec<Span>);

impl IdleCode {
    pub fn contains(&self, span: Span) -> bool {
        let next = self.0.partition_point(|idle| idle.start <= span.start);
        next > 0 && self.0[next - 1].touches(span.start)
    }
}

impl<'t> Resolver<'t, '_> {
    pub(super) fn file_of(&self, span: Span) -> FileId {
        self.tree.included_at(span.start)
    }

    /// Whether a file includes another, directly or not.
    fn includes(&self, outer: FileId, inner: FileId) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), Vec::from_iter(inner));
        while let Some(file) = pending.pop() {
            for includer in self.tree.included[file].asked_at.iter().map(|&span| self.file_of(span)) {
                if includer == outer {
                    return true;
                }
                pending.extend(includer.filter(|&includer| seen.insert(includer)));
            }
        }
        false
    }

    /// The routines that the top level or a test can reach. A method's name may mean any method of that name.
    fn called_routines(&self) -> EntitySet<RoutineId> {
        let Resolution { routines, classes, variables, .. } = &self.resolution;
        let name_of = |id: RoutineId| routines[id].syntax.map_or("", |syntax| &syntax.head.name.text);
        let mut uncalled_methods = FxHashMap::<&str, Vec<RoutineId>>::default();
        for id in routines.keys().filter(|&id| routines[id].is_method && name_of(id) != "init") {
            uncalled_methods.entry(name_of(id)).or_default().push(id);
        }
        let mut pending: Vec<RoutineId> =
            routines.keys().filter(|&id| id == TOP_LEVEL || name_of(id).starts_with("test_")).collect();
        pending.extend(uncalled_methods.remove("__print__").into_iter().flatten());
        let mut made_by = FxHashMap::<RoutineId, Vec<RoutineId>>::default();
        for &inner in self.resolution.made_in_place.values() {
            made_by.entry(self.resolution.parent(inner)).or_default().push(inner);
        }
        let mut called = EntitySet::new();
        while let Some(routine) = pending.pop() {
            if !called.insert(routine) {
                continue;
            }
            pending.extend(made_by.remove(&routine).into_iter().flatten());
            let first = self.references.partition_point(|it| it.routine.0 < routine.0);
            for Reference { used, binding, .. } in
                self.references[first..].iter().take_while(|it| it.routine == routine)
            {
                pending.extend(match *binding {
                    Some(Binding::Function(id) | Binding::Method(id)) => Some(id),
                    Some(Binding::Variable(id)) => variables[id].function,
                    Some(Binding::Class(id)) => classes[id].init,
                    _ => None,
                });
                if used.access == Access::Method {
                    pending.extend(uncalled_methods.remove(&*used.name.text).into_iter().flatten());
                }
            }
        }
        called
    }

    pub(super) fn idle_code(&self) -> IdleCode {
        let (routines, called) = (&self.resolution.routines, self.called_routines());
        let is_outermost_idle = |&id: &RoutineId| !called.contains(id) && called.contains(self.resolution.parent(id));
        let mut spans: Vec<Span> =
            routines.keys().filter(is_outermost_idle).filter_map(|id| Some(routines[id].syntax?.span)).collect();
        spans.sort_unstable();
        IdleCode(spans)
    }

    /// Warns where one file's definition reaches into a file that knows nothing of it.
    pub(super) fn check_included_files(&mut self, idle: &IdleCode) {
        if self.tree.included.is_empty() {
            return;
        }
        let mut clashes = self.hidden_builtins(idle);
        clashes.extend(self.changed_variables(idle));
        self.resolution.advice.extend(clashes);
    }

    fn hidden_builtins(&self, idle: &IdleCode) -> Vec<Diagnostic> {
        let mut checked = FxHashSet::default();
        let clash = |&Reference { used: Use { name, access, .. }, binding, .. }: &Reference| {
            let user = Some(self.file_of(name.span)?);
            let is_call = matches!(access, Access::Call(_) | Access::Method);
            let binding = binding.filter(|binding| match *binding {
                // A call looks past a variable that holds no function.
                Binding::Variable(id) => !is_call && self.resolution.variables[id].storage == Storage::Global,
                _ => matches!(binding, Binding::Function(_)),
            });
            let definition = self.resolution.definition(binding?)?;
            let definer = self.file_of(definition);
            let is_builtin = library::find(&name.text).is_some() || library::constant(&name.text).is_some();
            let is_same_module = self.tree.module_at(definition.start) == self.tree.module_at(name.span.start);
            let is_suspect =
                is_builtin && is_same_module && access != Access::Write && definer != user && !idle.contains(name.span);
            (is_suspect && checked.insert((definition, user)) && !self.includes(user, definer)).then(|| {
                let message = format!("this hides the builtin `{name}`, which an included file uses");
                let mut warning = Diagnostic::warning(definition, message);
                warning.hint("included files share one namespace; choose another name");
                warning.note(name.span, "it is used here");
                warning
            })
        };
        self.references.iter().filter_map(clash).collect()
    }

    /// A file that assigns another's variable without reading it first may think it its own.
    fn changed_variables(&self, idle: &IdleCode) -> Vec<Diagnostic> {
        let is_at_top_level = |used: Use| self.resolution.scopes[used.scope].owner == TOP_LEVEL;
        // The top level is walked first, so a file's first use is there if it has any.
        let mut first_uses = FxHashMap::<VarId, Vec<(FileId, Use)>>::default();
        let mut readers = FxHashSet::default();
        for &Reference { used, binding, .. } in &self.references {
            let Some(Binding::Variable(id)) = binding else { continue };
            let file = self.file_of(used.name.span);
            if used.access != Access::Write && !idle.contains(used.name.span) {
                readers.insert((id, file));
            }
            if self.resolution.variables[id].storage == Storage::Global {
                let firsts = first_uses.entry(id).or_default();
                firsts.extend(firsts.iter().all(|first| first.0 != file).then_some((file, used)));
            }
        }
        let mut warnings = Vec::new();
        for (&id, firsts) in &first_uses {
            let definitions: Vec<_> = firsts.iter().filter(|first| first.1.access == Access::Write).collect();
            let is_owner = |first: &&&(FileId, Use)| {
                first.0.is_some() && is_at_top_level(first.1) && readers.contains(&(id, first.0))
            };
            let Some(&&(owner, original)) = definitions.iter().find(is_owner) else { continue };
            for (_, Use { name, .. }) in definitions.into_iter().filter(|first| first.0 != owner) {
                let mut warning =
                    Diagnostic::warning(name.span, format!("this changes the `{name}` that an included file uses"));
                warning.hint("included files share one namespace; unless that is meant, choose another name");
                warning.note(original.name.span, "that file assigns it here");
                warnings.push(warning);
            }
        }
        warnings
    }
}
