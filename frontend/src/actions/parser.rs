//! Groups lines into blocks, and checks that every name is declared somewhere.

use super::ast::{Command, Line, Stmt, Symbol, Tree, Variable};
use crate::common::diagnostic::Diagnostics;
use crate::common::formula::{Formula, FormulaKind};
use crate::common::parser::MAX_NESTING_DEPTH;
use crate::common::tokens::Name;
use rustc_hash::FxHashMap;
use symjit_ir::Builtin;

/// A block that has been opened and not yet closed.
struct Block {
    group: usize,
    parts: Vec<Section>,
}

/// A control line, such as `if` or `else`, and the statements after it.
struct Section {
    control: Line,
    body: Vec<Stmt>,
}

struct Parser<'d> {
    tree: Tree,
    open: Vec<Block>,
    diagnostics: &'d mut Diagnostics,
}

fn conversion(command: Command) -> Option<Builtin> {
    match command {
        Command::Int => Some(Builtin::ToInt),
        Command::Float => Some(Builtin::ToFloat),
        _ => None,
    }
}

pub fn parse(lines: Vec<Line>, diagnostics: &mut Diagnostics) -> Tree {
    let has_print = lines.iter().any(|line| line.command == Command::Print);
    let tree = Tree { body: Vec::new(), symbols: Vec::new(), variables: variables(&lines, diagnostics), has_print };
    let mut parser = Parser { tree, open: Vec::new(), diagnostics };
    let mut groups = 0;
    for line in lines {
        match (line.command.closer(), line.command.opener()) {
            (Some(_), _) if parser.open.len() == MAX_NESTING_DEPTH => {
                parser
                    .diagnostics
                    .error(line.span, format!("nesting is too deep: the limit is {MAX_NESTING_DEPTH} levels"));
                return parser.tree;
            }
            (Some(_), _) => {
                groups += 1;
                parser.open.push(Block { group: groups, parts: vec![Section { control: line, body: Vec::new() }] });
            }
            (_, Some(opener)) => parser.continue_block(opener, line),
            _ => parser.add(simple(line)),
        }
    }
    parser.abandon(0);
    parser.tree
}

fn variables(lines: &[Line], diagnostics: &mut Diagnostics) -> Vec<Variable> {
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

fn simple(Line { command, name, value, .. }: Line) -> Option<Stmt> {
    Some(match conversion(command) {
        Some(ty) => Stmt::Declare(name?, ty, value?),
        None if command == Command::Print => Stmt::Print(value?),
        None => Stmt::Update(name?, value?),
    })
}

fn compound(mut parts: Vec<Section>, end: Line) -> Option<Stmt> {
    if end.command == Command::EndIf {
        let otherwise =
            parts.pop_if(|part| part.control.command == Command::Else).map(|part| part.body).unwrap_or_default();
        let arms = parts.into_iter().map(|Section { control, body }| Some((control.condition?, body)));
        return Some(Stmt::If { arms: arms.collect::<Option<_>>()?, otherwise });
    }
    let Section { control: Line { command, name, value, condition, .. }, body } = parts.pop()?;
    Some(match command {
        Command::For => Stmt::For { counter: name?, condition: condition?, step: value?, body },
        Command::While => Stmt::While(condition?, body),
        _ => Stmt::Do(body, end.condition?),
    })
}

impl Parser<'_> {
    fn add(&mut self, statement: Option<Stmt>) {
        let part = self.open.last_mut().and_then(|block| block.parts.last_mut());
        part.map_or(&mut self.tree.body, |part| &mut part.body).extend(statement);
    }

    /// Reports the open blocks past the first `kept`.
    fn abandon(&mut self, kept: usize) {
        for Line { command, span, .. } in self.open.drain(kept..).map(|mut block| block.parts.swap_remove(0).control) {
            let closer = command.closer().map_or("", Command::name);
            self.diagnostics
                .error(span, format!("this `{}` is never closed", command.name()))
                .hint(format!("close it with `{closer}`"));
        }
    }

    /// Handles a line that continues or ends a block.
    fn continue_block(&mut self, opener: Command, line: Line) {
        let name = line.command.name();
        let is_opener = |block: &Block| block.parts[0].control.command == opener;
        let Some(depth) = self.open.iter().rposition(is_opener) else {
            // Most likely it was meant for the innermost block, so that is where the error goes.
            let Some(block) = self.open.pop_if(|_| opener.closer() == Some(line.command)) else {
                self.diagnostics.error(line.span, format!("this `{name}` belongs to no open `{}`", opener.name()));
                return;
            };
            let Line { command, span, .. } = block.parts[0].control;
            let hint = format!("close it with `{}`", command.closer().map_or("", Command::name));
            self.diagnostics.error(span, format!("this `{}` is closed by `{name}`", command.name())).hint(hint);
            return;
        };
        self.abandon(depth + 1);
        let parts = &mut self.open[depth].parts;
        if opener.closer() != Some(line.command) {
            if parts[parts.len() - 1].control.command == Command::Else {
                self.diagnostics.error(line.span, format!("this `{name}` comes after the `else`"));
            }
            return parts.push(Section { control: line, body: Vec::new() });
        }
        let Block { group, parts } = self.open.remove(depth);
        let controls: Vec<&Line> = parts.iter().map(|part| &part.control).chain([&line]).collect();
        self.tree.symbols.extend(controls.iter().zip(controls.iter().cycle().skip(1)).map(|(control, next)| Symbol {
            command: control.command,
            target: next.span,
            location: control.span,
            group,
        }));
        self.add(compound(parts, line));
    }
}
