//! The table that defines the language: the built-in `actions.cfg`, merged with a user's rows.

use super::commands::{CommandId, Commands};
use super::meanings;
use super::rows::{self, Part, Row};
use crate::common::diagnostic::Diagnostics;
use crate::common::unit::{Unit, beside};
use symjit_ir::{Sources, Span};

/// The commands of a program's language, and how they are spelled.
pub struct Table {
    pub commands: Commands,
    /// They are in the order to try them, with those that spell out more first.
    pub rows: Vec<(CommandId, Row)>,
}

pub fn load(unit: &mut Unit) -> Option<Table> {
    let built_in = Sources::default().add("actions.cfg".into(), include_str!("actions.cfg").into());
    let defaults = rows::read(&built_in, &mut Diagnostics::default());
    let usual = unit.may_use_files().then(|| beside(&unit.path, "actions.cfg"));
    let file = match (unit.actions.take(), usual) {
        (Some(given), _) => Some(unit.add(&given.path, &given.bytes)),
        (None, Some(usual)) if usual.exists() => Some(unit.read(&usual, Span::default())?),
        (None, usual) => {
            unit.consulted.extend(usual);
            None
        }
    };
    let own = file.map(|file| rows::read(&file, &mut unit.diagnostics)).unwrap_or_default();
    merge(own, defaults, &mut unit.diagnostics)
}

fn named<'r>(rows: &'r [Row], name: &str) -> Option<&'r Row> {
    rows.iter().find(|row| row.name == name)
}

fn merge(mut own: Vec<Row>, mut defaults: Vec<Row>, diagnostics: &mut Diagnostics) -> Option<Table> {
    for (index, row) in own.iter().enumerate() {
        if let Some(fault) = conflict(row, &own[..index], &own, &defaults) {
            diagnostics.add(row.error(&fault));
        }
    }
    if diagnostics.has_errors() {
        return None;
    }
    // The order of a link says which marker closes a choice, and no row may change that for the built-in one.
    for (row, model) in own.iter_mut().filter_map(|row| named(&defaults, &row.name).map(|model| (row, model))) {
        row.links.sort_by_key(|link| model.links.first() != Some(link));
    }
    let mut firsts: Vec<&Row> = defaults.iter().map(|row| named(&own, &row.name).unwrap_or(row)).collect();
    for row in &own {
        if firsts.iter().all(|first| first.name != row.name) {
            firsts.push(row);
        }
    }
    let commands = meanings::define(&firsts, defaults.len(), diagnostics)?;
    defaults.retain(|default| named(&own, &default.name).is_none());
    own.append(&mut defaults);
    own.sort_by_key(|row| std::cmp::Reverse(row.parts.iter().filter(|part| matches!(part, Part::Token(_))).count()));
    let rows = own.into_iter().map(|row| (commands.named(&row.name), row)).collect();
    Some(Table { commands, rows })
}

/// Says how a user's row goes against an earlier one of theirs or a built-in one, if it does.
fn conflict(row: &Row, earlier: &[Row], own: &[Row], defaults: &[Row]) -> Option<String> {
    let against_default = named(defaults, &row.name).and_then(|model| {
        // The tests of the built-in choice have several links, and may lead on to new commands too.
        row.fault_against(model, |link| model.links.len() > 1 && named(defaults, link).is_none())
    });
    let against_synonym = || row.fault_against(named(earlier, &row.name)?, |_| false);
    let clash = || {
        let mut others = earlier.iter().chain(defaults.iter().filter(|it| named(own, &it.name).is_none()));
        let other = others.find(|other| other.name != row.name && other.parts == row.parts)?;
        Some(format!("is spelled just like `{}`", other.name))
    };
    against_default.or_else(against_synonym).or_else(clash)
}
