//! The commands of a table, and how they fit together in blocks.

use super::ast::Line;
use super::rows::Action;
use symjit_ir::Builtin;

/// The index of a command. The built-in ones come first, and then the others in the order of their rows.
pub type CommandId = usize;

/// The part that a command plays in a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The builtin converts to the declared type.
    Declare(Builtin),
    Update,
    Print,
    If,
    ElseIf,
    Else,
    EndIf,
    Loop,
    EndLoop,
    Jump,
}

/// A command, however its rows spell it.
pub struct Command {
    pub name: String,
    /// The syntax of its first row.
    pub syntax: String,
    pub role: Role,
    pub links: Vec<CommandId>,
    pub action: Action,
}

/// The commands of a table.
pub struct Commands {
    all: Vec<Command>,
    built_in: usize,
}

impl std::ops::Index<CommandId> for Commands {
    type Output = Command;

    fn index(&self, command: CommandId) -> &Command {
        &self.all[command]
    }
}

impl Commands {
    /// The first `built_in` are those of the language.
    pub fn new(all: Vec<Command>, built_in: usize) -> Commands {
        Commands { all, built_in }
    }

    /// Settles which end of each loop comes first. The rows of `while` and `ewhile` have the same actions and links as
    /// those of `edo` and `do`, so for a new pair the program shows it. Otherwise the order of the rows does.
    pub fn orient_loops(&mut self, lines: &[Line]) {
        let mut first_use = vec![None; self.all.len()];
        lines.iter().enumerate().for_each(|(at, line)| _ = first_use[line.command].get_or_insert(at));
        for goto in self.ids() {
            let is_test = |&test: &CommandId| self[test].action == Action::Evaluate && self[test].links == [goto];
            let tests: Vec<CommandId> = self.ids().filter(is_test).collect();
            let comes_first = match (first_use[goto], tests.iter().filter_map(|&test| first_use[test]).min()) {
                (Some(at), Some(first_test)) if goto >= self.built_in => at < first_test,
                _ => tests.first().is_some_and(|&test| goto < test),
            };
            if comes_first && self[goto].role == Role::EndLoop {
                self.all[goto].role = Role::Loop;
                tests.into_iter().for_each(|test| self.all[test].role = Role::EndLoop);
            }
        }
    }

    fn ids(&self) -> std::ops::Range<CommandId> {
        0..self.all.len()
    }

    pub fn named(&self, name: &str) -> CommandId {
        self.ids().find(|&command| self[command].name == name).expect("every row has its command")
    }

    /// Whether `closer` ends the block that `opener` starts.
    pub fn closes(&self, closer: CommandId, opener: CommandId) -> bool {
        matches!((self[opener].role, self[closer].role), (Role::If, Role::EndIf) | (Role::Loop, Role::EndLoop))
            && (self[opener].links.contains(&closer) || self[closer].links.contains(&opener))
    }

    /// The syntax of a command that ends the block which `opener` starts, for a message.
    pub fn closer_of(&self, opener: CommandId) -> &str {
        &self[self.ids().find(|&closer| self.closes(closer, opener)).expect("every block can be closed")].syntax
    }

    /// A command that `command` must come after, for a message.
    pub fn leader_of(&self, command: CommandId) -> &str {
        let leads = |&other: &CommandId| match self[command].role {
            Role::ElseIf | Role::Else => other != command && self[other].links.contains(&command),
            _ => self.closes(command, other),
        };
        &self[self.ids().find(leads).expect("every command belongs to a block")].name
    }
}
