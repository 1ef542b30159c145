//! Groups lines into blocks, and checks that every name is declared somewhere.

use super::ast::{Line, LoopTest, Stmt, Symbol, Tree, Variable};
use super::commands::{CommandId, Commands, Role};
use crate::common::diagnostic::Diagnostics;
use crate::common::formula::{Formula, FormulaKind};
use crate::common::parser::MAX_NESTING_DEPTH;
use crate::common::tokens::Name;
use rustc_hash::FxHashMap;

/// A block that has been opened and not yet closed.
struct Block {
    group: usize,
    parts: Vec<Section>,
    /// The lines that go to one of its ends, each with whether it leaves the block.
    jumps: Vec<(Line, bool)>,
}

/// A control line, such as `if` or `else`, and the statements after it.
struct Section {
    control: Line,
    body: Vec<Stmt>,
}

struct Parser<'a> {
    commands: &'a Commands,
    tree: Tree,
    open: Vec<Block>,
    diagnostics: &'a mut Diagnostics,
}

pub fn parse(lines: Vec<Line>, commands: &Commands, diagnostics: &mut Diagnostics) -> Tree {
    let has_print = lines.iter().any(|line| commands[line.command].role == Role::Print);
    let variables = variables(&lines, commands, diagnostics);
    let tree = Tree { body: Vec::new(), symbols: Vec::new(), variables, has_print };
    let mut parser = Parser { commands, tree, open: Vec::new(), diagnostics };
    let mut groups = 0;
    for line in lines {
        match commands[line.command].role {
            Role::Declare(ty) => parser.add(line.name.zip(line.value).map(|(name, it)| Stmt::Declare(name, ty, it))),
            Role::Update => parser.add(line.name.zip(line.value).map(|(name, it)| Stmt::Update(name, it))),
            Role::Print => parser.add(line.value.map(Stmt::Print)),
            Role::If | Role::Loop if parser.open.len() == MAX_NESTING_DEPTH => {
                let message = format!("nesting is too deep: the limit is {MAX_NESTING_DEPTH} levels");
                parser.diagnostics.error(line.span, message);
                return parser.tree;
            }
            Role::If | Role::Loop => {
                groups += 1;
                parser.open.push(Block { group: groups, parts: vec![Section::after(line)], jumps: Vec::new() });
            }
            Role::ElseIf | Role::Else => parser.continue_choice(line),
            Role::EndIf | Role::EndLoop => parser.close(line),
            Role::Jump => parser.jump(line),
        }
    }
    parser.abandon(0);
    parser.tree
}

fn variables(lines: &[Line], commands: &Commands, diagnostics: &mut Diagnostics) -> Vec<Variable> {
    let conversion = |command| if let Role::Declare(builtin) = commands[command].role { Some(builtin) } else { None };
    let mut variables = Vec::<Variable>::new();
    let mut numbers = FxHashMap::default();
    for (name, ty) in lines.iter().filter_map(|line| line.name.as_ref().zip(conversion(line.command))) {
        let number = *numbers.entry(&*name.text).or_insert(variables.len());
        match variables.get_mut(number) {
            Some(known) => known.conversion = known.conversion.filter(|&known| known == ty),
            None => variables.push(Variable { name: name.clone(), conversion: Some(ty) }),
        }
    }
    let mut used: Vec<&Name> = lines.iter().filter_map(|line| line.name.as_ref()).collect();
    let mut pending: Vec<&Formula> = lines.iter().flat_map(|line| line.value.iter().chain(&line.condition)).collect();
    while let Some(formula) = pending.pop() {
        match &formula.kind {
            FormulaKind::Variable(name) => used.push(name),
            FormulaKind::Unary(_, operand) | FormulaKind::Not(operand) => pending.push(operand),
            FormulaKind::Chain(first, links) => {
                pending.extend(links.iter().map(|link| &link.operand).chain([&**first]))
            }
            FormulaKind::Int(_) | FormulaKind::Float(_) | FormulaKind::Call(..) => {}
        }
    }
    used.retain(|name| !numbers.contains_key(&*name.text));
    used.sort_by_key(|name| name.span);
    // A declaration that could not be read may have been of any name.
    let is_sure = !lines.iter().any(|line| conversion(line.command).is_some() && line.name.is_none());
    for name in used {
        if is_sure && !diagnostics.is_full() {
            diagnostics
                .error(name.span, format!("`{name}` is declared nowhere"))
                .suggest(&name.text, numbers.keys().copied());
        }
    }
    variables
}

impl Section {
    fn after(control: Line) -> Section {
        Section { control, body: Vec::new() }
    }
}

impl Block {
    fn opener(&self) -> CommandId {
        self.parts[0].control.command
    }
}

fn loop_test(Line { name, value, condition, .. }: Line) -> Option<Box<LoopTest>> {
    Some(Box::new(LoopTest { condition: condition?, step: name.zip(value) }))
}

impl Parser<'_> {
    fn add(&mut self, statement: Option<Stmt>) {
        let part = self.open.last_mut().and_then(|block| block.parts.last_mut());
        part.map_or(&mut self.tree.body, |part| &mut part.body).extend(statement);
    }

    /// Reports that a block is not closed as it should be.
    fn report_block(&mut self, block: &Block, fault: &str) {
        let Line { command, span, .. } = block.parts[0].control;
        let error = self.diagnostics.error(span, format!("this `{}` is {fault}", self.commands[command].name));
        error.hint(format!("close it with `{}`", self.commands.closer_of(command)));
    }

    fn report_stray(&mut self, line: &Line) {
        let (name, leader) = (&self.commands[line.command].name, self.commands.leader_of(line.command));
        self.diagnostics.error(line.span, format!("this `{name}` belongs to no open `{leader}`"));
    }

    /// Reports the open blocks past the first `kept`.
    fn abandon(&mut self, kept: usize) {
        self.open.split_off(kept).iter().for_each(|block| self.report_block(block, "never closed"));
    }

    fn continue_choice(&mut self, line: Line) {
        let commands = self.commands;
        let leads_to_it = |part: &Section| {
            let command = &commands[part.control.command];
            command.role != Role::Else && command.links.contains(&line.command)
        };
        let ends = |block: &Block| [&block.parts[0], &block.parts[block.parts.len() - 1]].map(leads_to_it);
        let Some(depth) = self.open.iter().rposition(|block| ends(block).contains(&true)) else {
            return self.report_stray(&line);
        };
        self.abandon(depth + 1);
        let parts = &mut self.open[depth].parts;
        if let Some(last) = parts.last().filter(|last| !leads_to_it(last)) {
            let [name, previous] = [line.command, last.control.command].map(|command| &commands[command].name);
            self.diagnostics.error(line.span, format!("this `{name}` comes after the `{previous}`"));
        }
        parts.push(Section::after(line));
    }

    fn close(&mut self, line: Line) {
        let Some(depth) = self.open.iter().rposition(|block| self.commands.closes(line.command, block.opener())) else {
            // Most likely it was meant for the innermost block, so that is where the error goes.
            return match self.open.pop() {
                Some(block) => self.report_block(&block, &format!("closed by `{}`", self.commands[line.command].name)),
                None => self.report_stray(&line),
            };
        };
        self.abandon(depth + 1);
        let block = self.open.remove(depth);
        self.add_symbols(&block, &line);
        let statement = self.compound(block.parts, line);
        self.add(statement);
    }

    fn add_symbols(&mut self, Block { group, parts, jumps }: &Block, end: &Line) {
        let controls = || parts.iter().map(|part| &part.control).chain([end]);
        let jumps = jumps.iter().map(|(jump, leaves)| (jump, if *leaves { end } else { &parts[0].control }));
        self.tree.symbols.extend(controls().zip(controls().cycle().skip(1)).chain(jumps).map(|(line, next)| Symbol {
            command: self.commands[line.command].name.clone(),
            target: next.span,
            location: line.span,
            group: *group,
        }));
    }

    fn compound(&self, mut parts: Vec<Section>, end: Line) -> Option<Stmt> {
        let role = |line: &Line| self.commands[line.command].role;
        if role(&end) == Role::EndLoop {
            let Section { control, body } = parts.pop()?;
            return Some(Stmt::Loop { before: loop_test(control), body, after: loop_test(end) });
        }
        let otherwise =
            parts.pop_if(|part| role(&part.control) == Role::Else).map(|part| part.body).unwrap_or_default();
        let arms = parts.into_iter().map(|Section { control, body }| Some((control.condition?, body)));
        Some(Stmt::If { arms: arms.collect::<Option<_>>()?, otherwise })
    }

    fn jump(&mut self, line: Line) {
        let (commands, links) = (self.commands, &self.commands[line.command].links);
        let ends = |block: &Block| links.iter().any(|&link| commands.closes(link, block.opener()));
        let loops = self.open.iter_mut().filter(|block| commands[block.opener()].role == Role::Loop);
        let target = loops.enumerate().filter(|(_, block)| ends(block) || links.contains(&block.opener())).last();
        let Some((depth, block)) = target else {
            let message = format!("this `{}` is in no loop that its row links to", commands[line.command].name);
            self.diagnostics.error(line.span, message);
            return;
        };
        let leaves = ends(block);
        block.jumps.push((line, leaves));
        self.add(Some(Stmt::Jump { depth, leaves }));
    }
}
