//! If-conversion: turns a short choice between Ints into both computations and a `select`.
//!
//! Such a choice usually depends on data, and a wrong prediction costs more than either side.
//!
//! Both arms then run whatever the condition is, so what an arm knew is no longer true: its
//! `refine`s are dropped, and its types are derived again. A check is pinned, so a new one takes its
//! place, which gets zeros when its arm is not taken and so cannot fail then.

use super::Context;
use super::support::{canonicalise, speculate};
use crate::analysis::blocks_in_loops;
use crate::typing::{can_move, derived_type};
use crate::{Args, Block, Exit, Function, Inst, IntOp, Kinds, Limits, Literal, Op, Prim, Rep, Site, Tables, Type, Val};
use rustc_hash::FxHashMap;

/// Says whether it has converted any.
pub fn convert_ifs(function: &mut Function, is_called_often: bool, context: Context) -> bool {
    let in_loops = blocks_in_loops(function);
    let mut has_changed = false;
    for block in function.blocks.keys().filter(|&block| is_called_often || in_loops.contains(block)) {
        if let Exit::Branch(condition, arms) = function[block].exit
            && can_convert(function, block, arms)
            && is_worth_converting(function, condition, arms, &context.options.limits)
        {
            Conversion { function, tables: context.tables, block, condition }.convert(arms);
            has_changed = true;
        }
    }
    if has_changed {
        canonicalise(function);
    }
    has_changed
}

fn insts_of(function: &Function, arms: [Block; 2]) -> impl Iterator<Item = &Inst> {
    arms.into_iter().flat_map(|arm| &function[arm].insts).map(|&inst| &function[inst])
}

fn can_convert(function: &Function, block: Block, arms: [Block; 2]) -> bool {
    let [Exit::Jump(join, _), Exit::Jump(other_join, _)] = arms.map(|arm| &function[arm].exit) else { return false };
    let can_run_anyway = |inst: &Inst| match inst.op {
        // Without it, its users get an operand that is still an Int.
        Op::Refine(_) => function[inst.args[0]].ty.is(Kinds::INT) && !inst.ty.is_never(),
        Op::Assert(_) => true,
        // With a zero for each variable, this gives a number no larger than its constant.
        Op::Checked(IntOp::Add | IntOp::Subtract | IntOp::Multiply, _) => {
            let constants: Vec<i64> = inst.args.iter().filter_map(|&arg| function.int(arg)).collect();
            constants.len() < 2 && !constants.contains(&i64::MIN)
        }
        Op::Const(_) | Op::Prim(Prim::Int(_)) => can_move(inst, function),
        _ => false,
    };
    join == other_join
        && arms.iter().all(|&arm| function[arm].handler == function[block].handler)
        && insts_of(function, arms).all(can_run_anyway)
}

fn is_worth_converting(function: &Function, condition: Val, arms: [Block; 2], limits: &Limits) -> bool {
    let [yes, no] = arms.map(|arm| &function[arm].exit);
    let params = function[yes.targets()[0]].params.iter().zip(yes.args().iter().zip(no.args()));
    let selected: Vec<Val> = params.filter(|(_, (yes, no))| yes != no).map(|(&param, _)| param).collect();
    let is_slow = |inst: &Inst| match inst.op {
        Op::Prim(Prim::Int(op)) if op.divides() => function.int(inst.args[1]).is_none_or(|it| it.count_ones() != 1),
        Op::Checked(IntOp::Multiply, _) => inst.args.iter().all(|&arg| function.int(arg).is_none()),
        _ => false,
    };
    let makes_code = |inst: &&Inst| !matches!(inst.op, Op::Const(_) | Op::Refine(_) | Op::Assert(_));
    // Other conditions, such as tests of type, are easy to predict.
    matches!(function[condition].op, Op::Prim(Prim::Compare(_) | Prim::Same) | Op::Load(_))
        && !insts_of(function, arms).any(is_slow)
        && insts_of(function, arms).filter(makes_code).count() <= limits.most_speculated
        && selected.len() <= limits.most_selects
        && selected.iter().all(|&param| function[param].ty.rep() == Rep::Int)
}

/// Appends the work of both arms to the block that branches to them.
struct Conversion<'a> {
    function: &'a mut Function,
    tables: &'a Tables,
    block: Block,
    condition: Val,
}

impl Conversion<'_> {
    fn convert(&mut self, [yes, no]: [Block; 2]) {
        let join = self.function[yes].exit.targets()[0];
        let (if_true, if_false) = (self.flatten(yes, true), self.flatten(no, false));
        let mut args = Args::new();
        for ((yes, no), param) in if_true.into_iter().zip(if_false).zip(self.function[join].params.clone()) {
            let chosen = if yes == no { yes } else { self.select(yes, no) };
            args.push(self.known_to_be(chosen, self.function[param].ty));
        }
        self.function[self.block].exit = Exit::Jump(join, args);
    }

    /// Moves the work of the arm that is taken on `outcome`, and gives the arguments of its jump.
    fn flatten(&mut self, arm: Block, outcome: bool) -> Args {
        // This holds what stands for each `refine` and check, once they are gone.
        let mut stand_ins = FxHashMap::<Val, Val>::default();
        let resolve = |stand_ins: &FxHashMap<Val, Val>, values: &[Val]| -> Args {
            values.iter().map(|value| *stand_ins.get(value).unwrap_or(value)).collect()
        };
        // This holds, for each operand of a check, its form that is zero when the arm is not taken.
        let mut masked = FxHashMap::<Val, Val>::default();
        for value in std::mem::take(&mut self.function[arm].insts) {
            let inst = self.function[value].clone();
            let mut args = resolve(&stand_ins, &inst.args);
            match inst.op {
                Op::Assert(relation) => {
                    // When the arm is not taken, it gets two numbers of which the relation holds.
                    let left = self.or_else(args[0], outcome, 0);
                    let right = self.or_else(args[1], outcome, i64::from(!relation.outcome(0, 0)));
                    self.emit(inst.op, &[left, right], inst.site);
                }
                Op::Refine(_) => _ = stand_ins.insert(value, args[0]),
                Op::Checked(op, _) => {
                    for (arg, original) in args.iter_mut().zip(inst.args) {
                        if self.function.int(original).is_none() {
                            *arg = *masked.entry(*arg).or_insert_with(|| self.mask(*arg, original, outcome));
                        }
                    }
                    let checked = self.emit(inst.op, &args, inst.site);
                    stand_ins.insert(value, checked);
                    if op == IntOp::Multiply {
                        masked.insert(checked, checked);
                    }
                }
                op => {
                    let ty = derived_type(op, &self.function.types_of(&args), self.function, self.tables);
                    self.function[value] = Inst { args, ty: ty.expect("the type of a primitive is derived"), ..inst };
                    speculate(self.function, value, self.block);
                }
            }
        }
        resolve(&stand_ins, self.function[arm].exit.args())
    }

    /// Gives `value` if the condition has this outcome, where it is `original`, and otherwise zero.
    fn mask(&mut self, value: Val, original: Val, outcome: bool) -> Val {
        let masked = self.or_else(value, outcome, 0);
        self.known_to_be(masked, self.function[original].ty.or(Kinds::NATURAL.into()))
    }

    /// Gives `value` if the condition has this outcome, and otherwise `number`.
    fn or_else(&mut self, value: Val, outcome: bool, number: i64) -> Val {
        let number = self.emit(Op::Const(Literal::Int(number)), &[], Site::HIDDEN);
        if outcome { self.select(value, number) } else { self.select(number, value) }
    }

    fn select(&mut self, if_true: Val, if_false: Val) -> Val {
        self.emit(Op::Prim(Prim::Select), &[self.condition, if_true, if_false], Site::HIDDEN)
    }

    fn known_to_be(&mut self, value: Val, ty: Type) -> Val {
        if self.function[value].ty.within(ty) {
            return value;
        }
        self.emit(Op::Refine(ty.as_test()), &[value], Site::HIDDEN)
    }

    fn emit(&mut self, op: Op, args: &[Val], site: Site) -> Val {
        let value = self.function.make_derived(op, args, site, self.tables);
        *self.function[self.block].insts.push_mut(value)
    }
}
