//! Appending in place to a list in a global or a field.
//!
//! Who else knows such a list is settled as the program runs. `place += [x]` marks the new list
//! that it makes as *owned*, and appends in place to one that is. Any other load of the place takes
//! the mark off, unless it is done with the list at once.

use super::{is_add, keeps};
use crate::analysis::CallGraph;
use crate::passes::support::canonicalise;
use crate::{BlockData, FuncId, Function, Inst, Kinds, Op, Place, Program, Site, Val};
use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};
use symjit_runtime::Builtin;

/// The steps of `place += [x]` before its store.
#[derive(Clone, Copy)]
struct Append {
    load: Val,
    add: Val,
    place: Place,
}

pub fn append_to_places(program: &mut Program) {
    let appends: FxHashMap<FuncId, Vec<Append>> = program
        .functions
        .iter()
        .map(|(id, function)| (id, appends_in(function)))
        .filter(|it| !it.1.is_empty())
        .collect();
    if appends.is_empty() {
        return;
    }
    let places: FxHashSet<Place> = appends.values().flatten().map(|append| append.place).collect();
    let appending = may_append(program, |id| appends.contains_key(&id));
    for (id, function) in &mut program.functions {
        let appends = appends.get(&id).map_or(&[][..], Vec::as_slice);
        let adds: FxHashSet<Val> = appends.iter().map(|append| append.add).collect();
        let may_append = |inst: Val| match function[inst].op {
            Op::Call(callee) => appending.contains(callee),
            op => matches!(op, Op::Invoke(_)) || adds.contains(&inst),
        };
        let disowned = loads_that_let_go(function, &places, may_append);
        let in_place = appends.iter().filter(|append| !disowned.contains(append.load));
        in_place.for_each(|append| function[append.add].op = Op::Builtin(Builtin::ExtendOwned));
        disown(function, &disowned);
    }
}

fn appends_in(function: &Function) -> Vec<Append> {
    let mut uses = None;
    let append = |store: &Inst| {
        let Op::Store(place @ (Place::Global(_) | Place::Field(..))) = store.op else { return None };
        let add = Some(store.stored()).filter(|&add| is_add(function[add].op))?;
        let (load, more) = (function.unrefined(function[add].args[0]), function[add].args[1]);
        let same_record = |(&one, &other)| function.unrefined(one) == function.unrefined(other);
        let is_update =
            function[load].op == Op::Load(place) && function[load].args.iter().zip(&store.args).all(same_record);
        let is_append = is_update && function[more].op == Op::NewList;
        (is_append && uses.get_or_insert_with(|| function.use_counts())[add] == 1).then_some(Append {
            load,
            add,
            place,
        })
    };
    // Nothing may fail between an append and its store, or the place would have changed too soon.
    let steps =
        |data: &BlockData| data.insts.iter().copied().filter(|&it| !matches!(function[it].op, Op::Refine(_))).collect();
    let steps: Vec<Vec<Val>> = function.blocks.values().map(steps).collect();
    let adjacent = steps.iter().flat_map(|steps| steps.array_windows());
    let stores = adjacent.filter(|&&[add, store]| function[store].args.last() == Some(&add));
    stores.map(|&[_, store]| &function[store]).filter_map(append).collect()
}

/// The functions during a call of which some place may be appended to.
fn may_append(program: &Program, has_append: impl Fn(FuncId) -> bool) -> EntitySet<FuncId> {
    let mut appending = EntitySet::new();
    // Callees come first.
    for component in CallGraph::of(program).components {
        let mut ops = component.iter().flat_map(|&id| program[id].ops());
        let calls_one =
            ops.any(|op| matches!(op, Op::Invoke(_)) || matches!(op, Op::Call(it) if appending.contains(it)));
        if calls_one || component.iter().any(|&id| has_append(id)) {
            appending.extend(component);
        }
    }
    appending
}

/// The loads of these places whose lists may be kept, or are still used after something may have
/// appended to them.
fn loads_that_let_go(
    function: &Function,
    places: &FxHashSet<Place>,
    may_append: impl Fn(Val) -> bool,
) -> EntitySet<Val> {
    // Blocks and possible appends cut the code into stretches, which are numbered from one.
    let (mut stretch, mut loaded_in, mut loads) = (0u32, SecondaryMap::<Val, u32>::new(), EntitySet::new());
    for data in function.blocks.values() {
        stretch += 1;
        for &value in &data.insts {
            let inst = &function[value];
            for (index, load) in inst.args.iter().map(|&arg| function.unrefined(arg)).enumerate() {
                if loaded_in[load] != 0 && (loaded_in[load] != stretch || keeps(inst.op, index)) {
                    loads.insert(load);
                }
            }
            stretch += u32::from(may_append(value));
            if matches!(inst.op, Op::Load(place) if places.contains(&place)) {
                loaded_in[value] = stretch;
            }
        }
        loads.extend(data.exit.args().iter().map(|&arg| function.unrefined(arg)).filter(|&load| loaded_in[load] != 0));
    }
    loads
}

fn disown(function: &mut Function, loads: &EntitySet<Val>) {
    if loads.is_empty() {
        return;
    }
    for block in function.blocks.keys() {
        for value in std::mem::take(&mut function[block].insts) {
            let call = loads
                .contains(value)
                .then(|| function.make(Op::Builtin(Builtin::Disown), &[value], Kinds::NULL, Site::HIDDEN));
            function[block].insts.extend([value].into_iter().chain(call));
        }
    }
    canonicalise(function);
}
