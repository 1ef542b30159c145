//! Lowers a resolved Sym program to IR.

mod calls;
mod classes;
mod depth;
mod expressions;
mod fields;
mod foreign;
mod functions;
mod host;
mod library;
mod modules;
mod ranges;
mod statements;
mod variables;

use super::ast::Stmt;
use super::modules::ModuleId;
use super::resolve::{ClassId, Resolution, RoutineId, Storage, VarId};
use crate::Exports;
use crate::common::emit::{Emitter, Lower};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use symjit_ir::{EntitySet, FuncId, Program, Shape, ShapeId, Slot, Val};

/// Identifies a shape in a way that outlasts one compilation. Each offset is that of a defining name.
#[derive(Clone, PartialEq, Eq, Hash)]
enum ShapeKey {
    Class {
        offset: u32,
    },
    Cell {
        offset: u32,
    },
    /// The captures are part of the key, because a later definition may change them.
    Function {
        offset: u32,
        captures: Vec<CaptureKey>,
    },
    Builtin(&'static str),
    /// A function of the host, by its index.
    Host(usize),
}

/// Identifies a captured variable by the offset of its definition, and says how it is held.
#[derive(Clone, PartialEq, Eq, Hash)]
struct CaptureKey {
    offset: u32,
    storage: Storage,
}

/// The shapes that have been made so far. A later compilation must reuse them if it is to run on the same heap.
#[derive(Clone, Default)]
pub struct ShapeCache {
    shapes: FxHashMap<ShapeKey, ShapeId>,
    new_offsets: Vec<u32>,
}

impl ShapeCache {
    /// Where the classes and functions are defined that have got shapes since the last call.
    pub fn take_new_offsets(&mut self) -> Vec<u32> {
        std::mem::take(&mut self.new_offsets)
    }
}

/// A routine, as it is called with one number of arguments. Each version is a function of its own, which
/// starts by evaluating the defaults that it needs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Version {
    routine: RoutineId,
    arity: usize,
}

/// The state of the function being lowered.
#[derive(Default)]
struct Frame {
    routine: RoutineId,
    slots: FxHashMap<VarId, Slot>,
    /// The function's own record, if it captures anything.
    closure: Option<Val>,
    /// The index of each captured variable among the fields of that record.
    captures: FxHashMap<VarId, u32>,
    /// The call depth of the caller, if the program tracks it.
    outer_depth: Option<Val>,
}

/// The state of lowering one program. Its methods are spread over the files of this module by topic.
struct Lowerer<'r, 't> {
    emitter: Emitter,
    resolution: &'r Resolution<'t>,
    functions: FxHashMap<Version, FuncId>,
    /// The functions that are declared but whose bodies are still to be lowered.
    pending: VecDeque<Version>,
    /// The helpers that reach a field which many classes have, keyed by its name and by whether they assign it.
    accessors: FxHashMap<(Box<str>, bool), FuncId>,
    /// The modules whose top levels have been lowered.
    imported: EntitySet<ModuleId>,
    shape_cache: &'r mut ShapeCache,
    frame: Frame,
    is_at_prompt: bool,
}

impl Lower for Lowerer<'_, '_> {
    fn emitter(&mut self) -> &mut Emitter {
        &mut self.emitter
    }
}

/// Lowers a whole program.
pub fn lower(resolution: &Resolution, body: &[Stmt], emitter: Emitter) -> Program {
    lower_with_calls(resolution, body, emitter, &[], |_, _| {})
}

/// Lowers a whole program, and lets `epilogue` add code to the end of its top level. That code may
/// call the top-level functions in `callees`, whose ids it is given in the same order.
pub fn lower_with_calls(
    resolution: &Resolution,
    body: &[Stmt],
    emitter: Emitter,
    callees: &[RoutineId],
    epilogue: impl FnOnce(&mut Emitter, &[FuncId]),
) -> Program {
    let mut shape_cache = ShapeCache::default();
    let mut lowerer = Lowerer::new(resolution, emitter, &mut shape_cache);
    lowerer.whole_program(body);
    let callees: Vec<FuncId> = callees.iter().map(|&routine| lowerer.function(routine, 0)).collect();
    epilogue(&mut lowerer.emitter, &callees);
    lowerer.finish()
}

/// Lowers a whole program with a dispatcher, through which its host can call the functions that go in `exports`.
pub fn lower_with_exports(resolution: &Resolution, body: &[Stmt], emitter: Emitter, exports: &mut Exports) -> Program {
    let mut shape_cache = ShapeCache::default();
    let mut lowerer = Lowerer::new(resolution, emitter, &mut shape_cache);
    lowerer.whole_program(body);
    *exports = lowerer.define_dispatcher();
    lowerer.finish()
}

/// Lowers an entry at a prompt, whose statements are `body`. It includes only the functions that
/// the entry can reach, and those that earlier entries may have left on the heap.
pub fn lower_entry(resolution: &Resolution, body: &[Stmt], emitter: Emitter, shape_cache: &mut ShapeCache) -> Program {
    let mut lowerer = Lowerer { is_at_prompt: true, ..Lowerer::new(resolution, emitter, shape_cache) };
    resolution.functions().for_each(|routine| lowerer.revive_function(routine));
    lowerer.top_level(body);
    lowerer.finish()
}

impl<'r, 't> Lowerer<'r, 't> {
    fn new(resolution: &'r Resolution<'t>, mut emitter: Emitter, shape_cache: &'r mut ShapeCache) -> Self {
        emitter.program.tables.wording.overflow_advice =
            "; use a Long, as in `long(x)`, for larger numbers, or the flag `--unbounded`".into();
        Lowerer {
            emitter,
            resolution,
            functions: FxHashMap::default(),
            accessors: FxHashMap::default(),
            pending: VecDeque::new(),
            imported: EntitySet::new(),
            shape_cache,
            frame: Frame::default(),
            is_at_prompt: false,
        }
    }

    fn whole_program(&mut self, body: &[Stmt]) {
        let resolution = self.resolution;
        // The tools report on all the user's functions, but of the others only those that are used count.
        for routine in resolution.functions().filter(|&routine| resolution.is_users_own(routine)) {
            self.function(routine, resolution.routines[routine].params.len());
        }
        self.top_level(body);
    }

    fn top_level(&mut self, body: &[Stmt]) {
        self.resolution.classes.keys().for_each(|class| self.define_class(class));
        self.start_depth();
        self.import_standard_modules();
        self.top_level_statements(body);
    }

    fn top_level_statements(&mut self, body: &[Stmt]) {
        for statement in body {
            self.emitter.allow_split();
            self.statement(statement);
        }
    }

    fn finish(mut self) -> Program {
        self.define_pending();
        self.define_builtin_values();
        // Those may have called into the prelude.
        self.define_pending();
        self.emitter.finish()
    }

    fn define_pending(&mut self) {
        while let Some(version) = self.pending.pop_front() {
            self.define_function(version);
        }
    }

    fn shape(&mut self, key: ShapeKey, make: impl FnOnce() -> Shape) -> ShapeId {
        *self.shape_cache.shapes.entry(key).or_insert_with_key(|key| {
            if let ShapeKey::Class { offset } | ShapeKey::Function { offset, .. } = *key {
                self.shape_cache.new_offsets.push(offset);
            }
            self.emitter.program.tables.shapes.push(make())
        })
    }

    fn class(&self) -> Option<ClassId> {
        self.resolution.routines[self.frame.routine].class.map(|class| class.id)
    }
}
