//! The small functions between the runtime and the program's own.

use super::emitter::{Emitter, mailbox};
use crate::symbol::{Symbol, builtin_signature};
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{InstBuilder, Signature, Value};
use symjit_ir::FuncId;
use symjit_runtime::native::Helper;

/// Runs some parts of the top level with the runtime in its register, which the caller expects to get back unchanged.
pub fn entry(e: &mut Emitter, runtime: Value, parts: impl Iterator<Item = FuncId>) {
    let (saved, leave) = (e.runtime(), e.create_block());
    let status = e.append_block_param(leave, I8);
    e.ins().set_pinned_reg(runtime);
    for part in parts {
        let results = e.call(Symbol::Function(part), &[]);
        let (has_failed, next) = (results[results.len() - 1], e.create_block());
        e.ins().brif(has_failed, leave, &[has_failed.into()], next, &[]);
        e.switch_to_block(next);
    }
    let zero = e.ins().iconst(I8, 0);
    e.jump(leave, &[zero]);
    e.switch_to_block(leave);
    e.ins().set_pinned_reg(saved);
    e.ins().return_(&[status]);
}

pub fn builtin_trampoline(e: &mut Emitter, arity: usize) {
    let (runtime, mut args) = (e.runtime(), Vec::new());
    for index in 0..arity {
        args.push(e.load_unsigned(I8, runtime, mailbox::TAGS + index));
        args.push(e.load(I64, runtime, mailbox::word(index)));
    }
    args.push(runtime);
    forward(e, builtin_signature(arity), &args);
}

pub fn helper_trampoline(e: &mut Emitter) {
    let args = [e.runtime(), e.load_runtime(I64, mailbox::word(0)), e.load_runtime(I64, mailbox::word(1))];
    forward(e, Symbol::Helper(Helper::Allocate).signature(e.program), &args);
}

fn forward(e: &mut Emitter, signature: Signature, args: &[Value]) {
    let (signature, callee) = (e.import_signature(signature), e.load_runtime(I64, mailbox::CALLEE));
    let call = e.ins().call_indirect(signature, callee, args);
    for (index, result) in e.inst_results(call).to_vec().into_iter().enumerate() {
        e.store_runtime(result, mailbox::word(index));
    }
    e.ins().return_(&[]);
}
