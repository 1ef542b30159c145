//! Running the top levels of modules.

use super::Lowerer;
use crate::sym::modules::ModuleId;
use symjit_ir::Kinds;

impl Lowerer<'_, '_> {
    /// Runs the standard modules before anything else, so that their functions work wherever the import stands.
    pub fn import_standard_modules(&mut self) {
        let wanted_probes = std::mem::take(&mut self.emitter.wants_probes);
        let standard = self.resolution.modules.iter().filter(|(_, module)| module.syntax.is_standard());
        standard.for_each(|(id, _)| self.import(id));
        self.emitter.wants_probes = wanted_probes;
    }

    /// Runs the top level of a module, unless it has run.
    pub fn import(&mut self, id: ModuleId) {
        let module = self.resolution.modules[id].syntax;
        if !self.imported.insert(id) {
            return;
        }
        if !self.is_at_prompt {
            return self.top_level_statements(&module.body);
        }
        // An earlier entry may have failed before the module's end, so only the running program can tell.
        let (flag, after) = (self.emitter.global(&format!("{} has run", module.label)), self.emitter.new_block());
        let state = self.emitter.load(flag, &[]);
        let is_due = self.emitter.is(state, Kinds::UNSET);
        self.emitter.jump_unless(is_due, true, after);
        self.statements(&module.body);
        let done = self.emitter.bool(true);
        self.emitter.store(flag, &[done]);
        self.emitter.enter(after);
    }
}
