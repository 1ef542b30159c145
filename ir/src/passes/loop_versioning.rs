//! Loop versioning: checks once, before a counted loop, that its indexes will all be in range, and
//! that its arithmetic on invariants will not overflow.
//!
//! If they will, the loop runs without those checks. Otherwise a copy of it runs that has them, and
//! counts from the end or fails just where it always would.

use super::Context;
use super::support::{copy_loop, copy_loops};
use crate::analysis::{ControlFlow, CountedLoop, Loop, Loops, fits_lanes};
use crate::{Block, Exit, Function, IntOp, Kinds, Literal, Op, Prim, Relation, Site, Tables, Val};
use rustc_hash::{FxHashMap, FxHashSet};

/// What is to be checked before one loop.
struct Plan {
    counter: Val,
    first: Val,
    bound: Val,
    excess: i64,
    /// The arithmetic on invariants, and then the values that move in step with the counter, in order.
    values: Vec<Val>,
    invariant_count: usize,
    /// The checks among them that the loop can do without.
    checks: FxHashSet<Val>,
}

/// Says whether it has copied any.
pub fn version_loops(function: &mut Function, context @ Context { tables, options, .. }: Context) -> bool {
    let flow = ControlFlow::of(function);
    let (loops, homes) = (Loops::of(function, &flow), function.defining_blocks());
    let plan = |found: &Loop| {
        let mut counted = CountedLoop::of(function, &flow, &homes, found)?;
        let calls = |inst: Val| function[inst].op.is_call() && !function[homes[inst]].is_cold;
        let size = counted.insts().count();
        // A loop that gets vector instructions has its indexes checked once already.
        if size > options.limits.largest_versioned
            || counted.insts().any(calls)
            || fits_lanes(&counted, function, tables)
        {
            return None;
        }
        let latch = counted.latch;
        let plan = Plan::of(function, &mut counted, |inst| flow.dominates(homes[inst], latch));
        (size <= plan.checks.len() * options.limits.largest_share_of_a_check).then_some(plan)
    };
    let chosen = loops.all.iter().map(plan).collect();
    copy_loops(function, &flow, &loops, chosen, |function, found, preheader, plan| {
        let checked_header = copy_loop(function, found).block(found.header);
        let checked = function.add_block_like(preheader);
        let entry = std::mem::take(&mut function[preheader].exit);
        function[checked].exit = Exit::Jump(checked_header, entry.args().into());
        let mut code = Code { function, tables, block: preheader };
        code.check_before(&plan, checked);
        code.function[code.block].exit = entry;
        for &block in &found.members {
            code.block = block;
            code.drop_checks(&plan.checks, context);
        }
    })
}

impl Plan {
    fn of(function: &Function, counted: &mut CountedLoop, is_in_every_pass: impl Fn(Val) -> bool) -> Plan {
        let mut values = counted.include_checked_invariants();
        let invariant_count = values.len();
        let mut checks: FxHashSet<Val> =
            values.iter().copied().filter(|&it| matches!(function[it].op, Op::Checked(..))).collect();
        // A test such as `i > 0` is likely there to keep some index in range, which is then not so in every pass.
        let tests_counter = counted.insts().any(|value| {
            let is_test = matches!(function[value].op, Op::Prim(Prim::Compare(_))) && value != counted.test;
            is_test && function[value].args.iter().any(|&arg| counted.is_in_step(arg))
        });
        let mut follows_counter = FxHashSet::from_iter([counted.counter]);
        for value in counted.insts() {
            let Some(moving) = counted.moving_operand(value).filter(|it| follows_counter.contains(it)) else {
                continue;
            };
            if function[value].op == Op::CheckIndex {
                if tests_counter && !is_in_every_pass(value) {
                    continue;
                }
                // A sum of a Natural that overflows wraps around to a negative number, which is out of range.
                let index = function.unrefined(moving);
                let is_natural = |sum| counted.moving_operand(sum).is_some_and(|it| function[it].ty.is(Kinds::NATURAL));
                let is_sum = matches!(function[index].op, Op::Checked(IntOp::Add, _)) && is_natural(index);
                checks.extend([value].into_iter().chain(is_sum.then_some(index)));
            }
            follows_counter.insert(value);
            values.push(value);
        }
        let CountedLoop { counter, first, bound, excess, .. } = *counted;
        Plan { counter, first, bound, excess, values, invariant_count, checks }
    }
}

/// Appends to one block after another.
struct Code<'a> {
    function: &'a mut Function,
    tables: &'a Tables,
    block: Block,
}

impl Code<'_> {
    fn emit(&mut self, op: Op, args: &[Val]) -> Val {
        let value = self.function.make_derived(op, args, Site::HIDDEN, self.tables);
        *self.function[self.block].insts.push_mut(value)
    }

    fn int_op(&mut self, op: IntOp, left: Val, right: Val) -> Val {
        self.emit(Op::Prim(Prim::Int(op)), &[left, right])
    }

    /// Goes on if `left` is below `right` as an unsigned number, and otherwise goes to `otherwise`.
    fn require_below(&mut self, left: Val, right: Val, otherwise: Block) {
        let holds = self.emit(Op::Prim(Prim::Compare(Relation::Below)), &[left, right]);
        let targets = [self.function.add_block_like(self.block), self.function.add_step_to(otherwise)];
        self.function[self.block].exit = Exit::Branch(holds, targets);
        self.block = targets[0];
    }

    /// Goes on if an Int is so small that no sum or product of two such overflows.
    fn require_small(&mut self, number: Val, otherwise: Block) {
        const LARGEST: i64 = 1 << 31;
        let [bias, range] = [LARGEST, 2 * LARGEST].map(|it| self.emit(Op::Const(Literal::Int(it)), &[]));
        let biased = self.int_op(IntOp::Add, number, bias);
        self.require_below(biased, range, otherwise);
    }

    /// Works out each index in the first pass. It is in range in all if it is then, and has room
    /// to move as far as the counter can.
    fn check_before(&mut self, plan: &Plan, otherwise: Block) {
        let excess = self.emit(Op::Const(Literal::Int(plan.excess)), &[]);
        let last = self.int_op(IntOp::Add, plan.bound, excess);
        let distance = self.int_op(IntOp::Subtract, last, plan.first);
        let mut starts = FxHashMap::from_iter([(plan.counter, plan.first)]);
        for (index, &value) in plan.values.iter().enumerate() {
            let inst = self.function[value].clone();
            let [left, right] = [inst.args[0], inst.stored()].map(|arg| match self.function[arg].op {
                op @ Op::Const(_) => self.emit(op, &[]),
                _ => starts.get(&arg).copied().unwrap_or(arg),
            });
            let start = match inst.op {
                Op::Prim(Prim::Int(op)) | Op::Checked(op, _) => self.int_op(op, left, right),
                _ => left,
            };
            if index < plan.invariant_count && plan.checks.contains(&value) {
                [left, right].into_iter().for_each(|operand| self.require_small(operand, otherwise));
            } else if inst.op == Op::CheckIndex {
                self.require_below(start, right, otherwise);
                let room = self.int_op(IntOp::Subtract, right, start);
                self.require_below(distance, room, otherwise);
            }
            starts.insert(value, start);
        }
    }

    fn plain_int(&self, value: Val) -> Val {
        Some(self.function.unrefined(value)).filter(|&it| self.function[it].ty.is(Kinds::INT)).unwrap_or(value)
    }

    /// Drops those of the current block's checks that have been made before the loop.
    fn drop_checks(&mut self, checks: &FxHashSet<Val>, Context { options, .. }: Context) {
        for value in std::mem::take(&mut self.function[self.block].insts) {
            let inst = self.function[value].clone();
            match inst.op {
                _ if !checks.contains(&value) => {}
                Op::Checked(op, _) => {
                    // Without their `refine`s, which are pinned, invariants can leave the loop.
                    let [left, right] = [0, 1].map(|at| self.plain_int(inst.args[at]));
                    let wrapping = self.int_op(op, left, right);
                    self.function.turn_into_refine(value, wrapping);
                }
                _ => {
                    options.is_checked.then(|| self.emit(Op::Assert(Relation::Below), &inst.args));
                    self.function.turn_into_refine(value, inst.args[0]);
                }
            }
            self.function[self.block].insts.push(value);
        }
    }
}
