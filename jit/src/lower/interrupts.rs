//! Stops a program when its host sets a flag, in code that is compiled to notice that.
//!
//! Code that runs for long must either jump backwards or make calls. So it looks at the flag at each such jump, on
//! entering a function that calls others, and after each call.

use super::Lowering;
use cranelift_codegen::ir::types::{I8, I64};
use symjit_ir::{Block, Builtin, EntityRef, Site};
use symjit_runtime::native::layout;

impl Lowering<'_> {
    pub(super) fn poll_interrupt(&mut self) {
        if !self.context.is_interruptible {
            return;
        }
        let flag = self.e.load_runtime(I64, layout::INTERRUPT);
        let is_set = self.e.load(I8, flag, 0);
        let usual = self.e.branch_off(is_set, true);
        self.fail_for_good(Builtin::Interrupt);
        self.e.switch_to_block(usual);
    }

    /// Looks at the flag if a jump to `target` goes backwards. A jump has no site, so one in its loop is blamed.
    pub(super) fn poll_before_jump(&mut self, target: Block) {
        if !self.context.is_interruptible || target > self.block {
            return;
        }
        let insts = (target.index()..=self.block.index()).flat_map(|block| &self.function[Block::new(block)].insts);
        let mut insts = insts.map(|&inst| &self.function[inst]);
        let blamed = insts.find(|inst| inst.op.has_reportable_site() && inst.site != Site::HIDDEN);
        self.site = blamed.map_or(Site::HIDDEN, |inst| inst.site);
        self.poll_interrupt();
    }
}
