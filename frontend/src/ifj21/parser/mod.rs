//! IFJ21's parser: the top level, and types.

mod expressions;
mod statements;

use super::Status;
use super::ast::{Module, Signature, Ty};
use super::check::Checker;
use super::lexer::lex;
use crate::common::parser::{Parsed, RecursiveDescent, TokenStream};
use crate::common::tokens::{Kind, Name, Token};
use crate::common::unit::Unit;
use symjit_ir::SourceFile;

struct Parser<'a, 'd> {
    tokens: TokenStream<'a, 'd>,
    file: &'a SourceFile,
    checker: Checker,
    /// The result types of the function that is being read.
    results: Vec<Ty>,
    is_in_loop: bool,
    /// Whether a syntax error has made the parser skip text.
    has_skipped: bool,
}

pub fn parse(unit: &mut Unit, file: &SourceFile) -> Module {
    let tokens = lex(file, &mut unit.diagnostics);
    unit.diagnostics.status = Some(Status::Syntax as u8);
    let tokens = TokenStream::new(tokens, &mut unit.diagnostics);
    let mut parser =
        Parser { tokens, file, checker: Checker::new(), results: Vec::new(), is_in_loop: false, has_skipped: false };
    let mut module = Module::default();
    parser.prolog();
    while !parser.tokens.is_done() {
        let start = parser.tokens.position;
        if parser.item(&mut module).is_err() {
            parser.has_skipped = true;
            parser.tokens.position += usize::from(parser.tokens.position == start);
            parser.tokens.skip_until(|token| matches!(token.fixed(), "global" | "function"));
        }
    }
    let Parser { mut checker, has_skipped, .. } = parser;
    if !has_skipped && !unit.diagnostics.has_errors() {
        checker.report_undefined_functions();
    }
    unit.diagnostics.append(checker.diagnostics);
    Module { functions: checker.functions, ..module }
}

impl<'a, 'd> RecursiveDescent<'a, 'd> for Parser<'a, 'd> {
    fn tokens(&mut self) -> &mut TokenStream<'a, 'd> {
        &mut self.tokens
    }
}

impl Parser<'_, '_> {
    fn prolog(&mut self) {
        if !self.tokens.eat("require") {
            self.tokens.unexpected("`require`").hint("a program starts with `require \"ifj21\"`");
            return;
        }
        match self.tokens.peek() {
            Token { kind: Kind::Text, text, span } => {
                self.tokens.bump();
                if text != "\"ifj21\"" {
                    self.checker.error(Status::Semantic, span, "only \"ifj21\" can be required");
                }
            }
            _ => _ = self.tokens.unexpected("\"ifj21\""),
        }
    }

    fn item(&mut self, module: &mut Module) -> Parsed<()> {
        match self.tokens.peek() {
            token if token.fixed() == "global" => self.declaration(),
            token if token.fixed() == "function" => self.definition(),
            token if token.kind == Kind::Name => self.call().map(|call| module.calls.push(call)),
            _ => self.tokens.expected("`function`, `global` or a call"),
        }
    }

    fn declaration(&mut self) -> Parsed<()> {
        self.tokens.bump();
        let name = self.tokens.name()?;
        self.tokens.expect(":")?;
        self.tokens.expect("function")?;
        let params = self.listed(|parser| match parser.tokens.ahead(1).fixed() {
            ":" => parser.parameter().map(|(_, ty)| ty),
            _ => parser.ty(),
        })?;
        let signature = Signature { params, results: self.results()? };
        self.checker.announce(&name, &signature, false);
        Ok(())
    }

    fn definition(&mut self) -> Parsed<()> {
        let opener = self.tokens.bump();
        let name = self.tokens.name()?;
        let (names, params): (Vec<Name>, Vec<Ty>) = self.listed(Parser::parameter)?.into_iter().unzip();
        let signature = Signature { params, results: self.results()? };
        let index = self.checker.announce(&name, &signature, true);
        self.results = signature.results;
        let body = self.scoped(|parser| {
            names.into_iter().zip(signature.params).for_each(|(name, ty)| _ = parser.checker.declare(name, ty));
            Ok(parser.statements(&["end"]))
        });
        let locals = self.checker.take_locals();
        if let Some(function) = index.map(|index| &mut self.checker.functions[index]) {
            function.name = name;
            function.body = body?;
            function.locals = locals;
        }
        self.end(opener, "end")
    }

    fn parameter(&mut self) -> Parsed<(Name, Ty)> {
        let name = self.tokens.name()?;
        self.tokens.expect(":")?;
        Ok((name, self.ty()?))
    }

    fn results(&mut self) -> Parsed<Vec<Ty>> {
        if self.tokens.eat(":") { self.separated(Parser::ty) } else { Ok(Vec::new()) }
    }

    fn ty(&mut self) -> Parsed<Ty> {
        let ty = match self.tokens.peek().fixed() {
            "integer" => Ty::Integer,
            "number" => Ty::Number,
            "string" => Ty::String,
            "boolean" => Ty::Boolean,
            "nil" => Ty::Nil,
            _ => return self.tokens.expected("a type"),
        };
        self.tokens.bump();
        Ok(ty)
    }
}
