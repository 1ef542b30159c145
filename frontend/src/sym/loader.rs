//! Parses a file together with the files that it includes and the modules that it imports.

use super::ast::{Body, Name, Stmt, StmtKind};
use super::modules::{ModuleId, Modules, Origin};
use super::parser::{self, IncludedFile, Tree};
use super::standard::{self, StandardModule};
use super::{lexer, library};
use crate::common::tokens::Kind;
use crate::common::unit::{Unit, beside};
use rustc_hash::FxHashMap;
use std::path::PathBuf;
use symjit_ir::{Permission, SourceFile, Span};

/// A file with statements that are yet to be put in their place.
struct OpenFile {
    path: PathBuf,
    /// The module that they go to, unless that is the main program.
    module: Option<ModuleId>,
    rest: std::vec::IntoIter<Stmt>,
}

struct Loader<'u> {
    unit: &'u mut Unit,
    tree: Tree,
    /// The files being read form a stack, so that a long chain of them needs no recursion.
    open: Vec<OpenFile>,
    /// Each file that a module has asked for, with its index among the included ones.
    asked_for: FxHashMap<(Option<ModuleId>, PathBuf), Option<usize>>,
    /// Whether some name may mean a builtin that is written in Sym.
    needs_prelude: bool,
}

/// Parses `file`. The statements of an included file go where it is first included, and those of an
/// imported one go to its module. `modules` are those that a prompt has loaded already.
pub fn parse(unit: &mut Unit, file: &SourceFile, modules: Modules) -> Tree {
    let (path, is_at_prompt) = (unit.path.clone(), unit.is_at_prompt());
    let real = unit.may_use_files().then(|| path.canonicalize().ok()).flatten();
    let asked_for = real.into_iter().map(|real| ((None, real), None)).collect();
    let host_functions = unit.embedding.iter().flat_map(|embedding| embedding.functions.clone()).collect();
    let tree = Tree { modules, host_functions, ..Tree::default() };
    let mut loader = Loader { unit, tree, open: Vec::new(), asked_for, needs_prelude: false };
    loader.open(file, path, None, is_at_prompt);
    loader.place_statements();
    if loader.needs_prelude {
        loader.standard_module(&standard::PRELUDE);
        loader.place_statements();
    }
    use StmtKind::*;
    let defines = |it: &Stmt| {
        matches!(it.kind, Function(_) | Class(_) | Library { .. } | Assign { .. } | Declare { .. } | Import { .. })
    };
    Tree { is_library: loader.tree.body.iter().all(defines), ..loader.tree }
}

impl Loader<'_> {
    fn open(&mut self, file: &SourceFile, path: PathBuf, module: Option<ModuleId>, is_at_prompt: bool) {
        let tokens = lexer::lex(file, &mut self.unit.diagnostics);
        self.needs_prelude |= tokens.iter().any(|it| it.kind == Kind::Name && library::is_in_prelude(it.text));
        let parsed = parser::parse(tokens, is_at_prompt, &mut self.unit.diagnostics);
        self.tree.lost_names.extend(parsed.lost_names);
        self.tree.is_cut_short |= parsed.is_cut_short;
        self.open.push(OpenFile { path, module, rest: parsed.body.into_iter() });
    }

    /// Opens a file other than the main one.
    fn open_included(&mut self, file: &SourceFile, path: PathBuf, module: Option<ModuleId>, asked_at: Vec<Span>) {
        self.asked_for.extend(path.canonicalize().map(|real| ((module, real), Some(self.tree.included.len()))));
        self.tree.included.push(IncludedFile { span: file.span(), module, asked_at });
        self.open(file, path, module, false);
    }

    fn place_statements(&mut self) {
        while let Some(OpenFile { path, module, rest }) = self.open.last_mut() {
            let (Some(statement), module) = (rest.next(), *module) else {
                self.open.pop();
                continue;
            };
            let loaded = match &statement.kind {
                StmtKind::Include(_) | StmtKind::Import { path: Some(_), .. } if !self.unit.may_use_files() => {
                    self.unit.diagnostics.error(statement.span, Permission::Files.refusal());
                    None
                }
                StmtKind::Include(name) => {
                    let path = beside(path, name);
                    self.tree.is_cut_short |= self.include(path, module, statement.span).is_none();
                    continue;
                }
                StmtKind::Import { name, path: Some(file) } => {
                    let path = beside(path, file);
                    self.import_file(name, path, statement.span).map(|id| self.tree.modules.note_import(name, id))
                }
                StmtKind::Import { name, path: None } => {
                    self.import_standard(name).map(|id| self.tree.modules.note_import(name, id))
                }
                _ => Some(()),
            };
            match loaded {
                Some(()) => self.body_of(module).push(statement),
                None => self.tree.is_cut_short = true,
            }
        }
    }

    fn body_of(&mut self, module: Option<ModuleId>) -> &mut Body {
        module.map_or(&mut self.tree.body, |id| &mut self.tree.modules.all[id].body)
    }

    /// Notes another request for a file, and says whether the module has it already.
    fn ask_again(&mut self, module: Option<ModuleId>, real: PathBuf, blame: Span) -> bool {
        let known = self.asked_for.get(&(module, real));
        known.into_iter().flatten().for_each(|&index| self.tree.included[index].asked_at.push(blame));
        known.is_some()
    }

    fn include(&mut self, path: PathBuf, module: Option<ModuleId>, blame: Span) -> Option<()> {
        if !path.canonicalize().is_ok_and(|real| self.ask_again(module, real, blame)) {
            let file = self.unit.read(&path, blame)?;
            self.open_included(&file, path, module, vec![blame]);
        }
        Some(())
    }

    fn import_file(&mut self, name: &Name, path: PathBuf, blame: Span) -> Option<ModuleId> {
        let real = path.canonicalize().unwrap_or_else(|_| path.clone());
        let known = self.tree.modules.find(&Origin::File(real.clone()));
        let is_main = self.asked_for.get(&(None, real.clone())) == Some(&None);
        if let Some(start) = self.open.iter().position(|open| open.module == known && (known.is_some() || is_main)) {
            let circle = self.open[start..].iter().map(|open| &open.path).chain([&path]);
            let circle: Vec<String> = circle.map(|path| format!("`{}`", path.display())).collect();
            let error = self.unit.diagnostics.error(blame, format!("the imports form a cycle: {}", circle.join(", ")));
            error.hint("move what these files share to a module of its own");
            return None;
        }
        if known.is_some() {
            self.ask_again(known, real, blame);
            return known;
        }
        let file = self.unit.read(&path, blame)?;
        let module = self.tree.modules.add(Origin::File(real), &name.text);
        self.open_included(&file, path, Some(module), vec![blame]);
        Some(module)
    }

    fn import_standard(&mut self, name: &Name) -> Option<ModuleId> {
        let Some(module) = standard::find(&name.text) else {
            let names: Vec<&str> = standard::MODULES.iter().map(|module| module.name).collect();
            let error = self.unit.diagnostics.error(name.span, format!("there is no standard module `{name}`"));
            error.hint(format!("they are {}; import a file with `+/ {name} = \"{name}.sym\"`", names.join(", ")));
            return None;
        };
        Some(self.standard_module(module))
    }

    fn standard_module(&mut self, &StandardModule { name, text }: &StandardModule) -> ModuleId {
        self.tree.modules.find(&Origin::Standard(name)).unwrap_or_else(|| {
            let file = self.unit.sources.add_standard(name, text);
            let module = self.tree.modules.add(Origin::Standard(name), name);
            self.open_included(&file, PathBuf::new(), Some(module), Vec::new());
            module
        })
    }
}
