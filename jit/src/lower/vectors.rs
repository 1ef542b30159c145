//! Runs most passes of an item-by-item loop with vector instructions; see [`symjit_ir::analysis::fits_lanes`].
//!
//! The vector loop stands in front of the loop itself, and only decides where that starts. It stops
//! short of the last pass, of the first index that is out of range, and of any group of passes in
//! which an Int overflows. So every failure still comes from the ordinary code, at the same moment.

use super::Lowering;
use super::memory::WORD;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64X2, I32, I64, I64X2};
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Type, Value};
use rustc_hash::FxHashMap;
use symjit_ir::analysis::CountedLoop;
use symjit_ir::{Inst, IntOp, Kinds, Op, Place, Prim, Rep, Val};

const LANES: usize = 2;
/// Each step of the loop works on this many vectors, which halves the cost of the loop itself.
const VECTORS: usize = 2;
const PASSES_PER_STEP: i64 = (LANES * VECTORS) as i64;
/// A position that starts within this distance of zero cannot overflow while it stays in a list.
const FARTHEST_START: i64 = 1 << 40;

/// A value in each of the passes of one step.
type Vectors = [Value; VECTORS];

/// The vector loop that is being emitted.
struct VectorLoop<'l> {
    counted: &'l CountedLoop<'l>,
    /// The block that goes on to the ordinary loop. It takes the number of passes that are done.
    done: Block,
    /// What each value that moves in step with the counter is in the first pass.
    starts: FxHashMap<Val, Value>,
    /// The address that each load and store has in the first pass.
    addresses: Vec<(Val, Value)>,
    vectors: FxHashMap<Val, Vectors>,
    /// A lane of this is negative if an Int has overflowed there.
    overflows: Option<Value>,
}

/// Items are aligned to a word, and not to a vector.
fn unaligned() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

fn vector_type(kinds: Kinds) -> Type {
    if Rep::of(kinds) == Rep::Float { F64X2 } else { I64X2 }
}

impl Lowering<'_> {
    /// Gives the value of the counter at which the loop itself is to start.
    pub(super) fn vector_loop(&mut self, counted: &CountedLoop) -> Value {
        let (first, bound) = (self.word(counted.first, Rep::Int), self.word(counted.bound, Rep::Int));
        let [done, step] = [(); 2].map(|()| self.e.block_like_current());
        let starts = [(counted.counter, first)].into_iter().collect();
        let mut state =
            VectorLoop { counted, done, starts, addresses: Vec::new(), vectors: FxHashMap::default(), overflows: None };
        let (has_passes, zero) = (self.e.ins().icmp(IntCC::SignedLessThan, first, bound), self.e.int(0));
        self.e.leave_unless(has_passes, true, done, &[zero]);
        let distance = self.e.ins().isub(bound, first);
        let all_but_last = self.e.ins().iadd_imm_s(distance, counted.excess.min(0));
        self.stop_unless_a_step_fits(all_but_last, done);
        let safe = self.passes_in_range(&mut state, all_but_last);
        self.stop_unless_a_step_fits(safe, done);
        self.stop_on_overlap(&state);
        let end = self.e.ins().band_imm_s(safe, -PASSES_PER_STEP);
        state.addresses.iter().map(|pair| pair.1).chain([end]).for_each(|word| self.pin(word));
        self.e.jump(step, &[zero]);

        self.e.switch_to_block(step);
        let passes = self.e.append_block_param(step, I64);
        counted.insts().for_each(|value| self.in_lanes(&mut state, value, passes));
        let next = self.e.ins().iadd_imm_s(passes, PASSES_PER_STEP);
        let has_more = self.e.ins().icmp(IntCC::NotEqual, next, end);
        self.e.ins().brif(has_more, step, &[next.into()], done, &[end.into()]);

        self.e.switch_to_block(done);
        let passes = self.e.append_block_param(done, I64);
        self.e.ins().iadd(first, passes)
    }

    /// Goes on if the relation holds, and otherwise leaves all passes to the ordinary loop.
    fn stop_at_once_unless(&mut self, condition: IntCC, [left, right]: [Value; 2], done: Block) {
        let (holds, zero) = (self.e.ins().icmp(condition, left, right), self.e.int(0));
        self.e.leave_unless(holds, true, done, &[zero]);
    }

    fn stop_unless_a_step_fits(&mut self, passes: Value, done: Block) {
        let step = self.e.int(PASSES_PER_STEP);
        self.stop_at_once_unless(IntCC::SignedGreaterThanOrEqual, [passes, step], done);
    }

    /// Works out the positions of the first pass, and gives how many of `passes` have all theirs in range.
    fn passes_in_range(&mut self, state: &mut VectorLoop, mut passes: Value) -> Value {
        for value in state.counted.insts() {
            let Inst { op, ref args, .. } = self.function[value];
            let mut operand =
                |at: usize| state.starts.get(&args[at]).copied().unwrap_or_else(|| self.word(args[at], Rep::Int));
            if let Op::Load(Place::Item(_)) | Op::Store(Place::Item(_)) = op {
                let [items, position] = [0, 1].map(operand);
                state.addresses.push((value, self.e.element(items, position, I64)));
                continue;
            }
            let Some(moving) = state.counted.moving_operand(value).map(|moving| state.starts[&moving]) else {
                continue;
            };
            let [left, right] = [operand(0), operand(args.len() - 1)];
            let start = match op {
                Op::Prim(Prim::Int(IntOp::Add)) | Op::Checked(IntOp::Add, _) => self.e.ins().iadd(left, right),
                Op::Prim(_) | Op::Checked(..) => self.e.ins().isub(left, right),
                _ => moving,
            };
            if op == Op::CheckIndex {
                self.stop_at_once_unless(IntCC::UnsignedLessThan, [start, right], state.done);
                let room = self.e.ins().isub(right, start);
                passes = self.e.ins().smin(passes, room);
            } else if let Op::Checked(..) = op {
                for number in [moving, start] {
                    let range = [self.e.ins().iadd_imm_s(number, FARTHEST_START), self.e.int(2 * FARTHEST_START)];
                    self.stop_at_once_unless(IntCC::UnsignedLessThan, range, state.done);
                }
            }
            state.starts.insert(value, start);
        }
        passes
    }

    /// Stops if a store could reach what a different pass of the same step loads or stores.
    fn stop_on_overlap(&mut self, state: &VectorLoop) {
        let function = self.function;
        let access = |value: Val| {
            let Inst { op: Op::Load(place) | Op::Store(place), args, .. } = &function[value] else {
                unreachable!("it has an address")
            };
            (*place, function.unrefined(args[1]))
        };
        for (index, &(value, address)) in state.addresses.iter().enumerate() {
            for &(earlier, other_address) in &state.addresses[..index] {
                let has_store = [value, earlier].iter().any(|&it| !function[it].op.has_result());
                let [(place, position), (other_place, other_position)] = [value, earlier].map(access);
                if has_store && place == other_place && position != other_position {
                    let difference = self.e.ins().isub(address, other_address);
                    let distance = self.e.ins().iabs(difference);
                    // A distance of zero is harmless, and wraps around to the largest.
                    let pair = [self.e.ins().iadd_imm_s(distance, -1), self.e.int(PASSES_PER_STEP * WORD as i64 - 1)];
                    self.stop_at_once_unless(IntCC::UnsignedGreaterThanOrEqual, pair, state.done);
                }
            }
        }
    }

    /// A value of the loop, or else an invariant in every lane.
    fn vectors(&mut self, state: &VectorLoop, value: Val) -> Vectors {
        state.vectors.get(&value).copied().unwrap_or_else(|| {
            let ty = self.function[value].ty;
            let word = self.word(value, ty.rep());
            [self.e.ins().splat(vector_type(ty.kinds), word); VECTORS]
        })
    }

    /// Emits an instruction for all the passes of the step that follows so many `passes`.
    fn in_lanes(&mut self, state: &mut VectorLoop, value: Val, passes: Value) {
        let inst = &self.function[value];
        let offsets: [i32; VECTORS] = std::array::from_fn(|index| (index * LANES * WORD) as i32);
        let address =
            state.addresses.iter().find(|pair| pair.0 == value).map(|pair| self.e.element(pair.1, passes, I64));
        let result = match (inst.op, address) {
            _ if state.counted.is_in_step(value) || value == state.counted.test => return,
            (Op::Const(_) | Op::Assert(_), _) => return,
            (Op::Load(_), Some(address)) => {
                offsets.map(|offset| self.e.ins().load(vector_type(inst.ty.kinds), unaligned(), address, offset))
            }
            (_, Some(address)) => {
                if let Some(overflows) = state.overflows.take() {
                    let signs = self.e.ins().vhigh_bits(I32, overflows);
                    let is_exact = self.e.ins().icmp_imm_s(IntCC::Equal, signs, 0);
                    self.e.leave_unless(is_exact, true, state.done, &[passes]);
                }
                for (vector, offset) in self.vectors(state, inst.stored()).into_iter().zip(offsets) {
                    self.e.ins().store(unaligned(), vector, address, offset);
                }
                return;
            }
            _ => {
                let [left, right] = [inst.args[0], inst.stored()].map(|arg| self.vectors(state, arg));
                std::array::from_fn(|index| self.vector_operation(state, inst, left[index], right[index]))
            }
        };
        state.vectors.insert(value, result);
    }

    fn vector_operation(&mut self, state: &mut VectorLoop, inst: &Inst, a: Value, b: Value) -> Value {
        match inst.op {
            Op::Prim(Prim::Float(op)) => self.float_op(op, a, b),
            Op::Prim(Prim::FloatUnary(op)) => self.float_unary(op, a),
            Op::Prim(Prim::Int(op)) => self.int_lanes(op, inst, a, b),
            Op::Checked(op, _) => {
                let result = self.int_lanes(op, inst, a, b);
                let overflows = if op == IntOp::Add && inst.args.iter().all(|&arg| self.is_natural(arg)) {
                    result
                } else {
                    // A sum overflows if its sign is that of neither operand. `a` is such a sum of a difference and `b`.
                    let (sum, first) = if op == IntOp::Add { (result, a) } else { (a, result) };
                    let [left, right] = [first, b].map(|operand| self.e.ins().bxor(sum, operand));
                    self.e.ins().band(left, right)
                };
                state.overflows =
                    Some(state.overflows.map_or(overflows, |earlier| self.e.ins().bor(earlier, overflows)));
                result
            }
            _ => a,
        }
    }

    fn int_lanes(&mut self, op: IntOp, inst: &Inst, a: Value, b: Value) -> Value {
        let constant = self.function.int(inst.args[1]).unwrap_or_default();
        let count = if op == IntOp::FloorDivide { constant.trailing_zeros().into() } else { constant };
        let count = self.e.int(count);
        match op {
            IntOp::ShiftLeft => self.e.ins().ishl(a, count),
            IntOp::ShiftRight | IntOp::FloorDivide if self.is_natural(inst.args[0]) => self.e.ins().ushr(a, count),
            IntOp::ShiftRight | IntOp::FloorDivide => self.e.ins().sshr(a, count),
            IntOp::FloorModulo => {
                let mask = self.e.int(constant - 1);
                let mask = self.e.ins().splat(I64X2, mask);
                self.e.ins().band(a, mask)
            }
            _ => self.plain_int_op(op, a, b).expect("the operation has a vector form"),
        }
    }
}
