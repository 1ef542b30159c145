//! eval6's parser. It also checks names, labels, and that numbers and conditions keep apart.

use super::ast::{FUNCTIONS, Proglet, Run, Stmt, TIME, Variables, function};
use super::lexer::lex;
use crate::common::climb::PrecedenceClimbing;
use crate::common::diagnostic::counted;
use crate::common::formula::{Formula, FormulaKind, Link, Wanted};
use crate::common::operator::{Operator, Precedence};
use crate::common::parser::{Nesting, Parsed, RecursiveDescent, Reported, TokenStream};
use crate::common::tokens::{Kind, Name, Token};
use crate::common::unit::Unit;
use symjit_ir::{Builtin, SourceFile};

const BLOCK_ENDS: [&str; 3] = ["else", "endif", "endloop"];

struct Parser<'a, 'd> {
    tokens: TokenStream<'a, 'd>,
    file: &'a SourceFile,
    variables: [&'d Variables; 2],
    /// The label of each loop around this point, outermost first.
    labels: Vec<Option<Box<str>>>,
    /// The words that end the blocks around this point.
    closers: Vec<&'static str>,
    has_exit: bool,
    is_at_prompt: bool,
}

fn is_assignment(token: Token) -> bool {
    matches!(token.fixed(), "=" | "+=" | "-=")
}

/// Parses a file, and also gives the names that it assigns. `earlier` are those of earlier entries at a prompt.
pub fn parse(unit: &mut Unit, file: &SourceFile, earlier: &Variables) -> (Vec<Proglet>, Variables) {
    let is_at_prompt = unit.is_at_prompt();
    let tokens = TokenStream::new(lex(file, &mut unit.diagnostics), &mut unit.diagnostics);
    let assigned = tokens.rest().windows(2).filter(|pair| pair[0].kind == Kind::Name && is_assignment(pair[1]));
    let own: Variables = assigned.map(|pair| pair[0].to_name().text).chain([TIME.into()]).collect();
    let variables = [&own, earlier];
    let mut parser =
        Parser { tokens, file, variables, labels: Vec::new(), closers: Vec::new(), has_exit: false, is_at_prompt };
    let mut proglets = Vec::new();
    while !parser.tokens.is_done() {
        let body = parser.statements();
        let runs = parser.runs();
        proglets.push(Proglet { body, runs, has_exit: std::mem::take(&mut parser.has_exit) });
    }
    (proglets, own)
}

impl<'a, 'd> RecursiveDescent<'a, 'd> for Parser<'a, 'd> {
    fn tokens(&mut self) -> &mut TokenStream<'a, 'd> {
        &mut self.tokens
    }
}

impl<'a> Parser<'a, '_> {
    fn recovering<T>(&mut self, parse: fn(&mut Self) -> Parsed<T>) -> Option<T> {
        let start = self.tokens.position;
        let is_landmark = |it: Token| {
            matches!(it.fixed(), "print" | "if" | "loop" | "exit" | "run" | "then") || BLOCK_ENDS.contains(&it.fixed())
        };
        parse(self).inspect_err(|_| self.tokens.recover(start, self.file, is_landmark)).ok()
    }

    /// Parses up to the end of a block, or to a `run`.
    fn statements(&mut self) -> Vec<Stmt> {
        let mut body = Vec::new();
        loop {
            let word = self.tokens.peek().fixed();
            if self.closers.contains(&word) || word == "run" || self.tokens.is_done() {
                return body;
            }
            body.extend(self.recovering(Self::statement));
        }
    }

    fn runs(&mut self) -> Vec<Run> {
        let mut runs = Vec::new();
        while self.tokens.at("run") {
            runs.extend(self.recovering(Parser::run));
        }
        runs
    }

    fn statements_with_runs(&mut self) -> Vec<Stmt> {
        let mut body = Vec::new();
        loop {
            let statements = self.statements();
            if !self.tokens.at("run") {
                body.extend(statements);
                return body;
            }
            body.push(Stmt::Runs(statements, self.runs()));
        }
    }

    fn block(&mut self, closers: &[&'static str]) -> Vec<Stmt> {
        self.closers.extend(closers);
        let body = self.nested(Nesting::Block, |parser| Ok(parser.statements_with_runs()));
        self.closers.truncate(self.closers.len() - closers.len());
        body.unwrap_or_default()
    }

    fn statement(&mut self) -> Parsed<Stmt> {
        let token = self.tokens.peek();
        match token.fixed() {
            _ if token.kind == Kind::Name && self.tokens.ahead(1).fixed() == ":" => self.labelled_loop(),
            _ if self.is_at_bare_formula() => self.formula(Wanted::Number).map(Stmt::Echo),
            _ if token.kind == Kind::Name || is_assignment(self.tokens.ahead(1)) => self.assignment(),
            "print" => self.tokens.expect("print").and_then(|_| self.formula(Wanted::Number)).map(Stmt::Print),
            "if" => self.if_statement(),
            "loop" => self.repetition(None),
            "exit" => self.exit(),
            word if BLOCK_ENDS.contains(&word) => {
                self.tokens.fail(token.span, format!("`{word}` belongs to no open block"))
            }
            _ => self.tokens.expected("a statement"),
        }
    }

    /// At a prompt, an entry may start with a formula to print.
    fn is_at_bare_formula(&self) -> bool {
        let is_keyword = super::lexer::KEYWORDS.contains(&self.tokens.peek().fixed());
        self.is_at_prompt && self.tokens.position == 0 && !is_keyword && !is_assignment(self.tokens.ahead(1))
    }

    fn assignment(&mut self) -> Parsed<Stmt> {
        let name = self.tokens.name()?;
        if !is_assignment(self.tokens.peek()) {
            self.tokens.unexpected("`=`, `+=` or `-=`").suggest(&name.text, super::lexer::KEYWORDS.iter().copied());
            return Err(Reported);
        }
        let update = match self.tokens.bump().text {
            "+=" => Some(Builtin::Add),
            "-=" => Some(Builtin::Subtract),
            _ => None,
        };
        Ok(Stmt::Assign { name, update, value: self.formula(Wanted::Number)? })
    }

    fn if_statement(&mut self) -> Parsed<Stmt> {
        let opener = self.tokens.bump();
        let condition = self.recovering(|parser| parser.formula(Wanted::Condition));
        if !self.tokens.eat("then") && condition.is_some() {
            self.tokens.unexpected("`then`");
        }
        let body = self.block(&["else", "endif"]);
        let otherwise = if self.tokens.eat("else") { self.block(&["endif"]) } else { Vec::new() };
        self.tokens.close_block(opener, "endif");
        // The error has been reported, and the parser is back in step.
        let condition = condition.unwrap_or(Formula { kind: FormulaKind::Float(0.0), span: opener.span });
        Ok(Stmt::If { arm: [(condition, body)], otherwise })
    }

    fn labelled_loop(&mut self) -> Parsed<Stmt> {
        let label = self.tokens.bump().to_name();
        let _colon = self.tokens.bump();
        if self.labels.iter().flatten().any(|it| *it == label.text) {
            self.tokens.error(label.span, format!("a loop around this one has the label `{}` too", label.text));
        }
        if self.tokens.at("loop") {
            self.repetition(Some(label.text))
        } else {
            self.tokens.expected("`loop` after a label")
        }
    }

    fn repetition(&mut self, label: Option<Box<str>>) -> Parsed<Stmt> {
        let opener = self.tokens.bump();
        self.labels.push(label);
        let body = self.block(&["endloop"]);
        let label = self.labels.pop().flatten();
        if self.tokens.close_block(opener, "endloop")
            && let Some(given) = self.label().filter(|given| Some(&given.text) != label.as_ref())
        {
            let own = label.map_or("has no label".to_owned(), |label| format!("is `{label}`"));
            self.tokens.error(given.span, format!("the loop that ends here {own}, not `{}`", given.text));
        }
        Ok(Stmt::Loop(body))
    }

    /// Takes a label, which is a name that does not start the next statement.
    fn label(&mut self) -> Option<Name> {
        let starts_statement = is_assignment(self.tokens.ahead(1)) || self.tokens.ahead(1).fixed() == ":";
        (self.tokens.peek().kind == Kind::Name && !starts_statement).then(|| self.tokens.bump().to_name())
    }

    fn exit(&mut self) -> Parsed<Stmt> {
        self.tokens.bump();
        let mut depth = self.labels.len().checked_sub(1);
        if let Some(label) = self.label() {
            depth = self.labels.iter().position(|it| it.as_ref() == Some(&label.text));
            if depth.is_none() {
                let error =
                    self.tokens.error(label.span, format!("no loop around this has the label `{}`", label.text));
                error.suggest(&label.text, self.labels.iter().flatten().map(|it| &**it).chain(["when", "unless"]));
            }
        }
        self.has_exit |= depth.is_none();
        let sense = [("when", true), ("unless", false)].into_iter().find(|word| self.tokens.eat(word.0));
        let condition = sense.map(|(_, sense)| Ok((self.formula(Wanted::Condition)?, sense))).transpose()?;
        Ok(Stmt::Exit { depth, condition })
    }

    fn run(&mut self) -> Parsed<Run> {
        let start = self.tokens.bump().span;
        let times =
            if self.tokens.at("(") { self.arguments()? } else { return Ok(Run { times: Vec::new(), span: start }) };
        let span = self.tokens.span_from(start);
        if !(2..=3).contains(&times.len()) {
            self.tokens.error(span, "`run` takes a start, a stop and perhaps a step").hint("as in `run(0, 1, 0.1)`");
        }
        Ok(Run { times, span })
    }

    fn formula(&mut self, wanted: Wanted) -> Parsed<Formula> {
        self.climb(0).map(|formula| self.tokens.want(wanted, formula))
    }

    fn arguments(&mut self) -> Parsed<Vec<Formula>> {
        self.listed(|parser| parser.formula(Wanted::Number))
    }

    fn call(&mut self, name: Name) -> Parsed<FormulaKind> {
        let args = self.arguments()?;
        match function(&name.text).map(|builtin| builtin.declaration().parameters.len()) {
            Some(wanted) if wanted == args.len() => {}
            Some(wanted) => {
                self.tokens.error(
                    name.span,
                    format!("`{name}` takes {}, but got {}", counted(wanted, "argument"), args.len()),
                );
            }
            None => self
                .tokens
                .error(name.span, format!("unknown function `{name}`"))
                .suggest(&name.text, FUNCTIONS.map(|it| it.0)),
        }
        Ok(FormulaKind::Call(name, args))
    }

    fn variable(&mut self, name: Name) -> FormulaKind {
        if !self.variables.iter().any(|known| known.contains(&name.text)) {
            let error = self.tokens.error(name.span, format!("`{name}` is assigned nowhere"));
            error.suggest(&name.text, self.variables.into_iter().flatten().map(|name| &**name));
        }
        FormulaKind::Variable(name)
    }

    fn prefixed(&mut self, builtin: Builtin) -> Parsed<FormulaKind> {
        self.tokens.bump();
        let operand = self.nested(Nesting::Operator, Self::operand)?;
        Ok(FormulaKind::Unary(builtin, self.tokens.want(Wanted::Number, operand).into()))
    }
}

impl<'a, 'd> PrecedenceClimbing<'a, 'd> for Parser<'a, 'd> {
    type Expr = Formula;
    type Operator = Operator;

    fn operator(&mut self) -> Option<(Operator, Precedence)> {
        match self.tokens.peek().fixed() {
            "^" => Some((Operator::Builtin(Builtin::Power), Operator::PRODUCT + 1)),
            other => Operator::of_eval6(other),
        }
    }

    fn operand(&mut self) -> Parsed<Formula> {
        let token = self.tokens.peek();
        let kind = match (token.kind, token.text) {
            (Kind::Number, text) => FormulaKind::Float(text.parse().expect("the lexer admits only numerals")),
            (Kind::Name, _) => {
                let name = self.tokens.name()?;
                if self.tokens.at("(") { self.call(name)? } else { self.variable(name) }
            }
            (_, "(") => self.bracketed(["(", ")"], |parser| parser.climb(0))?.kind,
            (_, "+") => self.prefixed(Builtin::Plus)?,
            (_, "-") => self.prefixed(Builtin::Negate)?,
            (_, "~") => self.prefixed(Builtin::BitNot)?,
            (_, "!") => {
                self.tokens.bump();
                let operand = self.nested(Nesting::Operator, |parser| parser.climb(Operator::COMPARISON))?;
                FormulaKind::Not(self.tokens.want(Wanted::Condition, operand).into())
            }
            _ => return self.tokens.expected("a number, a name or `(`"),
        };
        if token.kind == Kind::Number {
            self.tokens.bump();
        }
        Ok(Formula { kind, span: self.tokens.span_from(token.span) })
    }

    fn chain(&mut self, first: Formula, links: Vec<Link>) -> Parsed<Formula> {
        Ok(self.tokens.formula_chain(first, links, Wanted::Condition))
    }
}
