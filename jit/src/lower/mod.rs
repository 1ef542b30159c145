//! Lowers typed IR to Cranelift's.

mod arithmetic;
mod assertions;
mod emitter;
mod failures;
mod foreign;
mod hash_tables;
mod homes;
mod interrupts;
mod loops;
mod memory;
mod stubs;
mod values;
mod vectors;

use crate::symbol::{Symbol, words};
use crate::target::Output;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlot, TrapCode, Value};
use cranelift_frontend::{FunctionBuilder, Switch};
use emitter::Emitter;
use homes::{Homes, Plan};
use loops::{LoopNest, LoopPlan};
use symjit_ir::analysis::{CallGraph, Heat, Phases, Point};
use symjit_ir::{
    Block, Builtin, Exit, FuncId, Function, Inst, Kinds, Op, Prim, PrimaryMap, Program, RecordLayout, Rep,
    SecondaryMap, dense_map,
};
use symjit_ir::{EntitySet, ShapeId, Site, Slot, Val};
use symjit_runtime::native::{FAILED, Helper, layout};
use values::{Held, Words};

/// What the lowering of every function shares.
pub struct Context<'a> {
    pub program: &'a Program,
    pub heat: Heat,
    is_runtime_near: bool,
    is_interruptible: bool,
    layouts: PrimaryMap<ShapeId, RecordLayout>,
    phases: Phases<'a>,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Program, calls: &CallGraph, output: Output) -> Self {
        let layouts = program.tables.shapes.values().map(|shape| shape.layout()).collect();
        Context {
            program,
            heat: Heat::of(program, calls),
            is_runtime_near: matches!(output, Output::Object(_)),
            is_interruptible: output == Output::InterruptibleMemory,
            layouts,
            phases: Phases::of(program, calls),
        }
    }

    /// Gives the builder back, with the body of `symbol` complete.
    pub fn lower<'b>(&'b self, symbol: Symbol, builder: FunctionBuilder<'b>) -> FunctionBuilder<'b> {
        let (mut e, args) = Emitter::new(builder, self.program, self.is_runtime_near);
        match symbol {
            Symbol::Entry => {
                let parts = self.program.top_level.iter().copied();
                stubs::entry(&mut e, args[0], parts.filter(|&part| Some(part) != self.program.dispatcher()));
            }
            Symbol::DispatcherEntry => stubs::entry(&mut e, args[0], self.program.dispatcher().into_iter()),
            Symbol::Function(id) => {
                let function = &self.program[id];
                let nest = self.heat.has_hot_code(id).then(|| LoopNest::of(function));
                let plan = nest.as_ref().map(|nest| nest.plan(function, &self.program.tables));
                e = Lowering::run(self, e, id, &args, &plan.unwrap_or_default());
            }
            Symbol::BuiltinTrampoline(arity) => stubs::builtin_trampoline(&mut e, arity),
            Symbol::HelperTrampoline => stubs::helper_trampoline(&mut e),
            Symbol::Builtin(_) | Symbol::Helper(_) | Symbol::AssertType | Symbol::AssertLayout | Symbol::Assert => {
                unreachable!("the runtime defines {symbol:?}")
            }
        }
        e.seal_all_blocks();
        e.builder
    }
}

/// Lowers one function.
struct Lowering<'a> {
    e: Emitter<'a>,
    context: &'a Context<'a>,
    id: FuncId,
    function: &'a Function,
    blocks: PrimaryMap<Block, clif::Block>,
    values: SecondaryMap<Val, Words>,
    slots: SecondaryMap<Slot, Option<StackSlot>>,
    exits: failures::Exits,
    homes: Homes,
    /// The block and the site of the instruction that is being lowered.
    block: Block,
    site: Site,
    /// The lists that this function appends to.
    growing: EntitySet<Val>,
    /// A record that no collection can have seen, so that stores to it need no barrier.
    newest: Option<Val>,
}

impl<'a> Lowering<'a> {
    fn run(context: &'a Context, mut e: Emitter<'a>, id: FuncId, args: &[Value], plan: &LoopPlan) -> Emitter<'a> {
        let function = &context.program[id];
        let mut this = Lowering {
            blocks: function.blocks.keys().map(|_| e.create_block()).collect(),
            e,
            context,
            id,
            function,
            values: dense_map(function.values.len()),
            slots: SecondaryMap::new(),
            exits: failures::Exits::default(),
            homes: Homes::new(Plan::of(function, context.phases.driver(id), &context.program.options.limits)),
            block: Block::ENTRY,
            site: Site::HIDDEN,
            growing: memory::growing_lists(function),
            newest: None,
        };
        for (block, data) in &function.blocks {
            for &param in data.params.iter().filter(|&&param| !this.homes.receives_at_home(block, param)) {
                let types = words(function[param].ty.rep()).iter();
                this.values[param] = types.map(|&ty| this.e.append_block_param(this.blocks[block], ty)).collect();
            }
            if data.is_cold {
                this.e.set_cold_block(this.blocks[block]);
            }
        }
        if function.ops().any(|op| matches!(op, Op::Call(_))) {
            this.check_stack();
            this.poll_interrupt();
        }
        this.e.jump(this.blocks[Block::ENTRY], args);
        function.blocks.keys().for_each(|block| this.lower_block(block, plan));
        this.finish_exits();
        this.e
    }

    /// A function that calls no other fits in the red zone.
    fn check_stack(&mut self) {
        let (pointer, limit) = (self.e.ins().get_stack_pointer(I64), self.e.load_runtime(I64, layout::STACK_LIMIT));
        let is_full = self.e.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        let usual = self.e.branch_off(is_full, true);
        self.e.call_slowly(Symbol::Helper(Helper::Overflow));
        self.leave_failed();
        self.e.switch_to_block(usual);
    }

    fn lower_block(&mut self, block: Block, plan: &LoopPlan) {
        let data = &self.function[block];
        (self.block, self.newest) = (block, None);
        self.e.switch_to_block(self.blocks[block]);
        self.enter_block();
        for &param in &data.params {
            if block == Block::ENTRY {
                self.define(param, self.values[param].clone());
            }
            if self.context.program.options.is_checked {
                let held = self.held(param);
                self.assert_type(param, &held);
            }
        }
        for (index, &value) in data.insts.iter().enumerate() {
            let inst = &self.function[value];
            self.site = inst.site;
            self.start_phase(Point::Inst(value));
            self.assert_preconditions(value, inst);
            // These may call the runtime, and so collect.
            if matches!(inst.op, Op::Builtin(_) | Op::Call(_) | Op::Append(_) | Op::Checked(..)) || inst.op.allocates()
            {
                self.newest = None;
            }
            if let Some(result) = self.instruction(value, inst, &data.insts[index + 1..]) {
                self.assert_type(value, &result);
                let words = self.convert(result, inst.ty.rep());
                if plan.invariants.contains(value) {
                    self.pin(words[words.len() - 1]);
                }
                self.define(value, words);
            }
            self.wipe_operands(value);
        }
        self.start_phase(Point::Exit(block));
        self.preload();
        match plan.vectorised.get(&block) {
            Some(counted) if !self.homes.receives_at_home(counted.blocks[0], counted.counter) => {
                let first = self.vector_loop(counted);
                self.e.jump(self.blocks[counted.blocks[0]], &[first]);
            }
            _ => self.exit(&data.exit, plan),
        }
    }

    /// Gives the result, if there is one. `rest` is the rest of the block. Constants are made where they are used.
    fn instruction(&mut self, value: Val, inst: &Inst, rest: &[Val]) -> Option<Held> {
        let args = &inst.args[..];
        let plain = |rep, word| Held { rep, words: [word][..].into(), kinds: inst.ty.kinds };
        Some(match inst.op {
            Op::Const(_) => return None,
            Op::Builtin(builtin) => Held { rep: Rep::Tagged, words: self.builtin(builtin, args), kinds: inst.ty.kinds },
            Op::Call(callee) => self.call(callee, args),
            Op::ForeignCall(signature) => self.foreign_call(signature, args),
            Op::NewRecord(shape) => plain(Rep::Pointer, self.new_record(value, shape, rest)),
            Op::NewList => plain(Rep::Pointer, self.new_list(value, args)),
            Op::NewDict => plain(Rep::Pointer, self.new_hash_table()),
            Op::Load(place) => self.load(place, args),
            Op::Store(place) => {
                self.store(place, args);
                return None;
            }
            Op::Append(group) => {
                self.append(group, args[0], args[1]);
                return None;
            }
            Op::Vacate(group) => {
                self.vacate(group, args);
                return None;
            }
            Op::Assert(relation) => {
                let holds = self.prim(Prim::Compare(relation), args, Kinds::BOOL.into());
                self.assert(holds.words[0], value);
                return None;
            }
            Op::Is(test) => plain(Rep::Bool, self.test(args[0], test)),
            Op::Require(test, complaint) => {
                let passes = self.test(args[0], test);
                self.fail_unless(passes, true, Builtin::Complain, |this| {
                    vec![this.heap_constant(complaint), this.held(args[0])]
                });
                self.held(args[0])
            }
            Op::Refine(_) => self.held(args[0]),
            Op::Guard(builtin) => {
                let holds = self.word(args[0], Rep::Bool);
                self.guard(holds, true, builtin, &args[1..]);
                return None;
            }
            Op::Prim(prim) => self.prim(prim, args, inst.ty),
            Op::Checked(op, builtin) => plain(Rep::Int, self.checked(op, builtin, [args[0], args[1]])),
            Op::CheckIndex => plain(Rep::Int, self.check_index([args[0], args[1]])),
            Op::Param | Op::Invoke(_) => unreachable!("typed blocks hold no {:?}", inst.op),
        })
    }

    fn builtin(&mut self, builtin: Builtin, args: &[Val]) -> Words {
        let results = if self.function[self.block].is_cold {
            self.builtin_slowly(builtin, args)
        } else {
            let mut words: Vec<Value> = args.iter().flat_map(|&arg| self.words(arg, Rep::Tagged)).collect();
            words.push(self.e.runtime());
            self.e.call(Symbol::Builtin(builtin), &words)[..].into()
        };
        if self.function.can_fail(builtin, args) {
            self.check_builtin(results[0]);
        }
        results
    }

    fn check_builtin(&mut self, tag: Value) {
        let has_failed = self.e.ins().icmp_imm_s(IntCC::Equal, tag, FAILED as i64);
        self.unwind_if(has_failed, true);
    }

    fn call(&mut self, id: FuncId, args: &[Val]) -> Held {
        let callee = &self.context.program[id];
        let pairs = callee.params().iter().zip(args);
        let args: Vec<Value> = pairs.flat_map(|(&param, &arg)| self.words(arg, callee[param].ty.rep())).collect();
        let mut results = self.e.call(Symbol::Function(id), &args);
        let has_failed = results.pop().expect("the flag comes last");
        self.unwind_if(has_failed, true);
        self.poll_interrupt();
        Held { rep: callee.result.rep(), words: results[..].into(), kinds: callee.result.kinds }
    }

    fn exit(&mut self, exit: &Exit, plan: &LoopPlan) {
        match *exit {
            Exit::Jump(target, ref args) => {
                self.poll_before_jump(target);
                let args = self.pass(target, args);
                self.e.jump(self.blocks[target], &args);
            }
            Exit::Branch(condition, [yes, no]) => {
                let condition = self.word(condition, Rep::Bool);
                let prefers_yes = !plan.exits.contains(yes) && !self.function[yes].is_cold;
                let [near, far] = if prefers_yes { [yes, no] } else { [no, yes] }.map(|block| self.blocks[block]);
                self.e.branch(condition, prefers_yes, near, (far, &[]));
            }
            Exit::Switch(number, ref cases, ref targets) => self.switch(number, cases, targets),
            Exit::Try([body, _]) => self.e.jump(self.blocks[body], &[]),
            Exit::Return(value) => {
                let mut results = self.words(value, self.function.result.rep());
                results.push(self.e.ins().iconst(I8, 0));
                self.e.ins().return_(&results);
            }
            Exit::Unreachable => _ = self.e.ins().trap(TrapCode::unwrap_user(1)),
        }
    }

    fn switch(&mut self, number: Val, cases: &[u32], targets: &[Block]) {
        let number = self.word(number, Rep::Int);
        let (number, default) = (self.e.ins().ireduce(I32, number), self.blocks[targets[cases.len()]]);
        let mut table = Switch::new();
        for (&case, &target) in cases.iter().zip(targets) {
            if cases.len() > self.context.program.options.limits.most_compared_cases {
                table.set_entry(case.into(), self.blocks[target]);
                continue;
            }
            let is_case = self.e.ins().icmp_imm_s(IntCC::Equal, number, i64::from(case));
            self.e.leave_unless(is_case, false, self.blocks[target], &[]);
        }
        table.emit(&mut self.e, number, default);
    }
}
