//! Removes the functions that nothing calls any more.

use crate::analysis::CallGraph;
use crate::{FuncId, Op, Program};
use cranelift_entity::SecondaryMap;

pub fn drop_dead_functions(program: &mut Program) {
    let mut kept = CallGraph::of(program).components.concat();
    kept.sort_unstable();
    let mut numbers = SecondaryMap::<FuncId, FuncId>::new();
    for (id, function) in std::mem::take(&mut program.functions) {
        if kept.binary_search(&id).is_ok() {
            numbers[id] = program.functions.push(function);
        }
    }
    program.top_level.iter_mut().for_each(|part| *part = numbers[*part]);
    for inst in program.functions.values_mut().flat_map(|function| function.values.values_mut()) {
        if let Op::Call(callee) = &mut inst.op {
            *callee = numbers[*callee];
        }
    }
}
