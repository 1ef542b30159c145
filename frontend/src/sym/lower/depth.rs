//! `sym_current_recursion` and `sym_max_recursion`. Programs that mention neither get no code.

use super::Lowerer;
use crate::sym::resolve::DEPTH_LIMIT;
use symjit_ir::{Block, Builtin, Exit, Val};

const DEPTH: &str = "sym_current_recursion";
const SKIPPED: &str = "warning: a call at the depth of `sym_max_recursion` was skipped, and gave NULL";

impl Lowerer<'_, '_> {
    pub fn depth(&mut self) -> Val {
        let global = self.e.global(DEPTH);
        self.e.load_set(global, &[])
    }

    fn set_depth(&mut self, depth: Val) {
        let global = self.e.global(DEPTH);
        self.e.store(global, &[depth]);
    }

    pub fn start_depth(&mut self) {
        if !self.found.tracks_depth {
            return;
        }
        if !self.e.has_global(DEPTH) {
            let no_limit = self.e.int(-1);
            self.write(DEPTH_LIMIT, no_limit);
        }
        self.restore_depth();
    }

    /// Goes on in the case that a call made here is skipped, and gives the block for the other.
    pub fn branch_on_limit(&mut self) -> Block {
        let (allowed, zero) = (self.e.new_block(), self.e.int(0));
        let (limit, depth) = (self.read(DEPTH_LIMIT), self.depth());
        for [low, high] in [[zero, limit], [limit, depth]] {
            let holds = self.e.builtin(Builtin::LessEqual, &[low, high]);
            self.e.jump_unless(holds, true, allowed);
        }
        let warning = self.e.text(SKIPPED);
        self.e.builtin(Builtin::WarnOnce, &[warning]);
        allowed
    }

    pub fn enter_depth(&mut self) {
        if self.found.tracks_depth {
            let (allowed, null) = (self.branch_on_limit(), self.e.null());
            self.e.exit(Exit::Return(null));
            self.e.switch_to(allowed);
            self.frame.outer_depth = Some(self.depth());
            self.restore_depth();
        }
    }

    /// Sets the depth to that of the current function.
    pub fn restore_depth(&mut self) {
        if self.found.tracks_depth {
            let zero = self.e.int(0);
            let deeper = |outer| self.e.builtin(Builtin::CountNext, &[outer, zero]);
            let depth = self.frame.outer_depth.map_or(zero, deeper);
            self.set_depth(depth);
        }
    }

    pub fn leave_depth(&mut self) {
        self.frame.outer_depth.inspect(|&outer| self.set_depth(outer));
    }
}
