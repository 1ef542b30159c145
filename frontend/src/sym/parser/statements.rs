//! The statements that fit on one line.

use super::expressions::binary_operator;
use super::habits::{FUNCTION_WORDS, foreign_word};
use super::{Parser, literals};
use crate::common::parser::{Parsed, RecursiveDescent, Reported};
use crate::common::tokens::{Kind, Token};
use crate::sym::ast::{Expr, ExprKind, Operator, StmtKind, TypeName, Typed};
use crate::sym::lexer::KEYWORDS;
use symjit_ir::Builtin;

/// Returns the builtin that a compound assignment such as `+=` or `++` applies.
pub fn update_operator(text: &str) -> Option<Builtin> {
    match text {
        "++" => Some(Builtin::Add),
        "--" => Some(Builtin::Subtract),
        "**=" | "^=" => Some(Builtin::Power),
        "+=" | "-=" | "*=" | "/=" | "%=" | "&=" | "|=" | "<<=" | ">>=" | "xor=" => {
            let (Operator::Builtin(builtin), _) = binary_operator(text.strip_suffix('=')?)? else { return None };
            Some(builtin)
        }
        _ => None,
    }
}

impl Parser<'_, '_> {
    pub fn simple_statement(&mut self) -> Parsed<StmtKind> {
        let first = self.tokens.peek();
        let second = self.tokens.ahead(1);
        let is_assigned = second.fixed() == "=" || update_operator(second.fixed()).is_some();
        let is_followed_by_word = matches!(second.kind, Kind::Name | Kind::Number | Kind::Text | Kind::LineEnd);
        match (first.kind, foreign_word(first.text)) {
            (Kind::Mark, _) => self.marked_statement(),
            (Kind::Fixed, _) if is_assigned && KEYWORDS.contains(&first.text) => self.tokens.name().and(Err(Reported)),
            (Kind::Fixed, _) if first.text == "return" && self.is_in_foreign_function() => Err(Reported),
            (Kind::Fixed, _) if self.tokens.eat("return") => {
                Ok(StmtKind::Return((!self.is_at_line_end()).then(|| self.results()).transpose()?))
            }
            (Kind::Name, Some(hint)) if is_followed_by_word => {
                self.tokens.error(first.span, format!("Sym has no `{}`", first.text)).hint(hint);
                Err(Reported)
            }
            (Kind::Name, _) if self.is_at_type() => self.declaration(),
            _ => self.assignment_or_call(),
        }
    }

    /// Parses what a function returns. Several values make a list.
    fn results(&mut self) -> Parsed<Expr> {
        let mut values = self.separated(Self::expression)?;
        Ok(if values.len() == 1 { values.remove(0) } else { self.node(values[0].span, ExprKind::List(values)) })
    }

    /// Whether this seems to be the body of a function in another language's syntax. Its header has
    /// been reported, so a `return` in it needs no second error.
    fn is_in_foreign_function(&self) -> bool {
        let is_in_function = self.open_blocks.iter().any(|marks| marks[0] == "\\$");
        !is_in_function && FUNCTION_WORDS.iter().any(|&word| self.tree.lost_names.contains(word))
    }

    fn marked_statement(&mut self) -> Parsed<StmtKind> {
        let mark = self.tokens.bump();
        Ok(match mark.text {
            "<--" => StmtKind::Break,
            "-->" => StmtKind::Continue,
            ">>" => StmtKind::Input(self.expression().and_then(|expr| self.target(expr))?),
            "+/" => self.include(mark)?,
            _ => {
                let values = if self.is_at_line_end() { Vec::new() } else { self.separated(Self::expression)? };
                StmtKind::Print { values, ends_line: mark.text == "<<" }
            }
        })
    }

    /// Parses an include or an import.
    fn include(&mut self, mark: Token) -> Parsed<StmtKind> {
        let statement = if self.tokens.peek().kind == Kind::Name {
            let name = self.tokens.name()?;
            StmtKind::Import { name, path: self.tokens.eat("=").then(|| self.path()).transpose()? }
        } else {
            StmtKind::Include(self.path()?)
        };
        if !self.open_blocks.is_empty() {
            self.tree.is_cut_short = true;
            return self.tokens.fail(mark.span, "a file can be included or imported only at top level");
        }
        Ok(statement)
    }

    pub(super) fn path(&mut self) -> Parsed<String> {
        if self.tokens.peek().kind != Kind::Text {
            return self.tokens.expected("a file name in quotes");
        }
        let path = self.tokens.bump();
        literals::text(path.text).or_else(|why| self.tokens.fail(path.span, why))
    }

    /// Whether a type comes next, and then the name that it is for.
    fn is_at_type(&self) -> bool {
        let is_name = |ahead| self.tokens.ahead(ahead).kind == Kind::Name;
        is_name(1) || (self.tokens.ahead(1).fixed() == "." && is_name(2) && is_name(3))
    }

    fn type_name(&mut self) -> Parsed<TypeName> {
        let first = self.tokens.name()?;
        Ok(match self.tokens.eat(".") {
            true => TypeName { module: Some(first), name: self.tokens.name()? },
            false => TypeName { module: None, name: first },
        })
    }

    pub fn typed_name(&mut self) -> Parsed<Typed> {
        let ty = self.is_at_type().then(|| self.type_name()).transpose()?;
        Ok(Typed { ty, name: self.tokens.name()? })
    }

    fn declaration(&mut self) -> Parsed<StmtKind> {
        let variable = self.typed_name()?;
        if !self.tokens.eat("=") {
            self.tokens.unexpected("`=`").hint("a declaration needs a value, as in `int total = 0`");
            return Err(Reported);
        }
        Ok(StmtKind::Declare { variable, value: self.expression()? })
    }

    fn target(&mut self, expr: Expr) -> Parsed<Expr> {
        match expr.kind {
            ExprKind::Name(_) | ExprKind::Index(_) | ExprKind::Field(..) => Ok(expr),
            _ => self.tokens.fail(expr.span, "only a variable, an item or a field can be assigned"),
        }
    }

    fn assignment_or_call(&mut self) -> Parsed<StmtKind> {
        let first = self.expression()?;
        let next = self.tokens.peek();
        if let Some(operator) = update_operator(next.fixed()) {
            let target = self.target(first)?;
            let at = self.tokens.bump().span;
            let is_step = !next.text.ends_with('=');
            let value = if is_step { Expr { kind: ExprKind::Int(1), span: at } } else { self.expression()? };
            return Ok(StmtKind::Update { target, operator, at, value });
        }
        match first.kind {
            _ if matches!(next.fixed(), "=" | ",") => self.assignment(first),
            _ if self.is_at_prompt && self.open_blocks.is_empty() => Ok(StmtKind::Echo(first)),
            ExprKind::Call(..) | ExprKind::MethodCall(..) => Ok(StmtKind::Call(first)),
            _ if !self.is_at_line_end() => self.tokens.expected("`=` or the end of the statement"),
            _ => {
                let error = self.tokens.error(first.span, "this expression is not a statement");
                error.hint("print it with `<<`, or assign it to a variable");
                Err(Reported)
            }
        }
    }

    fn assignment(&mut self, first: Expr) -> Parsed<StmtKind> {
        let mut targets = vec![self.target(first)?];
        while self.tokens.eat(",") {
            targets.push(self.expression().and_then(|expr| self.target(expr))?);
        }
        let sign = self.tokens.expect("=")?;
        let values = self.separated(Self::expression)?;
        if values.len() != 1 && values.len() != targets.len() {
            let left = targets.len();
            let right = values.len();
            return self.tokens.fail(sign, format!("{right} values cannot be assigned to {left}"));
        }
        Ok(StmtKind::Assign { targets, values })
    }
}
