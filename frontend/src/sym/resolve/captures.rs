//! Works out what each closure holds, when it is made, and which variables need a shared cell.
//!
//! A function is visible above its definition, but making it at the start of its scope would force
//! every variable that it captures into a cell. So it is made just before the first statement that
//! needs it, and gets a copy of each variable that is never assigned from there on.

use super::*;
use rustc_hash::FxHashSet;

/// The walk counts time from one, so zero can stand for no time at all.
const NEVER: Time = 0;

/// Fills in each function's captures, the statements before which closures are made, and the
/// variables that need cells.
pub(super) fn analyse(resolution: &mut Resolution, dependencies: Vec<Dependency>) {
    list_captures(resolution, dependencies);
    let made_at = creation_times(resolution);
    for routine in resolution.routines.keys().filter(|&routine| made_at[routine] != NEVER).collect::<Vec<_>>() {
        let statements = &resolution.scopes[resolution.routines[routine].outer].statements;
        let StatementStart { time, offset } =
            statements[statements.partition_point(|it| it.time <= made_at[routine]) - 1];
        resolution.creations.entry(offset).or_default().push(routine);
        share_changing_variables(resolution, routine, time);
    }
    for routine in Vec::from_iter(resolution.made_in_place.values().copied()) {
        share_changing_variables(resolution, routine, resolution.routines[routine].defined_at);
    }
}

/// Gives a cell to each variable that a closure captures, if it may be assigned after the closure is `made`.
fn share_changing_variables(resolution: &mut Resolution, routine: RoutineId, made: Time) {
    for captured in resolution.routines[routine].captures.clone() {
        let Variable { scope, last_write, is_written_by_closure, .. } = resolution.variables[captured];
        // A loop around the closure brings back the assignments that come before it in the text.
        let loops = resolution.outwards(resolution.routines[routine].outer).take_while(|&around| around != scope);
        let frozen_from = loops.last().map_or(made, |outermost| resolution.scopes[outermost].start);
        let is_made_by_owner = resolution.owner(captured) == resolution.parent(routine);
        if is_written_by_closure || (is_made_by_owner && last_write >= frozen_from) {
            resolution.variables[captured].storage = Storage::Cell;
        }
    }
}

/// Adds each needed variable to the captures of its user, and of every function between that and its owner.
fn list_captures(resolution: &mut Resolution, mut dependencies: Vec<Dependency>) {
    let mut known = FxHashSet::default();
    // The calls of each function that has captured nothing so far.
    let mut waiting = FxHashMap::<RoutineId, Vec<Dependency>>::default();
    dependencies.reverse();
    while let Some(dependency @ Dependency { mut user, variable, is_call }) = dependencies.pop() {
        match resolution.variables[variable].function.filter(|_| is_call) {
            Some(callee) if callee == user => continue,
            Some(callee) if resolution.routines[callee].captures.is_empty() => {
                waiting.entry(callee).or_default().push(dependency);
                continue;
            }
            _ => resolution.variables[variable].is_read |= is_call,
        }
        let is_global = resolution.variables[variable].storage == Storage::Global;
        while !is_global && user != resolution.owner(variable) && known.insert((user, variable)) {
            resolution.routines[user].captures.push(variable);
            dependencies.extend(waiting.remove(&user).into_iter().flatten());
            user = resolution.parent(user);
        }
    }
}

/// Finds the time by which each closure must exist. It is [`NEVER`] for a function whose value is unused.
fn creation_times(resolution: &Resolution) -> SecondaryMap<RoutineId, Time> {
    let mut pending = Vec::new();
    for (id, routine) in &resolution.routines {
        let mut names = routine.names.iter().map(|&name| &resolution.variables[name]);
        if names.any(|name| name.is_read && !name.is_chosen_function) {
            pending.push((routine.defined_at.min(resolution.variables[routine.names[0]].first_mention), id));
        }
    }
    pending.sort_by_key(|&(time, _)| std::cmp::Reverse(time));
    let mut made_at = SecondaryMap::with_default(NEVER);
    while let Some((time, id)) = pending.pop() {
        if made_at[id] != NEVER {
            continue;
        }
        made_at[id] = time;
        let Routine { captures, outer, .. } = &resolution.routines[id];
        let captured = captures.iter().filter_map(|&variable| resolution.variables[variable].function);
        pending.extend(captured.filter(|&other| resolution.routines[other].outer == *outer).map(|other| (time, other)));
    }
    made_at
}
