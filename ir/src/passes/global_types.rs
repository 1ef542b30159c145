//! Takes Unset out of the type of each global that no load can find unset, wherever that load is
//! moved. The global is then stored without a tag, and what depends on it can leave loops.

use crate::analysis::{CallGraph, DefiniteAssignment};
use crate::{Op, Place, Program};
use symjit_runtime::Kinds;

pub fn narrow_globals(program: &mut Program) {
    let assignment = DefiniteAssignment::of(program, &CallGraph::of(program));
    for (global, variable) in &mut program.tables.globals {
        if assignment.is_set_before_any_load(global) {
            variable.ty = variable.ty.only(Kinds::VALUE);
        }
    }
    for inst in program.functions.values_mut().flat_map(|function| function.values.values_mut()) {
        if let Op::Load(Place::Global(global)) = inst.op {
            inst.ty = program.tables.globals[global].ty;
        }
    }
}
