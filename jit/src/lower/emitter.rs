//! A Cranelift builder that knows the runtime: its register, its mailbox and its symbols.

use crate::symbol::Symbol;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64X2, I64};
use cranelift_codegen::ir::{self, Block, ExtFuncData, ExternalName, FuncRef, InstBuilder, MemFlagsData, Type, Value};
use cranelift_frontend::FunctionBuilder;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::{Deref, DerefMut};
use symjit_ir::Program;
use symjit_runtime::native::layout::MAILBOX;

/// Offsets from the runtime. Results come back in the first two words.
pub mod mailbox {
    use super::MAILBOX;

    pub const fn word(index: usize) -> usize {
        MAILBOX + 8 * index
    }
    /// These 32 bits hold a byte for the tag of each argument.
    pub const TAGS: usize = word(4);
    /// These 32 bits hold the site that is to blame.
    pub const SITE: usize = TAGS + 4;
    pub const CALLEE: usize = word(5);
    pub const UNREAD: usize = word(6);
}

/// Appends to one Cranelift function.
pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub program: &'a Program,
    /// Whether the runtime will be within reach of a 32-bit offset.
    is_runtime_near: bool,
    imports: FxHashMap<Symbol, FuncRef>,
}

impl<'a> Deref for Emitter<'a> {
    type Target = FunctionBuilder<'a>;

    fn deref(&self) -> &Self::Target {
        &self.builder
    }
}

impl DerefMut for Emitter<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.builder
    }
}

impl<'a> Emitter<'a> {
    /// Starts in the entry block, and gives the function's arguments too.
    pub fn new(mut builder: FunctionBuilder<'a>, program: &'a Program, is_runtime_near: bool) -> (Self, Vec<Value>) {
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let args = builder.block_params(entry).to_vec();
        (Emitter { builder, program, is_runtime_near, imports: FxHashMap::default() }, args)
    }

    pub fn int(&mut self, number: i64) -> Value {
        self.ins().iconst(I64, number)
    }

    /// Cranelift makes a scalar constant in an Int register and moves it over, again at each use.
    /// The first lane of a vector constant is one load, or stays in its register.
    pub fn float(&mut self, bits: u64) -> Value {
        if bits == 0 {
            return self.ins().f64const(0.0);
        }
        let constant = self.func.dfg.constants.insert(u128::from(bits).to_le_bytes()[..].into());
        let vector = self.ins().vconst(F64X2, constant);
        self.ins().extractlane(vector, 0)
    }

    /// Multiplying by 3, 5 or 9 is an address calculation, which is three times as quick.
    pub fn times(&mut self, number: Value, factor: i64) -> Value {
        if !matches!(factor, 3 | 5 | 9) {
            return self.ins().imul_imm_s(number, factor);
        }
        let scaled = self.ins().ishl_imm_s(number, i64::from(factor.ilog2()));
        self.ins().iadd(number, scaled)
    }

    pub fn runtime(&mut self) -> Value {
        self.ins().get_pinned_reg(I64)
    }

    pub fn load(&mut self, ty: Type, base: Value, offset: usize) -> Value {
        self.ins().load(ty, MemFlagsData::trusted(), base, offset as i32)
    }

    /// Loads a narrower number as a word.
    pub fn load_unsigned(&mut self, ty: Type, base: Value, offset: usize) -> Value {
        let narrow = self.load(ty, base, offset);
        self.ins().uextend(I64, narrow)
    }

    /// The address of an element of an array of `ty`.
    pub fn element(&mut self, base: Value, index: Value, ty: Type) -> Value {
        let offset = self.ins().ishl_imm_s(index, i64::from(ty.bytes().ilog2()));
        self.ins().iadd(base, offset)
    }

    pub fn store(&mut self, value: Value, base: Value, offset: usize) {
        self.ins().store(MemFlagsData::trusted(), value, base, offset as i32);
    }

    pub fn load_runtime(&mut self, ty: Type, offset: usize) -> Value {
        let runtime = self.runtime();
        self.load(ty, runtime, offset)
    }

    pub fn store_runtime(&mut self, value: Value, offset: usize) {
        let runtime = self.runtime();
        self.store(value, runtime, offset);
    }

    fn import(&mut self, symbol: Symbol) -> FuncRef {
        *self.imports.entry(symbol).or_insert_with(|| {
            let name = ExternalName::User(self.builder.func.declare_imported_user_function(symbol.encode()));
            let signature = self.builder.import_signature(symbol.signature(self.program));
            let colocated = self.is_runtime_near || symbol.import().is_none();
            self.builder.import_function(ExtFuncData { name, signature, colocated, patchable: false })
        })
    }

    pub fn call(&mut self, symbol: Symbol, args: &[Value]) -> SmallVec<[Value; 3]> {
        let callee = self.import(symbol);
        let call = self.ins().call(callee, args);
        self.inst_results(call).into()
    }

    /// Calls something in the runtime with the arguments in the mailbox, keeping every register.
    /// A plain call would make the fast path spill whatever lives across the slow one.
    pub fn call_slowly(&mut self, callee: Symbol) {
        let reference = self.import(callee);
        let address = self.ins().func_addr(I64, reference);
        self.store_runtime(address, mailbox::CALLEE);
        let trampoline = match callee {
            Symbol::Builtin(builtin) => Symbol::BuiltinTrampoline(builtin.declaration().parameters.len()),
            _ => Symbol::HelperTrampoline,
        };
        self.call(trampoline, &[]);
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.create_block();
        self.set_cold_block(block);
        block
    }

    /// A new block, which is cold if the current one is.
    pub fn block_like_current(&mut self) -> Block {
        let is_cold = self.current_block().is_some_and(|block| self.func.layout.is_cold(block));
        if is_cold { self.cold_block() } else { self.create_block() }
    }

    pub fn jump(&mut self, target: Block, args: &[Value]) {
        let args: SmallVec<[ir::BlockArg; 8]> = args.iter().map(|&arg| arg.into()).collect();
        self.ins().jump(target, &args);
    }

    /// Goes to `near` if `condition` is as `expected`, and otherwise to `far` with some arguments.
    ///
    /// Cranelift puts a branch's second target right behind it, and all that only the first leads to
    /// after that. Its register allocator also tells from that order which blocks are in a loop.
    pub fn branch(&mut self, condition: Value, expected: bool, near: Block, (far, args): (Block, &[Value])) {
        let is_far = if expected { self.ins().icmp_imm_s(IntCC::Equal, condition, 0) } else { condition };
        let args: SmallVec<[ir::BlockArg; 1]> = args.iter().map(|&arg| arg.into()).collect();
        self.ins().brif(is_far, far, &args, near, &[]);
    }

    /// Goes on if `condition` is as `expected`, and otherwise goes to `far` with some arguments.
    pub fn leave_unless(&mut self, condition: Value, expected: bool, far: Block, args: &[Value]) {
        let next = self.block_like_current();
        self.branch(condition, expected, next, (far, args));
        self.switch_to_block(next);
    }

    /// Goes on in a cold block for the case that `condition` is as `rare`, and gives the other block.
    pub fn branch_off(&mut self, condition: Value, rare: bool) -> Block {
        let (cold, usual) = (self.cold_block(), self.block_like_current());
        self.branch(condition, !rare, usual, (cold, &[]));
        self.switch_to_block(cold);
        usual
    }
}
