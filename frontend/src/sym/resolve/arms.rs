//! A function may be defined, or a constant assigned, once in each arm of a `?/`.
//!
//! Such a function's name is a variable, which its definitions assign. So unlike other functions it has
//! no value until an arm has run.

use super::*;
use std::collections::BTreeMap;

/// One arm of a `?/`.
pub struct Arm {
    /// The arm that the whole statement is in.
    outer: Option<ArmId>,
    /// The offset of the statement.
    choice: u32,
}

impl<'t> Resolver<'t, '_> {
    /// Walks an arm of the statement at `choice`.
    pub(super) fn arm(&mut self, choice: Span, body: &'t [Stmt]) {
        let outer = self.arm;
        self.arm = Some(self.arms.push(Arm { outer, choice: choice.start }));
        self.statements(body);
        self.arm = outer;
    }

    /// Whether two places lie in different arms of one `?/`. If that holds for each place and the next
    /// in the text, it holds for any two.
    pub(super) fn are_exclusive(&self, left: Option<ArmId>, right: Option<ArmId>) -> bool {
        let [left, right] =
            [left, right].map(|arm| Vec::from_iter(std::iter::successors(arm, |&it| self.arms[it].outer)));
        let parting = left.iter().rev().zip(right.iter().rev()).find(|(left, right)| left != right);
        parting.is_some_and(|(&left, &right)| self.arms[left].choice == self.arms[right].choice)
    }

    /// Gives the functions in arms their names, now that it is known which share one.
    pub(super) fn name_functions_in_arms(&mut self) {
        let mut by_name = BTreeMap::<&str, Vec<(RoutineId, ArmId)>>::new();
        for (routine, arm) in std::mem::take(&mut self.functions_in_arms) {
            by_name.entry(&self.name_of(routine).text).or_default().push((routine, arm));
        }
        for definitions in by_name.into_values() {
            let is_choice = definitions.array_windows().all(|[(_, a), (_, b)]| self.are_exclusive(Some(*a), Some(*b)));
            let routines = definitions.into_iter().map(|(routine, _)| routine);
            match is_choice && routines.len() > 1 {
                true => self.name_chosen_function(routines.collect()),
                false => routines.for_each(|routine| self.name_function(routine)),
            }
        }
    }

    fn name_chosen_function(&mut self, routines: Vec<RoutineId>) {
        let id = self.define_variable(self.scope, self.name_of(routines[0]));
        for routine in routines {
            let (offset, time) = (self.name_of(routine).span.start, self.resolution.routines[routine].defined_at);
            self.resolution.bindings.insert(offset, Binding::Variable(id));
            self.resolution.made_in_place.insert(offset, routine);
            let variable = &mut self.resolution.variables[id];
            (variable.is_chosen_function, variable.is_explicit) = (true, true);
            (variable.first_write, variable.last_write) = (variable.first_write.min(time), time);
        }
    }
}
