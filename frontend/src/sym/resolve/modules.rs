//! The top levels of a program's modules, and the names that one reaches in another.

use super::*;
use crate::common::spelling::did_you_mean;
use crate::sym::ast::StmtKind;
use crate::sym::is_private;

/// Finds the function of a standard module that does the job of another language's, for use in hints.
fn counterpart(name: &str) -> Option<&'static str> {
    Some(match name {
        "loads" | "load" | "reader" | "strptime" | "parse_args" => "parse",
        "dumps" | "dump" | "stringify" | "writer" | "strftime" => "format",
        "DictReader" => "records",
        "search" | "match" | "exec" => "find",
        "test" => "matches",
        "sub" => "replace",
        "listdir" | "readdir" => "list",
        "mkdir" | "makedirs" => "make_folder",
        "isdir" => "is_folder",
        "time" => "now",
        _ => return None,
    })
}

impl<'t> Resolver<'t, '_> {
    /// Resolves the top level of the main program and of each module. It goes in three rounds, so that
    /// each finds the types and then the names of the others, whatever their order.
    pub(super) fn top_levels(&mut self) {
        self.resolution.routines.push(Routine::default());
        let name = "sym_max_recursion";
        let declared = Declared::Kinds(Kinds::INT);
        self.resolution.variables.push(Variable { name, declared, storage: Storage::Global, ..Variable::default() });
        let modules = self.tree.modules.all.iter().map(|(id, module)| (Some(id), &module.body));
        let mut bodies = Vec::new();
        for (module, body) in std::iter::once((None, &self.tree.body)).chain(modules) {
            let names = FxHashMap::from_iter([(name, Binding::Variable(DEPTH_LIMIT))]);
            self.scope = self.resolution.scopes.push(Scope { names, module, ..Scope::default() });
            if let Some(id) = module {
                self.resolution.modules.push(Module { syntax: &self.tree.modules.all[id], scope: self.scope });
            }
            self.declare_ahead(body);
            bodies.push((self.scope, body));
        }
        let mut uses = Vec::new();
        for (scope, body) in bodies {
            self.scope = scope;
            uses.extend(self.whole_body(body));
        }
        uses.into_iter().for_each(|used| self.bind(used));
    }

    /// Declares classes and imports before anything is walked, since they name types in the whole file.
    fn declare_ahead(&mut self, body: &'t [Stmt]) {
        for statement in body {
            match &statement.kind {
                StmtKind::Class(syntax) => _ = self.declare_class(syntax),
                StmtKind::Import { name, .. } => self.declare_import(name),
                _ => {}
            }
        }
    }

    fn declare_import(&mut self, name: &'t Name) {
        let module = self.tree.modules.imported_as(name);
        match self.resolution.scopes[self.scope].names.get(&*name.text) {
            Some(&known @ Binding::Module(same, _)) if same == module => {
                self.resolution.bindings.insert(name.span.start, known);
            }
            _ => self.define(self.scope, name, Binding::Module(module, name.span)),
        }
    }

    pub(super) fn is_standard(&self, scope: ScopeId) -> bool {
        self.resolution.scopes[scope].module.is_some_and(|id| self.tree.modules.all[id].is_standard())
    }

    /// Binds what follows the name of a module, which is of no use by itself.
    pub(super) fn bind_member(&mut self, used: Use<'t>, module: ModuleId) {
        let owner = used.name;
        let Some(Member { name, access }) = used.member else {
            match used.access {
                Access::Write => self.misuse(owner, format!("`{owner}` is a module, so it cannot be assigned")),
                _ => self.misuse(owner, format!("`{owner}` is a module, not a value")),
            };
            return;
        };
        let Some(binding) = self.export(owner, module, name) else { return };
        if access == Access::Write {
            let error = self.misuse(name, format!("`{owner}.{name}` cannot be assigned outside its module"));
            error.hint("give the module a function that assigns it");
        } else {
            self.bind_to(Use { name, access, member: None, ..used }, binding);
        }
    }

    /// Resolves the type `owner.name`.
    pub(super) fn class_of_module(&mut self, owner: &Name, name: &Name) -> Option<ClassId> {
        let Some(import @ Binding::Module(module, _)) = self.visible(owner, |it| matches!(it, Binding::Module(..)))
        else {
            self.fault(Diagnostic::error(owner.span, format!("unknown module `{owner}`")), self.may_be_lost(owner));
            return None;
        };
        self.resolution.bindings.insert(owner.span.start, import);
        let names = &self.resolution.scopes[self.resolution.modules[module].scope].names;
        if !matches!(names.get(&*name.text), Some(Binding::Class(_))) {
            self.fault(
                Diagnostic::error(name.span, format!("`{owner}` has no class `{name}`")),
                self.may_be_lost(name),
            );
            return None;
        }
        let Binding::Class(class) = self.export(owner, module, name)? else { return None };
        self.resolution.bindings.insert(name.span.start, Binding::Class(class));
        Some(class)
    }

    /// Finds a top-level definition of the module that is called `owner` here, or records why it cannot be used.
    fn export(&mut self, owner: &Name, module: ModuleId, name: &Name) -> Option<Binding> {
        let names = &self.resolution.scopes[self.resolution.modules[module].scope].names;
        let is_public = |name: &str, binding: Binding| {
            !is_private(name) && !matches!(binding, Binding::Module(..) | Binding::Variable(DEPTH_LIMIT))
        };
        let found = names.get(&*name.text).copied();
        if found.is_some_and(|binding| is_public(&name.text, binding)) {
            return found;
        }
        let mut error = Diagnostic::error(name.span, format!("the module `{owner}` has no `{name}`"));
        if found.is_some() {
            error.message = format!("`{name}` is private to the module `{owner}`");
            error.hint("a module keeps its imports, and the names that start with `_`, to itself");
        } else if self.wants_hints() {
            error.hint = counterpart(&name.text).filter(|other| names.contains_key(other)).map(did_you_mean);
            error.suggest(&name.text, names.iter().filter(|&(name, &it)| is_public(name, it)).map(|(&name, _)| name));
        }
        self.fault(error, found.is_none() && self.may_be_lost(name));
        None
    }
}
