//! Slow paths, and the way out of a function after a fault.
//!
//! A check that fails does not know its message. It leaves its operands in the mailbox and calls
//! the general builtin, so all engines say the same. The rest of the way out is shared.

use super::Lowering;
use super::emitter::mailbox;
use super::values::{Held, Words};
use crate::symbol::{Symbol, words};
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, Value};
use rustc_hash::FxHashMap;
use symjit_ir::{Block, Builtin, Val};
use symjit_runtime::native::Helper;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum WayOut {
    /// Calls a builtin that fails, then unwinds.
    Fail(Builtin, Option<Block>),
    /// Notes the site, then goes to the handler or leaves.
    Unwind(Option<Block>),
    Leave,
}

/// The blocks that all of a function's failures share. Each is filled in at the end.
#[derive(Default)]
pub struct Exits {
    blocks: FxHashMap<WayOut, clif::Block>,
    unfilled: Vec<WayOut>,
}

impl Lowering<'_> {
    fn way_out(&mut self, way: WayOut) -> clif::Block {
        *self.exits.blocks.entry(way).or_insert_with(|| {
            self.exits.unfilled.push(way);
            self.e.cold_block()
        })
    }

    fn take(&mut self, way: WayOut) {
        let block = self.way_out(way);
        self.e.jump(block, &[]);
    }

    pub(super) fn leave_failed(&mut self) {
        self.take(WayOut::Leave);
    }

    /// Raises a fault that no handler can catch, by a builtin without operands.
    pub(super) fn fail_for_good(&mut self, builtin: Builtin) {
        self.post_site();
        self.take(WayOut::Fail(builtin, None));
    }

    pub(super) fn finish_exits(&mut self) {
        while let Some(way) = self.exits.unfilled.pop() {
            self.e.switch_to_block(self.exits.blocks[&way]);
            match way {
                WayOut::Fail(builtin, handler) => {
                    self.e.call_slowly(Symbol::Builtin(builtin));
                    self.take(WayOut::Unwind(handler));
                }
                WayOut::Unwind(handler) => {
                    let runtime = self.e.runtime();
                    let site = self.e.load_unsigned(I32, runtime, mailbox::SITE);
                    let (is_catchable, leave) = (self.helper(Helper::Unwind, &[site]), self.way_out(WayOut::Leave));
                    match handler {
                        Some(handler) => self.e.branch(is_catchable, false, leave, (self.blocks[handler], &[])),
                        None => self.e.jump(leave, &[]),
                    }
                }
                WayOut::Leave => {
                    let zero = |&ty| if ty == F64 { self.e.ins().f64const(0.0) } else { self.e.ins().iconst(ty, 0) };
                    let mut results: Vec<Value> = words(self.function.result.rep()).iter().map(zero).collect();
                    results.push(self.e.ins().iconst(I8, 1));
                    self.e.ins().return_(&results);
                }
            }
        }
    }

    fn post_site(&mut self) {
        let site = self.e.ins().iconst(I32, i64::from(self.site.as_u32()));
        self.e.store_runtime(site, mailbox::SITE);
    }

    /// Leaves operands in the mailbox, for a slow call.
    fn post(&mut self, args: &[Held]) {
        let mut tags = self.e.int(0);
        for (index, arg) in args.iter().enumerate() {
            let (tag, bits) = (self.tag(arg), self.bits(arg));
            self.e.store_runtime(bits, mailbox::word(index));
            let shifted = self.e.ins().ishl_imm_s(tag, 8 * index as i64);
            tags = self.e.ins().bor(tags, shifted);
        }
        let tags = self.e.ins().ireduce(I32, tags);
        self.e.store_runtime(tags, mailbox::TAGS);
    }

    fn all_held(&mut self, args: &[Val]) -> Vec<Held> {
        args.iter().map(|&arg| self.held(arg)).collect()
    }

    pub(super) fn helper(&mut self, helper: Helper, args: &[Value]) -> Value {
        args.iter().enumerate().for_each(|(index, &arg)| self.e.store_runtime(arg, mailbox::word(index)));
        self.e.call_slowly(Symbol::Helper(helper));
        self.e.load_runtime(I64, mailbox::word(0))
    }

    pub(super) fn builtin_slowly(&mut self, builtin: Builtin, args: &[Val]) -> Words {
        let args = self.all_held(args);
        self.post(&args);
        self.e.call_slowly(Symbol::Builtin(builtin));
        (0..2).map(|index| self.e.load_runtime(I64, mailbox::word(index))).collect()
    }

    /// Leaves if `condition` is `means_failure`, for a fault that has been raised already.
    pub(super) fn unwind_if(&mut self, condition: Value, means_failure: bool) {
        let usual = self.e.branch_off(condition, means_failure);
        self.post_site();
        self.take(WayOut::Unwind(self.function[self.block].handler));
        self.e.switch_to_block(usual);
    }

    pub(super) fn fail_unless(
        &mut self,
        condition: Value,
        expected: bool,
        builtin: Builtin,
        args: impl FnOnce(&mut Self) -> Vec<Held>,
    ) {
        let usual = self.e.branch_off(condition, !expected);
        let args = args(self);
        self.post(&args);
        self.post_site();
        self.take(WayOut::Fail(builtin, self.function[self.block].handler));
        self.e.switch_to_block(usual);
    }

    pub(super) fn guard(&mut self, condition: Value, expected: bool, builtin: Builtin, args: &[Val]) {
        self.fail_unless(condition, expected, builtin, |this| this.all_held(args));
    }

    /// Gives the `fast` result if `condition` is true, and otherwise the `slow` one, out of line.
    pub(super) fn fast_or_slow(
        &mut self,
        condition: Value,
        fast: impl FnOnce(&mut Self) -> Value,
        slow: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let join = self.e.block_like_current();
        let usual = self.e.branch_off(condition, false);
        let result = slow(self);
        self.e.jump(join, &[result]);
        self.e.switch_to_block(usual);
        let result = fast(self);
        self.e.jump(join, &[result]);
        self.e.switch_to_block(join);
        self.e.append_block_param(join, I64)
    }
}
