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
            match self.name_of(routine) {
                name if self.is_replaced(name) => self.name_function(routine),
                name => by_name.entry(&name.text).or_default().push((routine, arm)),
            }
        }
        for definitions in by_name.into_values() {
            let is_choice = definitions.array_windows().all(|[(_, a), (_, b)]| self.are_exclusive(Some(*a), Some(*b)));
            match is_choice && definitions.len() > 1 {
                true => self.name_chosen_function(&definitions),
                false => definitions.into_iter().for_each(|(routine, _)| self.name_function(routine)),
            }
        }
    }

    /// As for any function, a definition in a loop has one variable that is new in each pass, and one outside.
    fn name_chosen_function(&mut self, definitions: &[(RoutineId, ArmId)]) {
        let mut variables = FxHashMap::default();
        for &(routine, arm) in definitions {
            let (name, &Routine { outer, defined_at, .. }) =
                (self.name_of(routine), &self.resolution.routines[routine]);
            self.resolution.made_in_place.insert(name.span.start, routine);
            for scope in [self.scope].into_iter().chain((outer != self.scope).then_some(outer)) {
                let id = *variables.entry(scope).or_insert_with(|| self.define_chosen_name(scope, name));
                self.resolution.bindings.insert(name.span.start, Binding::Variable(id));
                self.resolution.routines[routine].names.push(id);
                let variable = &mut self.resolution.variables[id];
                (variable.first_write, variable.last_write) = (variable.first_write.min(defined_at), defined_at);
                variable.writes.push(Assignment { span: name.span, is_in_loop: false, arm: Some(arm) });
            }
        }
    }

    fn define_chosen_name(&mut self, scope: ScopeId, name: &'t Name) -> VarId {
        let id = self.define_variable(scope, name);
        let Resolution { variables, scopes, renewals, .. } = &mut self.resolution;
        (variables[id].is_chosen_function, variables[id].is_explicit) = (true, true);
        if scopes[scope].kind == ScopeKind::Loop {
            renewals.entry(scopes[scope].statements[0].offset).or_default().push(id);
        }
        id
    }
}
