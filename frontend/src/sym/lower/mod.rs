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
use super::resolve::{ClassId, Home, Resolution, RoutineId, VarId};
use crate::common::emit::{Emitter, Lower};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use symjit_ir::{FuncId, Program, SecondaryMap, Shape, ShapeId, Slot, Val};

/// Identifies a shape in a way that outlasts one compilation.
#[derive(Clone, PartialEq, Eq, Hash)]
enum ShapeKey {
    /// Each of these has the offset of its name.
    Class(u32),
    Cell(u32),
    /// Also each captured variable and its home, which a later definition may change.
    Function(u32, Vec<(u32, Home)>),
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
    functions: SecondaryMap<RoutineId, Option<FuncId>>,
    /// Declared, and still to be defined.
    pending: VecDeque<RoutineId>,
    continuity: &'r mut Continuity,
    frame: Frame,
}

impl Lower for Lowerer<'_, '_> {
    fn emitter(&mut self) -> &mut Emitter {
        &mut self.e
    }
}

/// Lowers a whole program.
pub fn lower(found: &Resolution, body: &[Stmt], e: Emitter) -> Program {
    lower_with_calls(found, body, e, &[], |_, _| {})
}

/// Lowers a whole program, and lets `epilogue` add code to the end of its top level. That code may
/// call the top-level functions in `callees`, whose ids it is given in the same order.
pub fn lower_with_calls(
    found: &Resolution,
    body: &[Stmt],
    e: Emitter,
    callees: &[RoutineId],
    epilogue: impl FnOnce(&mut Emitter, &[FuncId]),
) -> Program {
    let mut continuity = Continuity::default();
    let mut lowerer = Lowerer::new(found, e, &mut continuity);
    found.functions().for_each(|routine| _ = lowerer.function(routine));
    lowerer.top_level(body);
    let callees: Vec<FuncId> = callees.iter().map(|&routine| lowerer.function(routine)).collect();
    epilogue(&mut lowerer.e, &callees);
    lowerer.finish()
}

/// `body` is the entry at a prompt. Only the functions that it can reach are lowered, and those
/// that earlier entries may have left on the heap.
pub fn lower_entry(found: &Resolution, body: &[Stmt], e: Emitter, continuity: &mut Continuity) -> Program {
    let mut lowerer = Lowerer::new(found, e, continuity);
    found.functions().for_each(|routine| lowerer.revive_function(routine));
    lowerer.top_level(body);
    lowerer.finish()
}

impl<'r, 't> Lowerer<'r, 't> {
    fn new(found: &'r Resolution<'t>, mut e: Emitter, continuity: &'r mut Continuity) -> Self {
        e.program.tables.wording.overflow_advice = "; use a Long, as in `long(x)`, for larger numbers".into();
        let (functions, pending, frame) = Default::default();
        Lowerer { e, found, functions, pending, continuity, frame }
    }

    fn top_level(&mut self, body: &[Stmt]) {
        self.found.classes.keys().for_each(|class| self.define_class(class));
        self.start_depth();
        for statement in body {
            self.e.allow_cut();
            self.statement(statement);
        }
    }

    fn finish(mut self) -> Program {
        while let Some(routine) = self.pending.pop_front() {
            self.define_function(routine);
        }
        self.define_builtin_values();
        self.e.finish()
    }

    fn shape(&mut self, key: ShapeKey, make: impl FnOnce() -> Shape) -> ShapeId {
        *self.continuity.shapes.entry(key).or_insert_with(|| self.e.program.tables.shapes.push(make()))
    }

    fn class(&self) -> Option<ClassId> {
        self.found.routines[self.frame.routine].class.map(|(class, _)| class)
    }
}
