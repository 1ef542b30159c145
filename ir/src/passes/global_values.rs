//! Propagates what is known of globals before inference: that they are set, and their constants.
//!
//! In general code, that a global is set is known only where its load stands; see
//! [`DefiniteAssignment`]. So the load keeps its type, and a `refine` after it drops Unset.

use super::support::canonicalise;
use crate::analysis::{CallGraph, DefiniteAssignment};
use crate::{Function, Global, IntOp, Literal, Op, Place, Program, Site, Tables, Test, Val};
use cranelift_entity::SecondaryMap;
use symjit_runtime::{Builtin, Kinds};

type Constants = SecondaryMap<Global, Option<Literal>>;

pub fn propagate_globals(program: &mut Program) {
    let assignment = DefiniteAssignment::of(program, &CallGraph::of(program));
    let constants = find_constants(program, &assignment);
    for function in program.functions.values_mut() {
        rewrite_accesses(function, &assignment, &constants, &program.tables);
    }
}

/// Finds the globals that have one store, of a constant, which comes before every load.
fn find_constants(program: &Program, assignment: &DefiniteAssignment) -> Constants {
    let mut stores = SecondaryMap::<Global, usize>::new();
    for op in program.functions.values().flat_map(Function::ops) {
        if let Op::Store(Place::Global(global)) = op {
            stores[global] += 1;
        }
    }
    let mut constants = Constants::new();
    let depth = program.options.limits.deepest_constant;
    for part in program.top_level.iter().map(|&part| &program[part]) {
        for inst in part.values.values() {
            if let Op::Store(Place::Global(global)) = inst.op
                && stores[global] == 1
                && assignment.is_set_before_any_load(global)
            {
                constants[global] = evaluate(part, inst.stored(), &constants, depth);
            }
        }
    }
    constants
}

/// Works out the likes of `10 ** 9 + 7`, looking `depth` operations deep.
fn evaluate(function: &Function, value: Val, constants: &Constants, depth: usize) -> Option<Literal> {
    let inst = &function[function.unrefined(value)];
    let builtin = match inst.op {
        Op::Const(literal) => return Some(literal),
        Op::Load(Place::Global(global)) => return constants[global],
        Op::Builtin(builtin) if depth > 0 => builtin,
        _ => return None,
    };
    let operand = |index: usize| evaluate(function, *inst.args.get(index)?, constants, depth - 1);
    let (Literal::Int(left), Literal::Int(right)) = (operand(0)?, operand(1)?) else { return None };
    let op = match builtin.bounded() {
        Builtin::Power => return left.checked_pow(right.try_into().ok()?).map(Literal::Int),
        // The machine's shift would drop bits that this one keeps.
        Builtin::ShiftLeft if builtin == Builtin::UnboundedShiftLeft => {
            return left.checked_mul(2i64.checked_pow(right.try_into().ok()?)?).map(Literal::Int);
        }
        bounded => IntOp::of(bounded)?,
    };
    op.exactly(left, right)?.try_into().ok().map(Literal::Int)
}

fn rewrite_accesses(function: &mut Function, assignment: &DefiniteAssignment, constants: &Constants, tables: &Tables) {
    for block in function.blocks.keys() {
        for inst in std::mem::take(&mut function[block].insts) {
            match function[inst].op {
                Op::Store(Place::Global(global)) if constants[global].is_some() => continue,
                Op::Load(Place::Global(global)) if let Some(literal) = constants[global] => {
                    function[inst].op = Op::Const(literal);
                    function[inst].ty = tables.type_of(literal);
                }
                op @ Op::Load(Place::Global(global)) if assignment.is_set_before_any_load(global) => {
                    let load = function.make(op, &[], Kinds::ANY, Site::HIDDEN);
                    function[block].insts.push(load);
                    function[inst].ty = Kinds::VALUE.into();
                    function[inst].rewrite(Op::Refine(Test::IS_SET), &[load]);
                }
                _ => {}
            }
            function[block].insts.push(inst);
        }
    }
    canonicalise(function);
}
