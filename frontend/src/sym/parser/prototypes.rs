//! `%/` blocks, which hold C prototypes as a header or a manual page spells them.

use super::Parser;
use super::c_types::{self, Base, Declared};
use crate::common::Spanned;
use crate::common::parser::{Parsed, Reported};
use crate::common::tokens::{Kind, Name, Token};
use crate::sym::ast::{CParameter, Function, Param, Prototype, StmtKind, Typed};
use symjit_ir::{CScalar, CSignature, Span};

/// A type and perhaps a name: a parameter, or what comes before a function's parameters.
struct Declaration {
    ty: Declared,
    /// The words of the type, for messages.
    spelling: String,
    name: Option<Name>,
    span: Span,
}

fn untyped(name: Name) -> Typed {
    Typed { ty: None, name }
}

impl Parser<'_, '_> {
    pub(super) fn library(&mut self) -> Option<StmtKind> {
        if !self.open_blocks.is_empty() {
            self.tokens.error(self.tokens.peek().span, "C functions can be declared only at top level");
        }
        let library = self.block(&["\\%"], |parser| {
            let span = parser.tokens.peek().span;
            let file = parser.path();
            let mut functions = Vec::new();
            while !parser.is_past_prototypes() {
                functions.extend(parser.c_statement_or_skip());
            }
            Some(StmtKind::Library { file: Spanned { kind: file.ok()?, span }, functions })
        });
        self.tree.is_cut_short |= library.is_none();
        library.filter(|_| self.open_blocks.is_empty())
    }

    fn is_past_prototypes(&self) -> bool {
        matches!(self.tokens.peek().kind, Kind::Mark | Kind::LineEnd | Kind::End)
    }

    fn c_statement_or_skip(&mut self) -> Option<Function> {
        let start = self.tokens.position;
        let parsed = self.c_statement().ok();
        if parsed.is_none() {
            while !self.is_past_prototypes() && !self.tokens.eat(";") {
                self.tokens.bump();
            }
            let names = self.tokens.since(start).iter().filter(|token| token.kind == Kind::Name);
            self.tree.lost_names.extend(names.map(|token| token.to_name().text));
        }
        parsed.flatten()
    }

    /// Parses a prototype, a `typedef`, or the declaration of a struct, which says nothing that Sym needs.
    fn c_statement(&mut self) -> Parsed<Option<Function>> {
        if self.tokens.eat(";") {
            return Ok(None);
        }
        let is_typedef = self.tokens.peek().text == "typedef";
        if is_typedef {
            self.tokens.bump();
        }
        let head = self.c_declaration()?;
        self.refuse_function_pointer(is_typedef || self.tokens.ahead(1).fixed() == "*")?;
        match head.name {
            Some(name) if is_typedef => self.typedefs.define(name.text, head.ty),
            None if head.ty.base == Base::Aggregate && !is_typedef => {}
            _ => return self.prototype(head).map(Some),
        }
        self.tokens.expect(";").map(|_| None)
    }

    /// Parses a prototype from its parameters on.
    fn prototype(&mut self, head: Declaration) -> Parsed<Function> {
        let Some(name) = head.name.clone() else { return self.tokens.expected("the name of a function") };
        let is_wrapped = self.is_at_wrapped_parameters();
        self.tokens.position += if is_wrapped { 2 } else { 0 };
        if !self.tokens.eat("(") {
            self.tokens.unexpected("`(`").hint("a `%/` block declares only functions and types");
            return Err(Reported);
        }
        let result = head.ty.as_result().ok_or_else(|| self.refuse_type(head.ty.base, &head.spelling, head.span))?;
        let (params, parameters) = self.c_parameters()?.into_iter().unzip();
        is_wrapped.then(|| self.tokens.expect(")")).transpose()?;
        self.skip_trailing_macros()?;
        self.tokens.expect(";")?;
        let (prototype, span) = (Some(Prototype { parameters, result }.into()), self.span_from(head.span));
        Ok(Function { head: untyped(name), params, is_broken: false, body: Vec::new(), prototype, span })
    }

    /// Parses the parameters, and the bracket behind them.
    fn c_parameters(&mut self) -> Parsed<Vec<(Param, CParameter)>> {
        if self.tokens.peek().text == "void" && self.tokens.ahead(1).fixed() == ")" {
            self.tokens.bump();
        }
        let mut parameters = Vec::<(Param, CParameter)>::new();
        while !self.tokens.eat(")") {
            if !parameters.is_empty() && !self.tokens.eat(",") {
                // Manual pages declare the sizes of arrays ahead of the real parameters, and end them with a `;`.
                let is_ahead =
                    self.tokens.at(";") && parameters.last().is_some_and(|(size, _)| self.is_named_again(size));
                if !is_ahead {
                    return self.tokens.expected("`,` or `)`");
                }
                self.tokens.bump();
                parameters.clear();
            }
            if parameters.len() == CSignature::MOST_PARAMETERS {
                let message = format!("a C function can have at most {} parameters", CSignature::MOST_PARAMETERS);
                return self.tokens.fail(self.tokens.peek().span, message);
            }
            parameters.push(self.c_parameter()?);
        }
        Ok(parameters)
    }

    /// Whether the text between the next two `;` has the name of this parameter.
    fn is_named_again(&self, param: &Param) -> bool {
        let rest = self.tokens.rest()[1..].iter();
        rest.take_while(|token| token.fixed() != ";").any(|token| *token.text == *param.variable.name.text)
    }

    fn c_parameter(&mut self) -> Parsed<(Param, CParameter)> {
        if self.tokens.at("...") {
            let error =
                self.tokens.error(self.tokens.peek().span, "Sym cannot call a variadic function, one with `...`");
            error.hint("call another function, such as `fputs` with a string that Sym has formatted");
            return Err(Reported);
        }
        let mut declaration = self.c_declaration()?;
        self.refuse_function_pointer(true)?;
        // An array of any number of dimensions is one pointer to its items.
        declaration.ty.constness.extend(self.tokens.at("[").then_some(false));
        while self.tokens.at("[") {
            self.skip_brackets()?;
        }
        let Declaration { ty, spelling, name, span } = declaration;
        let ty = ty.as_parameter().ok_or_else(|| self.refuse_type(ty.base, &spelling, span))?;
        let parameter = CParameter { ty, is_named: name.is_some() };
        let name = name.unwrap_or(Name { text: spelling.into(), span });
        Ok((Param { variable: untyped(name), default: None }, parameter))
    }

    /// Parses words and stars, up to any bracket.
    fn c_declaration(&mut self) -> Parsed<Declaration> {
        let start = self.tokens.peek().span;
        let (mut words, mut tagged, mut name) = (Vec::<Token>::new(), None, None);
        let mut constness = vec![false];
        loop {
            self.skip_attributes()?;
            let token = self.tokens.peek();
            match token.text {
                "*" if name.is_none() => constness.push(false),
                "{" if tagged.is_some() => {
                    self.skip_brackets()?;
                    // The body takes the place of a tag.
                    words = vec![token];
                    continue;
                }
                _ if token.kind != Kind::Name || self.is_at_wrapped_parameters() => break,
                "const" => *constness.last_mut().expect("the base type has an entry") = true,
                word if c_types::is_ignored(word) => {}
                "struct" | "union" => tagged = Some(Base::Aggregate),
                "enum" => tagged = Some(Base::Scalar(CScalar::I32)),
                _ if constness.len() == 1 => words.push(token),
                // Of several words behind a star, all but the last are macros.
                _ if name.is_none_or(|it: Token| c_types::looks_like_macro(it.text)) => name = Some(token),
                _ => break,
            }
            self.tokens.bump();
        }
        if constness.len() == 1 && words.len() > 1 {
            name = words.pop_if(|last| !c_types::is_type_keyword(last.text));
        }
        let mut words: Vec<&str> = words.iter().map(|word| word.text).collect();
        if words.is_empty() {
            return self.tokens.expected("a C type");
        }
        self.typedefs.drop_macros(&mut words);
        let ty = match tagged {
            Some(base) => Some(Declared { base, constness, is_spelled_char: false }),
            None => self.typedefs.resolve(&words, constness),
        };
        let (spelling, span) = (words.join(" "), self.span_from(start));
        let ty = ty.ok_or_else(|| self.refuse_type(Base::Unknown, &spelling, span))?;
        Ok(Declaration { ty, spelling, name: name.map(Token::to_name), span })
    }

    /// Whether the parameters come next inside a macro, as in zlib's `OF((int level))`.
    fn is_at_wrapped_parameters(&self) -> bool {
        let [wrapper, outer, inner] = [0, 1, 2].map(|ahead| self.tokens.ahead(ahead));
        wrapper.kind == Kind::Name && outer.fixed() == "(" && inner.fixed() == "("
    }

    /// A round bracket after a declaration belongs to a function pointer, if `is_declarator`.
    fn refuse_function_pointer(&mut self, is_declarator: bool) -> Parsed<()> {
        if !(is_declarator && self.tokens.at("(")) {
            return Ok(());
        }
        let error = self.tokens.error(self.tokens.peek().span, "Sym cannot pass or take a function pointer");
        error.hint("if NULL or a plain address will do, declare it as `void *`");
        Err(Reported)
    }

    fn refuse_type(&mut self, base: Base, spelling: &str, span: Span) -> Reported {
        let (message, hint) = match base {
            Base::Aggregate => {
                ("Sym cannot pass or take a struct or a union by value".to_owned(), "only a pointer to one can be used")
            }
            Base::Void => ("a parameter cannot be `void`".to_owned(), "a function without parameters has `(void)`"),
            _ => (
                format!("`{spelling}` is no C type that Sym knows"),
                "if it stands for a number or a pointer, write that type or its `typedef`; a struct cannot be passed by value",
            ),
        };
        self.tokens.error(span, message).hint(hint);
        Reported
    }

    /// Skips the likes of `[[noreturn]]` and `__attribute__((pure))`.
    fn skip_attributes(&mut self) -> Parsed<()> {
        loop {
            match [self.tokens.peek().text, self.tokens.ahead(1).text] {
                ["[", "["] => {}
                ["__attribute__", "("] => _ = self.tokens.bump(),
                _ => return Ok(()),
            }
            self.skip_brackets()?;
        }
    }

    /// Skips the likes of `__THROW __nonnull ((1))` behind the parameters. `__asm__` would name another function.
    fn skip_trailing_macros(&mut self) -> Parsed<()> {
        self.skip_attributes()?;
        while let Token { kind: Kind::Name, text, .. } = self.tokens.peek()
            && c_types::looks_like_macro(text)
            && !text.starts_with("__asm")
        {
            self.tokens.bump();
            if self.tokens.at("(") {
                self.skip_brackets()?;
            }
        }
        Ok(())
    }

    /// Skips from an opening bracket past its partner.
    fn skip_brackets(&mut self) -> Parsed<()> {
        let mut depth = 0;
        loop {
            match self.tokens.peek().fixed() {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                _ if self.is_past_prototypes() => return self.tokens.expected("a closing bracket"),
                _ => {}
            }
            self.tokens.bump();
            if depth == 0 {
                return Ok(());
            }
        }
    }
}
