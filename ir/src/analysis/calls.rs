//! Who calls whom.

use super::components;
use crate::{Constant, FuncId, Literal, Op, Program, ShapeId, Stage, Tables};
use cranelift_entity::SecondaryMap;

/// The calls between a program's functions.
pub struct CallGraph {
    /// What each function's instructions enable; see [`enabled_by`].
    pub callees: SecondaryMap<FuncId, Vec<FuncId>>,
    /// How many instructions call each function.
    pub call_counts: SecondaryMap<FuncId, usize>,
    /// The reachable functions in strongly connected components. Callees come first.
    pub components: Vec<Vec<FuncId>>,
}

/// The shape of the record that an operation makes or names.
fn shape_made(op: Op, tables: &Tables) -> Option<ShapeId> {
    match op {
        Op::NewRecord(shape) => Some(shape),
        Op::Const(Literal::Heap(constant)) => match tables.constants[constant] {
            Constant::Record(shape) => Some(ShapeId::from_u32(shape)),
            _ => None,
        },
        _ => None,
    }
}

/// The functions that can run once this operation has. In general code, where the target of an
/// `invoke` is unknown, making a record counts as calling its methods.
pub fn enabled_by(op: Op, program: &Program) -> impl Iterator<Item = FuncId> {
    let shape = shape_made(op, &program.tables).filter(|_| program.stage == Stage::General);
    let methods = shape.into_iter().flat_map(|shape| &program.tables.shapes[shape].methods);
    let callee = if let Op::Call(callee) = op { Some(callee) } else { None };
    methods.map(|method| method.function).chain(callee)
}

impl CallGraph {
    pub fn of(program: &Program) -> CallGraph {
        let (mut callees, mut call_counts) = (SecondaryMap::<_, Vec<_>>::new(), SecondaryMap::new());
        for (id, function) in &program.functions {
            callees[id] = function.ops().flat_map(|op| enabled_by(op, program)).collect();
        }
        let components = components(program.top_level.iter().copied(), |id| &callees[id]);
        components.iter().flatten().flat_map(|&id| &callees[id]).for_each(|&callee| call_counts[callee] += 1);
        CallGraph { callees, call_counts, components }
    }

    pub fn is_recursive(&self, component: &[FuncId]) -> bool {
        component.len() > 1 || self.callees[component[0]].contains(&component[0])
    }
}
