//! `sym_current_recursion` and `sym_max_recursion`. Programs that mention neither get no code.

use super::Lowerer;
use crate::sym::resolve::DEPTH_LIMIT;
use symjit_ir::{Block, Builtin, Exit, Val};

const DEPTH: &str = "sym_current_recursion";
/// The first value of `sym_max_recursion`. Any negative number turns the limit off.
const NO_LIMIT: i64 = -1;
const SKIPPED: &str = "warning: a call at the depth of `sym_max_recursion` was skipped, and gave NULL";

impl Lowerer<'_, '_> {
    pub fn depth(&mut self) -> Val {
        let global = self.emitter.global(DEPTH);
        self.emitter.load_set(global, &[])
    }

    fn set_depth(&mut self, depth: Val) {
        let global = self.emitter.global(DEPTH);
        self.emitter.store(global, &[depth]);
    }

    /// Whether the code being lowered counts calls. Standard functions stand for builtins, which are not counted.
    fn counts_calls(&self) -> bool {
        self.resolution.tracks_depth && !self.resolution.is_standard(self.frame.routine)
    }

    pub fn start_depth(&mut self) {
        if !self.resolution.tracks_depth {
            return;
        }
        if !self.emitter.has_global(DEPTH) {
            let no_limit = self.emitter.int(NO_LIMIT);
            self.write(DEPTH_LIMIT, no_limit);
        }
        self.restore_depth();
    }

    /// Branches on whether a call made here would pass the limit. Emitting continues on the path
    /// where it would, and the returned block is the other path.
    pub fn branch_on_limit(&mut self) -> Block {
        let allowed = self.emitter.new_block();
        let zero = self.emitter.int(0);
        let limit = self.read(DEPTH_LIMIT);
        let depth = self.depth();
        for [low, high] in [[zero, limit], [limit, depth]] {
            let holds = self.emitter.builtin(Builtin::LessEqual, &[low, high]);
            self.emitter.jump_unless(holds, true, allowed);
        }
        let warning = self.emitter.text(SKIPPED);
        self.emitter.builtin(Builtin::WarnOnce, &[warning]);
        allowed
    }

    /// Starts a function's body. It returns NULL at once if the call is too deep, and otherwise counts the call.
    pub fn enter_depth(&mut self) {
        if self.counts_calls() {
            let allowed = self.branch_on_limit();
            let null = self.emitter.null();
            self.emitter.exit(Exit::Return(null));
            self.emitter.switch_to(allowed);
            self.frame.outer_depth = Some(self.depth());
            self.restore_depth();
        }
    }

    /// Sets the depth to that of the current function.
    pub fn restore_depth(&mut self) {
        if self.counts_calls() {
            let zero = self.emitter.int(0);
            let deeper = |outer| self.emitter.builtin(Builtin::CountNext, &[outer, zero]);
            let depth = self.frame.outer_depth.map_or(zero, deeper);
            self.set_depth(depth);
        }
    }

    pub fn leave_depth(&mut self) {
        self.frame.outer_depth.inspect(|&outer| self.set_depth(outer));
    }
}
