//! eval6 at a prompt. Statements run as they are entered, and a later `run` runs them again.

use super::Session;
use crate::common::unit::Unit;
use crate::eval6::{self, FUNCTIONS, KEYWORDS, Proglet, Stmt, Variables};
use symjit_ir::{Program, SourceFile};

/// The variables and statements that an eval6 prompt has been given so far.
#[derive(Default)]
pub struct Eval6Session {
    variables: Variables,
    /// What a bare `run` runs. Once it has runs, the next statement starts another.
    current: Proglet,
}

impl Eval6Session {
    fn remember(&mut self, mut proglet: Proglet) {
        proglet.body.retain(|statement| !matches!(statement, Stmt::Echo(_)) && !statement.has_run());
        if !self.current.runs.is_empty() && !proglet.body.is_empty() {
            self.current = Proglet::default();
        }
        self.current.body.extend(proglet.body);
        self.current.runs.extend(proglet.runs);
        self.current.has_exit |= proglet.has_exit;
    }
}

impl Session for Eval6Session {
    fn parse(&self, unit: &mut Unit, file: &SourceFile) {
        eval6::parse(unit, file, &self.variables);
    }

    fn compile(&mut self, unit: &mut Unit, file: &SourceFile) -> Option<Program> {
        let (proglets, variables) = eval6::parse(unit, file, &self.variables);
        let e = unit.start_program()?;
        let passes = proglets.iter().map(|it| (if it.body.is_empty() { &self.current } else { it }, &it.runs[..]));
        let program = eval6::lower(e, &variables, &self.current.body, passes);
        self.variables.extend(variables);
        proglets.into_iter().for_each(|proglet| self.remember(proglet));
        Some(program)
    }

    fn names(&self) -> Vec<&str> {
        FUNCTIONS.iter().map(|&(name, _)| name).chain(KEYWORDS.iter().copied()).collect()
    }
}
