//! Works out what each closure holds, when it is made, and which variables need a shared cell.
//!
//! A function is visible above its definition, but making it at the start of its scope would force
//! every variable that it captures into a cell. So it is made just before the first statement that
//! needs it, and gets a copy of each variable that is never assigned from there on.

use super::*;
use rustc_hash::FxHashSet;
use symjit_ir::SecondaryMap;

pub(super) fn settle(found: &mut Resolution, needs: Vec<Need>) {
    list_captures(found, needs);
    let made_at = creation_times(found);
    for routine in found.routines.keys().filter(|&routine| made_at[routine] != 0).collect::<Vec<_>>() {
        let outer = found.routines[routine].outer;
        let statements = &found.scopes[outer].statements;
        let (start, offset) = statements[statements.partition_point(|it| it.0 <= made_at[routine]) - 1];
        found.creations.entry(offset).or_default().push(routine);
        for captured in found.routines[routine].captures.clone() {
            let Variable { scope, last_write, is_written_by_closure, .. } = found.variables[captured];
            // A loop around the closure brings back the assignments that come before it in the text.
            let loops = found.outwards(outer).take_while(|&around| around != scope);
            let frozen_from = loops.last().map_or(start, |outermost| found.scopes[outermost].start);
            let is_made_by_owner = found.owner(captured) == found.parent(routine);
            if is_written_by_closure || (is_made_by_owner && last_write >= frozen_from) {
                found.variables[captured].home = Home::Cell;
            }
        }
    }
}

fn list_captures(found: &mut Resolution, mut needs: Vec<Need>) {
    let mut known = FxHashSet::default();
    // The calls of each function that has captured nothing so far.
    let mut waiting = FxHashMap::<RoutineId, Vec<Need>>::default();
    needs.reverse();
    while let Some(need @ Need { mut user, variable, is_call }) = needs.pop() {
        match found.variables[variable].function.filter(|_| is_call) {
            Some(callee) if callee == user => continue,
            Some(callee) if found.routines[callee].captures.is_empty() => {
                waiting.entry(callee).or_default().push(need);
                continue;
            }
            _ => found.variables[variable].is_read |= is_call,
        }
        let is_global = found.variables[variable].home == Home::Global;
        while !is_global && user != found.owner(variable) && known.insert((user, variable)) {
            found.routines[user].captures.push(variable);
            needs.extend(waiting.remove(&user).into_iter().flatten());
            user = found.parent(user);
        }
    }
}

/// Zero for a function that never has to be made.
fn creation_times(found: &Resolution) -> SecondaryMap<RoutineId, Time> {
    let mut pending = Vec::new();
    for (id, routine) in &found.routines {
        if routine.names.iter().any(|&name| found.variables[name].is_read) {
            pending.push((routine.defined_at.min(found.variables[routine.names[0]].first_mention), id));
        }
    }
    pending.sort_by_key(|&(time, _)| std::cmp::Reverse(time));
    let mut made_at = SecondaryMap::new();
    while let Some((time, id)) = pending.pop() {
        if made_at[id] != 0 {
            continue;
        }
        made_at[id] = time;
        let Routine { captures, outer, .. } = &found.routines[id];
        let captured = captures.iter().filter_map(|&variable| found.variables[variable].function);
        pending.extend(captured.filter(|&other| found.routines[other].outer == *outer).map(|other| (time, other)));
    }
    made_at
}
