//! The statements that hold other statements.

use super::Parser;
use crate::common::parser::{Nesting, Parsed, RecursiveDescent, Reported};
use crate::common::tokens::{Kind, Token};
use crate::sym::ast::{Binder, Body, Class, Expr, ExprKind, Field, Function, Param, Stmt, StmtKind, Typed};

impl<'a> Parser<'a, '_> {
    /// Parses statements up to the end of the file, or up to a mark that belongs to an open block.
    pub fn statements(&mut self) -> Body {
        let mut body = Vec::new();
        while self.has_more_in_block() {
            let start = self.tokens.peek();
            let kind = match start.text {
                _ if start.kind != Kind::Mark => self.line(Self::simple_statement),
                "?/" => self.block(&["\\?", "\\?/", "\\*"], Self::if_statement),
                "|/" => self.block(&["\\|"], Self::while_loop),
                "../" => self.block(&["\\.."], Self::for_loop),
                "!/" => self.block(&["\\!", "\\!/"], Self::try_statement),
                "$/" => self.function().map(StmtKind::Function),
                "@/" => self.class().map(StmtKind::Class),
                "%/" => self.library(),
                _ => self.line(Self::simple_statement),
            };
            body.extend(kind.map(|kind| Stmt { kind, span: self.span_from(start.span) }));
        }
        body
    }

    fn has_more_in_block(&mut self) -> bool {
        loop {
            self.skip_line_ends();
            let token = self.tokens.peek();
            if token.kind != Kind::Mark || !token.text.starts_with('\\') {
                return token.kind != Kind::End;
            }
            if self.open_blocks.iter().any(|marks| marks.contains(&token.text)) {
                return false;
            }
            let message = format!("`{}` belongs to no open block", token.text);
            self.line(|parser| parser.tokens.fail::<()>(token.span, message));
        }
    }

    fn eat_mark(&mut self, mark: &str) -> Option<Token<'a>> {
        let token = self.tokens.peek();
        (token.kind == Kind::Mark && token.text == mark).then(|| self.tokens.bump())
    }

    /// Parses a block from its opening mark. The first of `marks` closes it, and the others continue it.
    pub(super) fn block<T>(&mut self, marks: &'static [&'static str], inside: fn(&mut Self) -> Option<T>) -> Option<T> {
        let opener = self.tokens.bump();
        self.open_blocks.push(marks);
        let parsed = self.nested(Nesting::Block, |parser| inside(parser).ok_or(Reported));
        self.open_blocks.pop();
        if self.eat_mark(marks[0]).is_some() {
            self.line(|_| Ok(()));
        } else {
            self.tokens.note_if_incomplete(marks[0]);
            let message = format!("this `{}` block is never closed", opener.text);
            self.tokens.error(opener.span, message).hint(format!("close it with `{}`", marks[0]));
        }
        parsed.ok()
    }

    /// Skips the body of a function whose header is broken. Otherwise its closing mark would seem
    /// to belong to a block around it.
    pub fn skip_function_body(&mut self) {
        self.open_blocks.push(&["\\$"]);
        let _ = self.nested(Nesting::Block, |parser| Ok(parser.statements()));
        self.open_blocks.pop();
        if self.eat_mark("\\$").is_some() {
            self.tokens.skip_until(|token| token.kind == Kind::LineEnd);
        }
    }

    fn error_node(&self) -> Expr {
        Expr { kind: ExprKind::Error, span: self.tokens.previous().span }
    }

    fn condition(&mut self) -> Expr {
        self.line(Self::expression).unwrap_or_else(|| self.error_node())
    }

    fn if_statement(&mut self) -> Option<StmtKind> {
        let mut arms = vec![(self.condition(), self.statements())];
        let mut otherwise = None;
        loop {
            if self.eat_mark("\\?/").is_some() {
                arms.push((self.condition(), self.statements()));
            } else if let Some(mark) = self.eat_mark("\\*") {
                self.line(|_| Ok(()));
                if otherwise.replace(self.statements()).is_some() {
                    self.tokens.error(mark.span, "a choice can have only one `\\*`");
                }
            } else {
                return Some(StmtKind::If { arms, otherwise: otherwise.unwrap_or_default() });
            }
        }
    }

    fn while_loop(&mut self) -> Option<StmtKind> {
        Some(StmtKind::While { condition: self.condition(), body: self.statements() })
    }

    fn for_loop(&mut self) -> Option<StmtKind> {
        let is_each = matches!(self.tokens.ahead(self.binder_size()).fixed(), ":" | ",");
        let header = self.line(if is_each { Self::each_header } else { Self::count_header });
        let mut kind = header.unwrap_or(StmtKind::While { condition: self.error_node(), body: Vec::new() });
        if let StmtKind::Each { body, .. } | StmtKind::Count { body, .. } | StmtKind::While { body, .. } = &mut kind {
            *body = self.statements();
        }
        Some(kind)
    }

    /// How many tokens the loop's first name or pattern has, if that is what comes next.
    fn binder_size(&self) -> usize {
        let mut depth = 0;
        let is_inside = |token: &&Token| {
            depth += i32::from(token.fixed() == "[") - i32::from(token.fixed() == "]");
            depth > 0 && token.kind != Kind::LineEnd
        };
        self.tokens.rest().iter().take_while(is_inside).count() + 1
    }

    fn binder(&mut self) -> Parsed<Binder> {
        let start = self.tokens.peek().span;
        if !self.tokens.at("[") {
            return self.tokens.name().map(Binder::Name);
        }
        let names = self.bracketed(["[", "]"], |parser| parser.separated(|parser| parser.tokens.name()))?;
        Ok(Binder::Pattern(names, self.span_from(start)))
    }

    fn each_header(&mut self) -> Parsed<StmtKind> {
        let mut binders = vec![self.binder()?];
        if self.tokens.eat(",") {
            binders.push(self.binder()?);
        }
        self.tokens.expect(":")?;
        Ok(StmtKind::Each { binders, collection: self.expression()?, body: Vec::new() })
    }

    fn count_header(&mut self) -> Parsed<StmtKind> {
        self.is_in_header = true;
        let first = self.expression()?;
        if self.is_at_line_end() {
            return self.tokens.expected("the last value to count to");
        }
        let last = self.expression()?;
        let counter = self.optional_name()?;
        let skip = (!self.is_at_line_end()).then(|| self.expression()).transpose()?;
        self.is_in_header = false;
        Ok(StmtKind::Count { bounds: [first, last].into(), counter, skip, body: Vec::new() })
    }

    fn try_statement(&mut self) -> Option<StmtKind> {
        let opener = self.tokens.previous().span;
        self.line(|_| Ok(()));
        let body = self.statements();
        let mut message = None;
        let mut handler = None;
        while let Some(mark) = self.eat_mark("\\!/") {
            message = self.line(Self::optional_name).flatten();
            if handler.replace(self.statements()).is_some() {
                self.tokens.error(mark.span, "a `!/` block can have only one handler");
            }
        }
        if handler.is_none() {
            self.tokens.error(opener, "this `!/` block has no handler").hint("start one with `\\!/`");
        }
        Some(StmtKind::Try { body, message, handler: handler.unwrap_or_default() })
    }

    fn function(&mut self) -> Option<Function> {
        let start = self.tokens.peek().span;
        let function = self.block(&["\\$"], |parser| {
            let mut head = None;
            let params = parser.line(|parser| {
                head = Some(parser.typed_name()?);
                parser.parameters()
            });
            let is_broken = params.is_none();
            let body = parser.statements();
            let span = Default::default();
            Some(Function { head: head?, params: params.unwrap_or_default(), is_broken, body, prototype: None, span })
        });
        function.map(|function| Function { span: self.span_from(start), ..function })
    }

    pub fn parameters(&mut self) -> Parsed<Vec<Param>> {
        self.tree.layout.suffix_brackets.insert(self.tokens.peek().span.start);
        let params = self.listed(|parser| {
            let variable = parser.typed_name()?;
            Ok(Param { variable, default: parser.tokens.eat("=").then(|| parser.expression()).transpose()? })
        })?;
        match params.iter().skip_while(|it| it.default.is_none()).find(|it| it.default.is_none()) {
            Some(Param { variable: Typed { name, .. }, .. }) => {
                self.tokens
                    .error(name.span, format!("`{name}` has no default"))
                    .hint("parameters with defaults come last");
                Err(Reported)
            }
            None => Ok(params),
        }
    }

    fn class(&mut self) -> Option<Class> {
        let start = self.tokens.peek().span;
        if !self.open_blocks.is_empty() {
            self.tree.is_cut_short = true;
            self.tokens.error(start, "a class can be defined only at top level");
        }
        let class = self.block(&["\\@"], |parser| {
            let name = parser.line(|parser| parser.tokens.name());
            let mut fields = Vec::new();
            let mut methods = Vec::new();
            while parser.has_more_in_block() {
                match parser.tokens.peek() {
                    Token { kind: Kind::Mark, text: "$/", .. } => methods.extend(parser.function()),
                    _ => fields.extend(parser.line(Self::field)),
                }
            }
            Some(Class { name: name?, fields, methods, span: Default::default() })
        });
        class.map(|class| Class { span: self.span_from(start), ..class })
    }

    fn field(&mut self) -> Parsed<Field> {
        let is_public = self.tokens.eat("+");
        if self.tokens.peek().kind != Kind::Name {
            return self.tokens.expected("a field or a method");
        }
        let variable = self.typed_name()?;
        if self.tokens.at("=") {
            self.tokens.unexpected("the end of the field").hint("give a field its first value in `init`");
            self.tokens.skip_until(|token| token.kind == Kind::LineEnd);
        }
        Ok(Field { variable, is_public })
    }
}
