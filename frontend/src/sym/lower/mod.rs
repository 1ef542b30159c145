//! From a resolved tree without errors to IR.

mod calls;
mod classes;
mod depth;
mod expressions;
mod functions;
mod library;
mod ranges;
mod statements;
mod variables;

use super::ast::Stmt;
use super::resolve::{ClassId, Resolution, RoutineId, TOP_LEVEL, VarId};
use crate::common::emit::{Emitter, Lower};
use rustc_hash::FxHashMap;
use symjit_ir::{FuncId, Program, SecondaryMap, Shape, ShapeId, Slot, Val};

/// Identifies a shape in a way that outlasts one compilation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ShapeKey {
    /// The function, class or captured variable that is named at this offset.
    Named(u32),
    Cell(u32),
    Builtin(&'static str),
}

/// What a later compilation must keep, if it is to run on the heap that this one leaves.
#[derive(Clone, Default)]
pub struct Continuity {
    shapes: FxHashMap<ShapeKey, ShapeId>,
}

/// The state of the function being lowered.
#[derive(Default)]
struct Frame {
    routine: RoutineId,
    slots: FxHashMap<VarId, Slot>,
    /// The function's own record, and where each captured variable is in it.
    closure: Option<Val>,
    captures: FxHashMap<VarId, u32>,
    /// The call depth of the caller, if the program tracks it.
    outer_depth: Option<Val>,
}

struct Lowerer<'r, 't> {
    e: Emitter,
    found: &'r Resolution<'t>,
    functions: SecondaryMap<RoutineId, FuncId>,
    continuity: &'r mut Continuity,
    frame: Frame,
}

impl Lower for Lowerer<'_, '_> {
    fn emitter(&mut self) -> &mut Emitter {
        &mut self.e
    }
}

/// `body` is the part of the top level that is to run.
pub fn lower(found: &Resolution, body: &[Stmt], e: Emitter, continuity: &mut Continuity) -> Program {
    let mut lowerer = Lowerer { e, found, functions: SecondaryMap::new(), continuity, frame: Frame::default() };
    lowerer.e.program.tables.wording.overflow_advice = "; use a Long, as in `long(x)`, for larger numbers".into();
    let routines = || found.routines.keys().filter(|&routine| routine != TOP_LEVEL);
    routines().for_each(|routine| lowerer.declare_function(routine));
    found.classes.keys().for_each(|class| lowerer.define_class(class));
    lowerer.start_depth();
    for statement in body {
        lowerer.e.allow_cut();
        lowerer.statement(statement);
    }
    routines().for_each(|routine| lowerer.define_function(routine));
    lowerer.define_builtin_values();
    lowerer.e.finish()
}

impl Lowerer<'_, '_> {
    fn shape(&mut self, key: ShapeKey, make: impl FnOnce() -> Shape) -> ShapeId {
        *self.continuity.shapes.entry(key).or_insert_with(|| self.e.program.tables.shapes.push(make()))
    }

    fn class(&self) -> Option<ClassId> {
        self.found.routines[self.frame.routine].class.map(|(class, _)| class)
    }
}
