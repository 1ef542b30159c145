//! Definite assignment: which globals are stored on every path that leads to a load of them, and
//! are never given Unset again, as the variable of a Gameparser loop is.
//!
//! It is a forward analysis of the top level, in which a call stands for every load that its callee
//! can reach. Only stores at top level count. One pass in block order is enough, because a loop
//! can only add to what is assigned.
//!
//! In typed code every call names its callee, so the result is a fact about paths, and holds for a
//! load wherever a pass moves it. In general code it also rests on the fact that a method cannot
//! run before a record of its shape exists. That holds only where the load stands.

use super::{CallGraph, enabled_by};
use crate::{Block, Exit, FuncId, Function, Global, Kinds, Op, Place, Program};
use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;
use std::rc::Rc;

/// A set of globals. Most blocks and functions add nothing to another's, so they share it.
type Globals = Rc<FixedBitSet>;

/// Which globals no load can find unset.
pub struct DefiniteAssignment {
    may_be_unset: FixedBitSet,
}

impl DefiniteAssignment {
    pub fn of(program: &Program, graph: &CallGraph) -> DefiniteAssignment {
        let count = program.tables.globals.len();
        let mut analysis = DefiniteAssignment { may_be_unset: FixedBitSet::with_capacity(count) };
        for function in program.functions.values() {
            for inst in function.values.values() {
                if let Op::Store(Place::Global(global)) = inst.op
                    && function[inst.stored()].ty.kinds.meets(Kinds::UNSET)
                {
                    analysis.may_be_unset.insert(global.index());
                }
            }
        }
        let loads = reachable_loads(program, graph);
        let mut assigned = Globals::new(FixedBitSet::with_capacity(count));
        for &part in &program.top_level {
            match analysis.visit_part(program, &program[part], assigned, &loads) {
                Some(at_end) => assigned = at_end,
                None => break,
            }
        }
        analysis
    }

    pub fn is_set_before_any_load(&self, global: Global) -> bool {
        !self.may_be_unset.contains(global.index())
    }

    /// Gives what is assigned when the part returns, unless it never does.
    fn visit_part(
        &mut self,
        program: &Program,
        part: &Function,
        at_start: Globals,
        loads: &SecondaryMap<FuncId, Globals>,
    ) -> Option<Globals> {
        let mut on_entry = SecondaryMap::<Block, Option<Globals>>::new();
        on_entry[Block::ENTRY] = Some(at_start);
        let mut on_return = None;
        for (block, data) in &part.blocks {
            let mut assigned = on_entry[block].take().expect("blocks are in reverse postorder");
            for op in data.insts.iter().map(|&inst| part[inst].op) {
                match op {
                    Op::Store(Place::Global(global)) => insert(&mut assigned, global),
                    Op::Load(Place::Global(global)) if !assigned.contains(global.index()) => {
                        self.may_be_unset.insert(global.index());
                    }
                    _ => {}
                }
                for callee in enabled_by(op, program).filter(|&callee| !loads[callee].is_subset(&assigned)) {
                    self.may_be_unset.extend(loads[callee].difference(&assigned));
                }
            }
            for &target in data.exit.targets().iter().filter(|&&target| target > block) {
                intersect(&mut on_entry[target], &assigned);
            }
            if let Exit::Return(_) = data.exit {
                intersect(&mut on_return, &assigned);
            }
        }
        on_return
    }
}

fn insert(set: &mut Globals, global: Global) {
    if !set.contains(global.index()) {
        Rc::make_mut(set).grow_and_insert(global.index());
    }
}

/// Narrows what all paths so far have assigned to what one more path has.
fn intersect(all_paths: &mut Option<Globals>, path: &Globals) {
    let known = all_paths.get_or_insert_with(|| path.clone());
    if !Rc::ptr_eq(known, path) {
        Rc::make_mut(known).intersect_with(path);
    }
}

/// The globals that each function loads, itself or through others.
fn reachable_loads(program: &Program, graph: &CallGraph) -> SecondaryMap<FuncId, Globals> {
    let mut loads = SecondaryMap::<FuncId, Globals>::new();
    for component in &graph.components {
        let mut loaded = Globals::default();
        for &id in component {
            for op in program[id].ops() {
                if let Op::Load(Place::Global(global)) = op {
                    insert(&mut loaded, global);
                }
            }
            for &callee in &graph.callees[id] {
                if !loads[callee].is_subset(&loaded) {
                    Rc::make_mut(&mut loaded).union_with(&loads[callee]);
                }
            }
        }
        component.iter().for_each(|&id| loads[id] = loaded.clone());
    }
    loads
}
