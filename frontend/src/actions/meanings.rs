//! What each command of a table means.
//!
//! The meaning follows from the row's action and link, for a built-in command as for a new one:
//!
//! | action | link | meaning |
//! | --- | --- | --- |
//! | `declare` | its type, unless that is its name | Declares a variable |
//! | `update`, `output` | none | Assigns, or prints |
//! | `evaluate` | a `goto` | The test at one end of a loop, which has the `goto` at the other |
//! | `evaluate` | the markers and tests that may come next | An arm of a choice. It is the first arm unless a test links to it |
//! | `goto` | a marker | The end of a loop with no test, which the marker starts |
//! | `goto` | ends or starts of loops | Leaves the innermost such loop, or goes back to its start |
//!
//! A `goto` or a marker that another command links to gets its meaning from that one, and may link back.

use super::commands::{Command, CommandId, Commands, Role};
use super::rows::{Action, NO_LINK, Part, Row};
use crate::common::diagnostic::{Diagnostic, Diagnostics};
use symjit_ir::Builtin;

/// The types that can be declared, each with the builtin that converts to it.
const TYPES: [(&str, Builtin); 2] = [("int", Builtin::ToInt), ("float", Builtin::ToFloat)];
const NO_END: &str = "does not say where its block ends";

/// Finds the meaning of `rows`, which has one for each command. The first `built_in` are those of the language.
pub fn define(rows: &[&Row], built_in: usize, diagnostics: &mut Diagnostics) -> Option<Commands> {
    let links = all_or_report(rows.iter().map(|row| resolve_links(row, rows)), diagnostics)?;
    let mut graph = Graph { rows, built_in, links, roles: vec![None; rows.len()] };
    // Each round gives roles that the next one relies on.
    for round in [Graph::define_by_action, Graph::define_loop_end, Graph::define_choice, Graph::define_rest] {
        all_or_report((0..rows.len()).map(|command| round(&mut graph, command)), diagnostics)?;
    }
    let command = |((row, links), role): ((&&Row, _), Option<Role>)| {
        Some(Command { name: row.name.clone(), syntax: row.syntax.clone(), role: role?, links, action: row.action })
    };
    let all = rows.iter().zip(graph.links).zip(graph.roles).map(command).collect::<Option<_>>();
    Some(Commands::new(all.expect("the last round leaves no command without a role"), built_in))
}

/// Gives the values, unless there are errors.
fn all_or_report<T>(found: impl Iterator<Item = Sense<T>>, diagnostics: &mut Diagnostics) -> Option<Vec<T>> {
    let reported: Vec<Option<T>> = found.map(|it| it.map_err(|error| _ = diagnostics.add(*error)).ok()).collect();
    reported.into_iter().collect()
}

/// What a row means, or why it means nothing.
type Sense<T = ()> = Result<T, Box<Diagnostic>>;

fn nonsense<T>(row: &Row, fault: &str, hint: &str) -> Sense<T> {
    let mut error = row.error(fault);
    error.hint(hint);
    Err(error.into())
}

fn resolve_links(row: &Row, rows: &[&Row]) -> Sense<Vec<CommandId>> {
    let resolve = |link: &String| {
        rows.iter().position(|other| other.name == *link).ok_or_else(|| {
            let mut error = row.error(&format!("links to `{link}`, which has no row"));
            error
                .suggest(link, rows.iter().map(|other| &*other.name).filter(|&name| name != row.name).chain([NO_LINK]));
            error.into()
        })
    };
    row.links.iter().map(resolve).collect()
}

/// The commands and their links, while their roles are being found.
struct Graph<'t> {
    rows: &'t [&'t Row],
    built_in: usize,
    links: Vec<Vec<CommandId>>,
    roles: Vec<Option<Role>>,
}

impl Graph<'_> {
    fn action(&self, command: CommandId) -> Action {
        self.rows[command].action
    }

    /// The tests that link to `command`.
    fn tests_before(&self, command: CommandId) -> impl Iterator<Item = CommandId> {
        let tests = (0..self.rows.len()).filter(|&other| self.action(other) == Action::Evaluate);
        tests.filter(move |&test| self.links[test].contains(&command))
    }

    /// Gives a role to each command that needs only its own row for that, and to the `goto` of a test.
    fn define_by_action(&mut self, command: CommandId) -> Sense {
        let row = self.rows[command];
        let (role, placeholders): (_, &[Part]) = match (row.action, &self.links[command][..]) {
            (Action::Declare, _) => (Some(Role::Declare(declared_type(row)?)), &[Part::Name, Part::Value]),
            (Action::Update, []) => (Some(Role::Update), &[Part::Name, Part::Value]),
            (Action::Output, []) => (Some(Role::Print), &[Part::Value]),
            (Action::Update | Action::Output, _) => {
                return nonsense(row, "has a link", "put `nill` between its action and its syntax");
            }
            (Action::Marker | Action::Goto, _) => (self.roles[command], &[]),
            (Action::Evaluate, &[goto]) if self.action(goto) == Action::Goto => {
                self.roles[goto] = Some(Role::EndLoop);
                let counts = row.parts.iter().any(|part| matches!(part, Part::Name | Part::Value));
                (
                    Some(Role::Loop),
                    if counts { &[Part::Name, Part::Value, Part::Condition] } else { &[Part::Condition] },
                )
            }
            (Action::Evaluate, links) if links.iter().any(|&link| self.action(link) == Action::Marker) => {
                // A new row must not turn `if` into a further arm of its own choice.
                let may_lead = |test| command >= self.built_in || test < self.built_in;
                let is_first = !self.tests_before(command).any(may_lead);
                (is_first.then_some(Role::If), &[Part::Condition])
            }
            (Action::Evaluate, _) => {
                let hint = "a loop links to one `goto`, and a choice to the `marker` that closes it";
                return nonsense(row, NO_END, hint);
            }
        };
        self.roles[command] = role;
        row.placeholder_fault(placeholders).map_or(Ok(()), |fault| Err(row.error(&fault).into()))
    }

    /// Pairs a `goto` that has no test with the marker that it links to. A later one to that marker is a jump.
    fn define_loop_end(&mut self, command: CommandId) -> Sense {
        if let (Action::Goto, None, &[marker]) = (self.action(command), self.roles[command], &self.links[command][..])
            && self.action(marker) == Action::Marker
            && self.tests_before(marker).next().is_none()
            && self.roles[marker].is_none()
        {
            (self.roles[marker], self.roles[command]) = (Some(Role::Loop), Some(Role::EndLoop));
        }
        Ok(())
    }

    /// Gives roles to the rest of the choice that `opener` starts.
    fn define_choice(&mut self, opener: CommandId) -> Sense {
        let mut tests = Vec::from_iter((self.roles[opener] == Some(Role::If)).then_some(opener));
        while let Some(test) = tests.pop() {
            let end = self.end_of_choice(test, opener)?;
            self.roles[end] = Some(Role::EndIf);
            for link in self.links[test].clone() {
                match (self.action(link), self.roles[link]) {
                    (_, Some(Role::ElseIf | Role::Else | Role::EndIf)) => {}
                    (Action::Evaluate, None) => {
                        self.roles[link] = Some(Role::ElseIf);
                        tests.push(link);
                    }
                    (Action::Marker, _) => self.roles[link] = Some(Role::Else),
                    _ => {
                        let fault = format!("links to `{}`, which cannot continue a choice", self.rows[link].name);
                        let hint = "a choice links to markers, and to its further tests";
                        return nonsense(self.rows[test], &fault, hint);
                    }
                }
            }
        }
        Ok(())
    }

    /// The first marker in a test's link that is not known to be an `else`.
    fn end_of_choice(&self, test: CommandId, opener: CommandId) -> Sense<CommandId> {
        let may_end = |&&link: &&CommandId| self.action(link) == Action::Marker && self.roles[link] != Some(Role::Else);
        match self.links[test].iter().find(may_end) {
            Some(end) if self.links[opener].contains(end) => Ok(*end),
            Some(_) => {
                let fault = format!("ends with another marker than `{}`, which it continues", self.rows[opener].name);
                nonsense(self.rows[test], &fault, "the first marker in a link is the one that closes the choice")
            }
            None => nonsense(self.rows[test], NO_END, "link it to a `marker` that closes it, as `eif` does"),
        }
    }

    /// Finds the jumps, and the rows that are left with no part to play.
    fn define_rest(&mut self, command: CommandId) -> Sense {
        let (row, links) = (self.rows[command], &self.links[command]);
        let stray = |is_allowed: &dyn Fn(CommandId) -> bool| links.iter().find(|&&link| !is_allowed(link));
        match (row.action, self.roles[command]) {
            (Action::Goto, None) if !links.is_empty() => {
                if let Some(&link) = stray(&|link| matches!(self.roles[link], Some(Role::Loop | Role::EndLoop))) {
                    let fault = format!("goes to `{}`, which neither starts nor ends a loop", self.rows[link].name);
                    return Err(row.error(&fault).into());
                }
                self.roles[command] = Some(Role::Jump);
            }
            (Action::Evaluate, None) => {
                let hint =
                    "a test that some test links to continues a choice, so the choice's first test must lead to it";
                return nonsense(row, "belongs to no block", hint);
            }
            (_, None) => return nonsense(row, "belongs to no block", "name it in the link of an `evaluate` row"),
            // The end of a loop with no test is not linked to by its marker.
            (Action::Goto, _) if self.tests_before(command).next().is_none() => {}
            (Action::Goto | Action::Marker, _) => {
                if let Some(&link) = stray(&|link| self.links[link].contains(&command)) {
                    let fault = format!("links to `{}`, which is no part of its block", self.rows[link].name);
                    return nonsense(row, &fault, "write `nill` there");
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn declared_type(row: &Row) -> Sense<Builtin> {
    let name = match &row.links[..] {
        [] => &row.name,
        [link] => link,
        _ => "",
    };
    match TYPES.iter().find(|entry| entry.0 == name) {
        Some(&(_, conversion)) => Ok(conversion),
        None => nonsense(row, "declares an unknown type", "the types are `int` and `float`; give one as its link"),
    }
}
