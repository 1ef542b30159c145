//! Finds the functions that use a top-level variable as scratch.
//!
//! An assignment in a function shares a variable that is assigned above it. That is a slip if the
//! function wanted a local, and it is meant if the function sets the variable for others. A function
//! that wanted a local assigns the variable and then computes with it. That is still taken as meant
//! if the top level only declares the variable, for this function to fill or for others to read.

use super::*;

/// What all the code does with one top-level variable.
#[derive(Default)]
struct Usage<'t> {
    /// The setting of each assignment at top level.
    top_level_writes: Vec<Setting>,
    functions: FxHashMap<RoutineId, FunctionUsage<'t>>,
}

/// What one function does with it.
struct FunctionUsage<'t> {
    first: Use<'t>,
    computes: bool,
    returns: bool,
    computes_result: bool,
}

/// The first assignment of each such function.
pub(super) fn scratch_assignments<'t>(resolution: &Resolution, references: &[Reference<'t>]) -> Vec<&'t Name> {
    let mut usages = FxHashMap::<VarId, Usage>::default();
    for &Reference { used, routine, binding } in references {
        let Some(Binding::Variable(id)) = binding else { continue };
        if resolution.variables[id].storage != Storage::Global || id == DEPTH_LIMIT {
            continue;
        }
        let (usage, is_write) = (usages.entry(id).or_default(), used.access == Access::Write);
        if routine == TOP_LEVEL {
            usage.top_level_writes.extend(is_write.then_some(used.setting));
            continue;
        }
        let own = usage.functions.entry(routine).or_insert(FunctionUsage {
            first: used,
            computes: false,
            returns: false,
            computes_result: false,
        });
        own.computes |= !is_write && used.setting != Setting::Inspected;
        own.returns |= used.setting == Setting::Returned;
        own.computes_result |= used.setting == Setting::InResult;
    }
    usages.values().flat_map(Usage::slips).collect()
}

impl<'t> Usage<'t> {
    fn slips(&self) -> impl Iterator<Item = &'t Name> {
        let is_read_by_function = self.functions.values().any(|it| it.first.access != Access::Write);
        let is_meant = move |own: &FunctionUsage| match self.top_level_writes[..] {
            [Setting::AssignedNull] => true,
            [_] if own.computes_result => false,
            [setting] => is_read_by_function || (setting == Setting::AssignedEmpty && !own.returns),
            _ => false,
        };
        let suspects = self.functions.values().filter(|own| own.first.access == Access::Write && own.computes);
        suspects.filter(move |own| !is_meant(own)).map(|own| own.first.name)
    }
}
